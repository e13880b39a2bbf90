import type { Fault } from './cpu/fault';
import type { Breakpoint, Watchpoint } from './hooks';

/** Why `machine.run` returned. */
export type Stop =
  | { kind: 'limit' }
  /** Before the instruction; lists those whose `hit()` said true. */
  | { kind: 'breakpoint'; breakpoints: Breakpoint[] }
  /** After the instruction. */
  | { kind: 'watchpoint'; watchpoints: Watchpoint[] }
  /** A transfer hook or step hook said true, or someone called `requestStop()`. */
  | { kind: 'hook' }
  /** The fault hook said true. Nothing is delivered yet; running on tries the instruction again. */
  | { kind: 'fault'; fault: Fault }
  /** Before an `int3` or `xchg bx, bx`, under `stopOnDebugInstructions`. Running on executes it. */
  | { kind: 'debugInstruction'; instruction: 'int3' | 'xchg bx, bx' }
  /** A port or a `hlt` needs something from outside. No step was counted; run again once it has come. */
  | { kind: 'waiting' }
  /** A `hlt` that nothing can end. */
  | { kind: 'halted' }
  /** A device switched the machine off; `code` is the value written to its port. */
  | { kind: 'exit'; code: number }
  /** The first fault comes first. The registers are those of the instruction that began it. */
  | { kind: 'tripleFault'; chain: Fault[] }
  /** EIP is at the instruction, which has had no effect. */
  | { kind: 'unsupported'; what: 'instruction' | 'mode'; name: string };
