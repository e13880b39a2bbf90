/** The control instructions. They leave C1 and the record of the last instruction alone. */
import type { Cpu } from '../cpu';
import type { Instruction } from '../instruction';
import { EAX } from '../registers';
import { EXTENDED_BYTES, fromBytes, toBytes } from './extended';
import { EXCEPTIONS } from './rounding';
import { type Stack, STACK_FAULT } from './stack';

export type Operation = (stack: Stack, instruction: Instruction, cpu: Cpu) => void;

const ENVIRONMENT_FIELDS = 7;
const REGISTER_BYTES = 8 * EXTENDED_BYTES;
/** What processors leave in the unused half of a 32-bit field. */
const UNUSED = 0xffff0000;

function storeState(stack: Stack, instruction: Instruction, cpu: Cpu): void {
  const { size } = instruction.first;
  const width = (size % REGISTER_BYTES) / ENVIRONMENT_FIELDS;
  const { codeOffset, codeSelector, opcode, dataOffset, dataSelector } = stack.last;
  const words = [stack.control, stack.status, stack.tagWord].map((word) => word | UNUSED);
  const fields = [...words, codeOffset, codeSelector | (opcode << 16), dataOffset, dataSelector | UNUSED];
  const bytes = new Uint8Array(size);
  for (let at = 0; at < width * fields.length; at++)
    bytes[at] = fields[Math.floor(at / width)] >> (8 * (at % width));
  for (let index = 0; size > REGISTER_BYTES && index < 8; index++) {
    bytes.set(toBytes(stack.peek(index)), size - REGISTER_BYTES + EXTENDED_BYTES * index);
  }
  cpu.writeBytes(instruction.segment, cpu.offsetOf(instruction), bytes);
}

function loadState(stack: Stack, instruction: Instruction, cpu: Cpu): void {
  const { size } = instruction.first;
  const width = (size % REGISTER_BYTES) / ENVIRONMENT_FIELDS;
  const bytes = cpu.readBytes(instruction.segment, cpu.offsetOf(instruction), size);
  const view = new DataView(bytes.buffer);
  const word = (index: number): number => view.getUint16(width * index, true);
  const field = (index: number): number => (width === 4 ? view.getInt32(4 * index, true) : word(index));
  stack.loadControl(word(0));
  stack.status = word(1);
  stack.tagWord = word(2);
  const opcode = (field(4) >> 16) & 0x7ff;
  stack.last = {
    codeOffset: field(3),
    codeSelector: word(4),
    opcode,
    dataOffset: field(5),
    dataSelector: word(6),
  };
  for (let index = 0; size > REGISTER_BYTES && index < 8; index++) {
    const value = fromBytes(bytes.subarray(size - REGISTER_BYTES + EXTENDED_BYTES * index));
    stack.registers[(stack.top + index) & 7] = value;
  }
}

function storeWord(cpu: Cpu, instruction: Instruction, word: number): void {
  if (instruction.first.kind === 'memory') cpu.write(instruction.segment, cpu.offsetOf(instruction), 2, word);
  else cpu.registers[EAX] = (cpu.registers[EAX] & ~0xffff) | word;
}

const nothing: Operation = () => {};

/** Those whose names begin with `fn` do not wait for a pending exception. */
export const CONTROL_OPERATIONS: Record<string, Operation> = {
  wait: nothing,
  fneni: nothing,
  fndisi: nothing,
  fnsetpm: nothing,
  fninit: (stack) => stack.initialize(),
  fnclex: (stack) => stack.setConditions(EXCEPTIONS | STACK_FAULT, 0),
  fnstsw: (stack, instruction, cpu) => storeWord(cpu, instruction, stack.status),
  fnstcw: (stack, instruction, cpu) => storeWord(cpu, instruction, stack.control),
  fldcw: (stack, instruction, cpu) =>
    stack.loadControl(cpu.read(instruction.segment, cpu.offsetOf(instruction), 2)),
  fldenv: loadState,
  frstor: loadState,
  fnstenv(stack, instruction, cpu) {
    storeState(stack, instruction, cpu);
    stack.control |= EXCEPTIONS;
  },
  fnsave(stack, instruction, cpu) {
    storeState(stack, instruction, cpu);
    stack.initialize();
  },
};
