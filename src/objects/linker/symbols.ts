import type { Diagnostic } from '../diagnostic';
import type { ObjectFile, ObjectSymbol } from '../model';
import { inputOf, type Definition, type Input } from './inputs';
import { duplicateSymbol } from './messages';
import type { LinkOptions } from './options';

/**
 * Decides which definition each name means, and takes library objects in as they are needed.
 * The library calls its own functions even where the program has one of the same name: a student's
 * `strlen`, with its argument in EAX, must not break `printf`.
 */
export class SymbolTable {
  readonly inputs: Input[] = [];
  /** The largest size and alignment that any object asked of each common symbol. */
  readonly commons = new Map<string, { size: number; alignment: number }>();
  private readonly program = new Map<string, Definition>();
  private readonly library = new Map<string, Definition>();
  private readonly groups = new Set<string>();
  private readonly collected: Set<string>;

  constructor(
    objects: readonly ObjectFile[],
    private readonly options: LinkOptions,
    private readonly diagnostics: Diagnostic[],
  ) {
    this.collected = new Set(options.tables?.map((table) => table.symbol));
    for (const object of objects) this.add(object, false);
    if (!this.find(options.entry ?? '_start')) this.takeFromLibrary(options.entry ?? '_start');
    // The list grows as it is walked.
    for (const input of this.inputs) {
      const own = input.isLibrary ? this.library : this.program;
      for (const { name, section, binding } of input.object.symbols)
        if (section === 'undefined' && binding !== 'weak' && !own.has(name)) this.takeFromLibrary(name);
    }
  }

  /** What a global name means to the program. */
  find(name: string): Definition | undefined {
    return this.program.get(name) ?? this.library.get(name);
  }

  /** What one of an object's symbols means to that object. */
  resolve(input: Input, symbol: ObjectSymbol): Definition | undefined {
    if (this.isPrivate(symbol)) return { input, symbol };
    return (input.isLibrary ? this.library.get(symbol.name) : undefined) ?? this.find(symbol.name);
  }

  isPrivate(symbol: ObjectSymbol): boolean {
    return symbol.section !== 'undefined' && (symbol.binding === 'local' || this.collected.has(symbol.name));
  }

  globalNames(): string[] {
    return [...this.program.keys(), ...(this.options.library?.names() ?? [])];
  }

  private takeFromLibrary(name: string): void {
    const object = this.library.has(name) ? undefined : this.options.library?.find(name);
    if (object && !this.inputs.some((input) => input.object === object)) this.add(object, true);
  }

  private add(object: ObjectFile, isLibrary: boolean): void {
    const input = inputOf(object, isLibrary, this.groups);
    const names = isLibrary ? this.library : this.program;
    this.inputs.push(input);
    for (const symbol of object.symbols) {
      const isDiscarded = typeof symbol.section === 'number' && !input.chunks[symbol.section];
      if (symbol.section === 'undefined' || isDiscarded || this.isPrivate(symbol)) continue;
      const earlier = names.get(symbol.name);
      if (symbol.section === 'common') this.growCommon(symbol);
      if (!earlier || outranks(symbol, earlier.symbol)) names.set(symbol.name, { input, symbol });
      else if (clash(symbol, earlier.symbol))
        this.diagnostics.push(duplicateSymbol(earlier, { input, symbol }));
    }
  }

  private growCommon({ name, size, value }: ObjectSymbol): void {
    const known = this.commons.get(name) ?? { size: 0, alignment: 1 };
    const alignment = 2 ** Math.ceil(Math.log2(Math.max(1, value)));
    this.commons.set(name, {
      size: Math.max(known.size, size),
      alignment: Math.max(known.alignment, alignment),
    });
  }
}

function strength(symbol: ObjectSymbol): number {
  return symbol.binding === 'weak' ? 0 : symbol.section === 'common' ? 1 : 2;
}

function outranks(symbol: ObjectSymbol, earlier: ObjectSymbol): boolean {
  if (symbol.section === 'common' && earlier.section === 'common') return symbol.size > earlier.size;
  return strength(symbol) > strength(earlier);
}

function clash(symbol: ObjectSymbol, earlier: ObjectSymbol): boolean {
  const isSameConstant =
    symbol.section === 'absolute' && earlier.section === 'absolute' && symbol.value === earlier.value;
  return strength(symbol) === 2 && strength(earlier) === 2 && !isSameConstant;
}

const LD_BUCKETS = 4051n;

/** GNU ld places common symbols and GOT entries in the order of its hash table, and addresses must match. */
export function inLdOrder<T>(items: readonly T[], nameOf: (item: T) => string): T[] {
  const bucket = (name: string): number => {
    const bytes = new TextEncoder().encode(name);
    let hash = 0n;
    for (const value of [...bytes, bytes.length]) {
      hash = BigInt.asUintN(64, hash + BigInt(value) * 0x20001n);
      hash ^= hash >> 2n;
    }
    return Number(hash % LD_BUCKETS);
  };
  return items
    .map((item) => ({ item, bucket: bucket(nameOf(item)) }))
    .reverse()
    .sort((a, b) => a.bucket - b.bucket)
    .map(({ item }) => item);
}
