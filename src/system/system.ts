import type { History } from '../machine/history/history';
import type { Machine } from '../machine/machine';
import type { Pc } from '../machine/pc';
import type { Stop } from '../machine/stop';
import type { CallMonitor } from './calls/monitor';
import type { GateChecks } from './checks/gate-checks';
import type { Guest, Outcome } from './guest';
import type { Symbols } from './symbols';
import type { TransitionLog } from './transitions';

/** A booted machine, with all that watches it. No instruction has run when `launch` gives it out. */
export interface System {
  readonly machine: Machine;
  /** The screen and the keyboard. */
  readonly pc: Pc;
  readonly guest: Guest;
  readonly symbols: Symbols;
  /** The folder of the kernel's and the library's sources. */
  readonly guestRoot: string;
  readonly calls: CallMonitor;
  readonly checks: GateChecks;
  /** Only under `debugging`. */
  readonly transitions?: TransitionLog;
  /** Only with `historyMegabytes`. */
  readonly history?: History;
  /** The end of the run, if this stop is one. */
  outcomeOf(stop: Stop): Outcome | undefined;
  /** Call this when the user changes a register or memory, after history has dropped its future. */
  noteEdit(): void;
}
