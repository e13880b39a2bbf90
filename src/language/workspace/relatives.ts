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
  private definers: Promise<Analysis[]> | undefined;

  constructor(
    private readonly workspace: Workspace,
    private readonly start: Found,
  ) {}

  /** An `extern` stands for the nearest `global` of its name; any other symbol for itself. */
  async definition(found = this.start): Promise<Found> {
    if (found.symbol.kind !== 'external') return found;
    const near = ({ analysis }: Found): number => distance(found.analysis.root, analysis.root);
    const { name } = found.symbol;
    this.definers ??= this.search((text) =>
      text.split('\n').some((line) => line.trimStart().startsWith(name)),
    );
    const exported = (await this.definers).flatMap((analysis) => {
      const symbol = analysis.symbols.label(name);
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
    // A local label may be written with or without its owner's name, and a macro in any case.
    const word = symbol.name.replace(/^.*\.|^%\$/, '').toLowerCase();
    for (const analysis of await this.search((text) => text.toLowerCase().includes(word))) {
      for (const other of analysis.symbols.all().filter(({ name }) => name === symbol.name)) {
        const found = { analysis, symbol: other };
        if (other !== symbol && identities(await this.definition(found)).some((each) => wanted.has(each)))
          same.push(found);
      }
    }
    return same;
  }

  /** The programs that could share the symbol. Only those with a text that passes the test are assembled. */
  private async search(isLikely: (text: string) => boolean): Promise<Analysis[]> {
    const { workspace } = this;
    const { analysis, symbol } = this.start;
    const isLinked = symbol.isExported || symbol.kind === 'external';
    const homes = [...new Set(symbol.declarations.map(({ file }) => file))];
    const sources = isLinked
      ? await workspace.sourcesNear(analysis.root)
      : (await Promise.all(homes.map((file) => workspace.rootsAbove(file)))).flat();
    const programs = new Map([[pathKey(analysis.root), analysis]]);
    for (const source of sources) {
      if (!isLikely(await workspace.textOf(source))) continue;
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
