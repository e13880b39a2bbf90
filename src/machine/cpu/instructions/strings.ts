import type { AccessSize } from '../../bus';
import { PAGE_MASK, PAGE_SIZE } from '../../layout';
import type { Cpu } from '../cpu';
import type { Handler, Instruction } from '../instruction';
import {
  BUDGET,
  CONTROL_FLAGS,
  CS,
  DF,
  EAX,
  ECX,
  EDI,
  EDX,
  EIP,
  ES,
  ESI,
  FLAG_RESULT,
  FLAT_SEGMENTS,
} from '../registers';
import { subtract } from './arithmetic';
import { maskOf, setRegister, signExtend, type Handlers } from './operands';
import { checkPort } from './ports';

interface StringOperation {
  /** Which of ESI and EDI it moves. */
  pointers: readonly number[];
  compares?: boolean;
  round(cpu: Cpu, instruction: Instruction, size: number): void;
  /**
   * Does up to `most` rounds at once, upward within one page, and gives how many. For a comparison these
   * are rounds after which the repetition goes on; a real round follows and sets the flags.
   */
  bulk?(cpu: Cpu, instruction: Instruction, size: number, most: number): number;
}

function readSource(cpu: Cpu, { segment, addressMask }: Instruction, size: number): number {
  return signExtend(cpu.read(segment, cpu.registers[ESI] & addressMask, size), size);
}

function readTarget(cpu: Cpu, { addressMask }: Instruction, size: number): number {
  return signExtend(cpu.read(ES, cpu.registers[EDI] & addressMask, size), size);
}

function writeTarget(cpu: Cpu, { addressMask }: Instruction, size: number, value: number): void {
  cpu.write(ES, cpu.registers[EDI] & addressMask, size, value);
}

/** The physical address behind a pointer, if the rest of its page needs no check; else -1. */
function direct(cpu: Cpu, segment: number, pointer: number, written: boolean): number {
  const flat = segment !== CS && cpu.registers[FLAT_SEGMENTS] & (1 << segment);
  return flat ? cpu.mmu.direct(cpu.registers[pointer], written, cpu.mode) : -1;
}

function roundsLeft(physical: number, size: number): number {
  return physical < 0 ? 0 : ((PAGE_SIZE - (physical & PAGE_MASK)) / size) | 0;
}

function advance({ registers }: Cpu, register: number, distance: number, mask: number): void {
  registers[register] = (registers[register] & ~mask) | ((registers[register] + distance) & mask);
}

function account(cpu: Cpu, instruction: Instruction, { pointers }: StringOperation, distance: number): void {
  for (let index = 0; index < pointers.length; index++) {
    advance(cpu, pointers[index], distance, instruction.addressMask);
  }
}

/** Each round is a step, so the instruction can be interrupted, stepped and run backwards. */
function stringInstruction(operation: StringOperation): Handler {
  return (cpu, instruction) => {
    const words = cpu.registers;
    const { first, second, addressMask, repeat } = instruction;
    const size = first.kind === 'memory' ? first.size : second.size;
    const stride = words[CONTROL_FLAGS] & DF ? -size : size;
    if (repeat === 'none') {
      operation.round(cpu, instruction, size);
      return account(cpu, instruction, operation, stride);
    }
    const bulk = stride > 0 && addressMask === -1 ? operation.bulk : undefined;
    for (let left = (words[ECX] & addressMask) >>> 0; left > 0; words[BUDGET]--) {
      const most = Math.min(left, words[BUDGET]) - 1;
      const skipped = bulk && most > 0 ? bulk(cpu, instruction, size, most) : 0;
      if (skipped > 0) {
        account(cpu, instruction, operation, skipped * size);
        words[ECX] -= skipped;
        words[BUDGET] -= skipped;
        cpu.system.repeatStep = cpu.steps;
      }
      operation.round(cpu, instruction, size);
      account(cpu, instruction, operation, stride);
      advance(cpu, ECX, -1, addressMask);
      left -= skipped + 1;
      if (left === 0 || (operation.compares && (words[FLAG_RESULT] === 0) !== (repeat === 'whileEqual')))
        return;
      cpu.system.repeatStep = cpu.steps + 1;
      if (words[BUDGET] <= 1) return void (words[EIP] = cpu.instructionStart);
    }
  };
}

function elementAt({ memory }: Cpu, physical: number, size: number): number {
  if (size === 1) return memory.bytes[physical];
  return size === 2 ? memory.read16(physical) : memory.read32(physical) | 0;
}

export const STRINGS: Handlers = {
  movs: stringInstruction({
    pointers: [ESI, EDI],
    round: (cpu, instruction, size) =>
      writeTarget(cpu, instruction, size, readSource(cpu, instruction, size)),
    bulk(cpu, { segment }, size, most) {
      const from = direct(cpu, segment, ESI, false);
      const to = direct(cpu, ES, EDI, true);
      // A copy onto its own source repeats a pattern, which `copyWithin` would not.
      const apart = to > from ? ((to - from) / size) | 0 : most;
      const rounds = Math.min(most, apart, roundsLeft(from, size), roundsLeft(to, size));
      if (rounds > 0) cpu.memory.bytes.copyWithin(to, from, from + rounds * size);
      return rounds;
    },
  }),
  stos: stringInstruction({
    pointers: [EDI],
    round: (cpu, instruction, size) => writeTarget(cpu, instruction, size, cpu.registers[EAX]),
    bulk(cpu, _, size, most) {
      const to = direct(cpu, ES, EDI, true);
      const rounds = Math.min(most, roundsLeft(to, size));
      if (rounds === 0) return 0;
      const { bytes } = cpu.memory;
      const value = cpu.registers[EAX];
      const length = rounds * size;
      if (((Math.imul(value & 0xff, 0x01010101) ^ value) & maskOf(size)) === 0) {
        bytes.fill(value, to, to + length);
        return rounds;
      }
      for (let byte = 0; byte < size; byte++) bytes[to + byte] = value >> (8 * byte);
      for (let done = size; done < length; done *= 2)
        bytes.copyWithin(to + done, to, to + Math.min(done, length - done));
      return rounds;
    },
  }),
  lods: stringInstruction({
    pointers: [ESI],
    round: (cpu, instruction, size) => setRegister(cpu, EAX, size, readSource(cpu, instruction, size)),
  }),
  cmps: stringInstruction({
    pointers: [ESI, EDI],
    compares: true,
    round(cpu, instruction, size) {
      subtract(cpu.registers, readSource(cpu, instruction, size), readTarget(cpu, instruction, size), size);
    },
    bulk(cpu, { segment, repeat }, size, most) {
      const a = direct(cpu, segment, ESI, false);
      const b = direct(cpu, ES, EDI, false);
      // The real round that follows must lie in the same pages: a fault there would show stale flags.
      const end = Math.min(most, roundsLeft(a, size) - 1, roundsLeft(b, size) - 1) * size;
      const equal = repeat === 'whileEqual';
      let at = 0;
      while (at < end && (elementAt(cpu, a + at, size) === elementAt(cpu, b + at, size)) === equal)
        at += size;
      return at / size;
    },
  }),
  scas: stringInstruction({
    pointers: [EDI],
    compares: true,
    round(cpu, instruction, size) {
      subtract(cpu.registers, signExtend(cpu.registers[EAX], size), readTarget(cpu, instruction, size), size);
    },
    bulk(cpu, { repeat }, size, most) {
      const start = direct(cpu, ES, EDI, false);
      const end = Math.min(most, roundsLeft(start, size) - 1) * size;
      const wanted = cpu.registers[EAX] & maskOf(size);
      const equal = repeat === 'whileEqual';
      let at = 0;
      while (at < end && (elementAt(cpu, start + at, size) === wanted) === equal) at += size;
      return at / size;
    },
  }),
  ins: stringInstruction({
    pointers: [EDI],
    round(cpu, instruction, size) {
      const port = cpu.registers[EDX] & 0xffff;
      checkPort(cpu, port, size);
      // What is read from a device cannot be put back.
      cpu.checkWrite(ES, cpu.registers[EDI] & instruction.addressMask, size);
      writeTarget(cpu, instruction, size, cpu.ports.read(port, size as AccessSize));
    },
  }),
  outs: stringInstruction({
    pointers: [ESI],
    round(cpu, instruction, size) {
      const port = cpu.registers[EDX] & 0xffff;
      checkPort(cpu, port, size);
      cpu.ports.write(port, (readSource(cpu, instruction, size) & maskOf(size)) >>> 0, size as AccessSize);
    },
  }),
};
