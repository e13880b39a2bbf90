import { carryFlag, overflowFlag, setCarryAndOverflow, setResultFlags } from '../flags';
import type { Handler } from '../instruction';
import { get, getSigned, getTarget, maskOf, set, signExtend, type Handlers } from './operands';

/** Takes a sign-extended value and a count from 1 to 31, sets the flags, and gives the result. */
type Shift = (words: Int32Array, value: number, count: number, size: number) => number;

function shift(operation: Shift): Handler {
  return (cpu, instruction) => {
    const { first, second } = instruction;
    const value = getTarget(cpu, instruction);
    const count = get(cpu, instruction, second) & 31;
    set(cpu, instruction, first, count === 0 ? value : operation(cpu.registers, value, count, first.size));
  };
}

/** `before` is the value one shift short of the result. OF tells whether the last shift changed the sign. */
function finishShift(words: Int32Array, before: number, result: number, size: number, left: boolean): number {
  const signedBefore = signExtend(before, size);
  const signed = signExtend(result, size);
  setResultFlags(words, signed, left ? signedBefore >>> 31 : before & 1, (signedBefore ^ signed) >>> 31);
  return signed;
}

function rotate(left: boolean): Shift {
  return (words, value, count, size) => {
    const bits = 8 * size;
    const distance = (left ? count : -count) & (bits - 1);
    const unsigned = value & maskOf(size);
    const result = signExtend((unsigned << distance) | (unsigned >>> (bits - distance)), size);
    const top = result >>> 31;
    if (left) setCarryAndOverflow(words, result & 1, top ^ (result & 1));
    else setCarryAndOverflow(words, top, top ^ ((result >>> (bits - 2)) & 1));
    return result;
  };
}

function rotateThroughCarry(left: boolean): Shift {
  return (words, value, count, size) => {
    const top = 8 * size - 1;
    for (let round = count % (top + 2); round > 0; round--) {
      const carry = carryFlag(words);
      const next = signExtend(
        left ? (value << 1) | carry : ((value & maskOf(size)) >>> 1) | (carry << top),
        size,
      );
      setCarryAndOverflow(words, left ? value >>> 31 : value & 1, (value ^ next) >>> 31);
      value = next;
    }
    return value;
  };
}

function doubleShift(left: boolean): Handler {
  return (cpu, instruction) => {
    const { first, second, third } = instruction;
    const value = getTarget(cpu, instruction) & maskOf(first.size);
    const fill = get(cpu, instruction, second);
    const count = get(cpu, instruction, third) & 31;
    const shifted = (distance: number): number => {
      if (distance === 0) return value;
      if (first.size === 4) {
        return left ? (value << distance) | (fill >>> -distance) : (value >>> distance) | (fill << -distance);
      }
      // Past 16 the result is undefined; the pair goes round, as on a P6.
      const pair = (fill << 16) | value;
      return left ? (pair << distance) | (pair >>> -distance) : (pair >>> distance) | (pair << -distance);
    };
    const result = count && finishShift(cpu.registers, shifted(count - 1), shifted(count), first.size, left);
    set(cpu, instruction, first, count === 0 ? value : result);
  };
}

function bitTest(change?: (value: number, bit: number) => number): Handler {
  return (cpu, instruction) => {
    const { first, second, segment, addressMask } = instruction;
    const { size } = first;
    const position = getSigned(cpu, instruction, second);
    const bit = 1 << (position & (8 * size - 1));
    let value: number;
    if (first.kind === 'memory') {
      // A position in a register may reach outside the operand, in either direction.
      const distance = second.kind === 'register' ? (position >> 3) & -size : 0;
      const offset = (cpu.offsetOf(instruction) + distance) & addressMask;
      if (change) cpu.checkWrite(segment, offset, size);
      value = cpu.read(segment, offset, size);
      if (change) cpu.write(segment, offset, size, change(value, bit));
    } else {
      value = get(cpu, instruction, first);
      if (change) set(cpu, instruction, first, change(value, bit));
    }
    setCarryAndOverflow(cpu.registers, value & bit ? 1 : 0, overflowFlag(cpu.registers));
  };
}

function bitScan(find: (value: number) => number): Handler {
  return (cpu, instruction) => {
    const { first, second } = instruction;
    const value = get(cpu, instruction, second);
    if (value !== 0) set(cpu, instruction, first, find(value));
    setResultFlags(cpu.registers, signExtend(value, second.size), 0, 0);
  };
}

export const BITS: Handlers = {
  shl: shift((words, value, count, size) =>
    finishShift(words, value << (count - 1), value << count, size, true),
  ),
  shr: shift((words, value, count, size) => {
    const before = (value & maskOf(size)) >>> (count - 1);
    return finishShift(words, before, before >>> 1, size, false);
  }),
  sar: shift((words, value, count, size) =>
    finishShift(words, value >> (count - 1), value >> count, size, false),
  ),
  rol: shift(rotate(true)),
  ror: shift(rotate(false)),
  rcl: shift(rotateThroughCarry(true)),
  rcr: shift(rotateThroughCarry(false)),
  shld: doubleShift(true),
  shrd: doubleShift(false),
  bt: bitTest(),
  bts: bitTest((value, bit) => value | bit),
  btr: bitTest((value, bit) => value & ~bit),
  btc: bitTest((value, bit) => value ^ bit),
  bsf: bitScan((value) => 31 - Math.clz32(value & -value)),
  bsr: bitScan((value) => 31 - Math.clz32(value)),
  bswap(cpu, instruction) {
    const value = get(cpu, instruction, instruction.first);
    const swapped = (value << 24) | ((value & 0xff00) << 8) | ((value >> 8) & 0xff00) | (value >>> 24);
    set(cpu, instruction, instruction.first, swapped);
  },
};
