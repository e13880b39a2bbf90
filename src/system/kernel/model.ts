/** What a sleeping process waits for. */
export type Wait = 'input' | 'child' | 'pipeData' | 'pipeRoom';

/** Where a switched-out process goes on: just after its call of the kernel's switch. */
export interface SavedContext {
  eip: number;
  esp: number;
  ebp: number;
  ebx: number;
  esi: number;
  edi: number;
}

export interface KernelProcess {
  pid: number;
  /** 0 for the first process and for an orphan. */
  parent: number;
  /** The last part of its program's path. */
  name: string;
  state: 'running' | 'ready' | 'waiting' | 'stopped' | 'zombie';
  waitsFor?: Wait;
  cr3: number;
  /** 0 for the program that the kernel booted with, else a number that `execve` gave. */
  program: number;
  /** Absent for the current process, whose registers are the CPU's, and for a zombie. */
  saved?: SavedContext;
}

/** How the first process ended, or why the kernel gave up. */
export type KernelOutcome =
  | { kind: 'exited'; status: number }
  | { kind: 'killed'; signal: number }
  /** Every process waits for another, or is stopped. */
  | { kind: 'deadlock'; message: string }
  /** The kernel could not load the program. */
  | { kind: 'unloadable'; message: string }
  | { kind: 'panic'; message: string; fault?: KernelFault };

/** An exception in ring 0. `address` is CR2, which has a meaning only for a page fault. */
export interface KernelFault {
  vector: number;
  errorCode: number;
  eip: number;
  address: number;
}
