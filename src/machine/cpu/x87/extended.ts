export const BIAS = 16383;
export const SPECIAL_EXPONENT = 0x7fff;
export const INTEGER_BIT = 1n << 63n;
export const QUIET_BIT = 1n << 62n;
export const EXTENDED_BYTES = 10;

/** `unsupported` covers the encodings that only the 8087 and the 287 accepted. */
export type Kind = 'zero' | 'denormal' | 'normal' | 'infinity' | 'quietNan' | 'signalingNan' | 'unsupported';

/** The 80 bits of a register. */
export class Extended {
  constructor(
    readonly negative: boolean,
    /** With its bias. */
    readonly exponent: number,
    readonly significand: bigint,
    readonly kind: Kind = classify(exponent, significand),
  ) {}

  /** A finite value's magnitude is `significand` times two to this power. */
  get scale(): number {
    return Math.max(this.exponent, 1) - BIAS - 63;
  }

  get signed(): bigint {
    return this.negative ? -this.significand : this.significand;
  }

  get isNan(): boolean {
    return this.kind === 'quietNan' || this.kind === 'signalingNan';
  }

  withSign(negative: boolean): Extended {
    return new Extended(negative, this.exponent, this.significand, this.kind);
  }
}

/** What a register holds. A zero or a normal double may be a plain number, on which arithmetic is far quicker. */
export type Value = number | Extended;

/** The result of an invalid operation. */
export const INDEFINITE = new Extended(true, SPECIAL_EXPONENT, INTEGER_BIT | QUIET_BIT);

const SMALLEST_NORMAL_DOUBLE = 2.2250738585072014e-308;
const DOUBLE_BIAS = 1023;
const DOUBLE_FRACTION = (1n << 52n) - 1n;
const scratch = new DataView(new ArrayBuffer(8));

function classify(exponent: number, significand: bigint): Kind {
  if (exponent === 0) return significand === 0n ? 'zero' : 'denormal';
  if (significand < INTEGER_BIT) return 'unsupported';
  if (exponent !== SPECIAL_EXPONENT) return 'normal';
  if (significand === INTEGER_BIT) return 'infinity';
  return significand & QUIET_BIT ? 'quietNan' : 'signalingNan';
}

export function infinity(negative: boolean): Extended {
  return new Extended(negative, SPECIAL_EXPONENT, INTEGER_BIT);
}

export function zero(negative: boolean): number {
  return negative ? -0 : 0;
}

/** Whether a number may stand as a `Value`. */
export function isPlain(number: number): boolean {
  const magnitude = Math.abs(number);
  return magnitude === 0 || (magnitude >= SMALLEST_NORMAL_DOUBLE && magnitude < Infinity);
}

export function widen(value: Value): Extended {
  if (typeof value !== 'number') return value;
  scratch.setFloat64(0, value);
  const top = scratch.getUint16(0);
  if (value === 0) return new Extended(top !== 0, 0, 0n, 'zero');
  const significand = BigInt.asUintN(64, (scratch.getBigUint64(0) << 11n) | INTEGER_BIT);
  return new Extended(value < 0, ((top >> 4) & 0x7ff) - DOUBLE_BIAS + BIAS, significand, 'normal');
}

/** The same value, as a plain number if it can be one. */
export function narrow(value: Extended): Value {
  const { negative, significand, kind } = value;
  const exponent = value.exponent - BIAS + DOUBLE_BIAS;
  if (kind === 'zero') return zero(negative);
  if (kind !== 'normal' || exponent < 1 || exponent > 2 * DOUBLE_BIAS || significand & 0x7ffn) return value;
  scratch.setBigUint64(0, (significand >> 11n) & DOUBLE_FRACTION);
  scratch.setUint16(0, scratch.getUint16(0) | (exponent << 4) | (negative ? 0x8000 : 0));
  return scratch.getFloat64(0);
}

/** The number of bits in a positive integer. */
export function bitLength(integer: bigint): number {
  const approximate = Number(integer);
  if (approximate === Infinity) return 1000 + bitLength(integer >> 1000n);
  scratch.setFloat64(0, approximate);
  const length = (scratch.getUint16(0) >> 4) - DOUBLE_BIAS + 1;
  const mayHaveRoundedUp = (scratch.getUint32(0) & 0xfffff) === 0 && scratch.getUint32(4) === 0;
  return mayHaveRoundedUp && integer < approximate ? length - 1 : length;
}

/** `magnitude` times two to the power `scale`, which the caller knows to fit. */
export function exactly(negative: boolean, magnitude: bigint, scale: number): Extended {
  if (magnitude === 0n) return new Extended(negative, 0, 0n, 'zero');
  const exponent = Math.max(scale + bitLength(magnitude) - 1 + BIAS, 0);
  const shift = scale - (Math.max(exponent, 1) - BIAS - 63);
  return new Extended(negative, exponent, magnitude << BigInt(shift), exponent ? 'normal' : 'denormal');
}

export function fromBytes(bytes: Uint8Array): Value {
  const view = new DataView(bytes.buffer, bytes.byteOffset, EXTENDED_BYTES);
  const top = view.getUint16(8, true);
  return narrow(new Extended(top > SPECIAL_EXPONENT, top & SPECIAL_EXPONENT, view.getBigUint64(0, true)));
}

export function toBytes(value: Value): Uint8Array {
  const { negative, exponent, significand } = widen(value);
  const view = new DataView(new ArrayBuffer(EXTENDED_BYTES));
  view.setBigUint64(0, significand, true);
  view.setUint16(8, exponent | (negative ? 0x8000 : 0), true);
  return new Uint8Array(view.buffer);
}
