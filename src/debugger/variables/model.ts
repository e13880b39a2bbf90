import type { SourceOrigin } from '../../objects/model';
import type { MachineFrame } from '../stack/frame';
import type { Thread } from '../thread';

/** The point of view of a scope or an expression. */
export interface Viewpoint {
  thread: Thread;
  frame: MachineFrame;
  /** The row's line, which tells an inlined function from its caller. */
  origin?: SourceOrigin;
}

/** A run of bytes at a linear address. */
export interface Place {
  address: number;
  size: number;
}

/** Gives the number that the user's text stands for, or throws a `DebuggerError`. */
export type NumberOf = (text: string) => number;

/** A row of the Variables view, or the result of an expression. */
export interface Variable {
  name: string;
  /** A number's text begins with the number. */
  value: string;
  type?: string;
  /** An expression that gives it. */
  evaluateName?: string;
  /** Where it is kept, if that is in memory. A data breakpoint watches these bytes. */
  place?: Place;
  /** Where the memory view opens, if not at `place`. */
  pointsAt?: number;
  /** Its members. `start` and `count` matter only with `length`. */
  children?(start: number, count: number): Variable[];
  /** Set for an array, whose elements the client may fetch a page at a time. */
  length?: number;
  /** Changes the guest, or throws a `DebuggerError` and changes nothing. */
  set?(text: string, numberOf: NumberOf): void;
}

export interface Scope {
  name: string;
  kind?: 'locals' | 'registers';
  /** Whether it is seldom wanted, so that the client should not open it unasked. */
  secondary?: boolean;
  variables(): Variable[];
}
