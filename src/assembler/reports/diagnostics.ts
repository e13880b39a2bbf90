import type { Diagnostic } from '../../objects/diagnostic';
import type { SourceOrigin } from '../../objects/model';
import { outermostOrigin } from '../../objects/origins';
import type { SymbolTable } from '../layout/symbols';
import { LIMITS } from '../limits';
import type { Line } from '../preprocessor/api';
import type { Span } from '../problem';
import { findPastedCharacter } from '../source/pasted';
import { columnAt, toUnicode } from '../source/text';
import { isNamePart } from '../syntax/scanner';
import { advise } from './advice';
import type { Entry, Log } from './log';

/** Where a stretch of the expanded text stands in the line as it was written, if it does. */
function locate({ text, written }: Line, span: Span): Span | undefined {
  if (written.startsWith(text.slice(0, span.end))) return span;
  const part = text.slice(span.start, span.end);
  for (let start = written.indexOf(part); part && start >= 0; start = written.indexOf(part, start + 1)) {
    const end = start + part.length;
    const isCut = (at: number): boolean => isNamePart(written, at - 1) && isNamePart(written, at);
    if (!isCut(start) && !isCut(end) && !/^[^'"`]*;/.test(written.slice(0, start))) return { start, end };
  }
  return undefined;
}

/** All of the line but its indentation and its comment. */
function wholeStatement({ written }: Line): Span {
  const code = /^(?:[^;'"`]|'[^']*'|"[^"]*"|`[^`]*`)*(?=;)/.exec(written.slice(0, 2000))?.[0] ?? written;
  return { start: code.length - code.trimStart().length, end: code.trimEnd().length };
}

function explain(entry: Entry, symbols: SymbolTable): Diagnostic {
  const { severity, line } = entry;
  const { origin, written } = line;
  const isSuspect = severity === 'error' || entry.problem.code === 'label-orphan';
  const pasted = isSuspect && findPastedCharacter(written);
  if (pasted) return { ...pasted, severity, origin };

  const { code, message, span, advice } = advise(entry, symbols);
  const diagnostic: Diagnostic = { severity, code, message: toUnicode(message), origin };
  if (advice.hint) diagnostic.hint = toUnicode(advice.hint);
  const found = span && locate(line, span);
  const { start, end } = found ?? wholeStatement(line);
  if (end > start) {
    diagnostic.column = columnAt(written, start);
    diagnostic.endColumn = columnAt(written, end);
  }
  const replacement = advice.insertion ? advice.insertion + written.slice(start, end) : advice.replacement;
  if (found && replacement !== undefined) diagnostic.replacement = toUnicode(replacement);
  return diagnostic;
}

function placeKey(origin: SourceOrigin | undefined): string {
  const outermost = origin && outermostOrigin(origin);
  return `${origin?.line} ${origin?.file} ${outermost?.line} ${outermost?.file}`;
}

/** The last pass's diagnostics, each once. A pass that was cut short cannot tell what is undefined. */
export function diagnosticsOf(log: Log, symbols: SymbolTable, isCutShort: boolean): Diagnostic[] {
  const diagnostics: Diagnostic[] = [];
  const seen = new Set<string>();
  const counts = { error: 0, warning: 0, note: 0 };
  const isNew = (key: string): boolean => seen.size < seen.add(key).size;
  const failed = new Set(
    log.entries.flatMap((entry) => ('line' in entry && entry.severity === 'error' ? [entry.line] : [])),
  );
  const guessed = new Set<Line>();
  let leftOut = 0;
  for (const entry of log.entries) {
    if ('problem' in entry) {
      const { problem, line, severity } = entry;
      const isUndefined = problem.code === 'undefined-symbol';
      if (isUndefined) guessed.add(line);
      // What follows from a missing value, or only adds to an error, is noise.
      if (isUndefined ? isCutShort : guessed.has(line) || (severity === 'warning' && failed.has(line)))
        continue;
      if (!isNew(`${placeKey(line.origin)} ${problem.message}`)) continue;
    }
    if (counts[entry.severity]++ >= LIMITS.diagnostics && !(isCutShort && entry === log.entries.at(-1))) {
      leftOut++;
      continue;
    }
    const diagnostic = 'problem' in entry ? explain(entry, symbols) : entry;
    if (diagnostic.code !== 'pasted-character' || isNew(placeKey(diagnostic.origin)))
      diagnostics.push(diagnostic);
  }
  if (leftOut > 0) {
    const message = `only the first ${LIMITS.diagnostics} errors and ${LIMITS.diagnostics} warnings are shown`;
    diagnostics.push({ severity: 'note', code: 'too-many', message, origin: diagnostics.at(-1)?.origin });
  }
  return diagnostics;
}
