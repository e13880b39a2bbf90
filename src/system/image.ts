import type { Executable, LineSpan, LinkedSymbol, PlacedSection } from '../objects/model';
import { lastAtOrBelow, lastIndexAtOrBelow } from '../objects/search';
import { hex } from './format';

export interface SymbolOffset {
  symbol: LinkedSymbol;
  offset: number;
}

/** NASM's `main.loop` and `..@7.done`, and a C compiler's `.L3`. */
export function isLocalLabel(symbol: LinkedSymbol): boolean {
  return symbol.type !== 'function' && symbol.name.includes('.');
}

/** Of several names for one address, the one with the highest rank is shown. */
function rank(symbol: LinkedSymbol): number {
  const isWritten = symbol.origin !== undefined || symbol.type !== 'none';
  return (isWritten ? 4 : 0) + (isLocalLabel(symbol) ? 0 : 2) + (symbol.binding === 'local' ? 0 : 1);
}

/** A kernel or a program, looked up by address and by name. Addresses are unsigned. */
export class Image {
  private byName?: Map<string, LinkedSymbol>;
  private byAddress?: LinkedSymbol[];
  private constants?: ReadonlyMap<string, bigint>;

  constructor(
    readonly role: 'kernel' | 'program',
    readonly executable: Executable,
    private readonly findMacroValues: () => ReadonlyMap<string, bigint> = () => new Map(),
  ) {}

  /** The numeric `%define` and `%assign` macros of its sources. */
  get macroValues(): ReadonlyMap<string, bigint> {
    return (this.constants ??= this.findMacroValues());
  }

  contains(address: number): boolean {
    return this.executable.segments.some(
      (segment) => address >= segment.address && address < segment.address + segment.memorySize,
    );
  }

  sectionAt(address: number): PlacedSection | undefined {
    return this.executable.sections.find(
      (section) =>
        section.allocated && address >= section.address && address < section.address + section.size,
    );
  }

  /** Whether an instruction may begin here: by the line table if it covers the address, else by section. */
  isCode(address: number): boolean {
    const line = this.lineAt(address);
    if (line) return line.kind === 'code';
    if (this.executable.sections.length === 0) return this.contains(address);
    return this.sectionAt(address)?.executable ?? false;
  }

  /** A label or an `equ` constant. A global one wins over a local one. */
  symbol(name: string): LinkedSymbol | undefined {
    if (!this.byName) {
      this.byName = new Map();
      for (const symbol of this.executable.symbols) {
        if (symbol.binding !== 'local' || !this.byName.has(symbol.name)) this.byName.set(symbol.name, symbol);
      }
    }
    return this.byName.get(name);
  }

  /** Every label, in order of address. */
  get labels(): readonly LinkedSymbol[] {
    return (this.byAddress ??= this.executable.symbols
      .filter((symbol) => symbol.section !== undefined && symbol.type !== 'section' && symbol.name !== '')
      .sort((a, b) => a.value - b.value || rank(a) - rank(b)));
  }

  /** The nearest label at or before the address, in the same section. */
  symbolAt(
    address: number,
    accepts: (symbol: LinkedSymbol) => boolean = () => true,
  ): SymbolOffset | undefined {
    const section = this.sectionAt(address);
    if (!section) return undefined;
    const { labels } = this;
    for (let index = lastIndexAtOrBelow(labels, address, (label) => label.value); index >= 0; index--) {
      const symbol = labels[index];
      if (symbol.value < section.address) break;
      if (symbol.section === section.name && accepts(symbol))
        return { symbol, offset: address - symbol.value };
    }
    return undefined;
  }

  /** Like `symbolAt`, passing over local labels. */
  routineAt(address: number): SymbolOffset | undefined {
    return this.symbolAt(address, (symbol) => !isLocalLabel(symbol));
  }

  lineAt(address: number): LineSpan | undefined {
    const { lines } = this.executable;
    const line = lastAtOrBelow(lines, address, (span) => span.start);
    return line && address < line.start + line.size ? line : undefined;
  }

  /** Such as `_start+0x14`. */
  describe(address: number): string | undefined {
    const found = this.symbolAt(
      address,
      ({ name, value }) => !name.startsWith('.') && (value === address || !name.includes('.')),
    );
    return found && (found.offset === 0 ? found.symbol.name : `${found.symbol.name}+${hex(found.offset)}`);
  }
}
