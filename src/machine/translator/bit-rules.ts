import type { Operand } from '../cpu/instruction';
import type { Emitter, Rule, Rules } from './emitter';
import { CARRY, OVERFLOW, RESULT, setCarries, setCarryAndOverflow, setResultFlags } from './flag-code';
import { Local } from './state';
import {
  add,
  and,
  get,
  leadingZeros,
  or,
  rol,
  ror,
  sar,
  select,
  set,
  shl,
  shr,
  signExtend,
  sub,
  trailingZeros,
  when,
  xor,
  zeroExtend,
  type Code,
  type Value,
} from './wasm';

const A = get(Local.a);
const B = get(Local.b);

/** Changes the sign-extended value in `Local.a`, by a count from 1 to 31, and sets the flags. */
type Shift = (count: Value, size: number) => Code;

function emitShift(out: Emitter, target: Operand, distance: Operand, operation: Shift): void {
  out.prepare(true);
  out.keep(Local.a, out.readSigned(target));
  if (distance.kind !== 'immediate') {
    const count = out.keep(Local.c, and(out.read(distance), 31));
    out.emit(when(count, operation(count, target.size)));
  } else if (distance.value & 31) {
    out.emit(operation(distance.value & 31, target.size));
  }
  out.write(target, A);
  out.producer = 'unknown';
}

function shift(operation: Shift): Rule {
  return { emit: (out, { first, second }) => emitShift(out, first, second, operation) };
}

/** As `finishShift` of the interpreter. */
function finishShift(before: Value, result: Value, size: number, left: boolean): Code {
  return [
    set(Local.b, signExtend(before, size)),
    set(Local.result, signExtend(result, size)),
    setResultFlags(left ? shr(B, 31) : and(B, 1), shr(xor(B, RESULT), 31)),
    set(Local.a, RESULT),
  ];
}

function plainShift(operator: typeof shl): Rule {
  return shift((count, size) => {
    const start = operator === shr ? zeroExtend(A, size) : A;
    return finishShift(operator(start, sub(count, 1)), operator(start, count), size, operator === shl);
  });
}

function rotate(operator: typeof rol): Rule {
  return shift((count, size) => {
    // A narrow value, repeated to fill 32 bits, rotates like a wide one.
    let pattern = zeroExtend(A, size);
    for (let bits = 8 * size; bits < 32; bits *= 2) pattern = or(pattern, shl(pattern, bits));
    const top = shr(A, 31);
    return [
      set(Local.a, operator(pattern, count)),
      operator === rol
        ? setCarryAndOverflow(and(A, 1), xor(top, and(A, 1)))
        : setCarryAndOverflow(top, xor(top, and(shr(A, 30), 1))),
    ];
  });
}

function rotateThroughCarry(left: boolean): Rule {
  return {
    accepts: ({ second }) => second.kind === 'immediate' && second.value === 1,
    ...shift((_, size) => {
      const rotated = left ? or(shl(B, 1), CARRY) : or(shr(zeroExtend(B, size), 1), shl(CARRY, 8 * size - 1));
      return [
        set(Local.b, A),
        set(Local.a, signExtend(rotated, size)),
        setCarryAndOverflow(left ? shr(B, 31) : and(B, 1), shr(xor(A, B), 31)),
      ];
    }),
  };
}

function doubleShift(left: boolean): Rule {
  const [away, toward] = left ? [shl, shr] : [shr, shl];
  return {
    accepts: ({ first }) => first.size === 4,
    emit(out, { first, second, third }) {
      // In two shifts, as one of 32 would shift by none.
      const shifted = (count: Value): Value =>
        or(away(A, count), toward(toward(out.read(second), 1), sub(31, count)));
      emitShift(out, first, third, (count) => finishShift(shifted(sub(count, 1)), shifted(count), 4, left));
    },
  };
}

function bitTest(change?: (operand: Value, bit: Value) => Value): Rule {
  return {
    emit(out, { first, second }) {
      // A position in a register may reach outside the operand.
      const distance = second.kind === 'register' ? and(sar(out.readSigned(second), 3), -first.size) : 0;
      if (first.kind === 'memory') out.locate(add(out.offset(), distance), first.size, change !== undefined);
      const operand = out.keep(Local.a, out.read(first));
      const position = out.keep(Local.b, and(out.read(second), 8 * first.size - 1));
      if (change) out.write(first, change(operand, shl(1, position)));
      out.emit(setCarryAndOverflow(and(shr(operand, position), 1), OVERFLOW));
      out.producer = 'unknown';
    },
  };
}

function bitScan(position: Value): Rule {
  return {
    emit(out, { first, second }) {
      out.prepare(false);
      out.keep(Local.a, out.read(second));
      out.write(first, select(A, position, out.read(first)));
      out.emit(set(Local.result, signExtend(A, first.size)), setCarries(0, 0));
      out.producer = 'logic';
    },
  };
}

export const BIT_RULES: Rules = {
  shl: plainShift(shl),
  shr: plainShift(shr),
  sar: plainShift(sar),
  rol: rotate(rol),
  ror: rotate(ror),
  rcl: rotateThroughCarry(true),
  rcr: rotateThroughCarry(false),
  shld: doubleShift(true),
  shrd: doubleShift(false),
  bt: bitTest(),
  bts: bitTest(or),
  btr: bitTest((operand, bit) => and(operand, xor(bit, -1))),
  btc: bitTest(xor),
  bsf: bitScan(trailingZeros(A)),
  bsr: bitScan(sub(31, leadingZeros(A))),
  bswap: {
    emit(out, { first }) {
      const operand = out.read(first);
      out.write(first, or(ror(and(operand, 0x00ff00ff), 8), rol(and(operand, 0xff00ff00), 8)));
    },
  },
};
