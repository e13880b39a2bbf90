import type { AccessSize } from '../../bus';
import type { Cpu } from '../cpu';
import { isWideSystemType } from '../descriptor';
import { protectionFault } from '../fault';
import { readSystem } from '../selectors';
import { get, set, type Handlers } from './operands';

/** Where a 32-bit TSS holds the offset of its I/O permission bitmap. */
const BITMAP_FIELD = 0x66;

/** Intel SDM volume 1, "I/O Permission Bit Map". */
export function checkPort(cpu: Cpu, port: number, size: number): void {
  const { cpl, iopl } = cpu;
  if (cpl <= iopl) return;
  const { base, limit, attributes } = cpu.tr;
  if (isWideSystemType(attributes) && limit > BITMAP_FIELD) {
    const offset = readSystem(cpu, base + BITMAP_FIELD, 2, 'tss') + (port >> 3);
    const needed = ((1 << size) - 1) << (port & 7);
    if (offset < limit && (readSystem(cpu, base + offset, 2, 'tss') & needed) === 0) return;
  }
  throw protectionFault(0, { check: 'ioPermission', port, size, cpl, iopl });
}

export const PORTS: Handlers = {
  in(cpu, instruction) {
    const { first, second } = instruction;
    const port = get(cpu, instruction, second);
    checkPort(cpu, port, first.size);
    set(cpu, instruction, first, cpu.ports.read(port, first.size as AccessSize));
  },
  out(cpu, instruction) {
    const { first, second } = instruction;
    const port = get(cpu, instruction, first);
    checkPort(cpu, port, second.size);
    cpu.ports.write(port, get(cpu, instruction, second) >>> 0, second.size as AccessSize);
  },
};
