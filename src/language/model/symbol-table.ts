import type { Definition } from '../../assembler/api';
import { originsOutwards } from '../../objects/origins';
import { isReserved } from '../vocabulary';
import { type Assembled } from './assembled';
import {
  declaresData,
  DEFINES_MULTI_LINE,
  DEFINES_SINGLE_LINE,
  ENDS_MULTI_LINE,
  shapeOf,
  splitOperands,
  type LineShape,
} from './line-shape';
import type { SourceText, Word } from './source-text';
import type { Occurrence, Place, SourceSymbol, SymbolKind } from './symbols';

/** What gives a name on one line its meaning. */
export interface LineContext {
  shape: LineShape;
  /** The label that `.local` names belong to. */
  scope: string;
  /** The multi-line macro whose body this is, and the line on which that begins. */
  macro?: { symbol: SourceSymbol; line: number };
}

const NAMES_MULTI_LINE = /^%(un)?i?r?macro$|^%(el)?ifn?macro$/;
/** Their operands are words of their own, whatever labels there are. */
const NAMES_NO_SYMBOL = /^(section|segment|%push|%pop|%repl|%(el)?ifn?ctx|%use|%error|%warning|%fatal)$/;

/**
 * Ties each name in the text to its symbol. The assembler says what exists and which label a line is under;
 * the text adds what it never saw: skipped branches, unused macros, and all that follows a fatal error.
 */
export class SymbolTable {
  private readonly byKey = new Map<string, SourceSymbol>();
  private readonly contexts = new Map<string, LineContext[]>();
  private readonly byFile = new Map<string, Occurrence[][]>();

  constructor(private readonly assembled: Assembled) {
    const { texts, index } = assembled;
    for (const text of texts) this.findMacros(text);
    for (const definition of index.definitions) this.adopt(definition);
    for (const text of texts) this.declare(text);
    // `main.loop:` may be declared in full, and still be used as `.loop`.
    for (const symbol of this.all()) {
      const dot = symbol.name.lastIndexOf('.');
      if (dot > 0 && symbol.declarations.length > 0) symbol.parent ??= this.label(symbol.name.slice(0, dot));
    }
    for (const text of texts) this.resolve(text);
    for (const symbol of this.all()) if (symbol.declarations.length === 0) this.placeByOrigin(symbol);
  }

  all(): SourceSymbol[] {
    return [...new Set(this.byKey.values())];
  }

  label(name: string): SourceSymbol | undefined {
    return this.byKey.get(name);
  }

  macro(kind: 'single-line macro' | 'multi-line macro', name: string): SourceSymbol | undefined {
    return this.byKey.get(`${kind} ${name}`) ?? this.byKey.get(`any-case ${kind} ${name.toLowerCase()}`);
  }

  contextAt(file: string, line: number): LineContext | undefined {
    return this.contexts.get(file)?.[line];
  }

  occurrencesIn(file: string): Occurrence[] {
    return this.byFile.get(file)?.flat() ?? [];
  }

  occurrenceAt(file: string, line: number, character: number): Occurrence | undefined {
    return this.byFile
      .get(file)
      ?.[line]?.findLast(({ start, end }) => start <= character && character <= end);
  }

  private readonly isMacro = (name: string): boolean =>
    (this.macro('multi-line macro', name) ?? this.macro('single-line macro', name)) !== undefined;

  private add(key: string, name: string, kind: SymbolKind, parent?: SourceSymbol): SourceSymbol {
    let symbol = this.byKey.get(key);
    if (!symbol) {
      const lists = { occurrences: [], declarations: [], definitions: [] };
      this.byKey.set(key, (symbol = { name, kind, ...lists, isExported: false, isGenerated: false }));
    }
    symbol.parent ??= parent;
    return symbol;
  }

  private addMacro(kind: SymbolKind, name: string, ignoresCase: boolean): SourceSymbol {
    const symbol = this.add(`${kind} ${name}`, name, kind);
    if (ignoresCase) this.byKey.set(`any-case ${kind} ${name.toLowerCase()}`, symbol);
    return symbol;
  }

  private findMacros(text: SourceText): void {
    text.lines.forEach((_, line) => {
      const { words } = text.line(line);
      if (words[0]?.kind !== 'directive' || !isWholeName(words, 1)) return;
      const keyword = words[0].text.toLowerCase();
      const add = (kind: SymbolKind, { text }: Word): unknown =>
        this.addMacro(kind, text, keyword[1] === 'i');
      if (DEFINES_MULTI_LINE.test(keyword)) add('multi-line macro', words[1]);
      else if (DEFINES_SINGLE_LINE.test(keyword) && words[1].text[0] !== '%')
        add('single-line macro', words[1]);
      for (const name of stackSlots(keyword, words.slice(1))) add('single-line macro', name);
    });
  }

  private adopt(definition: Definition): void {
    const { name, kind, ignoresCase = false, isGlobal = false } = definition;
    // These are the unique names of `%%labels` and `%$labels`, which the text knows by their own.
    if (/^\.\.@\d+\./.test(name)) return;
    const symbol =
      kind === 'single-line macro' || kind === 'multi-line macro'
        ? this.addMacro(kind, name, ignoresCase)
        : this.add(name, name, kind === 'common' || (kind === 'label' && definition.shape) ? 'data' : kind);
    symbol.definitions.push(definition);
    symbol.isExported ||= isGlobal;
  }

  private declare(text: SourceText): void {
    const contexts: LineContext[] = [];
    this.contexts.set(text.path, contexts);
    const scopes = this.assembled.scopesIn(text.path);
    const enclosing: LineContext[] = [];
    let scope = '';
    let macro: LineContext['macro'];
    let isInStructure = false;
    text.lines.forEach((_, line) => {
      const shape = shapeOf(text.line(line), this.isMacro);
      const { label, keyword, operands } = shape;
      const opener = keyword === 'struc' ? operands[0] : keyword === 'equ' ? undefined : label;
      if (opener?.kind === 'name' && !/^[.%]/.test(opener.text)) scope = bare(opener.text);
      scope = scopes.get(line) ?? scope;
      const context = (contexts[line] = { shape, scope, macro });

      if (label && !this.macro('single-line macro', label.text)) {
        const kind = isInStructure ? 'field' : declaresData(shape) ? 'data' : 'label';
        this.declareLabel(text, line, label, keyword === 'equ' ? 'constant' : kind);
      }
      if (keyword === 'struc' || keyword === 'endstruc') isInStructure = keyword === 'struc';
      if (keyword === 'struc' && isWholeName(operands, 0))
        this.declareLabel(text, line, operands[0], 'structure');
      if (keyword === 'extern' || keyword === 'common') {
        for (const part of splitOperands(operands)) {
          if (isWholeName(part, 0))
            this.declareLabel(text, line, part[0], keyword === 'extern' ? 'external' : 'data');
        }
      }
      if (DEFINES_SINGLE_LINE.test(keyword) && operands[0]?.text.startsWith('%')) {
        if (isWholeName(operands, 0)) this.declareLabel(text, line, operands[0], 'single-line macro');
      }
      if (DEFINES_MULTI_LINE.test(keyword)) {
        const symbol = this.macro('multi-line macro', operands[0]?.text ?? '');
        enclosing.push(context);
        macro = symbol ? { symbol, line } : macro;
      } else if (ENDS_MULTI_LINE.test(keyword)) {
        ({ scope, macro } = enclosing.pop() ?? context);
      }
    });
  }

  private declareLabel({ path: file }: SourceText, line: number, word: Word, kind: SymbolKind): void {
    const context = this.contextAt(file, line);
    if (!context || this.macro('single-line macro', word.text)) return;
    const key = labelKey(word.text, file, context);
    const isLocal = key !== bare(word.text) && word.text[0] !== '%';
    const parent = isLocal
      ? this.label(context.scope)
      : word.text[1] === '%'
        ? context.macro?.symbol
        : undefined;
    const symbol = this.add(key, word.text[0] === '%' ? word.text : key, kind, parent);
    // A name may be declared `extern`, by a header, and then be defined.
    if (kind === 'external' && symbol.kind !== 'external') return;
    if (kind !== 'external' && symbol.kind === 'external') symbol.declarations = [];
    if (kind !== 'label' || symbol.kind === 'external') symbol.kind = kind;
    symbol.declarations.push({ file, line, start: word.start, end: word.end });
  }

  private resolve(text: SourceText): void {
    const file = text.path;
    const byLine: Occurrence[][] = [];
    this.byFile.set(file, byLine);
    let parameters = new Map<string, SourceSymbol>();
    this.contexts.get(file)?.forEach((context, line) => {
      const { words, isContinuation } = text.line(line);
      const { keyword, operands } = context.shape;
      const declared = stackSlots(keyword, operands);
      if (DEFINES_MULTI_LINE.test(keyword) || DEFINES_SINGLE_LINE.test(keyword)) declared.push(operands[0]);
      if (!isContinuation && parameters.size > 0) parameters = new Map();
      for (const word of DEFINES_SINGLE_LINE.test(keyword) ? parameterWords(operands) : []) {
        const parent = this.macro('single-line macro', operands[0].text);
        parameters.set(word.text, this.add(`${word.text} ${line} ${file}`, word.text, 'parameter', parent));
        declared.push(word);
      }
      words.forEach((word, at) => {
        const symbol =
          isWholeName(words, at) && (parameters.get(word.text) ?? this.lookUp(word, file, context));
        if (!symbol) return;
        const place = { file, line, start: word.start, end: word.end };
        const isHere = (other: Place): boolean =>
          other.line === line && other.start === word.start && other.file === file;
        if (declared.includes(word) && word.text[0] !== '%') symbol.declarations.push(place);
        if (keyword === 'global' && word !== context.shape.operation) symbol.isExported = true;
        for (const occurrence of this.partsOf(word, {
          ...place,
          symbol,
          isDeclaration: symbol.declarations.findLast(isHere) !== undefined,
        })) {
          occurrence.symbol.occurrences.push(occurrence);
          (byLine[line] ??= []).push(occurrence);
        }
      });
    });
  }

  private lookUp(word: Word, file: string, context: LineContext): SourceSymbol | undefined {
    const { operation, keyword, operands } = context.shape;
    if (word === operation || (word === operands[0] && NAMES_MULTI_LINE.test(keyword))) {
      return this.macro('multi-line macro', word.text) ?? this.macro('single-line macro', word.text);
    }
    const macro = this.macro('single-line macro', word.text);
    if (macro || NAMES_NO_SYMBOL.test(keyword)) return macro;
    // After a prefix or `times` comes an instruction, even if a label has its name.
    if (
      /^(rep\w*|lock|times)$/.test(keyword) &&
      word !== context.shape.label &&
      isReserved(word.text.toLowerCase())
    )
      return undefined;
    return this.label(labelKey(word.text, file, context)) ?? this.macro('multi-line macro', word.text);
  }

  /** `main.loop` names `main` too, and `point_size` names `point`. */
  private partsOf({ text }: Word, whole: Occurrence): Occurrence[] {
    const { symbol, start } = whole;
    const structure = symbol.name.endsWith('_size') ? this.label(symbol.name.slice(0, -5)) : undefined;
    const owner =
      structure?.kind === 'structure' && symbol.declarations.length === 0 ? structure : symbol.parent;
    if (!owner || text !== symbol.name || !text.startsWith(owner.name) || symbol.kind === 'parameter')
      return [whole];
    const middle = start + owner.name.length;
    return [
      { ...whole, end: middle, symbol: owner, isDeclaration: false },
      { ...whole, start: middle },
    ];
  }

  /** A name that a macro defines is declared where it is handed to the macro, if it is written at all. */
  private placeByOrigin(symbol: SourceSymbol): void {
    for (const { origin } of symbol.definitions) {
      const chain = originsOutwards(origin);
      const written = chain
        .flatMap(({ file, line }) => this.byFile.get(file)?.[line - 1] ?? [])
        .find((occurrence) => occurrence.symbol === symbol);
      const call = chain.at(-1);
      if (written) {
        written.isDeclaration = true;
        symbol.declarations.push(written);
      } else if (call && call.line > 0) {
        const { start, end } = this.assembled.text(call.file).codeRange(call.line - 1);
        symbol.declarations.push({
          file: call.file,
          line: start.line,
          start: start.character,
          end: end.character,
        });
      }
      symbol.isGenerated ||= !written;
    }
  }
}

function bare(name: string): string {
  return name[0] === '$' ? name.slice(1) : name;
}

function labelKey(written: string, file: string, { scope, macro }: LineContext): string {
  if (written.startsWith('%%')) return `${written} ${macro?.line} ${file}`;
  if (written.startsWith('%$')) return written.replace(/\$+/, '$');
  const name = bare(written);
  return name[0] === '.' && name[1] !== '.' ? scope + name : name;
}

/** In `isr_%1` and `%1_end` the name is only a part of one. */
function isWholeName(words: readonly Word[], at: number): boolean {
  const [before, word, after] = [words[at - 1], words[at], words[at + 1]];
  if (word?.kind !== 'name') return false;
  if (after?.kind === 'parameter' && after.start === word.end) return false;
  return before?.kind !== 'parameter' || before.end !== word.start || before.text === '%[';
}

/** The `a` and `b` of `%define name(a, b)`. */
function parameterWords([name, open, ...rest]: readonly Word[]): Word[] {
  if (open?.text !== '(' || open.start !== name.end) return [];
  const close = rest.findIndex(({ text }) => text === ')');
  return rest.slice(0, Math.max(close, 0)).filter(({ kind }) => kind === 'name');
}

/** The names that `%arg` and `%local` define. */
function stackSlots(keyword: string, operands: readonly Word[]): Word[] {
  if (keyword !== '%arg' && keyword !== '%local') return [];
  return splitOperands(operands).flatMap(([name]) => (name?.kind === 'name' ? name : []));
}
