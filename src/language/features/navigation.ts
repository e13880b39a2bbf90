import {
  DocumentHighlightKind,
  LSPErrorCodes,
  ResponseError,
  type DocumentHighlight,
  type DocumentLink,
  type Location,
  type Position,
  type Range,
  type WorkspaceEdit,
} from 'vscode-languageserver';
import { pathKey } from '../../host/paths';
import type { Subject } from '../model/analysis';
import { isName, rangeIn } from '../model/source-text';
import { isMacro, sigilOf, type Occurrence, type Place, type SourceSymbol } from '../model/symbols';
import type { Session } from '../session';
import { isReserved } from '../vocabulary';
import { Relatives, type Found } from '../workspace/relatives';
import { isInside } from '../workspace/survey';

export function occurrenceAt(
  { analysis, file }: Subject,
  { line, character }: Position,
): Occurrence | undefined {
  return analysis.symbols.occurrenceAt(file, line, character);
}

function relativesAt({ workspace }: Session, subject: Subject, position: Position): Relatives | undefined {
  const symbol = occurrenceAt(subject, position)?.symbol;
  return symbol && new Relatives(workspace, { analysis: subject.analysis, symbol });
}

export function locationOf({ documents }: Session, place: Place): Location {
  return { uri: documents.uriOf(place.file), range: rangeIn(place.line, place) };
}

/** Programs that share an include file each have its places. */
function distinct<T extends Place>(places: T[]): T[] {
  return [
    ...new Map(places.map((each) => [`${each.line} ${each.start} ${pathKey(each.file)}`, each])).values(),
  ];
}

/** Those in skipped branches count only if there is no other. */
export function activeDeclarations({ analysis, symbol }: Found): Place[] {
  const active = symbol.declarations.filter(({ file, line }) => !analysis.isInactive(file, line));
  return distinct(active.length > 0 ? active : symbol.declarations);
}

export async function definition(
  session: Session,
  subject: Subject,
  position: Position,
): Promise<Location[]> {
  const found = await relativesAt(session, subject, position)?.definition();
  if (found) return activeDeclarations(found).map((place) => locationOf(session, place));
  return links(session, subject).flatMap(({ range, target }) =>
    target && range.start.line === position.line
      ? { uri: target, range: rangeIn(0, { start: 0, end: 0 }) }
      : [],
  );
}

export function links({ documents }: Session, { analysis, file }: Subject): DocumentLink[] {
  return analysis.index.includes
    .filter(({ range }) => range.file === file)
    .map(({ range: { line, column, endColumn }, path }) => ({
      range: rangeIn(line - 1, { start: column - 1, end: endColumn - 1 }),
      target: documents.uriOf(path),
    }));
}

export async function references(
  session: Session,
  subject: Subject,
  position: Position,
  withDeclarations: boolean,
): Promise<Location[]> {
  const all = (await relativesAt(session, subject, position)?.all()) ?? [];
  return distinct(all.flatMap(({ symbol }) => symbol.occurrences))
    .filter(({ isDeclaration }) => withDeclarations || !isDeclaration)
    .map((place) => locationOf(session, place));
}

export function highlights(subject: Subject, position: Position): DocumentHighlight[] {
  return (occurrenceAt(subject, position)?.symbol.occurrences ?? [])
    .filter(({ file }) => file === subject.file)
    .map((each) => ({
      range: rangeIn(each.line, each),
      kind: each.isDeclaration ? DocumentHighlightKind.Write : DocumentHighlightKind.Read,
    }));
}

function refuse(message: string): never {
  throw new ResponseError(LSPErrorCodes.RequestFailed, message);
}

function writtenAt({ analysis }: Pick<Subject, 'analysis'>, { file, line, start, end }: Place): string {
  return analysis.text(file).lines[line].slice(start, end);
}

async function renamable(
  session: Session,
  subject: Subject,
  position: Position,
): Promise<[Occurrence, Relatives]> {
  const occurrence = occurrenceAt(subject, position);
  const relatives = relativesAt(session, subject, position);
  if (!occurrence || !relatives) refuse('Only labels, constants and macros can be renamed.');
  const { symbol } = await relatives.definition();
  const { guestRoot } = session.workspace.surroundings;
  if (symbol.isGenerated) refuse(`A macro puts the name ${symbol.name} together, so it cannot be renamed.`);
  if (symbol.kind === 'external' || symbol.declarations.every(({ file }) => isInside(guestRoot, file))) {
    refuse(`${symbol.name} is not defined in your files.`);
  }
  return [occurrence, relatives];
}

export async function prepareRename(session: Session, subject: Subject, position: Position): Promise<Range> {
  const [occurrence] = await renamable(session, subject, position);
  return rangeIn(occurrence.line, occurrence);
}

export async function rename(
  session: Session,
  subject: Subject,
  position: Position,
  newName: string,
): Promise<WorkspaceEdit> {
  const [occurrence, relatives] = await renamable(session, subject, position);
  const written = writtenAt(subject, occurrence);
  const sigil = sigilOf(written);
  const stem = newName.startsWith(sigil) ? newName.slice(sigil.length) : newName;
  if (!isName(sigil === '' ? stem : `_${stem}`) || stem === '' || sigilOf(sigil + stem) !== sigil) {
    refuse(`${newName} cannot be the name of ${written}.`);
  }
  if (/^\$?$/.test(sigil) && isReserved(stem.toLowerCase())) refuse(`${stem} is a word of NASM's own.`);

  const all = await relatives.all();
  const { name } = occurrence.symbol;
  const fullName = name.slice(0, name.length - (written.length - sigil.length)) + stem;
  for (const found of all) {
    if (isTaken(found, fullName)) refuse(`There already is a ${fullName}.`);
    const derived = derivedFrom(found);
    if (derived)
      refuse(`A macro makes the name ${derived.name} from ${name}, and its uses would not follow.`);
  }
  const places = all.flatMap((found) =>
    found.symbol.occurrences.map((each) => ({
      ...each,
      start: each.start + sigilOf(writtenAt(found, each)).length,
    })),
  );
  const changes: WorkspaceEdit['changes'] = {};
  for (const place of distinct(places)) {
    if (isInside(session.workspace.surroundings.guestRoot, place.file))
      refuse(`The kernel's own files name ${name} too.`);
    const { uri, range } = locationOf(session, place);
    (changes[uri] ??= []).push({ range, newText: stem });
  }
  return { changes };
}

function isTaken({ analysis, symbol }: Found, name: string): boolean {
  const isScoped = symbol.kind === 'parameter' || name.startsWith('%%');
  return analysis.symbols.all().some((other) => {
    if (other === symbol || other.name !== name) return false;
    return isScoped ? other.parent === symbol.parent : other.kind !== 'parameter' || isMacro(symbol);
  });
}

/** A name in use that a macro pasted together on a line where this one is handed to it. */
function derivedFrom({ analysis, symbol }: Found): SourceSymbol | undefined {
  const sharesLine = ({ file, line }: Place): boolean =>
    symbol.occurrences.some((each) => each.file === file && each.line === line);
  return analysis.symbols
    .all()
    .find(
      (other) =>
        other.isGenerated &&
        other.occurrences.length > 0 &&
        other.name.includes(symbol.name) &&
        other.declarations.some(sharesLine),
    );
}
