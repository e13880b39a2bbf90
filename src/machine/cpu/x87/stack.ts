import { Extended, INDEFINITE, type Value, widen } from './extended';
import { Context, EXCEPTIONS, INVALID } from './rounding';

export const C0 = 0x100;
export const C1 = 0x200;
export const C2 = 0x400;
export const C3 = 0x4000;
export const STACK_FAULT = 0x40;
/** The error summary, and the busy bit that mirrors it. */
const ERROR_PENDING = 0x8080;
const TOP = 0x3800;
const DEFAULT_CONTROL = 0x37f;

/** Stands in for an empty register. No operation accepts it, so each gives its own masked response. */
const MISSING = new Extended(false, 1, 0n, 'unsupported');

/** The last instruction that was not a control instruction, for an exception handler to find. */
export interface LastInstruction {
  codeSelector: number;
  codeOffset: number;
  opcode: number;
  dataSelector: number;
  dataOffset: number;
}

function noLastInstruction(): LastInstruction {
  return { codeSelector: 0, codeOffset: 0, opcode: 0, dataSelector: 0, dataOffset: 0 };
}

/** The eight registers and the words that describe them. An index counts from the top, as in ST(i). */
export class Stack extends Context {
  /** By physical number. An empty register keeps its bits. */
  registers: Value[] = [0, 0, 0, 0, 0, 0, 0, 0];
  /** A bit for each physical register that is not empty. */
  occupied = 0;
  top = 0;
  /** The status word's exception flags and condition codes. */
  flags = 0;
  last = noLastInstruction();

  constructor() {
    super();
    this.initialize();
  }

  get errorPending(): boolean {
    return (this.flags & ~this.control & EXCEPTIONS) !== 0;
  }

  get status(): number {
    return this.flags | (this.top << 11) | (this.errorPending ? ERROR_PENDING : 0);
  }

  set status(status: number) {
    this.flags = status & ~(TOP | ERROR_PENDING);
    this.top = (status & TOP) >> 11;
  }

  /** Two bits a register: valid, zero, special or empty. */
  get tagWord(): number {
    return this.registers.reduceRight<number>((word, value, physical) => {
      const { kind } = widen(value);
      const tag = kind === 'normal' ? 0 : kind === 'zero' ? 1 : 2;
      return (word << 2) | (this.occupied & (1 << physical) ? tag : 3);
    }, 0);
  }

  set tagWord(word: number) {
    this.occupied = 0;
    for (let physical = 0; physical < 8; physical++) {
      if (((word >> (2 * physical)) & 3) !== 3) this.occupied |= 1 << physical;
    }
  }

  /** The reserved bits are fixed. */
  loadControl(control: number): void {
    this.control = (control & 0x1f3f) | 0x40;
  }

  initialize(): void {
    this.control = DEFAULT_CONTROL;
    this.status = 0;
    this.occupied = 0;
    this.last = noLastInstruction();
  }

  setConditions(mask: number, conditions: number): void {
    this.flags = (this.flags & ~mask) | conditions;
  }

  isEmpty(index: number): boolean {
    return (this.occupied & (1 << ((this.top + index) & 7))) === 0;
  }

  /** The register's bits, even if it is empty. */
  peek(index: number): Value {
    return this.registers[(this.top + index) & 7];
  }

  /** An operand to compute with. */
  get(index: number): Value {
    if (!this.isEmpty(index)) return this.peek(index);
    this.raised |= STACK_FAULT;
    return MISSING;
  }

  /** An operand that is only moved. */
  copy(index: number): Value {
    return this.get(index) === MISSING ? this.invalid() : this.peek(index);
  }

  set(index: number, value: Value): void {
    const physical = (this.top + index) & 7;
    this.registers[physical] = value;
    this.occupied |= 1 << physical;
  }

  free(index: number): void {
    this.occupied &= ~(1 << ((this.top + index) & 7));
  }

  rotate(by: number): void {
    this.top = (this.top + by) & 7;
  }

  /** Raises the exception if a push would overflow the stack. An underflow that came first wins. */
  overflows(): boolean {
    if (this.isEmpty(7)) return false;
    this.roundedUp = !(this.raised & STACK_FAULT);
    this.raised |= STACK_FAULT;
    this.raise(INVALID);
    return true;
  }

  push(value: Value): void {
    const pushed = this.overflows() ? INDEFINITE : value;
    this.rotate(-1);
    this.set(0, pushed);
  }

  pop(count = 1): void {
    for (let popped = 0; popped < count; popped++) {
      this.free(0);
      this.rotate(1);
    }
  }
}
