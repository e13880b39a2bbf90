import type { SourceFile } from '../source/source-files';
import type { ByteString } from '../source/text';
import { tokenize, type Tokens } from './tokens';

const LEADING_DIRECTIVE = /^[ \t\v\f]*(%[a-z][\w.?@$#~]*)/i;

/** A logical line. It is split into tokens at most once, however often a macro or a pass repeats it. */
export class SourceLine {
  private split: Tokens | undefined = undefined;
  private leading: string | undefined = undefined;

  constructor(
    readonly written: ByteString,
    readonly file: string,
    readonly number: number,
    /** Greater than `number` if backslashes joined several lines. */
    readonly lastNumber = number,
  ) {}

  get tokens(): Tokens {
    return (this.split ??= tokenize(this.written));
  }

  /** The `%word` that the line starts with, in lower case; else empty. */
  get directive(): string {
    return (this.leading ??= LEADING_DIRECTIVE.exec(this.written)?.[1].toLowerCase() ?? '');
  }
}

const linesByFile = new WeakMap<SourceFile, SourceLine[]>();

export function logicalLines(file: SourceFile): SourceLine[] {
  let logical = linesByFile.get(file);
  if (logical) return logical;
  linesByFile.set(file, (logical = []));
  const { lines, path } = file;
  for (let index = 0; index < lines.length; index++) {
    const first = index;
    let joined = '';
    while (lines[index].endsWith('\\') && index + 1 < lines.length) joined += lines[index++].slice(0, -1);
    logical.push(new SourceLine(joined + lines[index], path, first + 1, index + 1));
  }
  return logical;
}
