import { CODE_TABLE, PAGE_MASK, PAGE_SIZE, RAM, READ_TABLE, USER_TABLE, WRITE_TABLE } from '../layout';
import type { Cpu } from './cpu';
import { Fault, Vector, type Access, type FaultReason } from './fault';
import {
  PAGE_ACCESSED,
  PAGE_DIRTY,
  PAGE_GLOBAL,
  PAGE_LARGE,
  PAGE_PRESENT,
  PAGE_USER,
  PAGE_WRITABLE,
  walkPages,
  type PageEntry,
  type PageWalk,
} from './page-walk';
import { CR0_PG, CR0_WP, CR4_PGE } from './registers';

/** Whose rights an access has. Each value is also where that ring's part of a table begins, in words. */
export const SUPERVISOR = 0;
export const USER = USER_TABLE >> 2;

const READS = READ_TABLE >> 2;
const WRITES = WRITE_TABLE >> 2;
const CODE = CODE_TABLE >> 2;
const UNPAGED = PAGE_PRESENT | PAGE_WRITABLE | PAGE_USER | PAGE_DIRTY;

type PageReason = Extract<FaultReason, { check: 'page' }>;

export interface AccessWatcher {
  /** Accesses to these linear pages never take the fast path. */
  watches(page: number, written: boolean): boolean;
  touched(address: number, size: number, written: boolean): void;
}

/**
 * Linear memory. There are two levels of TLB. `entries` is the one that the guest can notice: it keeps a
 * translation until the guest flushes it, and is saved with the machine. The tables of layout.ts only
 * cache it, and may be emptied at any time; dirty pages, cached code and watchpoints rely on that.
 */
export class Mmu {
  watcher?: AccessWatcher;
  /** Changes whenever a linear page may have come to mean other code. */
  generation = 0;
  /** Linear page to physical address and `PAGE_` bits. */
  private entries = new Map<number, number>();
  /** By index in the directory: the pages that were entered as parts of one of 4 MiB. */
  private readonly largePages = new Map<number, Set<number>>();
  /** The rows of the write tables that may be set. */
  private readonly writable = new Set<number>();
  private readonly words: Int32Array;
  private readonly view: DataView;

  constructor(private readonly cpu: Cpu) {
    this.words = new Int32Array(cpu.memory.backing.buffer);
    this.view = new DataView(cpu.memory.backing.buffer);
  }

  /** Bytes and words are zero-extended; a doubleword is signed. */
  read(linear: number, size: number, mode: number): number {
    const delta = this.words[READS + mode + 2 * (linear >>> 12)];
    if (delta === 0 || (linear & PAGE_MASK) + size > PAGE_SIZE) return this.readSlowly(linear, size, mode);
    const at = (linear + delta) | 0;
    if (size === 4) return this.view.getInt32(at, true);
    return size === 1 ? this.view.getUint8(at) : this.view.getUint16(at, true);
  }

  write(linear: number, size: number, value: number, mode: number): void {
    const delta = this.words[WRITES + mode + 2 * (linear >>> 12)];
    if (delta === 0 || (linear & PAGE_MASK) + size > PAGE_SIZE) {
      return this.writeSlowly(linear, size, value, mode);
    }
    const at = (linear + delta) | 0;
    if (size === 4) this.view.setInt32(at, value, true);
    else if (size === 1) this.view.setUint8(at, value);
    else this.view.setUint16(at, value, true);
  }

  /** Faults if a write of up to a page would. */
  checkWrite(linear: number, size: number, mode: number): void {
    const cached = this.words[WRITES + mode + 2 * (linear >>> 12)] !== 0;
    if (!cached) this.translate(linear, 'write', mode);
    if ((linear & PAGE_MASK) + size > PAGE_SIZE) this.translate((linear | PAGE_MASK) + 1, 'write', mode);
  }

  /** The physical address, if the rest of its page can be used directly; else -1. It never faults. */
  direct(linear: number, written: boolean, mode: number): number {
    const delta = this.words[(written ? WRITES : READS) + mode + 2 * (linear >>> 12)];
    return delta === 0 ? -1 : (linear + delta - RAM) | 0;
  }

  /** Gives the physical address, or faults. */
  translate(linear: number, access: Access, mode: number): number {
    let entry = this.entries.get(linear >>> 12) ?? 0;
    const needed = this.rightsFor(access, mode) | (access === 'write' ? PAGE_DIRTY : 0);
    if ((entry & needed) !== needed) entry = this.fill(linear, access, mode);
    return ((entry & ~PAGE_MASK) | (linear & PAGE_MASK)) >>> 0;
  }

  /** Translates the part of an instruction that lies in a second page. Translated code checks it by reading. */
  fetchTail(linear: number, mode: number): number {
    const physical = this.translate(linear, 'execute', mode);
    if (physical < this.cpu.memory.size) this.cache(linear, physical, false, mode);
    return physical;
  }

  /** Fills a row of the code table, for a page that has just been fetched from; zeros empty it. */
  cacheCode(page: number, mode: number, entryMap: number, slot: number): void {
    this.words[CODE + mode + 2 * page] = entryMap;
    this.words[CODE + mode + 2 * page + 1] = slot;
  }

  /** What a load of CR3 does; with `global`, what a change of paging mode does. */
  flush(global: boolean): void {
    for (const [page, entry] of this.entries) if (global || !(entry & PAGE_GLOBAL)) this.forget(page);
  }

  invalidate(linear: number): void {
    this.forget(linear >>> 12);
    for (const page of this.largePages.get(linear >>> 22) ?? []) {
      if ((this.entries.get(page) ?? 0) & PAGE_LARGE) this.forget(page);
    }
    this.largePages.delete(linear >>> 22);
  }

  /** Sends the next access to each page down the slow path. The guest cannot tell. */
  uncache(): void {
    for (const page of this.entries.keys()) this.uncachePage(page);
  }

  uncacheWrites(): void {
    for (const row of this.writable) this.words[row] = this.words[row + 1] = 0;
    this.writable.clear();
  }

  save(): Int32Array {
    const saved = new Int32Array(2 * this.entries.size);
    let index = 0;
    for (const [page, entry] of this.entries) {
      saved[index++] = page;
      saved[index++] = entry;
    }
    return saved;
  }

  restore(saved: Int32Array): void {
    this.uncache();
    this.entries = new Map();
    for (let index = 0; index < saved.length; index += 2) this.remember(saved[index], saved[index + 1]);
  }

  private readSlowly(linear: number, size: number, mode: number): number {
    const first = this.translate(linear, 'read', mode);
    const room = PAGE_SIZE - (linear & PAGE_MASK);
    const second = size > room ? this.translate(linear + room, 'read', mode) - room : first;
    let value = 0;
    for (let byte = 0; byte < size; byte++) {
      value |= this.cpu.memory.read8((byte < room ? first : second) + byte) << (8 * byte);
    }
    this.watcher?.touched(linear >>> 0, size, false);
    this.finishSlowAccess(linear, first, false, mode);
    return value;
  }

  private writeSlowly(linear: number, size: number, value: number, mode: number): void {
    const { memory } = this.cpu;
    const first = this.translate(linear, 'write', mode);
    const room = Math.min(size, PAGE_SIZE - (linear & PAGE_MASK));
    const second = size > room ? this.translate(linear + room, 'write', mode) : 0;
    this.watcher?.touched(linear >>> 0, size, true);
    memory.touch(first, room);
    memory.touch(second, size - room);
    for (let byte = 0; byte < size; byte++) {
      memory.bytes[byte < room ? first + byte : second + byte - room] = value >> (8 * byte);
    }
    this.finishSlowAccess(linear, first, true, mode);
  }

  private finishSlowAccess(linear: number, at: number, written: boolean, mode: number): void {
    if (at >= this.cpu.memory.size) return this.cpu.memory.onMissing?.(at, written);
    if (!written || !this.cpu.code.holdsCode(at)) this.cache(linear, at, written, mode);
  }

  private cache(linear: number, physical: number, written: boolean, mode: number): void {
    // Translated code also reads through the write table.
    const page = linear >>> 12;
    if (this.watcher?.watches(page, false) || (written && this.watcher?.watches(page, true))) return;
    const row = (written ? WRITES : READS) + mode + 2 * page;
    this.words[row] = RAM + physical - linear;
    this.words[row + 1] = (linear | PAGE_MASK) - 2;
    if (written) this.writable.add(row);
  }

  private rightsFor(access: Access, mode: number): number {
    const mustBeWritable = access === 'write' && (mode === USER || this.cpu.cr0 & CR0_WP);
    return PAGE_PRESENT | (mode === USER ? PAGE_USER : 0) | (mustBeWritable ? PAGE_WRITABLE : 0);
  }

  private fill(linear: number, access: Access, mode: number): number {
    const { cpu } = this;
    const page = linear >>> 12;
    if (!(cpu.cr0 & CR0_PG)) return this.remember(page, (page << 12) | UNPAGED);

    const walk = walkPages(cpu.memory, cpu.cr3, cpu.cr4, linear);
    const rights = PAGE_PRESENT | (walk.user ? PAGE_USER : 0) | (walk.writable ? PAGE_WRITABLE : 0);
    const missing = this.rightsFor(access, mode) & ~rights;
    if (this.entries.has(page)) this.forget(page);
    if (walk.physical === undefined || missing) throw pageFault(walk, linear, access, mode, missing);

    const last = walk.table ?? walk.directory;
    const marks = PAGE_ACCESSED | (access === 'write' ? PAGE_DIRTY : 0);
    if (walk.table) this.mark(walk.directory, PAGE_ACCESSED);
    this.mark(last, marks);
    const kept = (last.value | marks) & (PAGE_DIRTY | (cpu.cr4 & CR4_PGE ? PAGE_GLOBAL : 0));
    return this.remember(page, (walk.physical & ~PAGE_MASK) | rights | kept | (walk.table ? 0 : PAGE_LARGE));
  }

  private mark({ address, value }: PageEntry, bits: number): void {
    if ((value & bits) !== bits) this.cpu.memory.write8(address, value | bits);
  }

  private remember(page: number, entry: number): number {
    if (entry & PAGE_LARGE) {
      this.largePages.set(page >>> 10, (this.largePages.get(page >>> 10) ?? new Set<number>()).add(page));
    }
    this.entries.set(page, entry);
    return entry;
  }

  private forget(page: number): void {
    this.entries.delete(page);
    this.uncachePage(page);
  }

  private uncachePage(page: number): void {
    // Storing only where needed keeps the untouched parts of the tables out of the host's memory.
    for (let row = READS + 2 * page; row < CODE + 2 * USER; row += USER) {
      if (this.words[row] !== 0) this.words[row] = this.words[row + 1] = 0;
    }
    this.generation++;
  }
}

function pageFault(walk: PageWalk, linear: number, access: Access, mode: number, missing: number): Fault {
  let refusing = walk.table ?? walk.directory;
  let problem: PageReason['problem'];
  if (walk.physical === undefined) {
    problem = refusing.value & PAGE_PRESENT ? 'reservedBit' : 'notPresent';
  } else {
    const right = missing & PAGE_USER || PAGE_WRITABLE;
    problem = right === PAGE_USER ? 'supervisorOnly' : 'readOnly';
    if (refusing.value & right) refusing = walk.directory;
  }
  const user = mode === USER;
  const errorCode =
    (problem === 'notPresent' ? 0 : 1) |
    (access === 'write' ? 2 : 0) |
    (user ? 4 : 0) |
    (problem === 'reservedBit' ? 8 : 0);
  return new Fault(Vector.pageFault, errorCode, {
    check: 'page',
    problem,
    address: linear >>> 0,
    access,
    user,
    level: refusing === walk.directory ? 'directory' : 'table',
    entry: refusing.value,
  });
}
