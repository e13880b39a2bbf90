import { REGISTER_NAMES } from '../../machine/cpu/registers';
import { littleEndian } from '../../objects/bytes';
import type { Member, Type } from '../../objects/dwarf/types';
import { DebuggerError } from '../errors';
import type { Activation } from './activation';
import { calculate, promoted, truth, type Operand } from './arithmetic';
import type { Expression } from './parse';
import { INT, plain, pointerTo, sizeOf, typeName, UNSIGNED } from './types';
import { copyOf, partOf, scalarOf, Unavailable, valueFrom, type Value } from './value';

const DEEPEST_ANONYMOUS_MEMBER = 8;

/** The members of a struct or union, with those of its anonymous members among them. */
export function membersOf(type: Type, depth = 0): (Member & { name: string })[] {
  const bare = plain(type);
  if (bare.kind !== 'record' || depth > DEEPEST_ANONYMOUS_MEMBER) return [];
  return bare.members().flatMap(({ name, ...member }) => {
    if (name !== undefined) return { name, ...member };
    return membersOf(member.type, depth + 1).map((inner) => ({
      ...inner,
      offset: member.offset + inner.offset,
    }));
  });
}

/** Evaluates expressions in one frame. It only reads: there are no assignments and no calls. */
export class Evaluator {
  constructor(readonly activation: Activation) {}

  evaluate(expression: Expression): Value {
    switch (expression.kind) {
      case 'constant':
        return expression.value;
      case 'declared':
        return this.activation.valueOf(expression.entry, expression.image);
      case 'register':
        return this.register(expression.register);
      case 'member':
        return this.member(this.evaluate(expression.record), expression.name);
      case 'index':
        return this.element(this.evaluate(expression.array), this.evaluate(expression.index));
      case 'cast':
        return this.cast(expression.type, this.evaluate(expression.operand));
      case 'unary':
        return this.unary(expression.operator, this.evaluate(expression.operand));
      case 'binary':
        return this.binary(expression);
      case 'choice':
        return this.evaluate(this.holds(expression.condition) ? expression.then : expression.otherwise);
    }
  }

  holds(expression: Expression): boolean {
    return Number(this.operand(this.evaluate(expression)).scalar) !== 0;
  }

  /** An array or a function stands for its address. */
  operand(value: Value): Operand {
    const decayed = this.decay(value);
    return { type: promoted(decayed), scalar: scalarOf(this.activation.thread, decayed) };
  }

  /** What a pointer points at, or an array's first element. */
  target(value: Value): Value {
    const type = plain(value.type);
    if (type.kind === 'array') return partOf(value, type.element, 0);
    if (type.kind === 'function') return value;
    if (type.kind !== 'pointer')
      throw new DebuggerError(`A value of type ${typeName(value.type)} is not a pointer.`);
    const address = Number(scalarOf(this.activation.thread, value));
    return { type: this.activation.complete(type.target), storage: { kind: 'memory', address } };
  }

  private register(register: number): Value {
    const held = this.activation.frame.registers[register];
    if (!held) throw new Unavailable(`this frame's ${REGISTER_NAMES[register].toUpperCase()} was not saved`);
    return {
      type: INT,
      storage: copyOf(littleEndian(BigInt(held.value), 4), held),
    };
  }

  private decay(value: Value): Value {
    const { kind } = plain(value.type);
    return kind === 'array' || kind === 'function' ? addressOf(this.target(value)) : value;
  }

  /** As in GDB, `.` and `->` both do, so that a hover need not tell them apart. */
  private member(owner: Value, name: string): Value {
    const { kind } = plain(owner.type);
    const record = kind === 'pointer' || kind === 'array' ? this.target(owner) : owner;
    const member = membersOf(record.type).find((each) => each.name === name);
    if (!member) throw new DebuggerError(`${typeName(record.type)} has no member ${name}.`);
    return partOf(record, member.type, member.offset, member.bits);
  }

  private element(array: Value, index: Value): Value {
    const first = this.target(array);
    const offset = BigInt.asIntN(32, this.integer(index) * BigInt(sizeOf(first.type) ?? 1));
    return partOf(first, first.type, Number(offset));
  }

  private integer(value: Value): bigint {
    const { scalar } = this.operand(value);
    if (typeof scalar === 'number')
      throw new DebuggerError(`Expected an integer, not ${typeName(value.type)}.`);
    return scalar;
  }

  private cast(type: Type, value: Value): Value {
    const { kind } = plain(type);
    if (kind === 'array' || kind === 'record') return { type, storage: value.storage };
    return valueFrom(type, this.operand(value).scalar);
  }

  private unary(operator: string, value: Value): Value {
    if (operator === '*') return this.target(value);
    if (operator === '&') return addressOf(value);
    if (operator === 'sizeof') {
      const size = sizeOf(this.activation.complete(value.type));
      if (size === undefined) throw new DebuggerError(`The size of ${typeName(value.type)} is not known.`);
      return valueFrom(UNSIGNED, BigInt(size));
    }
    const { type, scalar } = this.operand(value);
    if (operator === '!') return truth(Number(scalar) === 0);
    return valueFrom(type, operator === '~' ? ~this.integer(value) : operator === '-' ? -scalar : scalar);
  }

  private binary({ operator, left, right }: Extract<Expression, { kind: 'binary' }>): Value {
    if (operator === '&&') return truth(this.holds(left) && this.holds(right));
    if (operator === '||') return truth(this.holds(left) || this.holds(right));
    const [a, b] = [this.evaluate(left), this.evaluate(right)];
    if (operator === '@') {
      const length = Number(this.integer(b));
      if (length < 1 || length >= 2 ** 32) throw new DebuggerError(`No array has ${length} elements.`);
      return { type: { kind: 'array', element: a.type, length }, storage: a.storage };
    }
    const [isLeftPointer, isRightPointer] = [a, b].map(({ type }) =>
      ['pointer', 'array'].includes(plain(type).kind),
    );
    if (operator === '+' && isLeftPointer !== isRightPointer)
      return addressOf(isLeftPointer ? this.element(a, b) : this.element(b, a));
    if (operator === '-' && isLeftPointer) {
      if (!isRightPointer) return addressOf(this.element(a, this.unary('-', b)));
      const distance = BigInt.asIntN(32, this.integer(a) - this.integer(b));
      return valueFrom(INT, distance / BigInt(sizeOf(this.target(a).type) || 1));
    }
    return calculate(operator, this.operand(a), this.operand(b));
  }
}

function addressOf({ type, storage, bits }: Value): Value {
  if (storage.kind === 'unavailable') throw new Unavailable(storage.reason);
  if (bits) throw new DebuggerError('A bit-field has no address.');
  if (storage.kind !== 'memory')
    throw new DebuggerError('That value is not in memory, so it has no address.');
  return valueFrom(pointerTo(type), BigInt(storage.address));
}
