import type { Cpu } from '../cpu';
import { Fault, Vector } from '../fault';
import {
  carryFlag,
  overflowFlag,
  setCarryAndOverflow,
  setFlag,
  setLazyFlags,
  setResultFlags,
} from '../flags';
import type { Handler, Instruction } from '../instruction';
import { AF, EAX, EBX, ECX, EDX, FLAG_CARRIES, ZF } from '../registers';
import { get, getSigned, getTarget, maskOf, set, setRegister, signExtend, type Handlers } from './operands';

/** Takes sign-extended operands, sets the flags, and gives the sign-extended result. */
type Operation = (words: Int32Array, a: number, b: number, size: number) => number;

function add(words: Int32Array, a: number, b: number, size: number, carry = 0): number {
  const result = signExtend(a + b + carry, size);
  setLazyFlags(words, result, a ^ b ^ result, ((a & b) | ((a | b) & ~result)) >>> 31);
  return result;
}

export function subtract(words: Int32Array, a: number, b: number, size: number, borrow = 0): number {
  const result = signExtend(a - b - borrow, size);
  setLazyFlags(words, result, a ^ b ^ result, ((~a & b) | ((~a | b) & result)) >>> 31);
  return result;
}

function logical(words: Int32Array, result: number): number {
  setLazyFlags(words, result, 0, 0);
  return result;
}

function binary(operation: Operation): Handler {
  return (cpu, instruction) => {
    const { first, second } = instruction;
    const a = getTarget(cpu, instruction);
    set(
      cpu,
      instruction,
      first,
      operation(cpu.registers, a, getSigned(cpu, instruction, second), first.size),
    );
  };
}

function comparison(operation: Operation): Handler {
  return (cpu, instruction) => {
    const { first, second } = instruction;
    operation(
      cpu.registers,
      getSigned(cpu, instruction, first),
      getSigned(cpu, instruction, second),
      first.size,
    );
  };
}

function count(operation: Operation): Handler {
  return (cpu, instruction) => {
    const words = cpu.registers;
    const carry = carryFlag(words);
    const result = operation(words, getTarget(cpu, instruction), 1, instruction.first.size);
    setCarryAndOverflow(words, carry, overflowFlag(words));
    set(cpu, instruction, instruction.first, result);
  };
}

/** The upper half of an unsigned 32-bit product. */
function multiplyHigh(a: number, b: number): number {
  const middle =
    (a >>> 16) * (b & 0xffff) + (a & 0xffff) * (b >>> 16) + (((a & 0xffff) * (b & 0xffff)) >>> 16);
  return ((a >>> 16) * (b >>> 16) + Math.floor(middle / 0x10000)) | 0;
}

/** Writes AH:AL, DX:AX or EDX:EAX. */
function setPair(cpu: Cpu, size: number, low: number, high: number): void {
  if (size === 1) return setRegister(cpu, EAX, 2, (high << 8) | (low & 0xff));
  setRegister(cpu, EAX, size, low);
  setRegister(cpu, EDX, size, high);
}

function multiplyAccumulator(cpu: Cpu, instruction: Instruction, signed: boolean): void {
  const { size } = instruction.first;
  const extend = (value: number): number => (signed ? signExtend(value, size) : value & maskOf(size));
  const a = extend(cpu.registers[EAX]);
  const b = extend(get(cpu, instruction, instruction.first));
  const product = Math.imul(a, b);
  const low = signExtend(product, size);
  let high = product >> (8 * size);
  if (size === 4) high = (multiplyHigh(a, b) - (signed ? ((a >> 31) & b) + ((b >> 31) & a) : 0)) | 0;
  const overflow = high === (signed ? low >> 31 : 0) ? 0 : 1;
  setPair(cpu, size, low, high);
  setResultFlags(cpu.registers, low, overflow, overflow);
}

function divide(cpu: Cpu, instruction: Instruction, signed: boolean): void {
  const { size } = instruction.first;
  const bits = 8 * size;
  const words = cpu.registers;
  const unsigned = (value: number): number => (value & maskOf(size)) >>> 0;
  const extend = signed ? (value: number): number => signExtend(value, size) : unsigned;
  const divisor = BigInt(extend(get(cpu, instruction, instruction.first)));
  if (divisor === 0n) throw new Fault(Vector.divideError, undefined, { check: 'divideByZero' });
  const high = extend(size === 1 ? words[EAX] >> 8 : words[EDX]);
  const dividend = (BigInt(high) << BigInt(bits)) + BigInt(unsigned(words[EAX]));
  const quotient = dividend / divisor;
  if (quotient !== (signed ? BigInt.asIntN(bits, quotient) : BigInt.asUintN(bits, quotient))) {
    throw new Fault(Vector.divideError, undefined, {
      check: 'divideOverflow',
      dividend,
      divisor,
      size,
      signed,
    });
  }
  setPair(cpu, size, Number(quotient), Number(dividend % divisor));
}

function adjustFlags(words: Int32Array, result: number, carry: boolean, auxiliary: boolean): void {
  setResultFlags(words, signExtend(result, 1), carry ? 1 : 0, 0);
  if (auxiliary) words[FLAG_CARRIES] |= AF;
}

function lowDigitOverflowed(words: Int32Array): boolean {
  return (words[EAX] & 0xf) > 9 || (words[FLAG_CARRIES] & AF) !== 0;
}

function adjustPacked(direction: 1 | -1): Handler {
  return (cpu) => {
    const words = cpu.registers;
    const al = words[EAX] & 0xff;
    const low = lowDigitOverflowed(words);
    const high = al > 0x99 || carryFlag(words) === 1;
    const result = al + direction * ((low ? 6 : 0) + (high ? 0x60 : 0));
    setRegister(cpu, EAX, 1, result);
    adjustFlags(words, result, high || (direction < 0 && low && al < 6), low);
  };
}

function adjustUnpacked(direction: 1 | -1): Handler {
  return (cpu) => {
    const words = cpu.registers;
    const adjusts = lowDigitOverflowed(words);
    const result = (words[EAX] + (adjusts ? direction * 0x106 : 0)) & 0xff0f;
    setRegister(cpu, EAX, 2, result);
    adjustFlags(words, result, adjusts, adjusts);
  };
}

export const ARITHMETIC: Handlers = {
  add: binary(add),
  adc: binary((words, a, b, size) => add(words, a, b, size, carryFlag(words))),
  sub: binary(subtract),
  sbb: binary((words, a, b, size) => subtract(words, a, b, size, carryFlag(words))),
  and: binary((words, a, b) => logical(words, a & b)),
  or: binary((words, a, b) => logical(words, a | b)),
  xor: binary((words, a, b) => logical(words, a ^ b)),
  cmp: comparison(subtract),
  test: comparison((words, a, b) => logical(words, a & b)),
  inc: count(add),
  dec: count(subtract),
  not: (cpu, instruction) => set(cpu, instruction, instruction.first, ~getTarget(cpu, instruction)),
  neg(cpu, instruction) {
    const { first } = instruction;
    set(cpu, instruction, first, subtract(cpu.registers, 0, getTarget(cpu, instruction), first.size));
  },

  mul: (cpu, instruction) => multiplyAccumulator(cpu, instruction, false),
  imul(cpu, instruction) {
    const { first, second, third } = instruction;
    if (second.kind === 'none') return multiplyAccumulator(cpu, instruction, true);
    const a = getSigned(cpu, instruction, second);
    const b = getSigned(cpu, instruction, third.kind === 'none' ? first : third);
    const result = signExtend(Math.imul(a, b), first.size);
    const overflow = a * b === result ? 0 : 1;
    set(cpu, instruction, first, result);
    setResultFlags(cpu.registers, result, overflow, overflow);
  },
  div: (cpu, instruction) => divide(cpu, instruction, false),
  idiv: (cpu, instruction) => divide(cpu, instruction, true),

  xadd(cpu, instruction) {
    const { first, second } = instruction;
    const old = getTarget(cpu, instruction);
    const sum = add(cpu.registers, old, getSigned(cpu, instruction, second), first.size);
    // The address may use the register, and the two operands may be the same register.
    if (first.kind === 'memory') set(cpu, instruction, first, sum);
    set(cpu, instruction, second, old);
    if (first.kind !== 'memory') set(cpu, instruction, first, sum);
  },
  cmpxchg(cpu, instruction) {
    const { first, second } = instruction;
    const old = getTarget(cpu, instruction);
    const equal = subtract(cpu.registers, signExtend(cpu.registers[EAX], first.size), old, first.size) === 0;
    set(cpu, instruction, first, equal ? get(cpu, instruction, second) : old);
    if (!equal) setRegister(cpu, EAX, first.size, old);
  },
  cmpxchg8b(cpu, instruction) {
    const words = cpu.registers;
    const { segment } = instruction;
    const offset = cpu.offsetOf(instruction);
    cpu.checkWrite(segment, offset, 8);
    const low = cpu.read(segment, offset, 4);
    const high = cpu.read(segment, (offset + 4) | 0, 4);
    const equal = low === words[EAX] && high === words[EDX];
    cpu.write(segment, offset, 4, equal ? words[EBX] : low);
    cpu.write(segment, (offset + 4) | 0, 4, equal ? words[ECX] : high);
    setPair(cpu, 4, low, high);
    setFlag(words, ZF, equal);
  },

  daa: adjustPacked(1),
  das: adjustPacked(-1),
  aaa: adjustUnpacked(1),
  aas: adjustUnpacked(-1),
  aam(cpu, { first }) {
    if (first.value === 0) throw new Fault(Vector.divideError, undefined, { check: 'divideByZero' });
    const al = cpu.registers[EAX] & 0xff;
    setPair(cpu, 1, al % first.value, Math.floor(al / first.value));
    adjustFlags(cpu.registers, al % first.value, false, false);
  },
  aad(cpu, { first }) {
    const ax = cpu.registers[EAX] & 0xffff;
    const result = ax + (ax >> 8) * first.value;
    setPair(cpu, 1, result, 0);
    adjustFlags(cpu.registers, result, false, false);
  },
};
