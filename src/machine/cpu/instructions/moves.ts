import type { Cpu } from '../cpu';
import { Fault, Vector } from '../fault';
import { arithmeticFlags, carryFlag, holds, setArithmeticFlags, setFlag } from '../flags';
import type { Handler, Instruction } from '../instruction';
import { CF, CONTROL_FLAGS, DF, DS, EAX, EBP, EBX, EDI, EDX, ES, ESP, FS, GS, OF, SS } from '../registers';
import { loadSegment } from '../selectors';
import { moveStackPointer, push, pushAll, readStack, setStackPointer, stackMask, writeStack } from '../stack';
import { get, getSigned, getTarget, readPart, set, setRegister, signExtend, type Handlers } from './operands';

const move: Handler = (cpu, instruction) =>
  set(cpu, instruction, instruction.first, get(cpu, instruction, instruction.second));

/** After a load of SS no interrupt comes, so that the next instruction can load ESP. */
function moveToSegment(cpu: Cpu, register: number, selector: number): void {
  loadSegment(cpu, register, selector & 0xffff);
  if (register === SS && cpu.system.shadowStep !== cpu.steps) cpu.system.shadowStep = cpu.steps + 1;
}

function loadFarPointer(register: number): Handler {
  return (cpu, instruction) => {
    const { first } = instruction;
    const offset = readPart(cpu, instruction, 0, first.size);
    loadSegment(cpu, register, readPart(cpu, instruction, first.size, 2));
    set(cpu, instruction, first, offset);
  };
}

function pop(cpu: Cpu, instruction: Instruction): void {
  const { first, operandSize } = instruction;
  const value = readStack(cpu, 0, operandSize);
  const before = cpu.registers[ESP];
  // An address that uses ESP sees it after the pop.
  moveStackPointer(cpu, operandSize);
  try {
    if (first.kind === 'segment') moveToSegment(cpu, first.value, value);
    else set(cpu, instruction, first, value);
  } catch (thrown) {
    cpu.registers[ESP] = before;
    throw thrown;
  }
}

function enter(cpu: Cpu, { first, second, operandSize: size }: Instruction): void {
  const words = cpu.registers;
  const mask = stackMask(cpu);
  const level = second.value & 31;
  const frame = (words[ESP] & ~mask) | ((words[ESP] - size) & mask);
  const bottom = words[ESP] - size * (level + 1) - first.value;
  cpu.checkWrite(SS, (words[ESP] - size) & mask, size);
  cpu.checkWrite(SS, bottom & mask, 1);
  writeStack(cpu, -size, size, words[EBP]);
  for (let depth = 1; depth <= level; depth++) {
    const link = depth === level ? frame : cpu.read(SS, (words[EBP] - size * depth) & mask, size);
    writeStack(cpu, -size * (depth + 1), size, link);
  }
  setRegister(cpu, EBP, size, frame);
  setStackPointer(cpu, bottom);
}

export const MOVES: Handlers = {
  nop() {},
  mov: move,
  movzx: move,
  movsx: (cpu, instruction) =>
    set(cpu, instruction, instruction.first, getSigned(cpu, instruction, instruction.second)),
  movSegment(cpu, instruction) {
    const { first, second } = instruction;
    if (first.kind === 'segment') moveToSegment(cpu, first.value, get(cpu, instruction, second));
    else move(cpu, instruction);
  },
  lea: (cpu, instruction) => set(cpu, instruction, instruction.first, cpu.offsetOf(instruction)),
  xchg(cpu, instruction) {
    const old = getTarget(cpu, instruction);
    move(cpu, instruction);
    set(cpu, instruction, instruction.second, old);
  },
  cmovcc(cpu, instruction) {
    const value = get(cpu, instruction, instruction.second);
    if (holds(cpu.registers, instruction.condition)) set(cpu, instruction, instruction.first, value);
  },
  setcc: (cpu, instruction) =>
    set(cpu, instruction, instruction.first, holds(cpu.registers, instruction.condition) ? 1 : 0),
  xlatb(cpu, { segment, addressMask }) {
    const offset = (cpu.registers[EBX] + (cpu.registers[EAX] & 0xff)) & addressMask;
    setRegister(cpu, EAX, 1, cpu.read(segment, offset, 1));
  },
  cbw: (cpu, { operandSize: size }) => setRegister(cpu, EAX, size, signExtend(cpu.registers[EAX], size / 2)),
  cwd: (cpu, { operandSize: size }) =>
    setRegister(cpu, EDX, size, signExtend(cpu.registers[EAX], size) >> 31),
  lds: loadFarPointer(DS),
  les: loadFarPointer(ES),
  lfs: loadFarPointer(FS),
  lgs: loadFarPointer(GS),
  lss: loadFarPointer(SS),
  bound(cpu, instruction) {
    const { size } = instruction.first;
    const index = getSigned(cpu, instruction, instruction.first);
    const lower = signExtend(readPart(cpu, instruction, 0, size), size);
    const upper = signExtend(readPart(cpu, instruction, size, size), size);
    if (index >= lower && index <= upper) return;
    throw new Fault(Vector.boundRange, undefined, { check: 'boundRange', index, lower, upper });
  },

  push: (cpu, instruction) => push(cpu, instruction.operandSize, get(cpu, instruction, instruction.first)),
  pop,
  pusha: (cpu, { operandSize }) => pushAll(cpu, operandSize, [...cpu.registers.subarray(EAX, EDI + 1)]),
  popa(cpu, { operandSize: size }) {
    const values = Array.from({ length: EDI + 1 }, (_, slot) => readStack(cpu, slot * size, size));
    values
      .reverse()
      .forEach((value, register) => register === ESP || setRegister(cpu, register, size, value));
    moveStackPointer(cpu, values.length * size);
  },
  enter,
  leave(cpu, { operandSize: size }) {
    const frame = cpu.registers[EBP];
    setRegister(cpu, EBP, size, cpu.read(SS, frame & stackMask(cpu), size));
    setStackPointer(cpu, frame + size);
  },

  clc: ({ registers }) => setFlag(registers, CF, false),
  stc: ({ registers }) => setFlag(registers, CF, true),
  cmc: ({ registers }) => setFlag(registers, CF, carryFlag(registers) === 0),
  cld: ({ registers }) => void (registers[CONTROL_FLAGS] &= ~DF),
  std: ({ registers }) => void (registers[CONTROL_FLAGS] |= DF),
  salc: (cpu) => setRegister(cpu, EAX, 1, -carryFlag(cpu.registers)),
  lahf: (cpu) => setRegister(cpu, EAX, 2, (cpu.eflags << 8) | (cpu.registers[EAX] & 0xff)),
  sahf: ({ registers }) =>
    setArithmeticFlags(registers, (arithmeticFlags(registers) & OF) | ((registers[EAX] >> 8) & 0xff)),
};
