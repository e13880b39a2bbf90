import { BIAS, bitLength, exactly, type Extended, INDEFINITE, infinity } from './extended';

/** The flags of the status word, and the masks of the control word. */
export const INVALID = 0x01;
export const DENORMAL = 0x02;
export const ZERO_DIVIDE = 0x04;
const OVERFLOW = 0x08;
export const UNDERFLOW = 0x10;
export const INEXACT = 0x20;
export const EXCEPTIONS = 0x3f;

export const Rounding = { nearest: 0, down: 1, up: 2, towardZero: 3 } as const;

/** Thrown when an unmasked exception ends an instruction with no result. */
export const ABANDONED = Symbol('abandoned');

export interface Format {
  /** In bits, with the leading one. */
  readonly precision: number;
  /** Also the greatest exponent. */
  readonly bias: number;
}

export const EXTENDED: Format = { precision: 64, bias: BIAS };
/** By the control word's precision field, which narrows the significand and not the exponent. */
const REGISTER_FORMATS = [{ precision: 24, bias: BIAS }, EXTENDED, { precision: 53, bias: BIAS }, EXTENDED];
/** An unmasked overflow or underflow brings its result back into range by this power of two. */
const WRAP = 24576;

/** The control word, and what the instruction in progress has met so far. */
export class Context {
  control = 0;
  raised = 0;
  /** Whether the result's magnitude was rounded up. It becomes C1. */
  roundedUp = false;

  get rounding(): number {
    return (this.control >> 10) & 3;
  }

  get format(): Format {
    return REGISTER_FORMATS[(this.control >> 8) & 3];
  }

  masks(exception: number): boolean {
    return (this.control & exception) !== 0;
  }

  /** Raises an exception that, if it is unmasked, leaves the operands as they were. */
  raise(exception: number): void {
    this.raised |= exception;
    if (!this.masks(exception)) throw ABANDONED;
  }

  invalid(): Extended {
    this.raise(INVALID);
    return INDEFINITE;
  }

  /** Notes that the result is not exact. */
  inexact(roundedUp: boolean): void {
    this.raised |= INEXACT;
    this.roundedUp = roundedUp;
  }
}

interface Shortened {
  kept: bigint;
  exact: boolean;
  up: boolean;
}

/** Rounds away the lowest `bits` bits of a magnitude. */
export function shorten(rounding: number, negative: boolean, magnitude: bigint, bits: number): Shortened {
  const shift = BigInt(bits);
  const kept = magnitude >> shift;
  const rest = bits > 0 ? BigInt.asUintN(bits, magnitude) : 0n;
  if (rest === 0n) return { kept, exact: true, up: false };
  let up = rounding === (negative ? Rounding.down : Rounding.up);
  if (rounding === Rounding.nearest) {
    const half = 1n << (shift - 1n);
    up = rest > half || (rest === half && (kept & 1n) === 1n);
  }
  return { kept: up ? kept + 1n : kept, exact: false, up };
}

/**
 * Rounds `integer`, which is not zero, times two to the power `scale`. A caller that has dropped bits
 * keeps at least 66, and sets the lowest.
 */
export function round(context: Context, integer: bigint, scale: number, format: Format): Extended {
  const { precision, bias } = format;
  const { rounding } = context;
  const negative = integer < 0n;
  const magnitude = negative ? -integer : integer;
  const length = bitLength(magnitude);
  let result = shorten(rounding, negative, magnitude, length - precision);
  let unit = scale + length - precision;
  const carried = result.up && result.kept >> BigInt(precision) !== 0n;
  const exponent = scale + length - (carried ? 0 : 1);

  if (exponent > bias || exponent < 1 - bias) {
    const exception = exponent > 0 ? OVERFLOW : UNDERFLOW;
    const masked = context.masks(exception);
    // Memory gets no wrapped result.
    if (!masked && bias !== BIAS) context.raise(exception);
    const wrap = exponent > 0 ? -WRAP : WRAP;
    if (!masked && exponent + wrap <= bias && exponent + wrap >= 1 - bias) {
      context.raised |= exception;
      unit += wrap;
    } else if (exception === OVERFLOW) {
      return overflow(context, negative, format);
    } else {
      unit = 2 - bias - precision;
      const bits = Math.min(unit - scale, length + 2);
      result = shorten(masked ? rounding : Rounding.towardZero, negative, magnitude, bits);
      if (!result.exact) context.raised |= UNDERFLOW;
    }
  }
  if (!result.exact) context.inexact(result.up);
  return exactly(negative, result.kept, unit);
}

function overflow(context: Context, negative: boolean, { precision, bias }: Format): Extended {
  const { rounding } = context;
  const outward = rounding === Rounding.nearest || rounding === (negative ? Rounding.down : Rounding.up);
  const infinite = outward || !context.masks(OVERFLOW);
  context.raised |= OVERFLOW;
  context.inexact(infinite);
  return infinite
    ? infinity(negative)
    : exactly(negative, (1n << BigInt(precision)) - 1n, bias + 1 - precision);
}

/** Rounds a finite value to a whole number. */
export function roundToInteger(context: Context, value: Extended): bigint {
  const { negative, significand, scale } = value;
  const { kept, exact, up } = shorten(context.rounding, negative, significand, Math.min(-scale, 66));
  if (!exact) context.inexact(up);
  return negative ? -kept : kept;
}
