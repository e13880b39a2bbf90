import {
  bitLength,
  exactly,
  Extended,
  infinity,
  narrow,
  QUIET_BIT,
  type Value,
  widen,
  zero,
} from './extended';
import { quickInteger, quickProduct, quickQuotient, quickRoot, quickSum } from './quick';
import {
  type Context,
  DENORMAL,
  EXTENDED,
  type Format,
  INVALID,
  round,
  Rounding,
  roundToInteger,
  ZERO_DIVIDE,
} from './rounding';

export type Unary = (context: Context, a: Value) => Value;
export type Binary = (context: Context, a: Value, b: Value) => Value;
export type Order = 'less' | 'equal' | 'greater' | 'unordered';

/** An addend this many bits below the other can only break a tie. */
const NEGLIGIBLE = 140;

/** The result where an operand is no number, by "Rules for Handling NaNs" in the Intel SDM, volume 1. */
export function screen(context: Context, a: Extended, b: Extended = a): Extended | undefined {
  if (a.kind === 'unsupported' || b.kind === 'unsupported') return context.invalid();
  if (!a.isNan && !b.isNan) return undefined;
  if (a.kind === 'signalingNan' || b.kind === 'signalingNan') context.raise(INVALID);
  const second = a.significand === b.significand ? a.negative : b.significand > a.significand;
  const { negative, exponent, significand } = !a.isNan || (b.isNan && second) ? b : a;
  return new Extended(negative, exponent, significand | QUIET_BIT);
}

export function noteDenormals(context: Context, a: Extended, b: Extended = a): void {
  if (a.kind === 'denormal' || b.kind === 'denormal') context.raise(DENORMAL);
}

/** Makes an operation on numbers into one on any values. */
export function onNumbers(operation: (context: Context, a: Extended, b: Extended) => Value): Binary {
  return (context, first, second) => {
    const a = widen(first);
    const b = widen(second);
    const result = screen(context, a, b) ?? operation(context, a, b);
    return typeof result === 'number' ? result : narrow(result);
  };
}

export function onNumber(operation: (context: Context, a: Extended) => Value): Unary {
  const binary = onNumbers(operation);
  return (context, a) => binary(context, a, a);
}

function withQuickPath(
  quick: (context: Context, a: number, b: number) => number | undefined,
  exact: Binary,
): Binary {
  return (context, a, b) =>
    (typeof a === 'number' && typeof b === 'number' ? quick(context, a, b) : undefined) ??
    exact(context, a, b);
}

function sum(context: Context, a: Extended, b: Extended): Value {
  if (a.kind === 'infinity' && b.kind === 'infinity' && a.negative !== b.negative) return context.invalid();
  noteDenormals(context, a, b);
  if (a.kind === 'infinity' || b.kind === 'infinity') return a.kind === 'infinity' ? a : b;
  const [large, small] = a.scale >= b.scale ? [a, b] : [b, a];
  const distance = Math.min(large.scale - small.scale, NEGLIGIBLE);
  const total = (large.signed << BigInt(distance)) + small.signed;
  if (total !== 0n) return round(context, total, large.scale - distance, context.format);
  return zero(a.negative === b.negative ? a.negative : context.rounding === Rounding.down);
}

export const add = withQuickPath(quickSum, onNumbers(sum));

export const subtract = withQuickPath(
  (context, a, b) => quickSum(context, a, -b),
  onNumbers((context, a, b) => sum(context, a, b.withSign(!b.negative))),
);

export const multiply = withQuickPath(
  quickProduct,
  onNumbers((context, a, b) => {
    const negative = a.negative !== b.negative;
    const infinite = a.kind === 'infinity' || b.kind === 'infinity';
    const nothing = a.kind === 'zero' || b.kind === 'zero';
    if (infinite && nothing) return context.invalid();
    noteDenormals(context, a, b);
    if (infinite || nothing) return infinite ? infinity(negative) : zero(negative);
    return round(context, a.signed * b.signed, a.scale + b.scale, context.format);
  }),
);

export const divide = withQuickPath(
  quickQuotient,
  onNumbers((context, a, b) => {
    const negative = a.negative !== b.negative;
    if (a.kind === b.kind && (a.kind === 'zero' || a.kind === 'infinity')) return context.invalid();
    if (b.kind === 'zero' && a.kind !== 'infinity') context.raise(ZERO_DIVIDE);
    else noteDenormals(context, a, b);
    if (a.kind === 'infinity' || b.kind === 'zero') return infinity(negative);
    if (a.kind === 'zero' || b.kind === 'infinity') return zero(negative);
    const shift = a.kind === 'normal' ? 68 : 132;
    const dividend = a.significand << BigInt(shift);
    const quotient = dividend / b.significand;
    const sticky = quotient * b.significand === dividend ? quotient : quotient | 1n;
    return round(context, negative ? -sticky : sticky, a.scale - b.scale - shift, context.format);
  }),
);

const exactRoot = onNumber((context, a) => {
  if (a.negative && a.kind !== 'zero') return context.invalid();
  if (a.kind === 'zero' || a.kind === 'infinity') return a;
  noteDenormals(context, a);
  const shift = 136 + (a.scale & 1);
  const square = a.significand << BigInt(shift);
  // Newton's step doubles the 52 good bits of the estimate, and never lands below the root.
  let root = BigInt(Math.sqrt(Number(square)));
  root = (root + square / root) >> 1n;
  while (root * root > square) root--;
  return round(context, root * root === square ? root : root | 1n, (a.scale - shift) / 2, context.format);
});

export const squareRoot: Unary = (context, a) =>
  (typeof a === 'number' ? quickRoot(context, a) : undefined) ?? exactRoot(context, a);

const exactWhole = onNumber((context, a) => {
  noteDenormals(context, a);
  if (a.scale >= 0) return a;
  const whole = roundToInteger(context, a);
  return exactly(a.negative, whole < 0n ? -whole : whole, 0);
});

export const toWhole: Unary = (context, a) =>
  typeof a === 'number' ? quickInteger(context, a) : exactWhole(context, a);

/** The value again, with whatever its tininess or a narrower format raises. */
export function rounded(context: Context, a: Extended, format: Format = EXTENDED): Extended {
  return a.kind === 'zero' || a.kind === 'infinity' ? a : round(context, a.signed, a.scale, format);
}

export const scale = onNumbers((context, a, b) => {
  if (b.kind === 'infinity' && a.kind === (b.negative ? 'infinity' : 'zero')) return context.invalid();
  noteDenormals(context, a, b);
  if (a.kind === 'zero' || a.kind === 'infinity') return a;
  if (b.kind === 'infinity') return b.negative ? zero(a.negative) : infinity(a.negative);
  const power = Math.min(Number(b.significand << BigInt(Math.min(b.scale, 0))), 0x20000);
  return round(context, a.signed, a.scale + (b.negative ? -power : power), EXTENDED);
});

/** The power of two of a finite value's leading bit. */
export function magnitudeOf(a: Extended): number {
  return a.scale + bitLength(a.significand) - 1;
}

export function extract(context: Context, value: Value): [exponent: Value, significand: Value] {
  const a = widen(value);
  const nan = screen(context, a);
  if (nan) return [nan, nan];
  if (a.kind === 'zero') context.raise(ZERO_DIVIDE);
  if (a.kind === 'zero' || a.kind === 'infinity') return [infinity(a.kind === 'zero'), value];
  noteDenormals(context, a);
  const exponent = magnitudeOf(a);
  return [exponent, narrow(exactly(a.negative, a.significand, a.scale - exponent))];
}

export interface Remainder {
  value: Value;
  /** Its low three bits; absent if the result is no number. */
  quotient?: number;
  /** The exponents were too far apart, and the instruction must be repeated. */
  partial?: boolean;
}

export function remainder(context: Context, dividend: Value, divisor: Value, nearest: boolean): Remainder {
  const [a, b] = [widen(dividend), widen(divisor)];
  const nan = screen(context, a, b);
  if (nan || a.kind === 'infinity' || b.kind === 'zero') return { value: nan ?? context.invalid() };
  noteDenormals(context, a, b);
  if (a.kind === 'zero') return { value: dividend, quotient: 0 };
  const distance = magnitudeOf(a) - magnitudeOf(b);
  if (b.kind === 'infinity' || distance < -1) return { value: narrow(rounded(context, a)), quotient: 0 };
  const partial = distance >= 64;
  const divisorScale = b.scale + (partial ? distance - (32 + (distance % 32)) : 0);
  const unit = Math.min(a.scale, divisorScale);
  const modulus = b.significand << BigInt(divisorScale - unit);
  const whole = a.significand << BigInt(a.scale - unit);
  let quotient = whole / modulus;
  const beyondHalf = 2n * (whole - quotient * modulus) - modulus + (quotient & 1n) > 0n;
  if (nearest && !partial && beyondHalf) quotient++;
  const rest = whole - quotient * modulus;
  const value =
    rest === 0n ? zero(a.negative) : narrow(round(context, a.negative ? -rest : rest, unit, EXTENDED));
  return { value, quotient: partial ? 0 : Number(quotient & 7n), partial };
}

/** A `quiet` comparison takes a quiet NaN without complaint. It raises exceptions but never abandons. */
export function compare(context: Context, first: Value, second: Value, quiet: boolean): Order {
  if (typeof first === 'number' && typeof second === 'number') return orderOf(first, second);
  const [a, b] = [widen(first), widen(second)];
  const kinds = [a.kind, b.kind];
  const invalid = kinds.includes('unsupported') || kinds.includes('signalingNan');
  if (invalid || a.isNan || b.isNan) {
    if (invalid || !quiet) context.raised |= INVALID;
    return 'unordered';
  }
  if (kinds.includes('denormal')) context.raised |= DENORMAL;
  const distance = Math.max(-NEGLIGIBLE, Math.min(a.scale - b.scale, NEGLIGIBLE));
  return orderOf(a.signed << BigInt(Math.max(distance, 0)), b.signed << BigInt(Math.max(-distance, 0)));
}

function orderOf<T>(a: T, b: T): Order {
  if (a === b) return 'equal';
  return a < b ? 'less' : 'greater';
}
