/** Values as people read and write them. */
import { magnitudeOf } from './arithmetic';
import { Extended, fromBytes, type Value } from './extended';
import { decodeFloat, encodeFloat, operand } from './formats';
import { Context, EXCEPTIONS } from './rounding';

const DIGITS = 20;

export function toNumber(value: Value): number {
  const context = new Context();
  context.control = EXCEPTIONS;
  encodeFloat(context, value, 8);
  return operand.getFloat64(0, true);
}

export function fromNumber(number: number): Value {
  operand.setFloat64(0, number, true);
  const value = decodeFloat(8);
  return typeof value === 'number' ? value : new Extended(value.negative, value.exponent, value.significand);
}

/** A double is shown as JavaScript shows it, and any other value to 20 significant digits. */
export function toText(value: Value): string {
  if (typeof value === 'number') return Object.is(value, -0) ? '-0' : String(value);
  if (value.kind !== 'normal' && value.kind !== 'denormal') return String(toNumber(value));
  // The estimate of the decimal exponent may be one too low, which only gives a digit more.
  const power = DIGITS + 1 - Math.floor(magnitudeOf(value) * Math.log10(2));
  const ten = 10n ** BigInt(Math.abs(power));
  const shift = BigInt(value.scale);
  const scaled = power >= 0 ? (value.significand * ten) << shift : (value.significand << shift) / ten;
  const all = String(scaled + 5n * 10n ** BigInt(String(scaled).length - DIGITS - 1));
  const exponent = all.length - 1 - power;
  const plain = exponent >= -6 && exponent < DIGITS;
  const digits = '0'.repeat(plain ? Math.max(-exponent, 0) : 0) + all.slice(0, DIGITS);
  const point = plain ? Math.max(exponent, 0) + 1 : 1;
  const text = `${digits.slice(0, point)}.${digits.slice(point)}`.replace(/\.?0*$/, '');
  return `${value.negative ? '-' : ''}${text}${plain ? '' : `e${exponent < 0 ? '' : '+'}${exponent}`}`;
}

/** Reads the ten bytes of a `dt` or a `long double`. */
export function decodeExtended(bytes: Uint8Array): { value: number; text: string } {
  const value = fromBytes(bytes);
  return { value: toNumber(value), text: toText(value) };
}
