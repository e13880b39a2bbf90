import type { DataShape, SourceOrigin } from '../../objects/model';
import { Problem, type Span } from '../problem';
import type { ByteString } from '../source/text';
import type { Expression, SymbolReference } from '../syntax/expression';
import { offsetFrom, type Base, type Value } from '../values/value';

export type Linkage = 'local' | 'static' | 'global' | 'extern' | 'required' | 'common';

/** A label, a constant or a declared name. An external one is its own base. */
export class AssemblySymbol implements Base {
  linkage: Linkage = 'local';
  /** From the latest pass that defined it. */
  value: Value | undefined;
  isConstant = false;
  origin: SourceOrigin | undefined;
  shape: DataShape | undefined;
  /** What follows the colon in `global main:function`. */
  attributes: SymbolAttributes | undefined;
  /** The numbers of the latest passes that defined it and that used it. */
  definedIn = 0;
  usedIn = 0;
  /** Its local labels, by the short names that were used for them. */
  locals: Map<ByteString, AssemblySymbol> | undefined;

  constructor(readonly name: ByteString) {}

  get base(): Base | undefined {
    return this.value?.terms[0]?.of;
  }

  get isExternal(): boolean {
    return this.linkage === 'extern' || this.linkage === 'required';
  }
}

export interface SymbolAttributes {
  type?: 'function' | 'object';
  visibility?: 'internal' | 'hidden' | 'protected';
  isWeak?: boolean;
  size?: number;
  alignment?: number;
}

/** Lives through all passes: a symbol used before its definition has the value from the pass before. */
export class SymbolTable {
  /** In the order in which this pass defined them. */
  defined: AssemblySymbol[] = [];
  /** The symbols that this pass used, and then gave another value. It is the last pass if there are none. */
  unsettled: AssemblySymbol[] = [];
  /** The label that local labels belong to. */
  owner = new AssemblySymbol('');
  /** What `%pragma` puts before and after each name in the object. */
  readonly affixes: Record<'local' | 'global', [prefix?: ByteString, suffix?: ByteString]> = {
    local: [],
    global: [],
  };
  /** Counts of repetitions that had no value when they were first met, which NASM refuses. */
  readonly forwardCounts = new Set<Expression>();
  private pass = 0;
  private readonly byName = new Map<ByteString, AssemblySymbol>();

  get scope(): ByteString {
    return this.owner.name;
  }

  startPass(): void {
    this.pass++;
    this.defined = [];
    this.unsettled = [];
    this.owner = new AssemblySymbol('');
  }

  /** The symbol that `name` means here. */
  get(name: ByteString): AssemblySymbol {
    if (!isLocal(name)) return this.named(name);
    const locals = (this.owner.locals ??= new Map());
    let symbol = locals.get(name);
    if (!symbol) locals.set(name, (symbol = this.named(this.scope + name)));
    return symbol;
  }

  /** As `get`, but faster in later passes. */
  resolve(reference: SymbolReference): AssemblySymbol {
    if (reference.resolved) return reference.resolved;
    const symbol = this.get(reference.name);
    if (!isLocal(reference.name)) reference.resolved = symbol;
    return symbol;
  }

  use(reference: SymbolReference): AssemblySymbol {
    const symbol = this.resolve(reference);
    symbol.usedIn = this.pass;
    return symbol;
  }

  /** Gives a value to a name that may be no label at all, so that its uses are not reported. */
  excuse(name: ByteString, value: Value): void {
    const symbol = this.get(name);
    if (symbol.value) return;
    symbol.value = value;
    if (this.isUsed(symbol)) this.unsettled.push(symbol);
  }

  isDefined(symbol: AssemblySymbol): boolean {
    return symbol.definedIn === this.pass;
  }

  isUsed(symbol: AssemblySymbol): boolean {
    return symbol.usedIn === this.pass;
  }

  /** False if this pass has already given it another value. */
  define(
    symbol: AssemblySymbol,
    base: Base | undefined,
    number: bigint,
    origin: SourceOrigin | undefined,
  ): boolean {
    const isSame = symbol.value?.number === number && symbol.base === base;
    if (symbol.isExternal && base !== symbol) {
      symbol.linkage = 'global';
      if (this.isDefined(symbol)) this.defined.splice(this.defined.lastIndexOf(symbol), 1);
    } else if (this.isDefined(symbol)) {
      return isSame;
    }
    if (!isSame) symbol.value = offsetFrom(base, number);
    if (!isSame && this.isUsed(symbol)) this.unsettled.push(symbol);
    symbol.definedIn = this.pass;
    symbol.origin = origin;
    symbol.shape = undefined;
    this.defined.push(symbol);
    return true;
  }

  /** `extern` yields to a definition in the same file, so that one header can serve every file. */
  declare(symbol: AssemblySymbol, linkage: Linkage, span: Span): void {
    const earlier = symbol.linkage;
    const isExternal = linkage === 'extern' || linkage === 'required';
    const exports = (each: Linkage): boolean => each === 'global' || each === 'common';
    if (earlier === 'local' && isExternal && symbol.value) symbol.linkage = 'global';
    else if (isExternal && (exports(earlier) || earlier === 'required')) return;
    else if (earlier === 'local' || earlier === linkage || (symbol.isExternal && linkage !== 'static'))
      symbol.linkage = linkage;
    else
      throw new Problem(
        'linkage-conflict',
        `'${symbol.name}' is declared both ${earlier} and ${linkage}`,
        span,
      );
  }

  private named(fullName: ByteString): AssemblySymbol {
    let symbol = this.byName.get(fullName);
    if (!symbol) this.byName.set(fullName, (symbol = new AssemblySymbol(fullName)));
    return symbol;
  }
}

function isLocal(name: ByteString): boolean {
  return name[0] === '.' && name[1] !== '.';
}

export function fullName(name: ByteString, scope: ByteString): ByteString {
  return isLocal(name) ? scope + name : name;
}
