import type { Fault } from '../machine/cpu/fault';
import type { Stop } from '../machine/stop';
import type { Image } from './image';
import type { KernelOutcome, KernelProcess } from './kernel/model';

/** How a run ended. */
export type Outcome =
  | KernelOutcome
  /** A kernel of the user's wrote `code` to port F4h. */
  | { kind: 'poweredOff'; code: number }
  | Extract<Stop, { kind: 'halted' | 'tripleFault' | 'unsupported' }>;

/** As much of a process as it takes to find its symbols. */
export type Runner = Pick<KernelProcess, 'program'>;

/** What is known of the software on the machine: much of CSD, little of a kernel of the user's. */
export interface Guest {
  readonly kind: 'csd' | 'own';
  readonly kernel: Image;
  /** The program that CSD boots with. */
  readonly program?: Image;
  /** Every program known so far. It grows as `execve` loads more. */
  programs(): readonly Image[];
  /** The programs that may be mapped in a process, or in the current one. */
  programsOf(process?: Runner): readonly Image[];
  /** Empty for a kernel of the user's, and before CSD has made its first process. */
  processes(): KernelProcess[];
  /** 0 where there is none. Cheap enough for every step. */
  currentPid(): number;
  /** `KernelProcess.program` of the current process. As cheap. */
  currentProgram(): number;
  /** The lowest address to which the current process's stack may grow, if that is known. */
  stackLimit(): number | undefined;
  /** Whether this fault is part of the kernel's ordinary work, such as growing a stack. */
  isRoutineFault(fault: Fault): boolean;
  /** What the kernel said before it switched the machine off, if it did. */
  outcome(): KernelOutcome | undefined;
  /** Ctrl+C. False if the guest has no such notion. */
  interrupt(): boolean;
  dispose(): Promise<void>;
}
