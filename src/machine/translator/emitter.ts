import type { Instruction, Operand } from '../cpu/instruction';
import { ESP, ZERO } from '../cpu/registers';
import { test, type Producer } from './flag-code';
import { Local, locate, registerLocal, tableFor } from './state';
import {
  add,
  and,
  get,
  less,
  load,
  or,
  set,
  shl,
  shr,
  signExtend,
  store,
  sub,
  when,
  zeroExtend,
  type Code,
  type Expression,
  type Value,
} from './wasm';

/** How one kind of instruction is translated. It must mean exactly what the interpreter's handler does. */
export interface Rule {
  /** The forms that it covers; all by default. The rest are interpreted. */
  accepts?(instruction: Instruction): boolean;
  /** All that may give up comes before all that changes a register, a flag or memory. */
  emit(out: Emitter, instruction: Instruction): void;
}
export type Rules = Record<string, Rule>;

/** The ways out of a block. */
export interface Ways {
  /** Hands the instruction at `address` over. It and the rest of its block are `unspent` steps. */
  leave(exit: number, address: number, unspent: number): Code;
  /** The most steps that may follow the block before the budget is checked again. */
  readonly reachBeyond: number;
  jump(address: number): Code;
  jumpIndirectly(address: Expression): Code;
}

export const register = (index: number): Expression => get(registerLocal(index));
export const STACK = register(ESP);

/** Collects the code of one block, an instruction at a time. */
export class Emitter {
  readonly code: Code[] = [];
  /** Of the instruction at hand. */
  address = 0;
  next = 0;
  /** Leaves the instruction at hand to the interpreter. */
  giveUp: Code = [];
  private instruction!: Instruction;

  constructor(
    readonly ways: Ways,
    readonly user: boolean,
    public producer: Producer,
  ) {}

  begin(instruction: Instruction, address: number, giveUp: Code): void {
    this.instruction = instruction;
    this.address = address;
    this.next = (address + instruction.length) | 0;
    this.giveUp = giveUp;
  }

  emit(...code: Code[]): void {
    this.code.push(code);
  }

  /** What `emit` emits runs only if the condition holds. */
  onlyIf(condition: Value, emit: () => void): void {
    const { producer } = this;
    const start = this.code.length;
    emit();
    this.emit(when(condition, this.code.splice(start)));
    if (this.producer !== producer) this.producer = 'unknown';
  }

  /** Counts more steps than the instruction's one, or gives up if the budget has no room for them. */
  spend(steps: Value): Code {
    const rest = sub(get(Local.budget), steps);
    return [when(less(rest, this.ways.reachBeyond), this.giveUp), set(Local.budget, rest)];
  }

  /** Computes a value once, into a local. */
  keep(local: number, operand: Value): Expression {
    this.emit(set(local, operand));
    return get(local);
  }

  test(condition: number): Expression {
    return test(condition, this.producer);
  }

  /** The offset of the memory operand, which is also its linear address. */
  offset(): Value {
    const { base, index, scale, displacement } = this.instruction;
    const terms: Value[] = [];
    if (base !== ZERO) terms.push(register(base));
    if (index !== ZERO) terms.push(scale === 0 ? register(index) : shl(register(index), scale));
    if (terms.length === 0) return displacement;
    return add(terms[0], ...terms.slice(1), ...(displacement === 0 ? [] : [displacement]));
  }

  /** Checks an access, and gives the place of its bytes. What may be written may also be read. */
  locate(address: Value, size: number, written: boolean, host: number = Local.host): Expression {
    this.emit(locate(tableFor(written, this.user), address, size, host, this.giveUp));
    return get(host);
  }

  /** Checks the memory operand, if there is one. `written` tells whether the first operand is. */
  prepare(written: boolean): void {
    const { first, second } = this.instruction;
    if (first.kind === 'memory') this.locate(this.offset(), first.size, written);
    else if (second.kind === 'memory') this.locate(this.offset(), second.size, false);
  }

  /** Zero-extended. Memory must be prepared. */
  read({ kind, size, value }: Operand): Value {
    if (kind === 'immediate') return value;
    if (kind === 'memory') return load(size, get(Local.host));
    return zeroExtend(kind === 'highByte' ? shr(register(value), 8) : register(value), size);
  }

  readSigned(operand: Operand): Expression {
    return signExtend(
      operand.kind === 'register' ? register(operand.value) : this.read(operand),
      operand.size,
    );
  }

  write({ kind, size, value }: Operand, result: Value): void {
    if (kind === 'memory') this.emit(store(size, get(Local.host), result));
    else if (kind === 'register') this.setRegister(value, size, result);
    else this.setRegister(value, 4, or(and(register(value), ~0xff00), shl(zeroExtend(result, 1), 8)));
  }

  setRegister(index: number, size: number, result: Value): void {
    const merged = size === 4 ? result : or(and(register(index), -1 << (8 * size)), zeroExtend(result, size));
    this.emit(set(registerLocal(index), merged));
  }

  moveStack(distance: number): void {
    this.setRegister(ESP, 4, add(STACK, distance));
  }

  push(size: number, operand: Value): void {
    this.emit(store(size, this.locate(add(STACK, -size), size, true, Local.otherHost), operand));
    this.moveStack(-size);
  }

  /** The top of the stack, which stays there. */
  top(size: number): Expression {
    return load(size, this.locate(STACK, size, false, Local.otherHost));
  }
}
