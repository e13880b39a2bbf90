/** A stretch of a preprocessed line, in bytes. */
export interface Span {
  start: number;
  end: number;
}

export interface Advice {
  hint?: string;
  /** Mends the fault when put in place of the span. */
  replacement?: string;
  /** Mends the fault when put before the span. */
  insertion?: string;
}

/**
 * A fault in one line: thrown to abandon the line, or reported to go on with it. It is no `Error`,
 * because early passes raise and discard many, and a stack trace for each would be slow.
 */
export class Problem {
  constructor(
    readonly code: string,
    /** A byte string, like the names quoted in it. */
    readonly message: string,
    readonly span?: Span,
    readonly advice: Advice = {},
  ) {}
}

export interface Reporter {
  error(problem: Problem): void;
  /** The problem's code is the name of a NASM warning, so that `[warning -name]` silences it. */
  warn(problem: Problem): void;
}
