/** A C variable, member, element or result, as it is at this step. */
export interface CVariable {
  name: string;
  /** As C spells it, such as `struct point *`. */
  type: string;
  /** Such as `42`, `0x0804a000 "hello"`, `{x = 1, y = 2}` or `<optimized out>`. */
  text: string;
  /** Gives this variable again when evaluated in the same scope. */
  expression: string;
  /** Where it lies, if it is in memory. */
  place?: { address: number; size: number };
  /** For a memory view: what a pointer points at, or else the variable's own address. */
  memory?: number;
  /** The number of elements, for an array. */
  length?: number;
  /** Absent if there is nothing to expand. `start` and `count` page through an array. */
  children?(start?: number, count?: number): CVariable[];
  /** Stores the value of a C expression, and gives the variable as it then is. Throws a `DebuggerError`. */
  assign?(expression: string): CVariable;
}

/** What C code can see from one row of the call stack. */
export interface CScope {
  parameters(): CVariable[];
  /** Those of the blocks around the instruction, outermost first, without those that are shadowed. */
  locals(): CVariable[];
  /** Those of the function's own source file. */
  globals(): CVariable[];
  /**
   * Throws a `DebuggerError`. A name that C does not know may be a register, or a label of the program,
   * which stands for its address.
   */
  evaluate(expression: string): CVariable;
  /** Whether the expression is not zero: for the condition of a breakpoint. */
  holds(expression: string): boolean;
}
