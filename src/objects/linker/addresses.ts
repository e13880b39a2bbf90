import { alignUp } from '../bytes';
import type { LinkedSymbol, ObjectSymbol } from '../model';
import { GOT_SYMBOL, GlobalOffsetTable } from './got';
import { addressIn, madeChunk, type Chunk, type Definition, type Input } from './inputs';
import type { Landmarks } from './layout';
import type { AddressTable, LinkOptions } from './options';
import type { OutputSection } from './output-sections';
import { inLdOrder, type SymbolTable } from './symbols';

/** ld defines these whether they are used or not. */
const ALWAYS_PROVIDED = ['__bss_start', '_edata', '_end', GOT_SYMBOL];

/** Makes room for what the linker adds (common symbols and tables), and later knows every symbol's address. */
export class Addresses {
  readonly got: GlobalOffsetTable;
  readonly tables: (AddressTable & { chunk: Chunk; entries: Definition[] })[];
  private readonly commonChunks: Chunk[] = [];
  private readonly commons = new Map<ObjectSymbol, { chunk: Chunk; offset: number; size: number }>();
  private readonly provided = new Map<string, number>();

  constructor(
    private readonly symbols: SymbolTable,
    private readonly options: LinkOptions,
  ) {
    this.got = new GlobalOffsetTable(symbols);
    for (const input of symbols.inputs) this.reserveCommons(input);
    this.tables = (options.tables ?? []).map((table) => {
      const entries = symbols.inputs.flatMap((input) =>
        input.object.symbols
          .filter(({ name, section }) => name === table.symbol && typeof section === 'number')
          .map((symbol) => ({ input, symbol })),
      );
      const bytes = new Uint8Array(entries.length * 4);
      return { ...table, entries, chunk: madeChunk('.rodata', bytes.length, { bytes, writable: false }) };
    });
  }

  madeChunks(): Chunk[] {
    const made = [this.got.slots, this.got.header, ...this.tables.map(({ chunk }) => chunk)];
    return [...made.filter((chunk) => chunk !== undefined), ...this.commonChunks];
  }

  /** Defines the linker's own symbols, once the sections have their addresses. */
  provide(sections: readonly OutputSection[], marks: Landmarks): void {
    const define = (value: number, ...names: string[]): void =>
      names.forEach((name) => this.provided.set(name, value));
    define(marks.start, '__executable_start');
    define(marks.codeEnd, '__etext', '_etext', 'etext');
    define(marks.dataEnd, '__bss_start', '_edata', 'edata');
    define(marks.end, '_end', 'end');
    if (this.got.header) define(this.got.header.address, GOT_SYMBOL);
    for (const array of ['preinit_array', 'init_array', 'fini_array']) {
      const { address, size } = sections.find(({ name }) => name === `.${array}`) ?? {
        address: marks.dataEnd,
        size: 0,
      };
      define(address, `__${array}_start`);
      define(address + size, `__${array}_end`);
    }
    for (const { name, address, size } of sections) {
      if (!/^\w+$/.test(name)) continue;
      define(address, `__start_${name}`);
      define(address + size, `__stop_${name}`);
    }
    for (const { start, end, chunk } of this.tables) {
      define(chunk.address, start);
      define(chunk.address + chunk.size, end);
    }
  }

  /**
   * What a reference from `input` stands for, plus `addend`. Undefined if nothing defines the symbol.
   * A symbol in a discarded section counts as 0.
   */
  valueOf(input: Input, reference: ObjectSymbol, addend = 0): number | undefined {
    const definition = this.symbols.resolve(input, reference);
    if (!definition) {
      const value = this.provided.get(reference.name) ?? (reference.binding === 'weak' ? 0 : undefined);
      return value === undefined ? undefined : value + addend;
    }
    const { symbol } = definition;
    if (symbol.section === 'absolute') return symbol.value + addend;
    const common = this.commons.get(symbol);
    if (common) return common.chunk.address + common.offset + addend;
    const chunk = typeof symbol.section === 'number' ? definition.input.chunks[symbol.section] : undefined;
    if (!chunk) return 0;
    // Against a merged section itself, the addend says which of its strings is meant.
    if (symbol.type === 'section') return addressIn(chunk, symbol.value + addend) ?? 0;
    return (addressIn(chunk, symbol.value) ?? 0) + addend;
  }

  linkedSymbols(sections: readonly OutputSection[]): LinkedSymbol[] {
    const linked: LinkedSymbol[] = [];
    const used = new Set(ALWAYS_PROVIDED);
    for (const input of this.symbols.inputs) {
      for (const symbol of input.object.symbols) {
        if (symbol.section === 'undefined') used.add(symbol.name);
        if (symbol.type === 'section' || symbol.name === '') continue;
        if (this.symbols.resolve(input, symbol)?.symbol !== symbol) continue;
        const common = this.commons.get(symbol);
        const chunk = typeof symbol.section === 'number' ? input.chunks[symbol.section] : common?.chunk;
        if (!chunk && symbol.section !== 'absolute') continue;
        if (chunk?.pieces && symbol.name.startsWith('.L')) continue;
        const isExported = this.symbols.find(symbol.name)?.symbol === symbol;
        linked.push({
          ...symbol,
          value: (this.valueOf(input, symbol) ?? 0) >>> 0,
          size: common?.size ?? symbol.size,
          binding: isExported ? symbol.binding : 'local',
          section: chunk?.outputName,
          object: input.object.path,
        });
      }
    }
    const loaded = sections.filter((section) => section.allocated && section.size > 0);
    for (const [name, value] of this.provided) {
      if (!used.has(name) || this.symbols.find(name)) continue;
      const section = (loaded.findLast(({ address }) => address <= value) ?? loaded.at(0))?.name;
      linked.push({
        name,
        value,
        size: 0,
        binding: 'global',
        type: 'none',
        section,
        object: this.options.path,
      });
    }
    return linked;
  }

  private reserveCommons(input: Input): void {
    const own = input.object.symbols.filter(
      (symbol) => symbol.section === 'common' && this.symbols.resolve(input, symbol)?.symbol === symbol,
    );
    if (own.length === 0) return;
    const chunk = madeChunk('COMMON', 0, { alignment: 1 });
    for (const symbol of inLdOrder(own, ({ name }) => name)) {
      const { size, alignment } = this.symbols.commons.get(symbol.name) ?? {
        size: symbol.size,
        alignment: 1,
      };
      const offset = alignUp(chunk.size, alignment);
      this.commons.set(symbol, { chunk, offset, size });
      chunk.size = offset + size;
      chunk.section.alignment = Math.max(chunk.section.alignment, alignment);
    }
    this.commonChunks.push(chunk);
  }
}
