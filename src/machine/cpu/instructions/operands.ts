import type { Cpu } from '../cpu';
import type { Handler, Instruction, Operand } from '../instruction';

/** Instructions by their `mnemonic`. */
export type Handlers = Record<string, Handler>;

export function signExtend(value: number, size: number): number {
  const unused = 32 - 8 * size;
  return (value << unused) >> unused;
}

export function maskOf(size: number): number {
  return (-1 >>> (32 - 8 * size)) | 0;
}

/** Changes the low `size` bytes of a general register. */
export function setRegister({ registers }: Cpu, index: number, size: number, value: number): void {
  const mask = maskOf(size);
  registers[index] = (registers[index] & ~mask) | (value & mask);
}

/** Bytes and words are zero-extended; a doubleword is signed. */
export function get(cpu: Cpu, instruction: Instruction, { kind, size, value }: Operand): number {
  if (kind === 'register') return cpu.registers[value] & maskOf(size);
  if (kind === 'immediate') return value;
  if (kind === 'memory') return cpu.read(instruction.segment, cpu.offsetOf(instruction), size);
  return kind === 'segment' ? cpu.segments[value].selector : (cpu.registers[value] >> 8) & 0xff;
}

export function getSigned(cpu: Cpu, instruction: Instruction, operand: Operand): number {
  return signExtend(get(cpu, instruction, operand), operand.size);
}

/** Reads the first operand, sign-extended, in order to change it. The `set` that follows cannot fault. */
export function getTarget(cpu: Cpu, instruction: Instruction): number {
  const { first } = instruction;
  if (first.kind === 'memory') cpu.checkWrite(instruction.segment, cpu.offsetOf(instruction), first.size);
  return getSigned(cpu, instruction, first);
}

export function set(
  cpu: Cpu,
  instruction: Instruction,
  { kind, size, value }: Operand,
  result: number,
): void {
  if (kind === 'register') setRegister(cpu, value, size, result);
  else if (kind === 'memory') cpu.write(instruction.segment, cpu.offsetOf(instruction), size, result);
  else cpu.registers[value] = (cpu.registers[value] & ~0xff00) | ((result & 0xff) << 8);
}

/** Reads a later part of the memory operand. */
export function readPart(cpu: Cpu, instruction: Instruction, distance: number, size: number): number {
  return cpu.read(
    instruction.segment,
    (cpu.offsetOf(instruction) + distance) & instruction.addressMask,
    size,
  );
}
