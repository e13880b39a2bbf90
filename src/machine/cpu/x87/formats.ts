/** The formats of operands in memory. */
import { rounded, screen } from './arithmetic';
import {
  BIAS,
  exactly,
  Extended,
  EXTENDED_BYTES,
  INDEFINITE,
  INTEGER_BIT,
  isPlain,
  narrow,
  SPECIAL_EXPONENT,
  toBytes,
  type Value,
  widen,
} from './extended';
import { quickInteger } from './quick';
import { type Context, type Format, INEXACT, INVALID, Rounding, roundToInteger } from './rounding';

const SINGLE: Format = { precision: 24, bias: 127 };
const DOUBLE: Format = { precision: 53, bias: 1023 };
const SMALLEST_NORMAL_SINGLE = 2 ** -126;
const LARGEST_SINGLE = 2 ** 128 - 2 ** 104;
const DECIMAL_DIGITS = 18;

/** An operand of up to eight bytes, on its way to or from memory. */
export const operand = new DataView(new ArrayBuffer(8));

/** A denormal keeps that kind, though it is normal in 80 bits, for the operation to raise its exception. */
export function decodeFloat(size: number): Value {
  const number = size === 4 ? operand.getFloat32(0, true) : operand.getFloat64(0, true);
  if (isPlain(number) && (size === 8 || number === 0 || Math.abs(number) >= SMALLEST_NORMAL_SINGLE))
    return number;
  const { precision, bias } = size === 4 ? SINGLE : DOUBLE;
  const fraction = BigInt.asUintN(precision - 1, operand.getBigUint64(0, true));
  const negative = operand.getInt8(size - 1) < 0;
  if (!Number.isFinite(number)) {
    return new Extended(negative, SPECIAL_EXPONENT, INTEGER_BIT | (fraction << BigInt(64 - precision)));
  }
  const { exponent, significand } = exactly(negative, fraction, 2 - bias - precision);
  return new Extended(negative, exponent, significand, 'denormal');
}

export function encodeFloat(context: Context, value: Value, size: number): void {
  if (typeof value === 'number') {
    if (size === 8) return operand.setFloat64(0, value, true);
    const [single, magnitude] = [Math.fround(value), Math.abs(value)];
    const inRange = value === 0 || (magnitude >= SMALLEST_NORMAL_SINGLE && magnitude <= LARGEST_SINGLE);
    if (inRange && (single === value || context.rounding === Rounding.nearest)) {
      if (single !== value) context.inexact(Math.abs(single) > magnitude);
      return operand.setFloat32(0, single, true);
    }
  }
  const format = size === 4 ? SINGLE : DOUBLE;
  const { precision, bias } = format;
  const wide = widen(value);
  const { negative, exponent, significand } = screen(context, wide) ?? rounded(context, wide, format);
  const biased = Math.min(exponent - BIAS + bias, 2 * bias + 1);
  const fraction = BigInt.asUintN(
    precision - 1,
    significand >> BigInt(64 - precision + Math.max(1 - biased, 0)),
  );
  const top = Math.max(biased, 0) + (negative ? 2 * bias + 2 : 0);
  operand.setBigUint64(0, (BigInt(top) << BigInt(precision - 1)) | fraction, true);
}

export function decodeInteger(size: number): Value {
  if (size < 8) return size === 2 ? operand.getInt16(0, true) : operand.getInt32(0, true);
  const integer = operand.getBigInt64(0, true);
  return narrow(exactly(integer < 0n, integer < 0n ? -integer : integer, 0));
}

/** Undefined, with the exception raised, if the rounded value is not from `least` to `greatest`. */
function toInteger(context: Context, value: Value, least: bigint, greatest: bigint): bigint | undefined {
  let integer: bigint | undefined;
  if (typeof value === 'number') integer = BigInt(quickInteger(context, value));
  else if (value.kind !== 'unsupported' && value.scale <= 0) integer = roundToInteger(context, value);
  if (integer !== undefined && integer >= least && integer <= greatest) return integer;
  context.raised &= ~INEXACT;
  context.roundedUp = false;
  context.raise(INVALID);
  return undefined;
}

export function encodeInteger(context: Context, value: Value, size: number): void {
  const least = -1n << BigInt(8 * size - 1);
  operand.setBigInt64(0, toInteger(context, value, least, ~least) ?? least, true);
}

export function decodeDecimal(bytes: Uint8Array): Value {
  const digits = bytes.subarray(0, DECIMAL_DIGITS / 2);
  const magnitude = digits.reduceRight(
    (sum, pair) => 100n * sum + BigInt(10 * (pair >> 4) + (pair & 15)),
    0n,
  );
  return narrow(exactly(bytes[EXTENDED_BYTES - 1] >= 0x80, magnitude, 0));
}

export function encodeDecimal(context: Context, value: Value): Uint8Array {
  const greatest = 10n ** BigInt(DECIMAL_DIGITS) - 1n;
  const integer = toInteger(context, value, -greatest, greatest);
  if (integer === undefined) return toBytes(INDEFINITE);
  const digits = BigInt(`0x${integer < 0n ? -integer : integer}`);
  const bytes = new Uint8Array(EXTENDED_BYTES).map((_, index) =>
    Number((digits >> BigInt(8 * index)) & 0xffn),
  );
  if (widen(value).negative) bytes[EXTENDED_BYTES - 1] = 0x80;
  return bytes;
}
