import { EAX, EBP, ESP } from '../../machine/cpu/registers';
import { FIRST_SEGMENT, REGISTER_COUNT, type Operand, type Operation } from './decode';

export const CONSTANT = -1;

/**
 * A value in terms of the start of the analysis: what register `base` held there, plus `offset`;
 * or if `loaded`, the word that lay at that address. Undefined stands for any other value.
 */
export interface Value {
  readonly base: number;
  readonly offset: number;
  readonly loaded?: boolean;
}

/** What is known before an instruction runs, on every path that leads to it. */
export interface State {
  registers: (Value | undefined)[];
  /** Words that were written to the stack, by their distance from the starting ESP. Popped ones stay. */
  slots: Map<number, Value | undefined>;
  /** A bit for each register whose starting value has been popped back into it. */
  restored: number;
}

export function startingState(): State {
  const registers = Array.from({ length: REGISTER_COUNT }, (_, base) => ({ base, offset: 0 }));
  return { registers, slots: new Map(), restored: 0 };
}

export function copyState({ registers, slots, restored }: State): State {
  return { registers: [...registers], slots: new Map(slots), restored };
}

export function isStartingValue(value: Value | undefined, register: number): boolean {
  return value !== undefined && value.base === register && value.offset === 0 && !value.loaded;
}

/** The distance from the starting ESP, for a value that points into the stack. */
export function stackOffset(value: Value | undefined): number | undefined {
  return value?.base === ESP && !value.loaded ? value.offset : undefined;
}

function isSame(a: Value | undefined, b: Value | undefined): boolean {
  return a?.base === b?.base && a?.offset === b?.offset && a?.loaded === b?.loaded;
}

/** Keeps in `state` only what `other` agrees on. True if that lost anything. */
export function meet(state: State, other: State): boolean {
  let changed = (state.restored & ~other.restored) !== 0;
  state.restored &= other.restored;
  state.registers.forEach((value, register) => {
    if (!value || isSame(value, other.registers[register])) return;
    state.registers[register] = undefined;
    changed = true;
  });
  for (const [offset, value] of state.slots) {
    if (!value || isSame(value, other.slots.get(offset))) continue;
    state.slots.set(offset, undefined);
    changed = true;
  }
  return changed;
}

function plus(value: Value | undefined, amount: number): Value | undefined {
  return value && !value.loaded ? { base: value.base, offset: (value.offset + amount) | 0 } : undefined;
}

function set(state: State, register: number, value: Value | undefined): void {
  state.registers[register] = value;
  state.restored &= ~(1 << register);
}

export function moveStack(state: State, amount: number): void {
  state.registers[ESP] = plus(state.registers[ESP], amount);
}

export function forget(state: State, registers: number): void {
  for (let register = 0; register < REGISTER_COUNT; register++) {
    if (register !== ESP && registers & (1 << register)) set(state, register, undefined);
  }
}

function load(state: State, address: Value | undefined): Value | undefined {
  if (!address || address.loaded || address.base === CONSTANT) return undefined;
  if (address.base === ESP && state.slots.has(address.offset)) return state.slots.get(address.offset);
  return { ...address, loaded: true };
}

export function push(state: State, value: Value | undefined, size = 4): void {
  moveStack(state, -size);
  const offset = stackOffset(state.registers[ESP]);
  if (offset !== undefined) state.slots.set(offset, size === 4 ? value : undefined);
  if (value && isStartingValue(value, value.base)) state.restored &= ~(1 << value.base);
}

function pop(state: State, register: number): void {
  const value = load(state, state.registers[ESP]);
  moveStack(state, 4);
  set(state, register, value);
  if (isStartingValue(value, register)) state.restored |= 1 << register;
}

function addressOf(state: State, operand: Operand): Value | undefined {
  if (operand.kind !== 'memory' || operand.indexed) return undefined;
  const { base, displacement } = operand;
  return base === undefined
    ? { base: CONSTANT, offset: displacement }
    : plus(state.registers[base], displacement);
}

export function valueOf(state: State, operand: Operand): Value | undefined {
  if (operand.kind === 'immediate') return { base: CONSTANT, offset: operand.value };
  if (operand.kind === 'register') return operand.whole ? state.registers[operand.register] : undefined;
  return load(state, addressOf(state, operand));
}

/** `mov ax, ds` and `mov ds, ax` carry all that matters of a selector. */
function movedSelector(state: State, [to, from]: [Operand, Operand]): Value | undefined {
  if (to.kind !== 'register' || from.kind !== 'register') return undefined;
  const value = state.registers[from.register];
  return value && value.base >= FIRST_SEGMENT && Math.max(to.register, from.register) >= FIRST_SEGMENT
    ? value
    : undefined;
}

/** The instructions that are followed exactly. False for any other. */
function applyExactly(state: State, { mnemonic, operands, stackChange }: Operation): boolean {
  const [first, second] = operands;
  const target = first.kind === 'register' && first.whole ? first.register : undefined;
  switch (mnemonic) {
    case 'Push':
    case 'Pushfd':
      push(state, valueOf(state, first), -stackChange);
      return true;
    case 'Pushad':
      for (const value of state.registers.slice(0, FIRST_SEGMENT)) push(state, value);
      return true;
    case 'Popad':
      for (let register = FIRST_SEGMENT - 1; register >= EAX; register--) {
        if (register === ESP) moveStack(state, 4);
        else pop(state, register);
      }
      return true;
    case 'Enter':
      push(state, state.registers[EBP]);
      set(state, EBP, state.registers[ESP]);
      moveStack(state, stackChange + 4);
      return true;
    case 'Leave':
      state.registers[ESP] = state.registers[EBP];
      pop(state, EBP);
      return true;
  }
  const selector = mnemonic === 'Mov' ? movedSelector(state, operands) : undefined;
  if (selector && first.kind === 'register') set(state, first.register, selector);
  else if (target === undefined) return false;
  else if (mnemonic === 'Pop' && stackChange === 4) pop(state, target);
  else if (mnemonic === 'Mov') set(state, target, valueOf(state, second));
  else if (mnemonic === 'Lea') set(state, target, addressOf(state, second));
  else if (mnemonic === 'Inc' || mnemonic === 'Dec')
    set(state, target, plus(state.registers[target], mnemonic === 'Inc' ? 1 : -1));
  else if ((mnemonic === 'Add' || mnemonic === 'Sub') && second.kind === 'immediate')
    set(state, target, plus(state.registers[target], mnemonic === 'Add' ? second.value : -second.value));
  else return false;
  return true;
}

/**
 * Applies an instruction that is no call, return or interrupt.
 * With `slotsAreHomes`, a saved register's slot stays its slot when it is written, as `REG_EAX` is.
 */
export function apply(state: State, operation: Operation, slotsAreHomes: boolean): void {
  if (applyExactly(state, operation)) return;
  const { mnemonic, operands, stackChange, writes } = operation;
  const slot = operation.writesFirstOperand ? stackOffset(addressOf(state, operands[0])) : undefined;
  if (slot !== undefined && !(slotsAreHomes && state.slots.has(slot))) {
    state.slots.set(slot, mnemonic === 'Mov' ? valueOf(state, operands[1]) : undefined);
  }
  forget(state, writes);
  if (stackChange !== 0) moveStack(state, stackChange);
  else if (writes & (1 << ESP)) state.registers[ESP] = undefined;
}
