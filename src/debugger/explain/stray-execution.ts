import { JUMP_SOURCE, JUMP_TARGET } from '../../machine/cpu/registers';
import { PAGE_SIZE } from '../../machine/layout';
import { counted, hex } from '../../system/format';
import type { InstructionFacts } from '../../system/instruction-facts';
import type { Cause } from './explanation';
import type { Scene } from './scene';

/** How far from the popped word the lost return address is looked for. */
const SEARCHED_WORDS = 256;
const CALL_LENGTHS = [5, 2, 3, 6, 7];
/** Zeroes and data may execute for a while before something faults. */
const LONGEST_SLIDE = 4 * PAGE_SIZE;

const EXIT_FIX = 'End the program with the exit call: `mov eax, 1`, `xor ebx, ebx`, `int 80h`.';

function callBefore(scene: Scene, address: number): InstructionFacts | undefined {
  if (!scene.isCode(address - 1)) return undefined;
  return CALL_LENGTHS.map((length) => scene.instructionAt(address - length)).find(
    (call) =>
      call &&
      call.address + call.length === address &&
      (call.flow === 'call' || call.flow === 'indirectCall'),
  );
}

/** How many bytes above the word at `popped` the routine's return address lies; negative if below. */
function distanceToReturnAddress(scene: Scene, popped: number, ret: number): number | undefined {
  let best: { distance: number; gap: number } | undefined;
  for (let words = 1; words <= SEARCHED_WORDS; words++) {
    for (const distance of words <= 8 ? [4 * words, -4 * words] : [4 * words]) {
      const call = callBefore(scene, scene.word(popped + distance) ?? 0);
      if (!call) continue;
      // The routine that returned is the nearest one before the `ret` that anything called.
      const gap = call.target !== undefined && call.target <= ret ? ret - call.target : 2 ** 32;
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

function badReturn(scene: Scene, ret: number, target: number): Omit<Cause, 'origin'> {
  const where = `The \`ret\` at ${scene.place(ret)}`;
  if (scene.isCsdProgram && poppedArgumentCount(scene, target)) {
    return {
      cause: `${where} has nowhere to return to: nothing called the program's entry point. It took argc (${target}) for an address.`,
      fix: EXIT_FIX,
    };
  }
  const cause = `${where} popped ${scene.annotate(target)}, which is not a return address.`;
  const distance = scene.pc === target ? distanceToReturnAddress(scene, scene.esp - 4, ret) : undefined;
  if (distance === undefined) {
    return {
      cause: `${cause} The stack is out of balance, the return address was overwritten, or the routine was reached by a jump and not a call.`,
      fix: 'Match every push with a pop on each path to the ret, and check the size of any buffer on the stack.',
    };
  }
  const [more, less] = distance > 0 ? ['pushed', 'popped'] : ['popped', 'pushed'];
  return {
    cause: `${cause} The stack is out of balance: the routine ${more} ${counted(Math.abs(distance), 'byte')} more than it ${less}.`,
    fix: 'Match every push with a pop on each path to the ret, and remove the arguments after each cdecl call.',
  };
}

function wildJump(scene: Scene): Cause | undefined {
  const source = scene.register(JUMP_SOURCE);
  const target = scene.register(JUMP_TARGET);
  const jump = scene.instructionAt(source);
  if (!jump || scene.isCode(target) || scene.pc < target || scene.pc - target > LONGEST_SLIDE)
    return undefined;
  const origin = scene.system.symbols.originAt(source);
  if (jump.flow === 'ret') return { ...badReturn(scene, source, target), origin };
  if (jump.flow !== 'indirectCall' && jump.flow !== 'indirectJump') return undefined;
  return {
    cause: `${scene.quote(jump)} at ${scene.place(source)} went to ${target === 0 ? 'address 0, a null pointer' : `${scene.annotate(target)}, which is not code`}.`,
    fix: `Look at what set that pointer.${/\[0x\w+\]/.test(jump.text) ? ' To go to the label itself, write it without [ ].' : ''}`,
    origin,
  };
}

function ranIntoData(scene: Scene): Cause | undefined {
  const { symbols } = scene.system;
  const image = symbols.imageAt(scene.pc);
  if (image?.lineAt(scene.pc)?.kind !== 'data' || !image.sectionAt(scene.pc)?.executable) return undefined;
  return {
    cause: `The CPU is executing data at ${scene.annotate(scene.pc)}, which lies among the code.`,
    fix: `Move the data to section .data, or jump over it.${scene.isCsdProgram ? ' If the program ends here, it needs the exit call.' : ''}`,
  };
}

function dataSectionAt({ system, pc }: Scene): string | undefined {
  const section = system.symbols.imageAt(pc)?.sectionAt(pc);
  return section?.writable ? section.name : undefined;
}

function jumpedIntoData(scene: Scene): Cause | undefined {
  const section = dataSectionAt(scene);
  if (section === undefined) return undefined;
  return {
    cause: `The CPU is executing data at ${scene.annotate(scene.pc)}, in section ${section}.`,
    fix: 'Look for a jump or a call to a label of data.',
  };
}

function ranOffTheEnd(scene: Scene): Cause | undefined {
  const ends = scene.images
    .flatMap((image) => image.executable.sections.filter((section) => section.allocated && section.size > 0))
    .map((section) => section.address + section.size)
    .filter((end) => end <= scene.pc && scene.pc - end <= LONGEST_SLIDE && scene.isCode(end - 1));
  if (ends.length === 0) return undefined;
  const last = Math.max(...ends) - 1;
  const line = scene.system.symbols.lineAt(last);
  const flow = line && scene.instructionAt(line.start)?.flow;
  if (flow === 'jump' || flow === 'ret' || flow === 'iret') return undefined;
  // The zeros after the code write through EAX, so with a call's result there they fault before any data.
  if (flow === 'int' && dataSectionAt(scene)) return undefined;
  return {
    cause: `Execution ran off the end of the code, after ${scene.place(last)}. The CPU went on into whatever bytes follow, and faulted at ${hex(scene.pc, 8)}.`,
    fix: scene.isCsdProgram ? EXIT_FIX : 'End the code with a ret, a jump, or a loop round hlt.',
    origin: line?.origin,
  };
}

/** If the CPU is executing something that is not code, how it got there matters more than how it faulted. */
export function strayExecution(scene: Scene): Cause | undefined {
  const hasSymbols = scene.images.some((image) => image.executable.sections.length > 0);
  const isUnmapped = scene.system.machine.linear.physical(scene.pc) === undefined;
  if (scene.isCode(scene.pc) || !(hasSymbols || isUnmapped)) return undefined;
  return wildJump(scene) ?? ranIntoData(scene) ?? ranOffTheEnd(scene) ?? jumpedIntoData(scene);
}
