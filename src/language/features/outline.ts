import {
  FoldingRangeKind,
  SymbolKind as ProtocolKind,
  type DocumentSymbol,
  type FoldingRange,
  type SymbolInformation,
} from 'vscode-languageserver';
import { pathKey } from '../../host/paths';
import { Analysis, type Subject } from '../model/analysis';
import { DEFINES_MULTI_LINE, ENDS_MULTI_LINE } from '../model/line-shape';
import { rangeIn } from '../model/source-text';
import { shortName, type Place, type SourceSymbol, type SymbolKind } from '../model/symbols';
import type { Session } from '../session';
import { locationOf } from './navigation';

/** Only kinds that every version of the protocol has. */
const KINDS: Record<SymbolKind, ProtocolKind> = {
  label: ProtocolKind.Function,
  data: ProtocolKind.Variable,
  constant: ProtocolKind.Constant,
  structure: ProtocolKind.Class,
  field: ProtocolKind.Field,
  external: ProtocolKind.Interface,
  'single-line macro': ProtocolKind.Constant,
  'multi-line macro': ProtocolKind.Method,
  parameter: ProtocolKind.Variable,
};
const BLOCKS: [opens: RegExp, closes: RegExp][] = [
  [DEFINES_MULTI_LINE, ENDS_MULTI_LINE],
  [/^%(if|elif|else)/, /^%(elif|else|endif)/],
  [/^%rep$/, /^%endrep$/],
  [/^struc$/, /^endstruc$/],
  [/^istruc$/, /^iend$/],
];
const SECTION = /^(section|segment)$/;
const MOST_WORKSPACE_SYMBOLS = 2000;

/** The symbols of each file, and the text that they were read from. */
const surveys = new WeakMap<Session, Map<string, { text: string; symbols: SymbolInformation[] }>>();

interface Entry {
  symbol: SourceSymbol;
  place: Place;
}

function entriesIn({ analysis, file }: Subject): Entry[] {
  return analysis.symbols
    .all()
    .filter(({ kind, name, isGenerated }) => kind !== 'parameter' && !name.startsWith('%$') && !isGenerated)
    .flatMap((symbol) => {
      const here = symbol.declarations.filter((place) => place.file === file);
      // A counter that is assigned again and again is one entry.
      return (symbol.kind === 'single-line macro' ? here.slice(0, 1) : here).map((place) => ({
        symbol,
        place,
      }));
    })
    .sort((a, b) => a.place.line - b.place.line || a.place.start - b.place.start);
}

/** Where things that span lines end: macros, conditionals, structures, sections, and the code under a label. */
class Extents {
  /** From each block's first line to the line that closes it. */
  readonly blocks = new Map<number, number>();

  constructor(private readonly subject: Subject) {
    const { length } = subject.analysis.text(subject.file).lines;
    const open = BLOCKS.map((): number[] => []);
    for (let line = 0; line < length; line++) {
      const keyword = this.keywordAt(line);
      BLOCKS.forEach(([opens, closes], kind) => {
        const first = closes.test(keyword) ? open[kind].pop() : undefined;
        if (first !== undefined) this.blocks.set(first, line);
        if (opens.test(keyword)) open[kind].push(line);
      });
    }
  }

  keywordAt(line: number): string {
    return this.subject.analysis.symbols.contextAt(this.subject.file, line)?.shape.keyword ?? '';
  }

  /** The last line of code before the one that `ends` it, or before the end of the block that it lies in. */
  lastLine(first: number, ends: (line: number) => boolean): number {
    const text = this.subject.analysis.text(this.subject.file);
    let last = first;
    for (let line = first + 1; line < text.lines.length; line++) {
      const keyword = this.keywordAt(line);
      if (ends(line) || SECTION.test(keyword) || BLOCKS.some(([, closes]) => closes.test(keyword))) break;
      for (let end; (end = this.blocks.get(line)) !== undefined;) line = end;
      if (text.line(line).words.length > 0) last = line;
    }
    return last;
  }

  lastLineOf({ symbol, place }: Entry): number {
    const { symbols } = this.subject.analysis;
    if (symbol.kind !== 'label' && symbol.kind !== 'data') return this.blocks.get(place.line) ?? place.line;
    return this.lastLine(place.line, (line) => {
      const shape = symbols.contextAt(place.file, line)?.shape;
      if (!shape?.label) return /^(global|struc)$|^%i?r?macro$/.test(shape?.keyword ?? '');
      return symbol.parent !== undefined || !shape.label.text.startsWith('.');
    });
  }
}

export function outline(session: Session, subject: Subject): DocumentSymbol[] | SymbolInformation[] {
  const entries = entriesIn(subject);
  if (!session.capabilities.textDocument?.documentSymbol?.hierarchicalDocumentSymbolSupport) {
    return entries.map((entry) => information(session, entry));
  }
  const text = subject.analysis.text(subject.file);
  const extents = new Extents(subject);
  const top: DocumentSymbol[] = [];
  const nodes = new Map<SourceSymbol | undefined, DocumentSymbol>();
  for (const entry of entries) {
    const { symbol, place } = entry;
    const line = extents.lastLineOf(entry);
    const owner = nodes.get(symbol.parent);
    const parent = owner && owner.range.end.line >= line ? owner : undefined;
    const node = {
      name: parent ? shortName(symbol) : symbol.name,
      kind: KINDS[symbol.kind],
      range: { start: { line: place.line, character: 0 }, end: { line, character: text.lines[line].length } },
      selectionRange: rangeIn(place.line, place),
      children: [],
    };
    nodes.set(symbol, node);
    (parent?.children ?? top).push(node);
  }
  return top;
}

function information(session: Session, { symbol, place }: Entry): SymbolInformation {
  const { name, kind, parent } = symbol;
  return { name, kind: KINDS[kind], location: locationOf(session, place), containerName: parent?.name };
}

/** Reads each file by itself and assembles none, so that a large workspace answers quickly. */
export async function workspaceSymbols(session: Session, query: string): Promise<SymbolInformation[]> {
  const { workspace } = session;
  const letters = [...query.toLowerCase()];
  const matches = (name: string): boolean => {
    let at = 0;
    for (const letter of name.toLowerCase()) if (letter === letters[at]) at++;
    return at >= letters.length;
  };
  const found: SymbolInformation[] = [];
  const earlier = surveys.get(session);
  const surveyed: typeof earlier = new Map();
  surveys.set(session, surveyed);
  for (const file of await workspace.sourcesIn(workspace.folders, Infinity)) {
    const text = await workspace.textOf(file);
    const remembered = earlier?.get(pathKey(file));
    const symbols = remembered?.text === text ? remembered.symbols : declaredIn(session, file, text);
    surveyed.set(pathKey(file), { text, symbols });
    for (const symbol of symbols) if (matches(symbol.name)) found.push(symbol);
  }
  return found.sort((a, b) => a.name.length - b.name.length).slice(0, MOST_WORKSPACE_SYMBOLS);
}

function declaredIn(session: Session, file: string, text: string): SymbolInformation[] {
  const analysis = new Analysis(file, { diagnostics: [] }, () => text);
  return entriesIn({ analysis, file })
    .filter(({ symbol }) => symbol.kind !== 'external' && !symbol.name.startsWith('%'))
    .map((entry) => information(session, entry));
}

export function foldingRanges(subject: Subject): FoldingRange[] {
  const { lines } = subject.analysis.text(subject.file);
  const extents = new Extents(subject);
  const ranges: FoldingRange[] = [...extents.blocks].map(([startLine, end]) => ({
    startLine,
    endLine: end - 1,
  }));
  for (const entry of entriesIn(subject)) {
    if (!extents.blocks.has(entry.place.line))
      ranges.push({ startLine: entry.place.line, endLine: extents.lastLineOf(entry) });
  }
  const regions: number[] = [];
  const isComment = (line: number): boolean => /^\s*;(?!;*\s*#?(end)?region\b)/.test(lines[line] ?? '');
  lines.forEach((text, line) => {
    if (SECTION.test(extents.keywordAt(line)))
      ranges.push({ startLine: line, endLine: extents.lastLine(line, () => false) });
    if (/^\s*;+\s*#?region\b/.test(text)) regions.push(line);
    const startLine = /^\s*;+\s*#?endregion\b/.test(text) ? regions.pop() : undefined;
    if (startLine !== undefined) ranges.push({ startLine, endLine: line, kind: FoldingRangeKind.Region });
    if (!isComment(line) || isComment(line - 1)) return;
    let endLine = line;
    while (isComment(endLine + 1)) endLine++;
    ranges.push({ startLine: line, endLine, kind: FoldingRangeKind.Comment });
  });
  return ranges
    .filter(({ startLine, endLine }) => endLine > startLine)
    .sort((a, b) => a.startLine - b.startLine);
}
