import type { Memory } from '../memory';
import { CR4_PSE } from './registers';

/** Bits of a page directory or page table entry. */
export const PAGE_PRESENT = 0x1;
export const PAGE_WRITABLE = 0x2;
export const PAGE_USER = 0x4;
export const PAGE_ACCESSED = 0x20;
export const PAGE_DIRTY = 0x40;
export const PAGE_LARGE = 0x80;
export const PAGE_GLOBAL = 0x100;
/** In the entry of a 4 MiB page, on a CPU with 32 address lines. */
const LARGE_RESERVED = 0x3fe000;

export interface PageEntry {
  /** Physical. */
  address: number;
  value: number;
}

/** What the page tables say of one linear address. */
export interface PageWalk {
  directory: PageEntry;
  /** Absent under a directory entry that is not present or maps 4 MiB. */
  table?: PageEntry;
  /** Absent if the address is not mapped. */
  physical?: number;
  /** What both levels allow. */
  writable: boolean;
  user: boolean;
}

/** Changes nothing. */
export function walkPages(memory: Memory, cr3: number, cr4: number, linear: number): PageWalk {
  const directory = entryOf(memory, cr3, linear >>> 22);
  const large = (directory.value & PAGE_LARGE) !== 0 && (cr4 & CR4_PSE) !== 0;
  const hasTable = (directory.value & PAGE_PRESENT) !== 0 && !large;
  const table = hasTable ? entryOf(memory, directory.value, (linear >>> 12) & 0x3ff) : undefined;
  const last = (table ?? directory).value;
  const rights = directory.value & last;
  const mapped = (last & PAGE_PRESENT) !== 0 && !(large && last & LARGE_RESERVED);
  const offsetMask = large ? 0x3fffff : 0xfff;
  return {
    directory,
    table,
    physical: mapped ? ((last & ~offsetMask) | (linear & offsetMask)) >>> 0 : undefined,
    writable: mapped && (rights & PAGE_WRITABLE) !== 0,
    user: mapped && (rights & PAGE_USER) !== 0,
  };
}

function entryOf(memory: Memory, table: number, index: number): PageEntry {
  const address = ((table & ~0xfff) | (index << 2)) >>> 0;
  return { address, value: memory.read32(address) };
}
