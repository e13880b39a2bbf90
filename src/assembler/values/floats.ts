import { Problem, type Reporter } from '../problem';
import type { FloatLiteral } from '../syntax/expression';

export interface FloatMode {
  rounding: 'near' | 'up' | 'down' | 'zero';
  /** Denormals are zero. */
  flushes: boolean;
}

export const DEFAULT_FLOAT_MODE: FloatMode = { rounding: 'near', flushes: false };

/** The bits of exponent and of fraction. Only the 80-bit format also stores the leading one. */
const FORMATS: Record<string, [exponent: number, fraction: number] | undefined> = {
  float8: [4, 3],
  float16: [5, 10],
  bfloat16: [8, 7],
  float32: [8, 23],
  float64: [11, 52],
  float80: [15, 63],
  float128: [15, 112],
};

const BITS_PER_DIGIT: Record<string, number> = { $: 4, x: 4, h: 4, o: 3, q: 3, b: 1, y: 1 };
const BIGINT_PREFIX: Record<number, string> = { 4: '0x0', 3: '0o0', 1: '0b0' };
/** Beyond every format's range, yet small enough to compute with. */
const EXPONENT_BOUND = 20_000;

type Fraction = [numerator: bigint, denominator: bigint];

function scaled(digits: bigint, base: bigint, exponent: number): Fraction {
  return exponent >= 0 ? [digits * base ** BigInt(exponent), 1n] : [digits, base ** BigInt(-exponent)];
}

/** The literal's exact magnitude. */
function readFraction(literal: FloatLiteral): Fraction {
  const text = literal.text.replaceAll('_', '');
  const binary = /^(?:0([xhoqby])|(\$))([0-9a-f]*)\.?([0-9a-f]*)(?:p([-+]?\d+))?$/.exec(text);
  const decimal = /^(?:0[dt])?(\d*)\.?(\d*)(?:e([-+]?\d*))?$/.exec(text);
  const bounded = (exponent = '0'): number =>
    Math.max(-EXPONENT_BOUND, Math.min(EXPONENT_BOUND, Number(exponent) || 0));
  if (binary) {
    const [, letter, dollar, whole, part, exponent] = binary;
    const bits = BITS_PER_DIGIT[letter ?? dollar];
    if ([...(whole + part)].every((digit) => parseInt(digit, 16) < 2 ** bits)) {
      return scaled(BigInt(BIGINT_PREFIX[bits] + whole + part), 2n, bounded(exponent) - part.length * bits);
    }
  } else if (decimal) {
    const [, whole, part, exponent] = decimal;
    return scaled(BigInt(`0${whole}${part}`), 10n, bounded(exponent) - part.length);
  }
  throw new Problem('bad-number', `'${literal.text}' is not a number`, literal);
}

function packedDecimal(literal: FloatLiteral, format: string, reporter: Reporter): bigint {
  const digits = literal.text.replace(/^0p|p$|_/g, '');
  if (format !== 'float80') throw new Problem('bad-number', 'a packed decimal number needs dt', literal);
  if (!/^\d*$/.test(digits)) throw new Problem('bad-number', `'${literal.text}' is not a number`, literal);
  if (digits.length > 18) reporter.warn(new Problem('other', 'only the last 18 digits are kept', literal));
  return BigInt(`0x0${digits.slice(-18)}`) | (literal.negative ? 1n << 79n : 0n);
}

function bitLength(value: bigint): number {
  return value.toString(2).length;
}

function roundedQuotient(
  numerator: bigint,
  denominator: bigint,
  negative: boolean,
  { rounding }: FloatMode,
): bigint {
  const quotient = numerator / denominator;
  const twiceRest = 2n * (numerator % denominator);
  const goesUp =
    rounding === 'near'
      ? twiceRest > denominator || (twiceRest === denominator && (quotient & 1n) === 1n)
      : twiceRest > 0n && rounding === (negative ? 'down' : 'up');
  return goesUp ? quotient + 1n : quotient;
}

/** The bits of a floating-point number, correctly rounded. `format` is a name such as `float32`. */
export function encodeFloat(
  literal: FloatLiteral,
  format: string,
  mode: FloatMode,
  reporter: Reporter,
): bigint {
  const widths = FORMATS[format];
  if (!widths) throw new Problem('bad-number', 'no floating-point format has this size', literal);
  const { text, negative } = literal;
  if (text.endsWith('p') || text.startsWith('0p')) return packedDecimal(literal, format, reporter);

  const [exponentBits, fractionBits] = widths;
  const one = 1n << BigInt(fractionBits);
  const storedBits = BigInt(format === 'float80' ? 64 : fractionBits);
  const topExponent = 2 ** exponentBits - 1;
  const bias = topExponent >> 1;
  const pack = (exponent: number, significand: bigint): bigint =>
    (BigInt((negative ? topExponent + 1 : 0) + exponent) << storedBits) |
    (significand & ((1n << storedBits) - 1n));

  if (text.startsWith('__?'))
    return pack(topExponent, one | (text[3] === 'i' ? 0n : text[3] === 's' ? 1n : one >> 1n));
  const [numerator, denominator] = readFraction(literal);
  if (numerator === 0n) return pack(0, 0n);

  const timesPower = (power: number): Fraction =>
    power >= 0 ? [numerator << BigInt(power), denominator] : [numerator, denominator << BigInt(-power)];
  let exponent = bitLength(numerator) - bitLength(denominator);
  const [top, bottom] = timesPower(-exponent);
  if (top < bottom) exponent--;
  exponent = Math.max(exponent, 1 - bias);
  let significand = roundedQuotient(...timesPower(fractionBits - exponent), negative, mode);
  if (significand === 2n * one) [significand, exponent] = [one, exponent + 1];

  if (exponent > bias) {
    reporter.warn(new Problem('float-overflow', 'this number is too large, and becomes infinity', literal));
    return pack(topExponent, one);
  }
  if (significand >= one) return pack(exponent + bias, significand);
  if (significand === 0n || mode.flushes) {
    reporter.warn(new Problem('float-underflow', 'this number is too small, and becomes zero', literal));
    return pack(0, 0n);
  }
  reporter.warn(new Problem('float-denorm', 'this number is denormal', literal));
  return pack(0, significand);
}
