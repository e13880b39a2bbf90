/** One passage through the gate. The monitor reuses the record, so a listener must not keep it. */
export interface Call {
  /** EAX at the `int`, unsigned. */
  number: number;
  /** 0 under a kernel of the user's. */
  pid: number;
  /** The caller's general registers, in the order of their encoding. */
  readonly registers: Int32Array;
  /** The step at which the gate's first instruction was about to run. */
  step: number;
  /** The ring that made the call, and its `int` instruction. */
  ring: number;
  eip: number;
  /** Where the CPU's frame begins on the kernel's stack: ESP at the gate's first instruction. */
  frame: number;
  /** Kept for `execve`, which replaces the memory that its arguments are in. */
  asMade: DecodedCall | undefined;
}

/** True stops the run. Listeners are called in a replay too. */
export interface CallListener {
  /** False promises to ignore all calls of this number with this outcome, which may then go untold. */
  heeds?(number: number, failed: boolean): boolean;
  /** At the gate's first instruction. */
  entered?(call: Readonly<Call>): boolean;
  /** Back in the caller, just after the `iret`. `result` is EAX, signed. */
  returned?(call: Readonly<Call>, result: number): boolean;
}

export interface DecodedArgument {
  name: string;
  register: string;
  /** Unsigned. */
  value: number;
  /** Such as `"Hello\n"` or `O_WRONLY|O_CREAT`. */
  text: string;
  help?: string;
}

export interface DecodedCall {
  number: number;
  /** Absent for a number that neither Linux nor the table gives a name. */
  name?: string;
  arguments: DecodedArgument[];
  /** Such as `write(1, "Hello\n", 6)`. */
  text: string;
  result?: {
    value: number;
    /** Such as `6` or `-14 EFAULT`. */
    text: string;
    /** Set if the call failed. */
    error?: { name?: string; description?: string; hint?: string };
  };
}

export type SlotState = 'handler' | 'unimplemented' | 'null' | 'invalid';

export interface Slot {
  number: number;
  name?: string;
  /** The pointer that the slot holds. */
  address: number;
  symbol?: string;
  state: SlotState;
}
