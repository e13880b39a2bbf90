import { LONGEST_INSTRUCTION } from '../disassemble';
import { PAGE_MASK, PAGE_SIZE } from '../layout';
import type { Cpu } from './cpu';
import { countPrefixes, decode } from './decode';
import { Fault, Vector, protectionFault } from './fault';
import type { Instruction } from './instruction';
import { CS } from './registers';

/** Past either, the cache starts again, so that a guest that runs through all its memory stays small. */
const MOST_PAGES = 768;
const MOST_DECODED = 250_000;
/** Instructions up to this length recur so often that they share one record. */
const SHORT = 3;

/** The decoded instructions that begin in one physical page. */
export class CodePage {
  readonly instructions = new Array<Instruction | undefined>(PAGE_SIZE);
  /** Marks the bytes that are, or once were, part of one. */
  readonly covered = new Uint8Array(PAGE_SIZE);
  count = 0;

  constructor(readonly address: number) {}
}

/** Decodes each instruction once, and forgets it when its bytes are written. */
export class CodeCache {
  /** Told when instructions of a page are forgotten. */
  changed: (page: CodePage) => void = () => {};
  private readonly pages = new Map<number, CodePage>();
  /** By mode, length and bytes. */
  private readonly short = new Map<number, Instruction>();
  private decodedCount = 0;

  constructor(private readonly cpu: Cpu) {
    cpu.memory.beforeWrite = (address, length) => this.forget(address, length);
  }

  /** Writes to such a page must take the slow path. */
  holdsCode(physical: number): boolean {
    return this.pages.has(physical >>> 12);
  }

  pageAt(physical: number): CodePage {
    let page = this.pages.get(physical >>> 12);
    if (!page) {
      if (this.pages.size >= MOST_PAGES || this.decodedCount >= MOST_DECODED) this.clear();
      page = new CodePage(physical - (physical & PAGE_MASK));
      this.pages.set(physical >>> 12, page);
      this.cpu.mmu.uncacheWrites();
    }
    return page;
  }

  /** The instruction at a linear address in `page`. It faults as a fetch does. */
  fetch(page: CodePage, linear: number): Instruction {
    const offset = linear & PAGE_MASK;
    const { wide } = this.cpu.segments[CS];
    const cached = page.instructions[offset];
    const room = PAGE_SIZE - offset;
    if (cached?.wide === wide && (cached.length <= room || this.tailMatches(cached, linear, room)))
      return cached;

    const { memory, mmu, mode } = this.cpu;
    let bytes = memory.read(page.address + offset, Math.min(room, LONGEST_INSTRUCTION));
    let decoded = this.decode(bytes, wide);
    if (decoded === 'truncated' && room < LONGEST_INSTRUCTION) {
      const tail = memory.read(mmu.fetchTail((linear + room) | 0, mode), LONGEST_INSTRUCTION - room);
      bytes = Uint8Array.of(...bytes, ...tail);
      decoded = this.decode(bytes, wide);
    }
    if (typeof decoded === 'string') throw invalidEncoding(bytes, wide);
    return this.keep(page, offset, decoded);
  }

  /** The 32-bit instruction at an offset, if it is valid. One that leaves the page is given as it last ran. */
  peek(page: CodePage, offset: number): Instruction | undefined {
    const cached = page.instructions[offset];
    if (cached) return cached.wide ? cached : undefined;
    const length = Math.min(PAGE_SIZE - offset, LONGEST_INSTRUCTION);
    const decoded = this.decode(this.cpu.memory.read(page.address + offset, length), true);
    return typeof decoded === 'string' ? undefined : this.keep(page, offset, decoded);
  }

  private decode(bytes: Uint8Array, wide: boolean): ReturnType<typeof decode> {
    // No instruction is the start of another, and the mode's bits mark where the bytes begin.
    const keys = [wide ? 3 : 2];
    for (let length = 1; length <= Math.min(SHORT, bytes.length); length++) {
      keys[length] = (keys[length - 1] << 8) | bytes[length - 1];
      const known = this.short.get(keys[length]);
      if (known) return known;
    }
    const decoded = decode(bytes, wide);
    this.decodedCount++;
    if (typeof decoded !== 'string' && decoded.length <= SHORT) this.short.set(keys[decoded.length], decoded);
    return decoded;
  }

  private clear(): void {
    for (const page of this.pages.values()) this.drop(page);
    this.short.clear();
    this.decodedCount = 0;
  }

  private keep(page: CodePage, offset: number, instruction: Instruction): Instruction {
    if (!page.instructions[offset]) page.count++;
    else this.changed(page);
    page.instructions[offset] = instruction;
    page.covered.fill(1, offset, offset + instruction.length);
    return instruction;
  }

  /** The next page may have been written or remapped, and nothing else watches for that. */
  private tailMatches({ bytes }: Instruction, linear: number, room: number): boolean {
    const { memory, mmu, mode } = this.cpu;
    const tail = mmu.fetchTail((linear + room) | 0, mode) - room;
    for (let at = room; at < bytes.length; at++) if (memory.read8(tail + at) !== bytes[at]) return false;
    return true;
  }

  private forget(address: number, length: number): void {
    const page = this.pages.get(address >>> 12);
    if (!page) return;
    const start = address & PAGE_MASK;
    const end = start + length;
    let first = start;
    while (first < end && !page.covered[first]) first++;
    if (first === end) return;

    for (let offset = Math.max(0, first - LONGEST_INSTRUCTION); offset < end; offset++) {
      const instruction = page.instructions[offset];
      if (!instruction || offset + instruction.length <= start) continue;
      page.instructions[offset] = undefined;
      page.count--;
    }
    page.covered.fill(0, start, end);
    if (page.count === 0) this.drop(page);
    else this.changed(page);
  }

  private drop(page: CodePage): void {
    this.pages.delete(page.address >>> 12);
    this.cpu.mmu.generation++;
    this.changed(page);
  }
}

function invalidEncoding(bytes: Uint8Array, wide: boolean): Fault {
  // It is only too long if it would be valid with each prefix given once.
  const prefixes = countPrefixes(bytes);
  const distinct = new Set(bytes.subarray(0, prefixes));
  const shortened = Uint8Array.of(...distinct, ...bytes.subarray(prefixes), ...new Uint8Array(prefixes));
  const retried = decode(shortened, wide);
  const length = typeof retried === 'string' ? 0 : retried.length + prefixes - distinct.size;
  if (prefixes === LONGEST_INSTRUCTION || length > LONGEST_INSTRUCTION) {
    return protectionFault(0, { check: 'instructionTooLong' });
  }
  return new Fault(Vector.invalidOpcode, undefined, {
    check: 'invalidOpcode',
    bytes: [...bytes.subarray(0, prefixes + 2)],
    deliberate: false,
  });
}
