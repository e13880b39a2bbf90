/** C's operators on numbers, with its usual conversions. */
import type { IntegerType, Type } from '../../objects/dwarf/types';
import { DebuggerError } from '../errors';
import { DOUBLE, FLOAT, INT, LONG_LONG, plain, UNSIGNED, UNSIGNED_LONG_LONG } from './types';
import { valueFrom, type Scalar, type Value } from './value';

/** A number after the integer promotions. */
export interface Operand {
  type: Type;
  scalar: Scalar;
}

const COMPARISONS: Record<string, ((a: Scalar, b: Scalar) => boolean) | undefined> = {
  '==': (a, b) => a === b,
  '!=': (a, b) => a !== b,
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
};

const ON_FLOATS: Record<string, ((a: number, b: number) => number) | undefined> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
};

const ON_INTEGERS: Record<string, (a: bigint, b: bigint) => bigint> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / divisor(b),
  '%': (a, b) => a % divisor(b),
  '&': (a, b) => a & b,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
  '<<': (a, b) => a << shiftCount(b),
  '>>': (a, b) => a >> shiftCount(b),
};

function divisor(value: bigint): bigint {
  if (value === 0n) throw new DebuggerError('Division by zero.');
  return value;
}

function shiftCount(count: bigint): bigint {
  if (count < 0n || count > 63n) throw new DebuggerError(`A shift by ${count} has no meaning.`);
  return count;
}

export function truth(holds: boolean): Value {
  return valueFrom(INT, holds ? 1n : 0n);
}

/** The type that a value has in arithmetic. A pointer counts as unsigned, so its bits can be tested. */
export function promoted({ type, bits }: Value): Type {
  const bare = plain(type);
  if (bare.kind === 'float') return bare.size === 4 ? FLOAT : DOUBLE;
  if (bare.kind !== 'integer') return UNSIGNED;
  if ((bits?.width ?? 8 * bare.size) < 32) return INT;
  if (bare.size > 4) return bare.signed ? LONG_LONG : UNSIGNED_LONG_LONG;
  return bare.signed || bare.enumerators?.every(({ value }) => value < 2 ** 31) ? INT : UNSIGNED;
}

/** Of two promoted types, the later in this list wins. */
const RANKS = [INT, UNSIGNED, LONG_LONG, UNSIGNED_LONG_LONG, FLOAT, DOUBLE];

export function calculate(operator: string, left: Operand, right: Operand): Value {
  const isShift = operator === '<<' || operator === '>>';
  const common = RANKS[Math.max(RANKS.indexOf(left.type), RANKS.indexOf(right.type))];
  const compare = COMPARISONS[operator];
  if (common.kind === 'float') {
    const [a, b] = [left, right].map(({ scalar }) =>
      (common === FLOAT ? Math.fround : Number)(Number(scalar)),
    );
    const operate = ON_FLOATS[operator];
    if (compare) return truth(compare(a, b));
    if (!operate) throw new DebuggerError(`"${operator}" takes integers.`);
    return valueFrom(common, operate(a, b));
  }
  const { size, signed } = common as IntegerType;
  const [a, b] = [left, right].map(({ scalar }) =>
    isShift ? BigInt(scalar) : (signed ? BigInt.asIntN : BigInt.asUintN)(8 * size, BigInt(scalar)),
  );
  return compare
    ? truth(compare(a, b))
    : valueFrom(isShift ? left.type : common, ON_INTEGERS[operator](a, b));
}
