import { CompletionItemKind as Kind, type CompletionItem, type Position } from 'vscode-languageserver';
import {
  PACKAGE_NAMES,
  PREDEFINED_NAMES,
  PREPROCESSOR_DIRECTIVES,
  PREPROCESSOR_FUNCTIONS,
} from '../../assembler/preprocessor/words';
import { SourceFiles } from '../../assembler/source/source-files';
import {
  mnemonics,
  MODIFIERS,
  PREFIX_NAMES,
  PSEUDO_INSTRUCTIONS,
  REGISTER_NAMES,
  SIZE_NAMES,
} from '../../assembler/words';
import { join } from '../../host/paths';
import { helpFor, isEveryday } from '../help/help';
import type { Subject } from '../model/analysis';
import { rangeIn, type Word } from '../model/source-text';
import type { LineContext } from '../model/symbol-table';
import { isMacro, shortName, type SourceSymbol, type SymbolKind } from '../model/symbols';
import type { Session } from '../session';
import { DIRECTIVE_NAMES } from '../vocabulary';

const KINDS: Record<SymbolKind, Kind> = {
  label: Kind.Function,
  data: Kind.Variable,
  constant: Kind.Value,
  structure: Kind.Class,
  field: Kind.Field,
  external: Kind.Interface,
  'single-line macro': Kind.Value,
  'multi-line macro': Kind.Method,
  parameter: Kind.Variable,
};
const SECTIONS = ['.text', '.data', '.bss', '.rodata'];
const NAMES_SOMETHING_NEW = /^(%i?(x?define|assign|r?macro)|struc|extern)$/;

export async function completion(
  session: Session,
  subject: Subject,
  { line, character }: Position,
): Promise<CompletionItem[]> {
  const { analysis, file } = subject;
  const { words, commentStart, text } = analysis.text(file).line(line);
  const context = analysis.symbols.contextAt(file, line);
  const cursor = Math.min(character, text.length);
  if (!context || cursor > commentStart) return [];
  const current = words.find(
    ({ start, end, kind, text }) =>
      start < cursor && cursor <= end && (kind !== 'punctuation' || text === '%'),
  );
  const typed = current ? text.slice(current.start, cursor) : '';

  let start = cursor - typed.length;
  let items: CompletionItem[];
  if (current?.kind === 'string') {
    const isOpen = typed.length === 1 || !typed.endsWith(typed[0]);
    if (!isOpen || !/^(%include|%require|incbin)$/.test(context.shape.keyword)) return [];
    const folder = typed.slice(1, typed.lastIndexOf('/') + 1 || 1);
    start += 1 + folder.length;
    items = await filesIn(session, subject, folder);
  } else if (
    current?.kind === 'number' ||
    current?.kind === 'parameter' ||
    /(\/|\b\d+\.)$/.test(text.slice(0, cursor))
  ) {
    return [];
  } else {
    const before = words.filter(({ end }) => end <= start);
    items = wordsAfter(before, typed, context, (wanted) =>
      symbolItems(subject, context, { line, start }, wanted),
    );
  }
  const range = rangeIn(line, { start, end: cursor });
  return items.map((item) => ({ ...item, textEdit: { range, newText: item.label } }));
}

function wordsAfter(
  before: Word[],
  typed: string,
  { shape }: LineContext,
  symbols: (wanted: (symbol: SourceSymbol) => boolean) => CompletionItem[],
): CompletionItem[] {
  const isUpperCase = /[A-Z]/.test(typed) && typed === typed.toUpperCase();
  const keywords = (names: readonly string[], kind: Kind = Kind.Keyword): CompletionItem[] =>
    names.map((name) => ({
      label: isUpperCase ? name.toUpperCase() : name,
      kind,
      detail: helpFor(name),
      sortText: (isEveryday(name) ? '1' : '2') + name,
    }));
  const operations = (): CompletionItem[] =>
    keywords([...mnemonics(), ...PSEUDO_INSTRUCTIONS, ...PREFIX_NAMES]);
  const keyword = shape.operation && before.includes(shape.operation) ? shape.keyword : '';
  const isFirstOperand = before.at(-1) === shape.operation;

  if (typed.startsWith('%')) {
    const own = keywords(before.length === 0 ? PREPROCESSOR_DIRECTIVES : PREPROCESSOR_FUNCTIONS);
    return [...own, ...symbols(({ name }) => name.startsWith('%'))];
  }
  if (keyword === '') return [...symbols(isMacro), ...operations(), ...keywords(DIRECTIVE_NAMES)];
  if (isFirstOperand) {
    if (NAMES_SOMETHING_NEW.test(keyword)) return [];
    if (keyword === '%use') return keywords(PACKAGE_NAMES, Kind.Module);
    if (keyword === 'section' || keyword === 'segment')
      return SECTIONS.map((label) => ({ label, kind: Kind.Module }));
    // A first word that is no keyword may be a label without its colon.
    const mayBeLabel =
      before.length === 1 &&
      helpFor(keyword) === undefined &&
      symbols(({ name }) => name === before[0].text).length === 0;
    if (mayBeLabel || (keyword !== 'times' && PREFIX_NAMES.includes(keyword))) return operations();
  }
  const takesRegisters = !PSEUDO_INSTRUCTIONS.includes(keyword) && !DIRECTIVE_NAMES.includes(keyword);
  return [
    ...symbols(({ kind }) => kind !== 'multi-line macro'),
    ...(takesRegisters
      ? [...keywords(REGISTER_NAMES, Kind.Variable), ...keywords([...SIZE_NAMES, ...MODIFIERS])]
      : []),
    ...(keyword === 'times' || keyword === 'at' ? operations() : []),
    ...(typed.startsWith('__')
      ? PREDEFINED_NAMES.map((name) => ({ label: `__?${name}?__`, kind: Kind.Value }))
      : []),
  ];
}

function symbolItems(
  { analysis, file }: Subject,
  { scope, macro }: LineContext,
  cursor: { line: number; start: number },
  wanted: (symbol: SourceSymbol) => boolean,
): CompletionItem[] {
  return analysis.symbols.all().flatMap((symbol) => {
    const { name, kind, parent, declarations } = symbol;
    const [place] = declarations;
    const isBeingTyped = place?.file === file && place.line === cursor.line && place.start === cursor.start;
    const isElsewhere = name.startsWith('%%')
      ? parent !== macro?.symbol
      : kind === 'parameter' && place.line !== cursor.line;
    if (!wanted(symbol) || isBeingTyped || isElsewhere) return [];
    const label = parent?.name === scope ? shortName(symbol) : name;
    const documentation = (place && analysis.text(place.file).commentOf(place.line)) || undefined;
    // The local labels of other routines are seldom wanted.
    const rank = kind === 'label' && label.includes('.', 1) ? '3' : '0';
    return { label, kind: KINDS[kind], detail: kind, documentation, sortText: rank + label };
  });
}

async function filesIn(
  { workspace }: Session,
  { analysis, file }: Subject,
  folder: string,
): Promise<CompletionItem[]> {
  const options = await workspace.searchOptions(analysis.root);
  const folders = new SourceFiles({ ...options, read: () => undefined }).searchFolders(file);
  const listings = await Promise.all(
    folders.map((each) => workspace.surroundings.disk.list(join(each, folder))),
  );
  const entries = new Map(
    listings.flat().map(({ name, kind }) => [kind === 'folder' ? `${name}/` : name, kind]),
  );
  return [...entries]
    .filter(([label]) => !label.startsWith('.'))
    .map(([label, kind]) => ({ label, kind: kind === 'folder' ? Kind.Module : Kind.File }));
}
