import type { Cpu } from './cpu/cpu';
import { walkPages, type PageWalk } from './cpu/page-walk';
import { CR0_PG } from './cpu/registers';
import { PAGE_MASK, PAGE_SIZE } from './layout';

/**
 * Memory by linear address, as a debugger sees it: no fault, no check of rights, no accessed or dirty
 * bit, no watchpoint. Addresses and values are unsigned.
 */
export class AddressSpace {
  /** With no `cr3` it follows the CPU's, and is physical memory while paging is off. */
  constructor(
    private readonly cpu: Cpu,
    private readonly cr3?: number,
  ) {}

  /** Undefined while paging is off. */
  walk(address: number): PageWalk | undefined {
    const { cpu } = this;
    if (!(cpu.cr0 & CR0_PG)) return undefined;
    return walkPages(cpu.memory, this.cr3 ?? cpu.cr3, cpu.cr4, address);
  }

  /** Undefined if no RAM is mapped there. */
  physical(address: number): number | undefined {
    const { cpu } = this;
    const physical = cpu.cr0 & CR0_PG ? this.walk(address)!.physical : address >>> 0;
    return physical !== undefined && physical < cpu.memory.size ? physical : undefined;
  }

  /** Gives a copy, which ends early at the first byte that is not mapped. */
  read(address: number, length: number): Uint8Array {
    const pieces = this.pieces(address, length);
    const bytes = new Uint8Array(pieces.reduce((sum, piece) => sum + piece.length, 0));
    for (const { physical, offset, length } of pieces) {
      bytes.set(this.cpu.memory.bytes.subarray(physical, physical + length), offset);
    }
    return bytes;
  }

  read8(address: number): number | undefined {
    const physical = this.physical(address);
    return physical === undefined ? undefined : this.cpu.memory.read8(physical);
  }

  read16(address: number): number | undefined {
    const low = this.read8(address);
    const high = this.read8(address + 1);
    return low === undefined || high === undefined ? undefined : low | (high << 8);
  }

  read32(address: number): number | undefined {
    if ((address & PAGE_MASK) <= PAGE_SIZE - 4) {
      const physical = this.physical(address);
      return physical === undefined ? undefined : this.cpu.memory.read32(physical);
    }
    const low = this.read16(address);
    const high = this.read16(address + 2);
    return low === undefined || high === undefined ? undefined : (low | (high << 16)) >>> 0;
  }

  /** Writes even to read-only pages. Gives how many bytes came before the first that is not mapped. */
  write(address: number, bytes: Uint8Array): number {
    let written = 0;
    for (const { physical, offset, length } of this.pieces(address, bytes.length)) {
      this.cpu.memory.write(physical, bytes.subarray(offset, offset + length));
      written += length;
    }
    return written;
  }

  private pieces(address: number, total: number): { physical: number; offset: number; length: number }[] {
    const pieces = [];
    for (let offset = 0; offset < total && (address >>> 0) + offset <= 0xffffffff;) {
      const physical = this.physical(address + offset);
      if (physical === undefined) break;
      const length = Math.min(total - offset, PAGE_SIZE - (physical & PAGE_MASK));
      pieces.push({ physical, offset, length });
      offset += length;
    }
    return pieces;
  }
}
