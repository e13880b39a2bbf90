import type { Descriptor } from './descriptor';
import type { SegmentName } from './registers';

export const Vector = {
  divideError: 0,
  debug: 1,
  breakpoint: 3,
  overflow: 4,
  boundRange: 5,
  invalidOpcode: 6,
  deviceNotAvailable: 7,
  doubleFault: 8,
  invalidTss: 10,
  segmentNotPresent: 11,
  stackFault: 12,
  generalProtection: 13,
  pageFault: 14,
  floatingPoint: 16,
  alignmentCheck: 17,
} as const;

const VECTOR_NAMES = '#DE #DB NMI #BP #OF #BR #UD #NM #DF - #TS #NP #SS #GP #PF - #MF #AC'.split(' ');

/** The manual's short name of an exception, such as `#GP`. */
export function vectorName(vector: number): string {
  const name = VECTOR_NAMES[vector] ?? '-';
  return name === '-' ? `vector ${vector}` : name;
}

export type Access = 'read' | 'write' | 'execute';

/** What a selector was being loaded for. */
export type SelectorUse =
  | 'ds'
  | 'es'
  | 'fs'
  | 'gs'
  | 'ss'
  | 'ldtr'
  | 'tr'
  /** The target of a far `jmp` or `call`. */
  | 'farTarget'
  /** The code segment that an interrupt, trap or call gate names. */
  | 'gateTarget'
  /** The inner ring's SS, taken from the TSS. */
  | 'tssStack'
  /** The TSS that a task gate names, and the one that `iret` goes back to when NT is set. */
  | 'taskTarget'
  | 'taskLink'
  /** The CS, and the SS, that `iret` or `retf` popped. */
  | 'returnCode'
  | 'returnStack';

/** The check that failed, with the values that it saw. Addresses and selectors are unsigned. */
export type FaultReason =
  | { check: 'divideByZero' }
  | { check: 'divideOverflow'; dividend: bigint; divisor: bigint; size: number; signed: boolean }
  | { check: 'boundRange'; index: number; lower: number; upper: number }
  /** `deliberate` is `ud2` and its kin. */
  | { check: 'invalidOpcode'; bytes: number[]; deliberate: boolean }
  | { check: 'instructionTooLong' }
  | { check: 'privilegedInstruction'; mnemonic: string; cpl: number }
  /** `cli` or `sti` with CPL above IOPL. */
  | { check: 'ioPrivilege'; mnemonic: string; cpl: number; iopl: number }
  | { check: 'ioPermission'; port: number; size: number; cpl: number; iopl: number }
  | { check: 'controlRegister'; register: number; value: number }
  | { check: 'unknownMsr'; msr: number }
  | { check: 'sysenterNotSetUp'; mnemonic: string }
  | { check: 'x87Unavailable'; cr0: number }
  | { check: 'x87Exception'; status: number; control: number }
  | { check: 'alignment'; address: number; size: number }
  // An access through a segment register.
  | { check: 'nullSegment'; segment: SegmentName; access: Access }
  | { check: 'segmentAccess'; segment: SegmentName; selector: number; access: Access }
  | {
      check: 'segmentLimit';
      segment: SegmentName;
      selector: number;
      offset: number;
      size: number;
      limit: number;
      access: Access;
    }
  // The load of a selector.
  | { check: 'nullSelector'; use: SelectorUse }
  | { check: 'selectorOutsideTable'; use: SelectorUse; selector: number; table: 'gdt' | 'ldt'; limit: number }
  | { check: 'descriptorType'; use: SelectorUse; selector: number; descriptor: Descriptor }
  /** `cpl` is the ring that the selector had to suit. */
  | { check: 'descriptorPrivilege'; use: SelectorUse; selector: number; descriptor: Descriptor; cpl: number }
  | { check: 'descriptorNotPresent'; use: SelectorUse; selector: number; descriptor: Descriptor }
  // The entry to an interrupt handler.
  | { check: 'vectorOutsideIdt'; vector: number; limit: number }
  | { check: 'gateType'; vector: number; descriptor: Descriptor }
  | { check: 'gatePrivilege'; vector: number; descriptor: Descriptor; cpl: number }
  | { check: 'gateNotPresent'; vector: number; descriptor: Descriptor }
  /** The TSS is too short to hold the stack of `ring`; a selector of 0 means that `ltr` never ran. */
  | { check: 'tssLimit'; selector: number; limit: number; ring: number }
  | {
      check: 'page';
      problem: 'notPresent' | 'readOnly' | 'supervisorOnly' | 'reservedBit';
      address: number;
      access: Access;
      user: boolean;
      /** Which entry refused, and its value. */
      level: 'directory' | 'table';
      entry: number;
      /** Set when the CPU itself made the access, and not the instruction's operand. */
      during?: 'descriptorTable' | 'tss' | 'interruptFrame';
    }
  | { check: 'doubleFault'; first: Fault; second: Fault }
  /** A trap: TF, a debug register, or `int1`. */
  | { check: 'debugTrap'; dr6: number };

/** Thrown inside the CPU and caught by its run loop. It is no Error, for a stack trace costs too much. */
export class Fault {
  /** Where it happened; filled in when the run loop catches it. */
  cs = 0;
  eip = 0;
  /** The vector whose delivery it interrupted, or -1. */
  delivering = -1;

  constructor(
    readonly vector: number,
    public errorCode: number | undefined,
    readonly reason: FaultReason,
  ) {}
}

export function protectionFault(errorCode: number, reason: FaultReason): Fault {
  return new Fault(Vector.generalProtection, errorCode, reason);
}

/** Thrown for what a real CPU would do and this one does not. The instruction has had no effect. */
export class Unsupported {
  constructor(
    readonly what: 'instruction' | 'mode',
    /** Such as `movaps (SSE)` or `real mode`. */
    readonly name: string,
  ) {}
}
