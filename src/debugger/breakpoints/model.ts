/** What any breakpoint may have. */
export interface Behaviour {
  condition?: string;
  hitCondition?: string;
  logMessage?: string;
}

export type Target =
  | { kind: 'line'; path: string; line: number }
  /** A label or another expression, or `syscall` and a call. */
  | { kind: 'function'; name: string }
  /** In one thread only, if it has a `threadId`. */
  | { kind: 'instruction'; address: number; threadId?: number }
  /** `address` is an expression, so that the breakpoint can follow its label through a rebuild. */
  | { kind: 'data'; address: string; size: number; access: 'read' | 'write' | 'any' }
  /** What the client asked for makes no sense, for this reason. */
  | { kind: 'invalid'; problem: string };

export type Breakpoint = Behaviour & Target & { id: number };

/** Where a breakpoint has taken effect, or why it has not. */
export type Binding =
  | { verified: true; path?: string; line?: number; address?: number }
  /** `isPending` says that it may yet, as when a process executes another program. */
  | { verified: false; message: string; isPending?: boolean };

export const FILTERS = ['syscall', 'syscallError', 'ringTransition', 'fault', 'gateCheck'] as const;
export type FilterName = (typeof FILTERS)[number];

/** A kind of event to stop at. */
export interface Filter {
  name: FilterName;
  condition?: string;
}
