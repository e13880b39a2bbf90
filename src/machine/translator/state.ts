/** Where translated code keeps the CPU's state, and how it reaches memory. */
import { BUDGET, EDI, FLAG_CARRIES, FLAG_CARRY, FLAG_RESULT } from '../cpu/registers';
import { PAGE_MASK, PAGE_SIZE, READ_TABLE, USER_TABLE, WRITE_TABLE } from '../layout';
import {
  aboveOrEqual,
  add,
  get,
  isZero,
  load,
  or,
  set,
  shl,
  shr,
  store,
  when,
  type Code,
  type Expression,
  type Value,
} from './wasm';

/** What a translated page asks for when it returns. `interrupt` has the vector above its low byte. */
export const Exit = { lookUp: 0, interpret: 1, interrupt: 2, interruptReturn: 3 } as const;

/** The locals of a translated page. The general registers follow `target`. */
export const Local = {
  /** The number of the block that a jump is on its way to; else 0. */
  target: 0,
  result: 9,
  carries: 10,
  carry: 11,
  budget: 12,
  exit: 13,
  eip: 14,
  /** The operands of the last comparison. */
  left: 15,
  right: 16,
  // These last for one instruction.
  address: 17,
  host: 18,
  otherHost: 19,
  a: 20,
  b: 21,
  c: 22,
  long: 23,
} as const;

export function registerLocal(register: number): number {
  return 1 + register;
}

type Cached = readonly (readonly [word: number, local: number])[];

export const FLAG_WORDS: Cached = [
  [FLAG_RESULT, Local.result],
  [FLAG_CARRIES, Local.carries],
  [FLAG_CARRY, Local.carry],
];

/** The words of `cpu.registers` that live in locals, with their locals. */
export const CACHED_WORDS: Cached = [
  ...Array.from({ length: EDI + 1 }, (_, register) => [register, registerLocal(register)] as const),
  ...FLAG_WORDS,
  [BUDGET, Local.budget],
];

/** A word of `cpu.registers`. */
export function word(index: number): Expression {
  return load(4, 0, 4 * index);
}

export function setWord(index: number, operand: Value): Expression {
  return store(4, 0, operand, 4 * index);
}

export function tableFor(written: boolean, user: boolean): number {
  return (written ? WRITE_TABLE : READ_TABLE) + (user ? USER_TABLE : 0);
}

export function rowOf(address: Value): Value {
  return typeof address === 'number' ? (address >>> 12) * 8 : shl(shr(address, 12), 3);
}

/** Sets the local `host` to where `size` bytes at a linear address lie, or runs `miss`, which must branch. */
export function locate(table: number, address: Value, size: number, host: number, miss: Code): Code {
  const at = typeof address === 'number' ? address : get(Local.address);
  const row = rowOf(at);
  const delta = load(4, row, table);
  const end = load(4, row, table + 4);
  let refused = aboveOrEqual(size === 4 ? at : add(at, size - 4), end);
  // The sum may wrap at the top of memory.
  if (size > 4) refused = or(refused, aboveOrEqual(at, end));
  const fits = typeof at === 'number' ? (at & PAGE_MASK) + size <= PAGE_SIZE : size === 1;
  return [
    typeof address === 'number' ? [] : set(Local.address, address),
    set(host, delta),
    when(fits ? isZero(get(host)) : refused, miss),
    set(host, add(get(host), at)),
  ];
}
