import type { Cause } from './explanation';
import type { Scene } from './scene';

const ARGUMENT_ORDER = 'Push the arguments from last to first, each as a dword.';

function fixFor(name: string): string {
  if (name.includes('scanf'))
    return `Each conversion needs the address of a variable: \`push number\`, not \`push dword [number]\`. ${ARGUMENT_ORDER}`;
  if (name.includes('printf'))
    return `The format and each %s need the address of a string that ends in 0, and %f takes eight bytes. ${ARGUMENT_ORDER}`;
  return `Pass a label without [ ] where an address is wanted, and end each string with 0. ${ARGUMENT_ORDER}`;
}

/** A bad address inside the library is the fault of whoever called it. */
export function badLibraryArgument(scene: Scene): Cause | undefined {
  const { symbols } = scene.system;
  if (!scene.isCsdProgram || !scene.isBuiltIn(symbols.originAt(scene.pc))) return undefined;
  const caller = scene.ownFrame();
  const call = caller && scene.callBefore(caller.frame.pc);
  if (!call) return undefined;
  const name = symbols.describe(call.target ?? 0)?.replace(/^__(isoc\d+_)?|_chk$/g, '') ?? 'The function';
  return {
    cause: `${name}, called at ${scene.place(call.address)}, was given a bad address.`,
    fix: fixFor(name),
    origin: caller.origin,
  };
}
