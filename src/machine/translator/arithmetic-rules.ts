import type { Instruction } from '../cpu/instruction';
import { EAX, EDX } from '../cpu/registers';
import { register, type Emitter, type Rule, type Rules } from './emitter';
import { CARRY, OVERFLOW, RESULT, setCarries, setCarryAndOverflow, setResultFlags } from './flag-code';
import { Local } from './state';
import {
  add,
  and,
  below,
  belowOrEqual,
  get,
  isZero,
  long,
  mul,
  ne,
  or,
  sar,
  select,
  set,
  shl,
  shr,
  signExtend,
  sub,
  when,
  xor,
  zeroExtend,
  type Expression,
  type Value,
} from './wasm';

/** Takes sign-extended operands, and leaves the flags set and the result in its local. */
type Operation = (out: Emitter, a: Value, b: Value, size: number) => void;

export const subtract: Operation = (out, a, b, size) => {
  const left = out.keep(Local.left, a);
  const right = out.keep(Local.right, b);
  out.keep(Local.result, signExtend(sub(left, right), size));
  out.emit(setCarries(xor(left, right, RESULT), below(left, right)));
  out.producer = 'comparison';
};

function additive(sum: (a: Value, b: Value) => Value, carry: (a: Value, b: Value) => Value): Operation {
  return (out, first, second, size) => {
    const a = out.keep(Local.a, first);
    const b = out.keep(Local.b, second);
    out.keep(Local.result, signExtend(sum(a, b), size));
    out.emit(setCarries(xor(a, b, RESULT), carry(a, b)));
    out.producer = 'unknown';
  };
}

const addition = additive(add, (a) => below(RESULT, a));

function logical(combine: (a: Value, b: Value) => Value): Operation {
  return (out, a, b) => {
    out.emit(set(Local.result, combine(a, b)), setCarries(0, 0));
    out.producer = 'logic';
  };
}

function binary(operation: Operation, writes = true): Rule {
  return {
    emit(out, { first, second }) {
      out.prepare(writes);
      operation(out, out.readSigned(first), out.readSigned(second), first.size);
      if (writes) out.write(first, RESULT);
    },
  };
}

function count(direction: 1 | -1): Rule {
  return {
    emit(out, { first }) {
      out.prepare(true);
      const a = out.keep(Local.a, out.readSigned(first));
      out.keep(Local.result, signExtend(add(a, direction), first.size));
      // The top bit of the carries is read against CF, which here is not the operation's own.
      const ownCarry = isZero(direction > 0 ? RESULT : a);
      out.emit(setCarries(xor(a, RESULT, shl(xor(ownCarry, get(Local.carry)), 31)), CARRY));
      out.producer = 'unknown';
      out.write(first, RESULT);
    },
  };
}

function extend(operand: Value, size: number, signed: boolean): Expression {
  return signed ? signExtend(operand, size) : zeroExtend(operand, size);
}

function setPair(out: Emitter, size: number, low: Value, high: Value): void {
  if (size === 1) return out.setRegister(EAX, 2, or(shl(high, 8), zeroExtend(low, 1)));
  out.setRegister(EAX, size, low);
  out.setRegister(EDX, size, high);
}

/** Leaves the low half as the result, and gives the high half. */
function multiply(out: Emitter, a: Value, b: Value, size: number, signed: boolean): Expression {
  const left = out.keep(Local.a, extend(a, size, signed));
  const right = out.keep(Local.b, extend(b, size, signed));
  const product = long.mul(long.from(left, signed), long.from(right, signed));
  const high = out.keep(Local.c, long.low(long.sar(product, 8 * size)));
  out.keep(Local.result, signExtend(mul(left, right), size));
  out.emit(setResultFlags(ne(high, signed ? sar(RESULT, 31) : 0), get(Local.carry)));
  out.producer = 'unknown';
  return high;
}

function multiplyAccumulator(out: Emitter, { first }: Instruction, signed: boolean): void {
  out.prepare(false);
  setPair(out, first.size, RESULT, multiply(out, register(EAX), out.read(first), first.size, signed));
}

function divide(signed: boolean): Rule {
  return {
    emit(out, { first }) {
      const { size } = first;
      out.prepare(false);
      const divisor = out.keep(Local.b, extend(out.read(first), size, signed));
      // WebAssembly traps on zero, and may on -1.
      out.emit(when(signed ? belowOrEqual(add(divisor, 1), 1) : isZero(divisor), out.giveUp));
      const high = extend(size === 1 ? shr(register(EAX), 8) : register(EDX), size, signed);
      const low = zeroExtend(register(EAX), size);
      const dividend = long.or(long.shl(long.from(high, signed), 8 * size), long.from(low, false));
      const whole = out.keep(Local.long, long.divide(dividend, long.from(divisor, signed), signed));
      const quotient = out.keep(Local.a, extend(long.low(whole), size, signed));
      out.emit(when(long.ne(whole, long.from(quotient, signed)), out.giveUp));
      setPair(out, size, quotient, out.keep(Local.c, sub(low, mul(quotient, divisor))));
    },
  };
}

function setCarry(carry: Value): Rule {
  return {
    emit(out) {
      out.emit(setCarryAndOverflow(carry, OVERFLOW));
      out.producer = 'unknown';
    },
  };
}

const not = (operand: Value): Expression => xor(operand, -1);

export const ARITHMETIC_RULES: Rules = {
  add: binary(addition),
  adc: binary(
    additive(
      (a, b) => add(a, b, CARRY),
      (a, b) => shr(or(and(a, b), and(or(a, b), not(RESULT))), 31),
    ),
  ),
  sub: binary(subtract),
  sbb: binary(
    additive(
      (a, b) => sub(a, b, CARRY),
      (a, b) => shr(or(and(not(a), b), and(or(not(a), b), RESULT)), 31),
    ),
  ),
  cmp: binary(subtract, false),
  and: binary(logical(and)),
  or: binary(logical(or)),
  xor: binary(logical(xor)),
  test: binary(logical(and), false),
  inc: count(1),
  dec: count(-1),
  not: {
    emit(out, { first }) {
      out.prepare(true);
      out.write(first, not(out.read(first)));
    },
  },
  neg: {
    emit(out, { first }) {
      out.prepare(true);
      subtract(out, 0, out.readSigned(first), first.size);
      out.write(first, RESULT);
    },
  },
  mul: { emit: (out, instruction) => multiplyAccumulator(out, instruction, false) },
  imul: {
    emit(out, instruction) {
      const { first, second, third } = instruction;
      if (second.kind === 'none') return multiplyAccumulator(out, instruction, true);
      out.prepare(false);
      multiply(out, out.read(second), out.read(third.kind === 'none' ? first : third), first.size, true);
      out.write(first, RESULT);
    },
  },
  div: divide(false),
  idiv: divide(true),
  xadd: {
    emit(out, { first, second }) {
      out.prepare(true);
      addition(out, out.readSigned(first), out.readSigned(second), first.size);
      out.write(second, get(Local.a));
      out.write(first, RESULT);
    },
  },
  cmpxchg: {
    emit(out, { first, second }) {
      const old = get(Local.right);
      out.prepare(true);
      subtract(out, signExtend(register(EAX), first.size), out.readSigned(first), first.size);
      out.write(first, select(RESULT, old, out.read(second)));
      out.onlyIf(RESULT, () => out.setRegister(EAX, first.size, old));
    },
  },
  clc: setCarry(0),
  stc: setCarry(1),
  cmc: setCarry(isZero(CARRY)),
};
