/**
 * Arithmetic on plain doubles. The host's result is taken only where its exact error shows that the x87
 * would give the same; otherwise each function gives undefined.
 */
import { type Context, Rounding } from './rounding';

/** Within these bounds no step below can overflow or underflow. */
const [SMALLEST, LARGEST] = [1e-140, 1e140];
/** Splits a double into two halves whose products are exact (Dekker). */
const SPLITTER = 2 ** 27 + 1;

function moderate(number: number): boolean {
  const magnitude = Math.abs(number);
  return magnitude > SMALLEST && magnitude < LARGEST;
}

/** `error` has the sign of the true result less `result`. */
function accept(context: Context, result: number, error: number): number | undefined {
  const { precision } = context.format;
  if (error === 0) return precision > 24 || Math.fround(result) === result ? result : undefined;
  if (precision !== 53 || context.rounding !== Rounding.nearest) return undefined;
  context.inexact(error < 0 !== result < 0);
  return result;
}

function productError(a: number, b: number, product: number): number {
  const aHigh = SPLITTER * a - (SPLITTER * a - a);
  const bHigh = SPLITTER * b - (SPLITTER * b - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

export function quickSum(context: Context, a: number, b: number): number | undefined {
  const sum = a + b;
  if (sum === 0) return context.rounding === Rounding.down ? undefined : sum;
  const bPart = sum - a;
  return moderate(sum) ? accept(context, sum, a - (sum - bPart) + (b - bPart)) : undefined;
}

export function quickProduct(context: Context, a: number, b: number): number | undefined {
  const product = a * b;
  if (a === 0 || b === 0) return product;
  return moderate(a) && moderate(b) ? accept(context, product, productError(a, b, product)) : undefined;
}

export function quickQuotient(context: Context, a: number, b: number): number | undefined {
  if (!moderate(a) || !moderate(b)) return undefined;
  const quotient = a / b;
  const product = quotient * b;
  return accept(context, quotient, (a - product - productError(quotient, b, product)) * Math.sign(b));
}

export function quickRoot(context: Context, a: number): number | undefined {
  if (a < 0 || !moderate(a)) return undefined;
  const root = Math.sqrt(a);
  const square = root * root;
  return accept(context, root, a - square - productError(root, root, square));
}

export function quickInteger(context: Context, a: number): number {
  const { rounding } = context;
  let whole = Math.trunc(a);
  if (whole === a) return a;
  const rest = Math.abs(a - whole);
  const up =
    rounding === Rounding.nearest
      ? rest > 0.5 || (rest === 0.5 && whole % 2 !== 0)
      : rounding === (a < 0 ? Rounding.down : Rounding.up);
  if (up) whole += Math.sign(a);
  context.inexact(up);
  return whole;
}
