import { Vector, vectorName, type Fault, type FaultReason } from '../../machine/cpu/fault';
import { hex } from '../../system/format';
import type { System } from '../../system/system';
import { quotientTooLarge, x87Exception, zeroDivisor } from './arithmetic';
import type { Cause, Explanation } from './explanation';
import { badGate, badTss } from './interrupts';
import { badLibraryArgument } from './library-call';
import { pageFault } from './paging';
import { Scene } from './scene';
import { badSegmentAccess, badSelector } from './segmentation';
import { strayExecution } from './stray-execution';

export { explanationText, type Explanation } from './explanation';

/** The name of each exception, and the signal that Linux and CSD send for it. */
const EXCEPTIONS: Readonly<Record<number, [name: string, signal?: string]>> = {
  [Vector.divideError]: ['Divide error', 'SIGFPE'],
  [Vector.debug]: ['Debug trap', 'SIGTRAP'],
  [Vector.breakpoint]: ['Breakpoint', 'SIGTRAP'],
  [Vector.overflow]: ['Overflow', 'SIGSEGV'],
  [Vector.boundRange]: ['Bound range exceeded', 'SIGSEGV'],
  [Vector.invalidOpcode]: ['Invalid opcode', 'SIGILL'],
  [Vector.deviceNotAvailable]: ['Device not available'],
  [Vector.doubleFault]: ['Double fault'],
  [Vector.invalidTss]: ['Invalid TSS'],
  [Vector.segmentNotPresent]: ['Segment not present', 'SIGBUS'],
  [Vector.stackFault]: ['Stack fault', 'SIGBUS'],
  [Vector.generalProtection]: ['General protection fault', 'SIGSEGV'],
  [Vector.pageFault]: ['Page fault', 'SIGSEGV'],
  [Vector.floatingPoint]: ['x87 error', 'SIGFPE'],
  [Vector.alignmentCheck]: ['Alignment check', 'SIGBUS'],
};

/** Such as `Page fault`. */
export function exceptionName(vector: number): string {
  return EXCEPTIONS[vector]?.[0] ?? `Exception ${vector}`;
}

function privileged(scene: Scene, rule: string): Cause {
  const fix = scene.isCsdProgram
    ? scene.instruction?.mnemonic === 'hlt'
      ? 'To end a program, use the exit call: `mov eax, 1`, `xor ebx, ebx`, `int 80h`.'
      : 'A program asks the kernel for such things, with int 80h. To try it in ring 0, write a module.'
    : 'Do this in the kernel, behind a system call.';
  return { cause: `${scene.quoted} is privileged: ${rule}, and this code runs in ring ${scene.ring}.`, fix };
}

function invalidOpcode(
  scene: Scene,
  { bytes, deliberate }: Extract<FaultReason, { check: 'invalidOpcode' }>,
): Cause {
  if (deliberate)
    return {
      cause: `${scene.quoted} raises this on purpose. Compilers put it where control must never arrive.`,
    };
  if (scene.instruction?.mnemonic === 'syscall') {
    return {
      cause: '`syscall` belongs to 64-bit Linux.',
      fix: 'Use `int 80h`, with the 32-bit call numbers and the arguments in EBX, ECX and EDX.',
    };
  }
  const spelt = bytes.slice(0, 6).map((byte) => hex(byte, 2).slice(2));
  return {
    cause: `The bytes ${spelt.join(' ')} are no valid instruction here.`,
    fix: 'Check that execution has not run into data or the middle of an instruction, and that the code was assembled for 32 bits.',
  };
}

function causeOf(scene: Scene, fault: Fault): Cause {
  const { reason } = fault;
  switch (reason.check) {
    case 'divideByZero':
      return zeroDivisor(scene);
    case 'divideOverflow':
      return quotientTooLarge(scene, reason);
    case 'x87Exception':
      return x87Exception(reason.status, reason.control);
    case 'boundRange':
      return {
        cause: `The index ${reason.index} lies outside the bounds ${reason.lower} to ${reason.upper}.`,
      };
    case 'invalidOpcode':
      return invalidOpcode(scene, reason);
    case 'instructionTooLong':
      return { cause: 'The instruction is longer than 15 bytes.', fix: 'Remove its repeated prefixes.' };
    case 'privilegedInstruction':
      return privileged(scene, 'only ring 0 may execute it');
    case 'ioPrivilege':
      return privileged(scene, `IOPL is ${reason.iopl}`);
    case 'ioPermission':
      return privileged(
        scene,
        `IOPL is ${reason.iopl}, the TSS's I/O bitmap does not open port ${hex(reason.port)}`,
      );
    case 'controlRegister':
      return {
        cause: `CR${reason.register} cannot take the value ${hex(reason.value, 8)}.`,
        fix: 'Read the register, change only the bits that you mean to, and write it back. PG needs PE, and NW needs CD.',
      };
    case 'unknownMsr':
      return {
        cause: `This CPU has no model-specific register ${hex(reason.msr)}.`,
        fix: 'Ask cpuid for the feature before using it.',
      };
    case 'sysenterNotSetUp':
      return {
        cause: `\`${reason.mnemonic}\` needs a code selector in the SYSENTER_CS register (174h), which is zero.`,
        fix: scene.isCsdProgram
          ? 'CSD takes system calls through `int 80h`.'
          : 'Write the registers 174h to 176h with wrmsr first.',
      };
    case 'x87Unavailable':
      return {
        cause: `${scene.quoted} needs the x87, but CR0 (${hex(reason.cr0, 8)}) has EM or TS set.`,
        fix: 'Clear EM when the kernel starts, and execute clts in the handler if TS is used to switch x87 state lazily.',
      };
    case 'alignment':
      return {
        cause: `The ${reason.size}-byte access at ${scene.annotate(reason.address)} is not aligned, and EFLAGS.AC is set.`,
        fix: 'Align the data, or clear AC. A stray popf may have set it.',
      };
    case 'nullSegment':
    case 'segmentAccess':
    case 'segmentLimit':
      return badSegmentAccess(scene, reason);
    case 'nullSelector':
    case 'selectorOutsideTable':
    case 'descriptorType':
    case 'descriptorPrivilege':
    case 'descriptorNotPresent':
      return badSelector(scene, reason);
    case 'vectorOutsideIdt':
    case 'gateType':
    case 'gatePrivilege':
    case 'gateNotPresent':
      return badGate(scene, reason);
    case 'tssLimit':
      return badTss(reason);
    case 'page':
      return pageFault(scene, fault, reason);
    case 'doubleFault':
      return {
        cause: `${vectorName(reason.second.vector)} arose while the CPU was delivering ${vectorName(reason.first.vector)}.`,
      };
    case 'debugTrap':
      return reason.dr6 & 0x4000
        ? {
            cause: 'The trap flag (TF) is set, so the CPU traps after each instruction.',
            fix: 'If that is not meant, look for a popf or iret that took the wrong word.',
          }
        : { cause: `A debug register or int1 asked for this trap. DR6 is ${hex(reason.dr6)}.` };
  }
}

/** Call it while the machine stands at the faulting instruction. `earlier` are the faults that led to this one. */
export function explainFault(system: System, fault: Fault, earlier: readonly Fault[] = []): Explanation {
  const scene = new Scene(system);
  const isTheInstructions = earlier.length === 0 && fault.delivering < 0;
  const isDataAccess = fault.reason.check === 'page' && fault.reason.access !== 'execute';
  const direct = causeOf(scene, fault);
  const root = isTheInstructions
    ? (strayExecution(scene) ?? (isDataAccess && !direct.isWhole ? badLibraryArgument(scene) : undefined))
    : undefined;
  const { cause, fix, origin } = root ?? direct;
  const id = vectorName(fault.vector);
  return {
    id,
    title: `${exceptionName(fault.vector)} (${id})`,
    signal: scene.isCsdProgram ? EXCEPTIONS[fault.vector]?.[1] : undefined,
    cause: root && !root.isWhole && scene.instruction ? `${cause} There: ${direct.cause}` : cause,
    fix,
    origin,
  };
}
