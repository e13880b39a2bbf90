import { DebuggerError } from '../errors';
import type { Expression } from './parse';

/** Integers are 32 bits wide. A comparison is unsigned if either side is an `address`, else signed. */
export type NumberKind = 'integer' | 'address' | 'float';

/** An expression that is ready to be evaluated, as often as a condition needs. */
export interface Term {
  /** An integer comes signed, or with zeros above it if it is narrower than 32 bits. */
  evaluate: () => number;
  kind: NumberKind;
  /** In bytes. */
  size: number;
  /** The size of the data at a label, which `[label]` takes. */
  elementSize?: number;
  /** Set for a register, whose value is shown in hexadecimal first. */
  isRegister?: boolean;
}

/** What the names and the memory of an expression mean. */
export interface Environment {
  /** Throws if there is no such name. */
  lookUp(name: string): Term;
  segmentBase(segment: string): () => number;
  /** Reads 1, 2 or 4 bytes at a linear address, or throws. */
  reader(size: number): (address: number) => number;
}

type Evaluate = () => number;
type Operator = (a: Evaluate, b: Evaluate) => Evaluate;

function divisor(value: number): number {
  if (value === 0) throw new DebuggerError('Division by zero.');
  return value;
}

/** A shift by 32 or more leaves nothing, where JavaScript would take the count modulo 32. */
const shiftLeft: Operator = (a, b) => () => {
  const count = b() >>> 0;
  return count < 32 ? a() << count : 0;
};

const ARITHMETIC: Record<string, Operator> = {
  '+': (a, b) => () => (a() + b()) | 0,
  '-': (a, b) => () => (a() - b()) | 0,
  '*': (a, b) => () => Math.imul(a(), b()),
  '/': (a, b) => () => ((a() >>> 0) / divisor(b() >>> 0)) | 0,
  '//': (a, b) => () => (a() / divisor(b())) | 0,
  '%': (a, b) => () => ((a() >>> 0) % divisor(b() >>> 0)) | 0,
  '%%': (a, b) => () => (a() % divisor(b())) | 0,
  '&': (a, b) => () => a() & b(),
  '|': (a, b) => () => a() | b(),
  '^': (a, b) => () => a() ^ b(),
  '<<': shiftLeft,
  '<<<': shiftLeft,
  '>>': (a, b) => () => {
    const count = b() >>> 0;
    return count < 32 ? (a() >>> count) | 0 : 0;
  },
  '>>>': (a, b) => () => a() >> Math.min(b() >>> 0, 31),
};

const FLOAT_ARITHMETIC: Record<string, Operator | undefined> = {
  '+': (a, b) => () => a() + b(),
  '-': (a, b) => () => a() - b(),
  '*': (a, b) => () => a() * b(),
  '/': (a, b) => () => a() / b(),
};

const LOGIC: Record<string, Operator | undefined> = {
  '&&': (a, b) => () => (a() !== 0 && b() !== 0 ? 1 : 0),
  '||': (a, b) => () => (a() !== 0 || b() !== 0 ? 1 : 0),
  '^^': (a, b) => () => ((a() !== 0) !== (b() !== 0) ? 1 : 0),
};

const equal: Operator = (a, b) => () => (a() === b() ? 1 : 0);
const unequal: Operator = (a, b) => () => (a() !== b() ? 1 : 0);
const COMPARISONS: Record<string, Operator | undefined> = {
  '==': equal,
  '=': equal,
  '!=': unequal,
  '<>': unequal,
  '<': (a, b) => () => (a() < b() ? 1 : 0),
  '<=': (a, b) => () => (a() <= b() ? 1 : 0),
  '>': (a, b) => () => (a() > b() ? 1 : 0),
  '>=': (a, b) => () => (a() >= b() ? 1 : 0),
};

function term(evaluate: Evaluate, kind: NumberKind = 'integer'): Term {
  return { evaluate, kind, size: kind === 'float' ? 8 : 4 };
}

export function constantTerm(value: number): Term {
  const signed = value | 0;
  return term(() => signed, value > 0x7fffffff ? 'address' : 'integer');
}

function isNegativeNumber(expression: Expression): boolean {
  return expression.kind === 'unary' && expression.operator === '-' && expression.operand.kind === 'number';
}

/** One side of a comparison. A byte or a word that is compared with `-1` is taken as signed. */
function comparand({ evaluate, kind, size }: Term, other: Term, otherExpression: Expression): Evaluate {
  if (kind === 'float') return evaluate;
  if (kind === 'address' || other.kind === 'address') return () => evaluate() >>> 0;
  const unused = 32 - 8 * size;
  return unused > 0 && isNegativeNumber(otherExpression) ? () => (evaluate() << unused) >> unused : evaluate;
}

function compileBinary(expression: Extract<Expression, { kind: 'binary' }>, environment: Environment): Term {
  const { operator } = expression;
  const left = compile(expression.left, environment);
  const right = compile(expression.right, environment);
  const logic = LOGIC[operator];
  if (logic) return term(logic(left.evaluate, right.evaluate));
  const compare = COMPARISONS[operator];
  if (compare) {
    return term(compare(comparand(left, right, expression.right), comparand(right, left, expression.left)));
  }
  if (left.kind === 'float' || right.kind === 'float') {
    const calculate = FLOAT_ARITHMETIC[operator];
    if (!calculate) throw new DebuggerError(`"${operator}" takes integers.`);
    return term(calculate(left.evaluate, right.evaluate), 'float');
  }
  const addresses = Number(left.kind === 'address') + Number(right.kind === 'address');
  const isAddress = operator === '-' ? addresses === 1 : addresses > 0;
  return {
    ...term(ARITHMETIC[operator](left.evaluate, right.evaluate), isAddress ? 'address' : 'integer'),
    elementSize: left.elementSize ?? right.elementSize,
  };
}

function compileUnary(operator: string, operand: Term): Term {
  const { evaluate } = operand;
  if (operator === '+') return operand;
  if (operator === '!') return term(() => (evaluate() === 0 ? 1 : 0));
  if (operand.kind !== 'float') return term(operator === '-' ? () => -evaluate() | 0 : () => ~evaluate());
  if (operator === '~') throw new DebuggerError('"~" takes an integer.');
  return term(() => -evaluate(), 'float');
}

/** The linear address and the size of a memory operand. With no size given, a label's own, else a dword. */
export function compileLocation(
  { address, segment, size }: Extract<Expression, { kind: 'memory' }>,
  environment: Environment,
): { address: Evaluate; size: number } {
  const { evaluate, kind, elementSize } = compile(address, environment);
  if (kind === 'float') throw new DebuggerError('An address must be an integer.');
  const base = segment === undefined ? undefined : environment.segmentBase(segment);
  return {
    address: base ? () => (base() + evaluate()) >>> 0 : () => evaluate() >>> 0,
    size: size ?? elementSize ?? 4,
  };
}

export function compile(expression: Expression, environment: Environment): Term {
  switch (expression.kind) {
    case 'number':
      return expression.isFloat ? term(() => expression.value, 'float') : constantTerm(expression.value);
    case 'name':
      return environment.lookUp(expression.name);
    case 'unary':
      return compileUnary(expression.operator, compile(expression.operand, environment));
    case 'binary':
      return compileBinary(expression, environment);
    case 'choice': {
      const [condition, then, otherwise] = [expression.condition, expression.then, expression.otherwise].map(
        (part) => compile(part, environment),
      );
      return term(() => (condition.evaluate() !== 0 ? then : otherwise).evaluate(), then.kind);
    }
    case 'memory': {
      const { address, size } = compileLocation(expression, environment);
      if (size > 4) {
        throw new DebuggerError('Expressions are 32 bits wide: take a wider value a dword at a time.');
      }
      const read = environment.reader(size);
      return { evaluate: () => read(address()), kind: 'integer', size };
    }
  }
}
