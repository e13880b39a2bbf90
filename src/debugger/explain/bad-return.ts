import { counted } from '../../host/counted';
import { PAGE_SIZE } from '../../machine/layout';
import { EXIT_FIX, type Cause } from './explanation';
import { textIn, type Scene } from './scene';

/** How far above and below the popped word the lost return address is looked for. */
const SEARCHED_ABOVE = 1024;
const SEARCHED_BELOW = 32;

/** How many bytes above the word at `popped` the routine's return address lies; negative if below. */
function distanceToReturnAddress(scene: Scene, popped: number, ret: number): number | undefined {
  const entry = scene.images[0]?.executable.entry ?? 0;
  let best: { distance: number; gap: number } | undefined;
  // A 16-bit push moves the stack by half a word.
  for (let bytes = 2; bytes <= SEARCHED_ABOVE; bytes += 2) {
    for (const distance of bytes <= SEARCHED_BELOW ? [bytes, -bytes] : [bytes]) {
      const call = scene.callBefore(scene.word(popped + distance) ?? 0);
      if (!call) continue;
      // Any routine may be the target of an indirect call, so nothing farther up is more likely.
      if (call.target === undefined && distance > 0) return best?.distance ?? distance;
      // The routine that returned is the nearest one before the `ret` that anything called. Below ESP
      // there also lie the addresses that its own, finished calls left.
      const start = call.target ?? Infinity;
      const isFinished = distance < 0 && start <= call.address && call.address < ret;
      const gap = start <= ret && !isFinished && !(start < entry && entry <= ret) ? ret - start : 2 ** 32;
      if (gap < (best?.gap ?? Infinity) && (distance > 0 || gap < 2 ** 32)) best = { distance, gap };
    }
  }
  return best?.distance;
}

/** At a program's entry the stack holds argc, that many pointers into the stack, and a zero. */
function poppedArgumentCount(scene: Scene, value: number): boolean {
  const { esp } = scene;
  return value > 0 && value < PAGE_SIZE && scene.word(esp + 4 * value) === 0 && (scene.word(esp) ?? 0) > esp;
}

function nothingCalled(scene: Scene, ret: number, argumentCount: number): Cause {
  const image = scene.system.symbols.imageAt(ret);
  const routine = image?.routineAt(ret)?.symbol;
  const isElsewhere = routine !== undefined && routine.value !== image?.executable.entry;
  return {
    cause: `The \`ret\` at ${scene.place(ret)} has nowhere to return to: no call is in progress. It took argc (${argumentCount}) for an address.`,
    fix: isElsewhere
      ? `If ${routine.name} is a routine, reach it only with \`call\`: neither jump to it nor run on into it. ${EXIT_FIX}`
      : EXIT_FIX,
  };
}

/** The `ret` at `ret` went to `target`, which is not code. */
export function badReturn(scene: Scene, ret: number, target: number): Cause {
  const popped = scene.esp - 4;
  // Data that has run since may have moved the stack.
  const distance = scene.word(popped) === target ? distanceToReturnAddress(scene, popped, ret) : undefined;
  if (scene.isCsdProgram && poppedArgumentCount(scene, target) && !(distance && followsPop(scene, ret)))
    return nothingCalled(scene, ret, target);
  const cause = `The \`ret\` at ${scene.place(ret)} popped ${scene.annotate(target)}, which is not a return address.`;
  const text = textIn(target);
  if (text && (distance === undefined || distance % 4 === 0)) {
    return {
      cause: `${cause} It is the text ${text}: characters were pushed and not popped, or a buffer on the stack overflowed.`,
      fix: 'Match every push with a pop, and check the size of any buffer on the stack against what is written to it.',
    };
  }
  if (distance === undefined) {
    return {
      cause: `${cause} The stack is out of balance, the return address was overwritten, or the routine was reached by a jump and not a call.`,
      fix: 'Match every push with a pop on each path to the ret, and check the size of any buffer on the stack.',
    };
  }
  const [more, less] = distance > 0 ? ['pushed', 'popped'] : ['popped', 'pushed'];
  return {
    cause: `${cause} The stack is out of balance: the routine ${more} ${counted(Math.abs(distance), 'byte')} more than it ${less}.`,
    fix:
      distance % 4 === 0
        ? 'Match every push with a pop on each path to the ret, and remove the arguments after each cdecl call.'
        : 'A 16-bit push or pop, such as `push ax`, moves ESP by 2. Push and pop whole registers.',
  };
}

/** Whether the instruction before the `ret` took a word off the stack. */
function followsPop(scene: Scene, ret: number): boolean {
  const line = scene.system.symbols.lineAt(ret - 1);
  return /^(leave|pop|add esp)/.test((line && scene.instructionAt(line.start)?.text) ?? '');
}
