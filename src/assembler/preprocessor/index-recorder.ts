import type { Definition, SourceIndex, SourceRange } from '../api';
import { columnAt, toUnicode, type ByteString } from '../source/text';
import type { PreprocessorIndex } from './api';
import type { Place } from './input';
import type { MultiLineMacro } from './multi-line-macros';
import type { SingleLineMacro } from './single-line-macros';
import type { SourceLine } from './source-lines';
import { textOf } from './tokens';

/** Gathers what an editor wants to know of macros, includes and skipped lines. */
export class IndexRecorder {
  /** By line and name: a loop that assigns to a macro again and again is one definition. */
  private readonly definitions = new Map<string, () => Definition>();
  private readonly includes = new Map<string, SourceIndex['includes'][number]>();
  private readonly everActive = new Map<SourceLine, boolean>();

  lineRead(line: SourceLine, isActive: boolean): void {
    if (isActive || !this.everActive.has(line)) this.everActive.set(line, isActive);
  }

  singleLineMacro(macro: SingleLineMacro, place: Place): void {
    const { minimum, maximum, parameters } = macro;
    this.add(macro, place, () => ({
      kind: 'single-line macro',
      body: toUnicode(textOf(macro.body)),
      ...(maximum > 0 && {
        parameters: { minimum, maximum, names: parameters.map((p) => toUnicode(p.name ?? '')) },
      }),
    }));
  }

  multiLineMacro(macro: MultiLineMacro, body: readonly SourceLine[], place: Place, lastLine: number): void {
    this.add(macro, place, () => ({
      kind: 'multi-line macro',
      parameters: { minimum: macro.minimum, maximum: macro.isGreedy ? Infinity : macro.maximum, names: [] },
      body: body.map(({ written }) => toUnicode(written)).join('\n'),
      lastLine,
    }));
  }

  include(name: ByteString, path: string, place: Place): void {
    const range = rangeOf(name, place);
    this.includes.set(`${range.line} ${range.file} ${path}`, { range, path });
  }

  finish(): PreprocessorIndex {
    const inactive: SourceIndex['inactive'] = [];
    for (const [{ file, number, lastNumber }, isActive] of this.everActive) {
      if (isActive) continue;
      const last = inactive.at(-1);
      if (last?.file === file && last.lastLine === number - 1) last.lastLine = lastNumber;
      else inactive.push({ file, firstLine: number, lastLine: lastNumber });
    }
    const definitions = [...this.definitions.values()].map((describe) => describe());
    return { definitions, includes: [...this.includes.values()], inactive };
  }

  private add(
    { name, isCaseSensitive }: SingleLineMacro | MultiLineMacro,
    place: Place,
    details: () => Pick<Definition, 'kind' | 'body' | 'parameters' | 'lastLine'>,
  ): void {
    const { origin } = place;
    this.definitions.set(`${origin.line} ${name} ${origin.file}`, () => ({
      name: toUnicode(name),
      ...(origin.line > 0 && { origin }),
      ...(!isCaseSensitive && { ignoresCase: true }),
      references: [],
      ...details(),
    }));
  }
}

/** The file's name if the line has it, and else the macro that stands for it. */
function rangeOf(name: ByteString, { origin: { file, line }, written }: Place): SourceRange {
  const quoted = written.indexOf(name, written.search(/['"`]/));
  const [, directive = '', operand = ''] = /^(\s*\S+\s*)([^\s;]*)/.exec(written) ?? [];
  const [start, { length }] = quoted < 0 ? [directive.length, operand] : [quoted, name];
  return { file, line, column: columnAt(written, start), endColumn: columnAt(written, start + length) };
}
