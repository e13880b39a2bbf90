/**
 * Each function is its argument times a factor near one. The factor is summed in fixed point, so that the
 * result has about 120 good bits, however small it is, before it is rounded once.
 */
import { magnitudeOf, noteDenormals, onNumber, onNumbers, type Unary } from './arithmetic';
import { exactly, type Extended, infinity, type Value, widen, zero } from './extended';
import { type Context, EXTENDED, round, shorten, UNDERFLOW, ZERO_DIVIDE } from './rounding';

const PLACES = 128;
const POINT = BigInt(PLACES);
const ONE = 1n << POINT;

const PI = 0x3_243f6a88_85a308d3_13198a2e_03707344n;
const LN_2 = 0xb17217f7_d1cf79ab_c9e3b398_03f2f6afn;
const LOG2_E = 0x1_71547652_b82fe177_7d0ffda0_d23a7d11n;
export const CONSTANTS = {
  fldpi: PI,
  fldln2: LN_2,
  fldl2e: LOG2_E,
  fldl2t: 0x3_5269e12f_346e2bf9_24afdbfd_36bf6d33n,
  fldlg2: 0x4d104d42_7de7fbcc_47c4acd6_05be48bcn,
};
/** Processors reduce angles by a pi of 66 bits (Intel SDM volume 1, "Approximation of Pi"), which shows in their results. */
const QUARTER_TURN = { integer: PI >> 64n, scale: -65 };

/** `integer` times two to the power `scale`. */
interface Real {
  integer: bigint;
  scale: number;
}

function real({ signed, scale }: Extended): Real {
  return { integer: signed, scale };
}

function fixed({ integer, scale }: Real): bigint {
  return integer << BigInt(scale + PLACES);
}

function times(a: bigint, b: bigint): bigint {
  return (a * b) >> POINT;
}

function scaled({ integer, scale }: Real, factor: bigint): Real {
  return { integer: integer * factor, scale: scale - PLACES };
}

function ratio(a: Real, b: Real): Real {
  return { integer: (a.integer << (3n * POINT)) / b.integer, scale: a.scale - b.scale - 3 * PLACES };
}

/** One, plus terms that each come from the one before. */
function series(next: (term: bigint, index: bigint) => bigint): bigint {
  let sum = 0n;
  for (let term = ONE, index = 1n; term > 1n || term < -1n; term = next(term, index++)) sum += term;
  return sum;
}

/** Rounds a result that is known not to be exact. */
function irrational(context: Context, { integer, scale }: Real): Extended {
  return round(context, (integer << 1n) + (integer < 0n ? -1n : 1n), scale - 1, EXTENDED);
}

export function roundConstant(context: Context, constant: bigint): Extended {
  const bits = constant.toString(2).length - EXTENDED.precision;
  return exactly(false, shorten(context.rounding, false, constant, bits).kept, bits - PLACES);
}

/** Whether an angle is too large for `fsin` and its kin, which then leave it alone. */
export function isOutOfRange(angle: Value): boolean {
  const a = widen(angle);
  return a.kind === 'normal' && magnitudeOf(a) >= 63;
}

function sineAndCosine(angle: Extended): [sine: Real, cosine: Real] {
  let rest = { integer: angle.significand, scale: angle.scale };
  let quarters = 0n;
  if (angle.scale >= QUARTER_TURN.scale) {
    const whole = angle.significand << BigInt(angle.scale - QUARTER_TURN.scale);
    quarters = (whole + QUARTER_TURN.integer / 2n) / QUARTER_TURN.integer;
    rest = { integer: whole - quarters * QUARTER_TURN.integer, scale: QUARTER_TURN.scale };
  }
  const square = times(fixed(rest), fixed(rest));
  // Taking a little off keeps the factor of a tiny angle below one, as directed rounding needs.
  const sine = scaled(rest, series((term, n) => -times(term, square) / (2n * n * (2n * n + 1n))) - 1n);
  const cosine = series((term, n) => -times(term, square) / (2n * n * (2n * n - 1n))) - 2n;
  const cycle = [sine, { integer: cosine, scale: -PLACES }];
  const at = (quarter: bigint, negate: boolean): Real => {
    const { integer, scale } = cycle[Number(quarter & 1n)];
    return { integer: ((quarter & 2n) !== 0n) !== negate ? -integer : integer, scale };
  };
  return [at(quarters, angle.negative), at(quarters + 1n, false)];
}

function trigonometric(atZero: (angle: Extended) => Value, pick: (sine: Real, cosine: Real) => Real): Unary {
  return onNumber((context, angle) => {
    if (angle.kind === 'infinity') return context.invalid();
    if (angle.kind === 'zero') return atZero(angle);
    noteDenormals(context, angle);
    return irrational(context, pick(...sineAndCosine(angle)));
  });
}

const itself = <T>(value: T): T => value;
export const sine = trigonometric(itself, itself);
export const tangent = trigonometric(itself, ratio);
export const cosine = trigonometric(
  () => 1,
  (_, cosine) => cosine,
);

/** Outside -1 to 1 the manual defines no result; processors give the argument back. */
export const powerOfTwoLessOne = onNumber((context, x) => {
  if (x.kind === 'zero') return x;
  if (x.kind === 'infinity') return x.negative ? -1 : x;
  noteDenormals(context, x);
  if (magnitudeOf(x) >= 0) {
    context.inexact(false);
    return fixed(real(x)) === -ONE ? -0.5 : x;
  }
  const exponent = scaled(real(x), LN_2);
  const power = fixed(exponent);
  const factor = series((term, n) => times(term, power) / (n + 1n));
  return irrational(context, scaled(exponent, factor));
});

/** log2(1 + x) for a small x, from the series of artanh(x / (2 + x)). */
function logarithmNearOne(x: Real): Real {
  const divisor = 2n * ONE + fixed(x);
  const z = (fixed(x) << POINT) / divisor;
  const square = times(z, z);
  const sum = series((term, n) => (times(term, square) * (2n * n - 1n)) / (2n * n + 1n));
  return scaled(x, (2n * sum * LOG2_E) / divisor);
}

function logarithm(x: Real): Real {
  const power = x.scale + (x.integer + (x.integer >> 1n)).toString(2).length - 1;
  const nearOne = fixed({ integer: x.integer, scale: x.scale - power });
  const fraction = logarithmNearOne({ integer: nearOne - ONE, scale: -PLACES });
  return { integer: (BigInt(power) << BigInt(-fraction.scale)) + fraction.integer, scale: fraction.scale };
}

/** `y` times a logarithm. The infinities stand for themselves. */
function timesLogarithm(context: Context, y: Extended, x: Extended, log: Real, logNegative: boolean): Value {
  const negative = y.negative !== logNegative;
  const infinite = x.kind === 'infinity' || y.kind === 'infinity';
  const nothing = y.kind === 'zero' || log.integer === 0n;
  if (infinite && nothing) return context.invalid();
  noteDenormals(context, x, y);
  if (infinite || nothing) return infinite ? infinity(negative) : zero(negative);
  const result = round(context, y.signed * log.integer, y.scale + log.scale, EXTENDED);
  context.inexact(context.roundedUp);
  if (result.kind === 'denormal') context.raised |= UNDERFLOW;
  return result;
}

export const timesLog2 = onNumbers((context, y, x) => {
  if (x.kind === 'zero') {
    if (y.kind === 'zero') return context.invalid();
    if (y.kind !== 'infinity') context.raise(ZERO_DIVIDE);
    return infinity(!y.negative);
  }
  if (x.negative) return context.invalid();
  const log = logarithm(real(x));
  return timesLogarithm(context, y, x, log, log.integer < 0n);
});

export const timesLog2OfOnePlus = onNumbers((context, y, x) => {
  if (x.kind === 'infinity' && x.negative) return context.invalid();
  if (x.kind === 'zero' || magnitudeOf(x) < -2) {
    return timesLogarithm(context, y, x, logarithmNearOne(real(x)), x.negative);
  }
  // From -1 down the manual defines no result, and any logarithm below zero will do.
  const sum = fixed(real(x)) + ONE;
  return timesLogarithm(
    context,
    y,
    x,
    logarithm({ integer: sum > 0n ? sum : 1n, scale: -PLACES }),
    x.negative,
  );
});

/** Euler's series, for a ratio from 0 to 1. */
function arctangentOf(slope: Real): Real {
  const square = times(fixed(slope), fixed(slope));
  const step = (square << POINT) / (ONE + square);
  const sum = series((term, n) => (times(term, step) * 2n * n) / (2n * n + 1n));
  return scaled(slope, (sum << POINT) / (ONE + square) - 1n);
}

export const arctangent = onNumbers((context, y, x) => {
  noteDenormals(context, y, x);
  const [rise, run] = [real(y.withSign(false)), real(x.withSign(false))];
  let angle: Real = { integer: 0n, scale: -PLACES };
  if (y.kind === 'infinity') angle.integer = PI / (x.kind === 'infinity' ? 4n : 2n);
  else if (y.kind !== 'zero' && x.kind === 'zero') angle.integer = PI / 2n;
  else if (y.kind !== 'zero' && x.kind !== 'infinity') {
    const slope = ratio(rise, run);
    if (fixed(slope) <= ONE) angle = arctangentOf(slope);
    else angle.integer = PI / 2n - fixed(arctangentOf(ratio(run, rise)));
  }
  if (x.negative) angle = { integer: PI - fixed(angle), scale: -PLACES };
  if (angle.integer === 0n) return zero(y.negative);
  return irrational(context, y.negative ? { ...angle, integer: -angle.integer } : angle);
});
