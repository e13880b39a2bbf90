import type { Fault } from './cpu/fault';

/**
 * How the machine is watched. No hook may change the guest, and none is part of the saved state.
 *
 * Time is `machine.steps`. One step is an instruction, one round of a `rep`, the delivery of a fault
 * or of a hardware interrupt, or a halted CPU's skip to the next timer; so each count names one state.
 */

/** Lives outside guest memory. Met before the instruction at its linear address runs; once for a `rep`. */
export interface Breakpoint {
  readonly address: number;
  /** Called with all registers up to date. True stops the run. */
  hit(): boolean;
}

/** Met after an instruction has touched any byte of a linear range. */
export interface Watchpoint {
  readonly address: number;
  readonly size: number;
  readonly access: 'read' | 'write' | 'any';
  /** Called within a step that touches it, while its bytes are still as they were. It may only look. */
  beforeAccess?(): void;
  /** `instruction` is the linear address of the instruction that did it. True stops the run. */
  hit(address: number, size: number, written: boolean, instruction: number): boolean;
}

export type TransferKind =
  'software' | 'irq' | 'exception' | 'iret' | 'callGate' | 'farReturn' | 'sysenter' | 'sysexit';

/**
 * An interrupt's entry or an `iret`, in any ring, or another transfer that changed the ring.
 * It is reported once complete, so the registers show where it arrived. The record is reused.
 */
export interface Transfer {
  kind: TransferKind;
  /** -1 where there is none. */
  vector: number;
  /** `machine.steps`, with the transfer counted. */
  step: number;
  fromRing: number;
  toRing: number;
  fromCs: number;
  /** The instruction that made the transfer, faulted, or was about to run. */
  fromEip: number;
  fromSs: number;
  fromEsp: number;
}

/** True stops the run. */
export type TransferHook = (transfer: Readonly<Transfer>) => boolean;

/**
 * Called after every step, with the linear address at which it began. The machine interprets while
 * one is set; any hook may set or remove one. True stops the run.
 */
export type StepHook = (instruction: number) => boolean;

/**
 * Called for each fault before its delivery, with the registers at the faulting instruction; `earlier`
 * lists the faults whose delivery led to it. True stops the run, but only at the first of a chain.
 */
export type FaultHook = (fault: Fault, earlier: readonly Fault[]) => boolean;
