import path from 'node:path';
import { SourceFiles } from '../assembler/source/source-files';
import { toUnicode } from '../assembler/source/text';
import { nodeFiles } from '../node/files';
import type { Diagnostic } from '../objects/diagnostic';
import type { SourceOrigin } from '../objects/model';
import { flush, isTerminal, STDERR, write } from './output';

const STYLES = { error: '1;31', warning: '1;33', note: '1;36', strong: '1', faint: '2' } as const;
const SHOWN_MACRO_CALLS = 8;
const SHOWN_COLUMNS = 160;

let colours: boolean | undefined;
const sourceLines = new Map<string, readonly string[]>();

export function styled(style: keyof typeof STYLES, text: string): string {
  colours ??= isTerminal(STDERR) && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
  return colours ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text;
}

/** Control characters in a user's text must not reach the terminal as commands. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\t\n]/gu, '\ufffd');
}

export function printLines(lines: readonly string[]): void {
  write(STDERR, lines.map((line) => `${line}\n`).join(''));
}

/** Relative to the working folder, for a file inside it. */
function shownPath(file: string): string {
  const relative = path.relative('.', file);
  return printable(
    relative.startsWith('..') || path.isAbsolute(relative) ? path.normalize(file) : relative || '.',
  );
}

export function shownPlace({ file, line }: SourceOrigin): string {
  return line > 0 ? `${shownPath(file)}:${line}` : shownPath(file);
}

function lineText({ file, line }: SourceOrigin): string | undefined {
  if (!sourceLines.has(file)) {
    try {
      const bytes = nodeFiles.readFile(file);
      sourceLines.set(file, new SourceFiles({ path: file, read: () => bytes }).source(file)?.lines ?? []);
    } catch {
      sourceLines.set(file, []);
    }
  }
  const text = sourceLines.get(file)?.[line - 1];
  return text === undefined ? undefined : toUnicode(text);
}

/** The source line, with a mark under the given columns. */
export function excerpt(origin: SourceOrigin, column?: number, endColumn?: number): string[] {
  const text = lineText(origin);
  if (text === undefined) return [];
  const shown = printable(text.slice(0, SHOWN_COLUMNS)).trimEnd();
  const lines = [`${styled('faint', `${origin.line.toString().padStart(5)} |`)} ${shown}`];
  if (column !== undefined && column <= shown.length + 1) {
    const width = Math.max(1, Math.min(endColumn ?? 0, shown.length + 1) - column);
    const indent = shown.slice(0, column - 1).replace(/[^\t]/g, ' ');
    lines.push(`${styled('faint', '      |')} ${indent}${styled('strong', '^'.padEnd(width, '~'))}`);
  }
  return lines;
}

function macroCalls(origin: SourceOrigin): string[] {
  const lines: string[] = [];
  for (let { expansion } = origin; expansion; { expansion } = expansion.calledFrom) {
    lines.push(`  in macro ${printable(expansion.macro)}, called from ${shownPlace(expansion.calledFrom)}`);
  }
  const hidden = lines.length - SHOWN_MACRO_CALLS;
  if (hidden > 1) lines.splice(SHOWN_MACRO_CALLS - 1, hidden, `  ... ${hidden} more macro calls`);
  return lines;
}

/** Writes to standard error, in the form that editors know from compilers. */
export function printDiagnostics(diagnostics: readonly Diagnostic[]): void {
  for (const { severity, code, message, origin, column, endColumn, hint } of diagnostics) {
    const place = origin ? shownPlace(origin) + (column === undefined ? '' : `:${column}`) : 'csd';
    printLines([
      `${styled('strong', `${place}:`)} ${styled(severity, `${severity}:`)} ${printable(message)} ${styled('faint', `[${code}]`)}`,
      ...(origin ? [...excerpt(origin, column, endColumn), ...macroCalls(origin)] : []),
      ...(hint === undefined ? [] : [`  ${styled('note', 'hint:')} ${printable(hint)}`]),
    ]);
  }
  flush();
}

export function printError(message: string): void {
  printLines([`${styled('strong', 'csd:')} ${styled('error', 'error:')} ${printable(message)}`]);
  flush();
}
