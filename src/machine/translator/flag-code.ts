/** The lazy flags of cpu/flags.ts, in locals. The compiler drops those that nothing reads. */
import { Condition, INVERT_PARITY } from '../cpu/flags';
import { AF, CF, SF, ZF } from '../cpu/registers';
import { Local } from './state';
import {
  and,
  below,
  belowOrEqual,
  countOnes,
  eq,
  get,
  isZero,
  less,
  lessOrEqual,
  or,
  select,
  set,
  shl,
  shr,
  xor,
  type Code,
  type Expression,
  type Value,
} from './wasm';

/** What last set the flags: a subtraction of `Local.right` from `Local.left`, a logical operation, or anything. */
export type Producer = 'comparison' | 'logic' | 'unknown';

export const RESULT = get(Local.result);
export const CARRY = and(get(Local.carry), CF);
export const OVERFLOW = xor(shr(get(Local.carries), 31), CARRY);
const ZERO = isZero(RESULT);
const SIGN = shr(xor(RESULT, get(Local.carry)), 31);
const PARITY = and(xor(countOnes(and(RESULT, 0xff)), shr(get(Local.carry), 2), 1), 1);

/** The six flags, at their places in EFLAGS. */
export const PACKED_FLAGS = or(
  CARRY,
  shl(PARITY, 2),
  and(get(Local.carries), AF),
  shl(ZERO, 6),
  shl(SIGN, 7),
  shl(OVERFLOW, 11),
);

/** As `setArithmeticFlags` of the interpreter. */
export function unpackFlags(flags: Expression): Code {
  return [
    set(Local.result, select(and(flags, ZF), 0, 0x100)),
    setCarries(
      or(and(flags, AF), shl(xor(shr(flags, 11), flags), 31)),
      or(and(xor(flags, INVERT_PARITY), CF | INVERT_PARITY), shl(and(flags, SF), 24)),
    ),
  ];
}

/** The result must be in its local already. */
export function setCarries(carries: Value, carry: Value): Code {
  return [set(Local.carries, carries), set(Local.carry, carry)];
}

/** The result must be in its local already. `overflow` may read the new carry. */
export function setResultFlags(carry: Value, overflow: Value): Code {
  return [set(Local.carry, carry), set(Local.carries, shl(xor(get(Local.carry), overflow), 31))];
}

/** `carry` is read twice, and `overflow` before anything changes. */
export function setCarryAndOverflow(carry: Value, overflow: Value): Code {
  return setCarries(
    or(and(get(Local.carries), AF), shl(xor(carry, overflow), 31)),
    or(and(get(Local.carry), ~CF), carry),
  );
}

const ANY: Record<number, Expression> = {
  [Condition.overflow]: OVERFLOW,
  [Condition.below]: CARRY,
  [Condition.equal]: ZERO,
  [Condition.belowOrEqual]: or(CARRY, ZERO),
  [Condition.sign]: SIGN,
  [Condition.parity]: PARITY,
  [Condition.less]: xor(SIGN, OVERFLOW),
  [Condition.lessOrEqual]: or(xor(SIGN, OVERFLOW), ZERO),
};

const operands = [get(Local.left), get(Local.right)] as const;
const SHORTCUTS: Record<Producer, Record<number, Expression | undefined>> = {
  comparison: {
    [Condition.below]: below(...operands),
    [Condition.equal]: eq(...operands),
    [Condition.belowOrEqual]: belowOrEqual(...operands),
    [Condition.sign]: less(RESULT, 0),
    [Condition.less]: less(...operands),
    [Condition.lessOrEqual]: lessOrEqual(...operands),
  },
  logic: {
    [Condition.sign]: less(RESULT, 0),
    [Condition.less]: less(RESULT, 0),
    [Condition.lessOrEqual]: lessOrEqual(RESULT, 0),
  },
  unknown: {},
};

/** Gives 0 or 1. */
export function test(condition: number, producer: Producer): Expression {
  const even = SHORTCUTS[producer][condition & ~1] ?? ANY[condition & ~1];
  return condition & 1 ? isZero(even) : even;
}
