import type { Register } from '../syntax/registers';

/** An address that only the linker knows: where a section starts, or an external symbol. */
export interface Base {
  readonly name: string;
  /** Made on first use, and shared by all the labels that are offsets from it. */
  terms?: readonly Term[];
}

export interface Term {
  of: Base | Register;
  factor: bigint;
}

/** A number plus multiples of registers and bases: `ebx*4 + table + 8`. */
export interface Value {
  /** Signed, 64 bits. */
  number: bigint;
  /** False for `ebx`, true for `ebx+0`. NASM's choice of base register depends on it. */
  hasNumber: boolean;
  terms: readonly Term[];
  /** How many times it counts a symbol that has no value yet. Two such cancel out, as in NASM. */
  unknown: number;
  /** A special symbol such as `..plt`. */
  wrt: string | undefined;
}

const NO_TERMS: readonly Term[] = [];

export const UNKNOWN: Value = { number: 0n, hasNumber: false, terms: NO_TERMS, unknown: 1, wrt: undefined };

export function scalar(number: bigint): Value {
  return { number, hasNumber: true, terms: NO_TERMS, unknown: 0, wrt: undefined };
}

export function offsetFrom(base: Base | undefined, number: bigint): Value {
  return {
    number,
    hasNumber: true,
    terms: base ? (base.terms ??= [{ of: base, factor: 1n }]) : NO_TERMS,
    unknown: 0,
    wrt: undefined,
  };
}

export function registerValue(register: Register): Value {
  return { number: 0n, hasNumber: false, terms: [{ of: register, factor: 1n }], unknown: 0, wrt: undefined };
}

export function isRegister(of: Base | Register): of is Register {
  return 'group' in of;
}

export function isScalar(value: Value): boolean {
  return value.terms.length === 0 && value.unknown === 0;
}

function addTerms(left: readonly Term[], right: readonly Term[]): readonly Term[] {
  if (right.length === 0) return left;
  if (left.length === 0) return right;
  const sum = [...left];
  for (const term of right) {
    const index = sum.findIndex(({ of }) => of === term.of);
    if (index < 0) sum.push(term);
    else sum[index] = { of: term.of, factor: sum[index].factor + term.factor };
  }
  return sum.filter(({ factor }) => factor !== 0n);
}

export function add(left: Value, right: Value): Value {
  const terms = addTerms(left.terms, right.terms);
  if (left.unknown || right.unknown) {
    const registers = terms.filter(({ of }) => isRegister(of));
    return {
      number: 0n,
      hasNumber: false,
      terms: registers,
      unknown: left.unknown + right.unknown,
      wrt: undefined,
    };
  }
  const number = BigInt.asIntN(64, left.number + right.number);
  const hasNumber = left.hasNumber && right.hasNumber ? number !== 0n : left.hasNumber || right.hasNumber;
  return { number, hasNumber, terms, unknown: 0, wrt: left.wrt ?? right.wrt };
}

export function multiply(value: Value, by: bigint): Value {
  const isPlain = by === 0n || value.terms.length === 0;
  return {
    number: BigInt.asIntN(64, value.number * by),
    hasNumber: value.hasNumber,
    terms: isPlain
      ? NO_TERMS
      : value.terms.map(({ of, factor }) => ({ of, factor: BigInt.asIntN(64, factor * by) })),
    unknown: value.unknown && value.unknown * Number(by),
    wrt: undefined,
  };
}
