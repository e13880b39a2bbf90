import { AF, CF, FLAG_CARRIES, FLAG_CARRY, FLAG_RESULT, OF, PF, SF, ZF } from './registers';

/**
 * The arithmetic flags are kept as three words that are cheap to produce, whatever the operation's size:
 *
 * - FLAG_RESULT, the sign-extended result, gives ZF, SF and PF.
 * - FLAG_CARRIES is `a ^ b ^ result`, the carry into each bit. Bit 4 is AF, and bit 31 is OF xor CF.
 * - FLAG_CARRY has CF in bit 0. Two more bits invert SF and PF, for states that no result gives.
 */
export const INVERT_SIGN = 0x80000000 | 0;
export const INVERT_PARITY = PF;

export function setLazyFlags(words: Int32Array, result: number, carries: number, carry: number): void {
  words[FLAG_RESULT] = result;
  words[FLAG_CARRIES] = carries;
  words[FLAG_CARRY] = carry;
}

/** ZF, SF and PF follow the sign-extended result; AF is cleared. `carry` and `overflow` are 0 or 1. */
export function setResultFlags(words: Int32Array, result: number, carry: number, overflow: number): void {
  setLazyFlags(words, result, (carry ^ overflow) << 31, carry);
}

/** Leaves the other four flags alone. */
export function setCarryAndOverflow(words: Int32Array, carry: number, overflow: number): void {
  words[FLAG_CARRIES] = (words[FLAG_CARRIES] & AF) | ((carry ^ overflow) << 31);
  words[FLAG_CARRY] = (words[FLAG_CARRY] & ~CF) | carry;
}

export function carryFlag(words: Int32Array): number {
  return words[FLAG_CARRY] & CF;
}

export function overflowFlag(words: Int32Array): number {
  return (words[FLAG_CARRIES] >>> 31) ^ carryFlag(words);
}

function signFlag(words: Int32Array): number {
  return (words[FLAG_RESULT] ^ words[FLAG_CARRY]) >>> 31;
}

function parityFlag(words: Int32Array): number {
  const result = words[FLAG_RESULT];
  const even = 0x9669 >> ((result ^ (result >> 4)) & 15);
  return (even ^ (words[FLAG_CARRY] >> 2)) & 1;
}

export function arithmeticFlags(words: Int32Array): number {
  return (
    carryFlag(words) |
    (parityFlag(words) * PF) |
    (words[FLAG_CARRIES] & AF) |
    (words[FLAG_RESULT] === 0 ? ZF : 0) |
    (signFlag(words) * SF) |
    (overflowFlag(words) * OF)
  );
}

export function setArithmeticFlags(words: Int32Array, flags: number): void {
  // Both results have even parity and no sign.
  words[FLAG_RESULT] = flags & ZF ? 0 : 0x100;
  words[FLAG_CARRIES] = (flags & AF) | (((flags >> 11) ^ flags) << 31);
  words[FLAG_CARRY] = (flags & CF) | (~flags & INVERT_PARITY) | (flags & SF ? INVERT_SIGN : 0);
}

export function setFlag(words: Int32Array, flag: number, value: boolean): void {
  setArithmeticFlags(words, (arithmeticFlags(words) & ~flag) | (value ? flag : 0));
}

/** Conditions as they are encoded; each odd number is the opposite of the one before. */
export const Condition = {
  overflow: 0,
  below: 2,
  equal: 4,
  belowOrEqual: 6,
  sign: 8,
  parity: 10,
  less: 12,
  lessOrEqual: 14,
} as const;

export function holds(words: Int32Array, condition: number): boolean {
  return holdsEven(words, condition & ~1) !== ((condition & 1) === 1);
}

function holdsEven(words: Int32Array, condition: number): boolean {
  switch (condition) {
    case Condition.equal:
      return words[FLAG_RESULT] === 0;
    case Condition.below:
      return carryFlag(words) === 1;
    case Condition.belowOrEqual:
      return carryFlag(words) === 1 || words[FLAG_RESULT] === 0;
    case Condition.less:
      return signFlag(words) !== overflowFlag(words);
    case Condition.lessOrEqual:
      return signFlag(words) !== overflowFlag(words) || words[FLAG_RESULT] === 0;
    case Condition.sign:
      return signFlag(words) === 1;
    case Condition.overflow:
      return overflowFlag(words) === 1;
    default:
      return parityFlag(words) === 1;
  }
}
