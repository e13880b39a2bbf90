import { pathKey } from '../../host/paths';
import type { Analysis } from '../model/analysis';
import type { SourceSymbol } from '../model/symbols';
import { distance } from './survey';
import type { Workspace } from './workspace';

/** A symbol, and the program that has it. */
export interface Found {
  analysis: Analysis;
  symbol: SourceSymbol;
}

/** Follows symbols from one program to others: through a shared include file, or `global` and `extern`. */
export class Relatives {
  private programs: Promise<Analysis[]> | undefined;

  constructor(
    private readonly workspace: Workspace,
    private readonly start: Found,
  ) {}

  /** An `extern` stands for the nearest `global` of its name; any other symbol for itself. */
  async definition(found = this.start): Promise<Found> {
    if (found.symbol.kind !== 'external') return found;
    const near = ({ analysis }: Found): number => distance(found.analysis.root, analysis.root);
    const exported = (await this.mentioning()).flatMap((analysis) => {
      const symbol = analysis.symbols.label(found.symbol.name);
      return symbol?.isExported && symbol.kind !== 'external' ? { analysis, symbol } : [];
    });
    return exported.sort((a, b) => near(a) - near(b))[0] ?? found;
  }

  /** The same symbol in every program that has it. */
  async all(): Promise<Found[]> {
    const { symbol } = this.start;
    if (symbol.kind === 'parameter' || symbol.name.startsWith('%%')) return [this.start];
    const wanted = new Set(identities(await this.definition()));
    const same = [this.start];
    for (const analysis of await this.mentioning()) {
      for (const other of analysis.symbols.all().filter(({ name }) => name === symbol.name)) {
        const found = { analysis, symbol: other };
        if (other !== symbol && identities(await this.definition(found)).some((each) => wanted.has(each)))
          same.push(found);
      }
    }
    return same;
  }

  private mentioning(): Promise<Analysis[]> {
    return (this.programs ??= this.search());
  }

  private async search(): Promise<Analysis[]> {
    const { workspace } = this;
    const { analysis, symbol } = this.start;
    // A local label may be written with or without its owner's name, and a macro in any case.
    const word = symbol.name
      .slice(symbol.name.lastIndexOf('.') + 1)
      .replace(/^%\$/, '')
      .toLowerCase();
    const isLinked = symbol.isExported || symbol.kind === 'external';
    const homes = [...new Set(symbol.declarations.map(({ file }) => file))];
    const sources = isLinked
      ? await workspace.sourcesNear(analysis.root)
      : (await Promise.all(homes.map((file) => workspace.rootsAbove(file)))).flat();
    const programs = new Map([[pathKey(analysis.root), analysis]]);
    for (const source of sources) {
      if (!(await workspace.textOf(source)).toLowerCase().includes(word)) continue;
      const { analysis: other } = await workspace.subject(source);
      if (!programs.has(pathKey(other.root))) programs.set(pathKey(other.root), other);
    }
    return [...programs.values()];
  }
}

function identities({ symbol }: Found): string[] {
  if (symbol.kind === 'external') return [`extern ${symbol.name}`];
  return symbol.declarations.map(({ file, line, start }) => `${line} ${start} ${pathKey(file)}`);
}
