import fs from 'node:fs';
import { preprocess } from '../../../src/assembler/preprocess';
import type { SourceOrigin } from '../../../src/objects/model';
import { PROJECT } from '../../support/tools';

export const FOLDER = `${PROJECT}/test/assembler/preprocessor`;

/** What the cases may include. */
export const FILES: Record<string, string> = { 'part.inc': 'db __FILE__, __LINE__' };

/** The parts of a file that `;;; name` lines divide. */
export function readParts(name: string): Map<string, string> {
  const parts = fs.readFileSync(`${FOLDER}/${name}`, 'utf8').replaceAll('\r', '').split(/^;;; /m).slice(1);
  return new Map(
    parts.map((part) => [part.slice(0, part.indexOf('\n')), part.slice(part.indexOf('\n') + 1)]),
  );
}

/** What must agree with NASM: the first error's line, or else the text and each warning's line and class. */
export function outcome(text: string, errorLines: number[], warnings: string[]): string {
  if (errorLines.length > 0) return `error on line ${errorLines[0]}\n`;
  const lines = text.split('\n').map((line) =>
    line
      .replace(/\s+/g, ' ')
      .replace(/ :$|(?<=^\S+) : $/, ':')
      .trim(),
  );
  const kept = lines.filter((line) => line !== '' && !line.startsWith('%line '));
  return [...kept, ...new Set(warnings.map((each) => `warning on line ${each}`)), ''].join('\n');
}

export function ourOutcome(source: string): string {
  const files: Record<string, string> = { ...FILES, 'main.asm': source };
  const read = (path: string) => (path.slice(1) in files ? Buffer.from(files[path.slice(1)]) : undefined);
  const { text, diagnostics } = preprocess({ path: '/main.asm', read });
  const lineOf = (origin?: SourceOrigin): number =>
    origin?.expansion ? lineOf(origin.expansion.calledFrom) : (origin?.line ?? 0);
  return outcome(
    Buffer.from(text ?? []).toString('latin1'),
    diagnostics.filter(({ severity }) => severity === 'error').map(({ origin }) => lineOf(origin)),
    diagnostics
      .filter(({ severity }) => severity === 'warning')
      .map(({ origin, code }) => `${lineOf(origin)}: ${code}`),
  );
}
