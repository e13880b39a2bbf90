import type { CodePage } from '../cpu/code-cache';
import type { Cpu } from '../cpu/cpu';
import { USER } from '../cpu/mmu';
import { CS, DS, ES, FLAT_SEGMENTS, SS } from '../cpu/registers';
import { ENTRY_MAPS, ENTRY_MAP_BYTES, ENTRY_MAP_COUNT, PAGE_SIZE } from '../layout';
import type { Breakpoints } from '../observers';
import type { TripJournal } from '../trip-journal';
import { createDispatcher } from './dispatcher';
import { Reports } from './journal-code';
import { pageFunction } from './page-function';
import { findRegion, type PageSource } from './region';
import { ruleFor } from './rules';
import { Exit, Local } from './state';
import { compile, type Compiled } from './wasm';

const NEEDED_FLAT = (1 << CS) | (1 << SS) | (1 << DS) | (1 << ES);
/** A run this short is over before the translator would have paid for its own start. */
const COLD_STEPS = 200_000;
/** How many jumps into a page the interpreter makes before the page is translated. It doubles each time. */
const FIRST_THRESHOLD = 2000;
const LAST_THRESHOLD = 1 << 20;
/** A place becomes an entry if it had one in so many of those jumps. */
const ENTRY_SHARE = 256;
/** Misses further apart, as after a timer's tick or a miss in the TLB, cost less than more entries would. */
const STEPS_PER_MISS = 2000;
/** Nor is one place worth an entry for so few, as where a slice ended. An entry slows the loop that it splits. */
const STEPS_PER_MISS_AT_PLACE = 30_000;
/** For one physical page. A kernel may map one page at a million addresses. */
const MOST_SITES = 32;
/** Compile time grows faster than a function's size. */
const MOST_INSTRUCTIONS = 1500;
/** Eager translation is done again and again, so it takes less at a time. */
const MOST_EAGER = { entries: 12, instructions: 200 };

/** One page of code, at one linear address, in ring 3 or below it. */
export class Site {
  /** Set while the page is translated. */
  entryMap?: Uint16Array;
  slot = -1;
  /** The offsets that were found worth entering at. */
  readonly roots = new Set<number>();
  /** The jumps that found no entry, by offset and in all. */
  readonly misses = new Map<number, number>();
  heat = 0;
  firstMissStep = 0;
  threshold = FIRST_THRESHOLD;

  constructor(
    readonly page: CodePage,
    readonly linearPage: number,
    readonly mode: number,
  ) {}
}

/** Decides what to translate and when to forget it. */
export class Translator {
  /** How many steps have run as translated code. */
  steps = 0;
  private readonly sites = new WeakMap<CodePage, Site[]>();
  /** By slot, which numbers both a function and its entry map. */
  private readonly translated = new Map<number, Site>();
  private nextSlot = 0;
  private runtime?: { table: WebAssembly.Table; dispatch: Compiled };

  constructor(
    private readonly cpu: Cpu,
    private readonly breakpoints: Breakpoints,
    private readonly journal: TripJournal,
    private readonly eager: boolean,
  ) {
    cpu.code.changed = (page) => {
      for (const site of this.sites.get(page) ?? []) {
        this.discard(site);
        site.roots.clear();
      }
    };
  }

  /** The site of the page that the CPU is in. */
  siteOf(page: CodePage, linearPage: number): Site {
    const { mode } = this.cpu;
    const sites = this.sites.get(page) ?? [];
    for (const site of sites) if (site.linearPage === linearPage && site.mode === mode) return site;
    const site = new Site(page, linearPage, mode);
    if (sites.length === MOST_SITES) this.discard(sites.shift()!);
    this.sites.set(page, [...sites, site]);
    return site;
  }

  breakpointsChanged(linearPage: number): void {
    for (const site of this.translated.values()) {
      if (site.linearPage !== linearPage) continue;
      this.discard(site);
      site.threshold = FIRST_THRESHOLD;
    }
  }

  /** Whether translated code can start at this offset. `jumped` counts toward making it so. */
  canEnter(site: Site, offset: number, jumped: boolean): boolean {
    if ((this.cpu.registers[FLAT_SEGMENTS] & NEEDED_FLAT) !== NEEDED_FLAT) return false;
    if (jumped && !site.entryMap?.[offset]) this.noteMiss(site, offset);
    return !!site.entryMap?.[offset];
  }

  /** Runs translated code as far as it goes. True if it stopped at an instruction that it cannot do. */
  run(site: Site): boolean {
    this.cpu.mmu.cacheCode(site.linearPage, site.mode, entryMapOf(site.slot), site.slot);
    const before = this.cpu.steps;
    const exit = this.runtime!.dispatch(this.reports());
    this.journal.flush();
    this.steps += this.cpu.steps - before;
    return exit === Exit.interpret;
  }

  private reports(): number {
    // An `iret` may let a pending interrupt in.
    if (this.cpu.system.interruptLine) return Reports.each;
    if (this.cpu.transferHooks.length === 0) return Reports.none;
    const { vector } = this.journal;
    return vector === undefined ? Reports.each : Reports.journal + vector;
  }

  private noteMiss(site: Site, offset: number): void {
    if (!this.eager && this.cpu.steps < COLD_STEPS) return;
    site.misses.set(offset, (site.misses.get(offset) ?? 0) + 1);
    if (site.heat++ === 0) site.firstMissStep = this.cpu.steps;
    if (site.heat < site.threshold && !this.eager) return;

    const source = this.sourceOf(site);
    const span = site.entryMap ? this.cpu.steps - site.firstMissStep : 0;
    const fewest = Math.max(site.heat / ENTRY_SHARE, span / STEPS_PER_MISS_AT_PLACE);
    const wanted = [...site.misses].filter(([place, count]) => {
      const instruction = count >= fewest && !source.hasBreakpoint(place) && source.decode(place);
      return instruction && ruleFor(instruction);
    });
    const rare = span > site.heat * STEPS_PER_MISS;
    site.misses.clear();
    site.heat = 0;
    if (rare || wanted.length === 0) return;
    if (this.eager && site.roots.size > MOST_EAGER.entries) site.roots.clear();
    for (const [place] of wanted) site.roots.add(place);
    site.threshold = Math.min(2 * site.threshold, LAST_THRESHOLD);
    this.translate(site, source);
  }

  private sourceOf({ page, linearPage }: Site): PageSource {
    const breakpoints = this.breakpoints.inPage(linearPage);
    return {
      decode: (offset) => this.cpu.code.peek(page, offset),
      hasRun: (offset) => this.eager || page.instructions[offset] !== undefined,
      hasBreakpoint: (offset) => breakpoints?.has(offset) ?? false,
    };
  }

  private translate(site: Site, source: PageSource): void {
    const memory = this.cpu.memory.backing;
    this.discard(site);
    const slot = this.takeSlot();
    // The newest roots come first, so that they are in if the region is cut short.
    const region = findRegion(
      source,
      [...site.roots].reverse(),
      this.eager ? MOST_EAGER.instructions : MOST_INSTRUCTIONS,
    );
    const placement = { base: site.linearPage << 12, user: site.mode === USER, entryMap: entryMapOf(slot) };
    this.runtime ??= this.createRuntime();
    this.runtime.table.set(
      slot,
      compile({ locals: Local.long, body: pageFunction(region, placement), memory }),
    );
    site.slot = slot;
    site.entryMap = new Uint16Array(memory.buffer, placement.entryMap, PAGE_SIZE).fill(0);
    for (const { isEntry, offset, number } of region.blocks) if (isEntry) site.entryMap[offset] = number;
    this.translated.set(slot, site);
  }

  private createRuntime(): { table: WebAssembly.Table; dispatch: Compiled } {
    const table = new WebAssembly.Table({ element: 'anyfunc', initial: ENTRY_MAP_COUNT });
    return { table, dispatch: createDispatcher(this.cpu, this.journal, table) };
  }

  /** The lowest free slot; or, when all are taken, each in turn. */
  private takeSlot(): number {
    for (let slot = 0; slot < ENTRY_MAP_COUNT; slot++) if (!this.translated.has(slot)) return slot;
    this.nextSlot = (this.nextSlot + 1) % ENTRY_MAP_COUNT;
    this.discard(this.translated.get(this.nextSlot)!);
    return this.nextSlot;
  }

  private discard(site: Site): void {
    if (!site.entryMap) return;
    site.entryMap = undefined;
    this.translated.delete(site.slot);
    this.cpu.mmu.cacheCode(site.linearPage, site.mode, 0, 0);
  }
}

function entryMapOf(slot: number): number {
  return ENTRY_MAPS + slot * ENTRY_MAP_BYTES;
}
