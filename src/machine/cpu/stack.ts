import type { Cpu } from './cpu';
import { ESP, FLAT_SEGMENTS, SS } from './registers';

/** The bits of ESP that address the stack. */
export function stackMask(cpu: Cpu): number {
  return cpu.registers[FLAT_SEGMENTS] & (1 << SS) || cpu.segments[SS].wide ? -1 : 0xffff;
}

export function setStackPointer(cpu: Cpu, value: number): void {
  const mask = stackMask(cpu);
  cpu.registers[ESP] = (cpu.registers[ESP] & ~mask) | (value & mask);
}

export function moveStackPointer(cpu: Cpu, distance: number): void {
  setStackPointer(cpu, cpu.registers[ESP] + distance);
}

// An instruction that may fault uses these two first, and moves the stack pointer last.

export function readStack(cpu: Cpu, distance: number, size: number): number {
  return cpu.read(SS, (cpu.registers[ESP] + distance) & stackMask(cpu), size);
}

export function writeStack(cpu: Cpu, distance: number, size: number, value: number): void {
  cpu.write(SS, (cpu.registers[ESP] + distance) & stackMask(cpu), size, value);
}

export function push(cpu: Cpu, size: number, value: number): void {
  writeStack(cpu, -size, size, value);
  moveStackPointer(cpu, -size);
}

/** Faults if so many pushes would pass the stack's limit. */
export function checkRoom(cpu: Cpu, size: number, pushes: number): void {
  for (let count = 1; count <= pushes; count++) {
    cpu.segments[SS].check((cpu.registers[ESP] - count * size) & stackMask(cpu), size, 'write');
  }
}

/** Pushes all, or faults and pushes none. */
export function pushAll(cpu: Cpu, size: number, values: readonly number[]): void {
  const mask = stackMask(cpu);
  for (let count = 1; count <= values.length; count++) {
    cpu.checkWrite(SS, (cpu.registers[ESP] - count * size) & mask, size);
  }
  for (const value of values) push(cpu, size, value);
}
