import { Problem, type Reporter, type Span } from '../problem';
import type { Expression, SymbolReference } from '../syntax/expression';
import type { Register } from '../syntax/registers';
import { encodeFloat, type FloatMode } from './floats';
import { UNKNOWN, add, isRegister, isScalar, multiply, registerValue, scalar, type Value } from './value';

export interface Scope extends Reporter {
  readonly floatMode: FloatMode;
  valueOf(symbol: SymbolReference): Value;
  here(): Value;
  sectionStart(): Value;
}

/** How an address was written, which decides between encodings that mean the same. */
export interface AddressHint {
  first: Register | undefined;
  /** `scaled`: the first register was multiplied, if only by 1. `summed`: like terms were added together. */
  use: 'plain' | 'scaled' | 'summed';
}

type Binary = Extract<Expression, { kind: 'binary' }>;

const unsigned = (value: bigint): bigint => BigInt.asUintN(64, value);

const ARITHMETIC: Record<string, (left: bigint, right: bigint) => bigint | boolean> = {
  '||': (left, right) => left !== 0n || right !== 0n,
  '^^': (left, right) => (left !== 0n) !== (right !== 0n),
  '&&': (left, right) => left !== 0n && right !== 0n,
  '|': (left, right) => left | right,
  '^': (left, right) => left ^ right,
  '&': (left, right) => left & right,
  '<<': (left, right) => left << (right & 63n),
  '<<<': (left, right) => left << (right & 63n),
  '>>': (left, right) => unsigned(left) >> (right & 63n),
  '>>>': (left, right) => left >> (right & 63n),
  '/': (left, right) => unsigned(left) / unsigned(right),
  '%': (left, right) => unsigned(left) % unsigned(right),
  '//': (left, right) => left / right,
  '%%': (left, right) => left % right,
};

/** By the sign of the difference: what each comparison gives for less, equal and greater. */
const COMPARISONS: Record<string, bigint[] | undefined> = {
  '=': [0n, 1n, 0n],
  '==': [0n, 1n, 0n],
  '!=': [1n, 0n, 1n],
  '<>': [1n, 0n, 1n],
  '<': [1n, 0n, 0n],
  '<=': [1n, 1n, 0n],
  '>': [0n, 0n, 1n],
  '>=': [0n, 1n, 1n],
  '<=>': [0n, 0n, 1n],
};

export class Evaluator {
  /** Describes the expression that was evaluated last. */
  readonly hint: AddressHint = { first: undefined, use: 'plain' };

  constructor(private readonly scope: Scope) {}

  evaluate(expression: Expression): Value {
    this.hint.first = undefined;
    this.hint.use = 'plain';
    return this.valueOf(expression);
  }

  private valueOf(node: Expression): Value {
    switch (node.kind) {
      case 'number':
        return scalar(node.value);
      case 'symbol':
        return this.scope.valueOf(node);
      case 'register':
        this.hint.first ??= node.register;
        return registerValue(node.register);
      case 'binary':
        return this.binary(node, this.valueOf(node.left), this.valueOf(node.right));
      case 'here':
        return this.scope.here();
      case 'section-start':
        return this.scope.sectionStart();
      case 'unary':
        return this.unary(node.operator, this.valueOf(node.operand), node);
      case 'wrt':
        return { ...this.valueOf(node.operand), wrt: node.special };
      case 'choice': {
        const [condition, yes, no] = [node.condition, node.yes, node.no].map((part) => this.valueOf(part));
        requireNumber(condition, '?', node);
        return condition.unknown ? UNKNOWN : condition.number ? yes : no;
      }
      case 'float': {
        const bits = encodeFloat(
          node.literal,
          node.format.replace(/\D$/, ''),
          this.scope.floatMode,
          this.scope,
        );
        return scalar(BigInt.asIntN(64, /[eh]$/.test(node.format) ? bits >> 64n : bits));
      }
    }
  }

  private unary(operator: string, value: Value, span: Span): Value {
    if (operator === '+') return value;
    if (operator === '-') return multiply(value, -1n);
    requireNumber(value, operator, span);
    if (value.unknown) return UNKNOWN;
    if (operator === '~') return scalar(~value.number);
    if (operator === '!') return scalar(value.number ? 0n : 1n);

    const number = unsigned(value.number);
    const floor = BigInt(number.toString(2).length - 1);
    const variant = operator.at(-4);
    if (number === 1n << floor || variant === 'f') return scalar(floor);
    if (variant === 'c') return scalar(number ? floor + 1n : 0n);
    const problem = new Problem('not-power-of-two', `${number} is not a power of two`, span);
    if (variant === 'e') throw problem;
    this.scope.warn(problem);
    return scalar(floor);
  }

  private binary(node: Binary, left: Value, right: Value): Value {
    const { operator } = node;
    if (operator === '+') return this.sum(left, right);
    if (operator === '-') return this.sum(left, multiply(right, -1n));
    if (operator === '*') return this.product(left, right, node);

    const results = COMPARISONS[operator];
    if (results) {
      const difference = this.sum(left, multiply(right, -1n));
      if (difference.unknown) return UNKNOWN;
      // Addresses in different sections are unequal, but have no order.
      if (results[0] === results[2] && !isScalar(difference)) return scalar(results[0]);
      requireNumber(difference, operator, node);
      if (operator === '<=>' && difference.number < 0n) {
        this.scope.warn(new Problem('other', 'as in NASM 2.16, <=> gives 0 here, and not -1', node));
      }
      return scalar(results[Math.sign(Number(difference.number)) + 1]);
    }

    requireNumber(left, operator, node);
    requireNumber(right, operator, node);
    const divides = operator[0] === '/' || operator[0] === '%';
    if (divides && !right.unknown && right.number === 0n)
      throw new Problem('division-by-zero', 'division by zero', node);
    if (left.unknown || right.unknown) return UNKNOWN;
    return scalar(BigInt.asIntN(64, BigInt(ARITHMETIC[operator](left.number, right.number))));
  }

  private sum(left: Value, right: Value): Value {
    const sum = add(left, right);
    const merged = (of: unknown): boolean =>
      [left, right].every(({ terms }) => terms.some((term) => term.of === of));
    if (left.hasNumber && right.hasNumber && sum.hasNumber) this.hint.use = 'summed';
    else if (
      sum.terms.length < left.terms.length + right.terms.length &&
      sum.terms.some(({ of }) => merged(of))
    ) {
      this.hint.use = 'summed';
    }
    return sum;
  }

  private product(left: Value, right: Value, span: Span): Value {
    const [factor, other] = isScalar(left) ? [left, right] : [right, left];
    if (isScalar(factor)) {
      const { hint } = this;
      if (hint.use === 'plain' && other.terms.some(({ of }) => of === hint.first)) hint.use = 'scaled';
      return multiply(other, factor.number);
    }
    if (left.unknown || right.unknown) return add(UNKNOWN, left.unknown ? right : left);
    throw new Problem('not-a-number', 'one side of * must be a plain number', span);
  }
}

function requireNumber({ terms }: Value, operator: string, span: Span): void {
  if (terms.length === 0) return;
  const [what, hint] = terms.some(({ of }) => isRegister(of))
    ? [
        'a register',
        'Expressions are computed before the program runs. Use an instruction to compute with a register.',
      ]
    : [
        'an address',
        'Only the linker knows where a label will be. A difference, such as label - $$, is a plain number.',
      ];
  throw new Problem('not-a-number', `${operator} works on plain numbers, not on ${what}`, span, { hint });
}
