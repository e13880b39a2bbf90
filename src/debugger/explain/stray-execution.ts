import { errorName, isErrorResult } from '../../calls/errors';
import { EAX, JUMP_SOURCE, JUMP_TARGET } from '../../machine/cpu/registers';
import { PAGE_SIZE } from '../../machine/layout';
import { hex } from '../../system/format';
import type { InstructionFacts } from '../../system/instruction-facts';
import { badReturn } from './bad-return';
import { EXIT_FIX, type Cause } from './explanation';
import type { Scene } from './scene';

/** Zeroes and data may execute for a while before something faults. */
const LONGEST_SLIDE = 4 * PAGE_SIZE;
/** The `hlt` that library.inc puts at the start of each file. */
const LIBRARY_GUARD = '__end_of_program';
/** The most `nop` bytes with which the linker aligns a file's code. */
const LONGEST_PADDING = 15;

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

/** `last` is the program's last instruction. */
function endingFix(scene: Scene, last: InstructionFacts | undefined): string {
  if (!scene.isCsdProgram) return 'End the code with a ret, a jump, or a loop round hlt.';
  const eax = scene.register(EAX);
  if (last?.flow === 'int' && isErrorResult(eax)) {
    const error = errorName(-eax | 0) ?? eax | 0;
    const wrongNumber =
      error === 'ENOSYS' ? ' If that was meant as exit, its number is 1 (60 is for 64-bit Linux).' : '';
    return `The last system call failed with ${error}.${wrongNumber} ${EXIT_FIX}`;
  }
  const entry = scene.images[0]?.executable.entry ?? 0;
  if (scene.isBuiltIn(scene.system.symbols.originAt(entry))) return 'End main, and each routine, with `ret`.';
  return eax === 1 && last?.flow !== 'int' ? `EAX is 1, but no \`int 80h\` follows. ${EXIT_FIX}` : EXIT_FIX;
}

function ranIntoLibrary(scene: Scene): Cause | undefined {
  const { symbols } = scene.system;
  if (symbols.describe(scene.pc) !== LIBRARY_GUARD) return undefined;
  for (let last = scene.pc - 1; last >= scene.pc - 1 - LONGEST_PADDING; last--) {
    const line = symbols.lineAt(last);
    if (!line) continue;
    return {
      cause: `Execution ran off the end of the code, after ${scene.place(last)}.`,
      fix: endingFix(scene, scene.instructionAt(line.start)),
      origin: line.origin,
      isWhole: true,
    };
  }
  return undefined;
}

function ranOffTheEnd(scene: Scene): Cause | undefined {
  const ends = scene.images
    .flatMap((image) => image.executable.sections.filter((section) => section.allocated && section.size > 0))
    .map((section) => section.address + section.size)
    .filter((end) => end <= scene.pc && scene.pc - end <= LONGEST_SLIDE && scene.isCode(end - 1));
  if (ends.length === 0) return undefined;
  const last = Math.max(...ends) - 1;
  const line = scene.system.symbols.lineAt(last);
  const instruction = line && scene.instructionAt(line.start);
  const flow = instruction?.flow;
  if (flow === 'jump' || flow === 'ret' || flow === 'iret') return undefined;
  // The zeros after the code write through EAX, so with a call's result there they fault before any data.
  if (flow === 'int' && dataSectionAt(scene)) return undefined;
  return {
    cause: `Execution ran off the end of the code, after ${scene.place(last)}. The CPU went on into whatever bytes follow, and faulted at ${hex(scene.pc, 8)}.`,
    fix: endingFix(scene, instruction),
    origin: line?.origin,
  };
}

/** If the CPU is executing something that is not code, how it got there matters more than how it faulted. */
export function strayExecution(scene: Scene): Cause | undefined {
  const hasSymbols = scene.images.some((image) => image.executable.sections.length > 0);
  const isUnmapped = scene.system.machine.linear.physical(scene.pc) === undefined;
  if (scene.isCode(scene.pc)) return ranIntoLibrary(scene);
  if (!hasSymbols && !isUnmapped) return undefined;
  return wildJump(scene) ?? ranIntoData(scene) ?? ranOffTheEnd(scene) ?? jumpedIntoData(scene);
}
