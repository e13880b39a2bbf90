import type { Range } from 'vscode-languageserver';

export interface Word {
  /** `%%label` and `%$label` are names; `%1` and `%[...]` are parameters. */
  kind: 'name' | 'number' | 'string' | 'directive' | 'parameter' | 'punctuation';
  text: string;
  start: number;
  end: number;
}

export interface TextLine {
  text: string;
  words: Word[];
  /** Where the comment starts, or else the line's length. */
  commentStart: number;
  /** A backslash has joined it to the line before. */
  isContinuation: boolean;
}

const IN_NAME = String.raw`[\w.?@$#~\x80-\uffff]`;
const NAME = String.raw`\$?[A-Za-z_.?@\x80-\uffff]${IN_NAME}*`;
const PATTERNS: [Word['kind'], string][] = [
  ['name', String.raw`%[%$]${IN_NAME}+|${NAME}`],
  ['number', String.raw`\$?\d\w*(?:\.\d\w*)?`],
  ['string', String.raw`'[^']*'?|"[^"]*"?|\x60(?:[^\x60\\]|\\.)*\x60?`],
  ['parameter', String.raw`%(?:[+-]?\d+|\{[^}]*\}?|\[|\*?\?\??|!${IN_NAME}*)`],
  ['directive', String.raw`%[A-Za-z]\w*`],
  ['punctuation', String.raw`\$\$|\S`],
];
const WORD = new RegExp(PATTERNS.map(([, pattern]) => `(${pattern})`).join('|'), 'g');
const WHOLE_NAME = new RegExp(`^${NAME}$`);
/** No one writes such a line by hand, and its words would only cost time. */
const LONGEST_SCANNED = 20_000;

export function isName(text: string): boolean {
  return WHOLE_NAME.test(text) && text !== '?';
}

/** A file's text as the editor has it. Lines count from 0, as in the protocol. */
export class SourceText {
  readonly lines: string[];
  private readonly scanned: (TextLine | undefined)[];

  constructor(
    readonly path: string,
    readonly text: string,
  ) {
    this.lines = text.split(/\r\n?|\n/);
    this.scanned = new Array(this.lines.length);
  }

  /** A line outside the file is empty. */
  line(number: number): TextLine {
    const known = this.scanned[number];
    if (known) return known;
    if (this.lines[number] === undefined) return scan('', false, false);
    let first = number;
    while (this.lines[first - 1]?.endsWith('\\') && !this.scanned[first - 1]) first--;
    for (let at = first; at <= number; at++) {
      const isContinuation = this.lines[at - 1]?.endsWith('\\') ?? false;
      const before = isContinuation ? this.scanned[at - 1] : undefined;
      const isInComment = before !== undefined && before.commentStart < before.text.length;
      this.scanned[at] = scan(this.lines[at], isContinuation, isInComment);
    }
    return this.line(number);
  }

  /** A position between two words belongs to the one that is no punctuation. */
  wordAt(line: number, character: number): Word | undefined {
    const touching = this.line(line).words.filter(({ start, end }) => start <= character && character <= end);
    return touching.findLast(({ kind }) => kind !== 'punctuation');
  }

  /** The line without its indentation and its comment. */
  codeRange(line: number): Range {
    const { words, text } = this.line(line);
    return rangeIn(line, { start: words[0]?.start ?? 0, end: words.at(-1)?.end ?? text.length });
  }

  /** The comment at the end of a line, or else the block of comments right above it. */
  commentOf(line: number): string {
    const comment = (at: number): string => {
      const { text, commentStart } = this.line(at);
      return text.slice(commentStart).replace(/^;+ ?/, '').trimEnd();
    };
    if (comment(line) !== '') return comment(line);
    const block: string[] = [];
    for (let at = line - 1; block.length < 20 && this.lines[at]?.trimStart().startsWith(';'); at--) {
      if (!/^\s*[-=*;_#]{3,}$/.test(comment(at))) block.unshift(comment(at));
    }
    return block.join('\n').trim();
  }

  get lineEnd(): string {
    return this.text.includes('\r\n') ? '\r\n' : '\n';
  }
}

export function rangeIn(line: number, { start, end }: { start: number; end: number }): Range {
  return { start: { line, character: start }, end: { line, character: end } };
}

function scan(text: string, isContinuation: boolean, isInComment: boolean): TextLine {
  const words: Word[] = [];
  let commentStart = isInComment ? 0 : text.length;
  WORD.lastIndex = 0;
  for (
    let found;
    commentStart <= LONGEST_SCANNED && WORD.lastIndex < commentStart && (found = WORD.exec(text));
  ) {
    let group = 1;
    while (found[group] === undefined) group++;
    if (found[0] === ';') commentStart = found.index;
    else
      words.push({ kind: PATTERNS[group - 1][0], text: found[0], start: found.index, end: WORD.lastIndex });
  }
  return { text, words, commentStart, isContinuation };
}
