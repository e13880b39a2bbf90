import type { Hover, Position } from 'vscode-languageserver';
import type { Definition, IndexedStatement } from '../../assembler/api';
import { fromUnicode } from '../../assembler/source/text';
import { evaluateConstant } from '../../assembler/syntax/constant';
import { basename } from '../../host/paths';
import { outermostOrigin } from '../../objects/origins';
import { helpFor } from '../help/help';
import type { Analysis, Subject } from '../model/analysis';
import { effectsOf } from '../model/effects';
import { isSystemCall } from '../model/flow';
import { rangeIn, type Word } from '../model/source-text';
import { isMacro, type Occurrence, type Place } from '../model/symbols';
import type { Session } from '../session';
import { Relatives, type Found } from '../workspace/relatives';
import { describeNumber, render, type Block } from './markup';
import { activeDeclarations, occurrenceAt } from './navigation';
import { describeSystemCall } from './system-calls';

const MOST_BYTES = 24;
const FLAG_EFFECTS = {
  read: 'Reads',
  written: 'Writes',
  cleared: 'Clears',
  set: 'Sets',
  undefined: 'Leaves undefined',
};

export async function hover(session: Session, subject: Subject, position: Position): Promise<Hover | null> {
  const { analysis, file } = subject;
  const { line, character } = position;
  const occurrence = occurrenceAt(subject, position);
  const span = occurrence ?? analysis.text(file).wordAt(line, character);
  if (!span) return null;
  let blocks: Block[];
  if ('symbol' in span) {
    const found = await new Relatives(session.workspace, { analysis, symbol: span.symbol }).definition();
    blocks = [...describeSymbol(found, span), ...expansionAt(analysis, span)];
  } else {
    blocks = describeWord(subject, line, span);
  }
  if (!blocks.some(Boolean)) return null;
  return {
    contents: render(blocks, session.capabilities.textDocument?.hover?.contentFormat),
    range: rangeIn(line, span),
  };
}

function describeWord({ analysis, file }: Subject, line: number, word: Word): Block[] {
  const key = word.text.toLowerCase();
  const statements = analysis
    .statementsAt(file, line)
    .filter(({ origin }) => origin.file === file && origin.line === line + 1);
  const gate =
    statements.length === 1 && isSystemCall(statements[0]) ? analysis.flow.stepOf(statements[0]) : undefined;
  if (gate) return [...describeSystemCall(gate), describeBytes(statements)];
  if (word.kind === 'number' || word.kind === 'string') {
    const value =
      word.kind === 'string' && word.text.length > 6 ? undefined : evaluateConstant(fromUnicode(word.text));
    return [value === undefined ? undefined : describeNumber(value)];
  }
  const help = helpFor(key);
  const own = statements.filter(({ mnemonic }) => mnemonic === key);
  return [help && `${key}: ${help}`, own.length > 0 ? describeFlags(own[0]) : undefined, describeBytes(own)];
}

function describeFlags(statement: IndexedStatement): string | undefined {
  const flags = effectsOf(statement)?.flags;
  if (!flags) return undefined;
  const parts = Object.entries(FLAG_EFFECTS).flatMap(([effect, verb]) => {
    const names = flags[effect as keyof typeof flags];
    return names.length > 0 ? `${verb} ${names.join(', ')}.` : [];
  });
  return parts.length > 0 ? `Flags: ${parts.join(' ')}` : 'Flags: none read or changed.';
}

function hex({ bytes }: IndexedStatement): string {
  const shown = [...bytes.subarray(0, MOST_BYTES)].map((byte) =>
    byte.toString(16).toUpperCase().padStart(2, '0'),
  );
  return shown.join(' ') + (bytes.length > MOST_BYTES ? ' …' : '');
}

function describeBytes([statement, another]: IndexedStatement[]): string | undefined {
  const length = statement?.bytes.length;
  if (!length) return undefined;
  const isLinked = statement.operands.some(({ symbols, value }) => symbols.length > 0 && value === undefined);
  const isRelative = effectsOf(statement)?.distance !== undefined;
  const notes = [
    `${length} byte${length === 1 ? '' : 's'}`,
    ...(isLinked && !isRelative ? ['before the linker fills in the address'] : []),
    ...(another ? ['the first time that this line is used'] : []),
  ];
  return `Bytes: ${hex(statement)} (${notes.join(', ')})`;
}

/** Of several declarations, the one in force at `use`: a macro may be defined anew. */
function declarationFor(found: Found, use: Place | undefined): Place | undefined {
  const declarations = activeDeclarations(found);
  const before = ({ file, line }: Place): boolean => file === use?.file && line <= use.line;
  return (
    declarations.findLast(before) ?? declarations.find(({ file }) => file !== use?.file) ?? declarations[0]
  );
}

function describeSymbol(found: Found, use?: Place): Block[] {
  const { analysis, symbol } = found;
  const place = declarationFor(found, use);
  const isThere = ({ origin }: Definition): boolean =>
    origin?.file === place?.file && origin?.line === (place?.line ?? 0) + 1;
  const definition = symbol.definitions.find(isThere) ?? symbol.definitions.at(-1);
  if (!place)
    return [
      { code: `%define ${symbol.name} ${definition?.body ?? ''}` },
      'Defined by the setting csd.defines.',
    ];
  const text = analysis.text(place.file);
  const { start, end } = text.codeRange(place.line);
  const heading = text.lines[place.line].slice(start.character, end.character).replace(/\s+/g, ' ');
  const isCalledHere =
    use && symbol.kind === 'multi-line macro' && analysis.statementsAt(use.file, use.line).length > 0;
  const body =
    symbol.kind === 'multi-line macro' && definition?.body && !isCalledHere
      ? `\n${definition.body}\n%endmacro`
      : '';
  return [
    { code: heading + body },
    definition && describeValue(found, definition),
    symbol.kind === 'parameter' ? undefined : text.commentOf(place.line),
    place.file === use?.file ? undefined : `In ${basename(place.file)}, line ${place.line + 1}.`,
  ];
}

function describeValue(
  { symbol }: Found,
  { kind, value, body, section, shape }: Definition,
): string | undefined {
  if (kind === 'single-line macro') {
    // The assembler's value is the one at the end of the source.
    const number =
      evaluateConstant(fromUnicode(body ?? '')) ?? (symbol.definitions.length === 1 ? value : undefined);
    return number === undefined ? undefined : describeNumber(number);
  }
  if (value === undefined) return undefined;
  if (symbol.kind === 'field') return `At offset ${value}.`;
  if (kind === 'constant' && section === undefined) return describeNumber(value);
  if (section === undefined || symbol.kind === 'structure') return undefined;
  const size = shape && ` ${shape.count} × ${shape.elementSize} byte${shape.elementSize === 1 ? '' : 's'}.`;
  return `In ${section}, at offset 0x${value.toString(16).toUpperCase()}.${size ?? ''}`;
}

function expansionAt(analysis: Analysis, { symbol, file, line, isDeclaration }: Occurrence): Block[] {
  if (!isMacro(symbol) || isDeclaration) return [];
  const statements = analysis.statementsAt(file, line);
  // A line in a macro's body or a `%rep` has an expansion for each use: show the first.
  const first = statements[0] && outermostOrigin(statements[0].origin);
  const lines = statements
    .filter(({ origin }) => outermostOrigin(origin) === first)
    .map(({ text }) => text.trim().replace(/\s+/g, ' '));
  return lines.length > 0 ? ['This line expands to:', { code: lines.join('\n') }] : [];
}
