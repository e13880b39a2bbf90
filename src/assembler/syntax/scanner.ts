import { mnemonics } from '../instructions/forms';
import { Problem, type Span } from '../problem';
import type { ByteString } from '../source/text';
import { MODIFIERS, PREFIXES, PSEUDO_INSTRUCTIONS, SIZES } from './keywords';
import { parseNumber, stringEnd } from './literals';
import { REGISTERS, foreignRegister } from './registers';

type WordKind =
  'name' | 'register' | 'mnemonic' | 'prefix' | 'size' | 'modifier' | 'function' | 'float' | 'operator';

const KEYWORDS = new Map<string, { kind: WordKind; word: string }>();
for (const [kind, words] of [
  ['mnemonic', mnemonics()],
  ['register', REGISTERS.keys()],
  ['mnemonic', PSEUDO_INSTRUCTIONS],
  ['prefix', [...Object.keys(PREFIXES), 'times']],
  ['size', Object.keys(SIZES)],
  ['modifier', MODIFIERS],
  ['operator', ['?', 'seg', 'wrt', '__?masm_ptr?__', '__?masm_flat?__']],
] as const) {
  for (const word of words) KEYWORDS.set(word, { kind, word });
}

const SPECIAL_FLOAT = /^__\?(infinity|[qs]?nan)\?__$/;
const FUNCTION = /^__\?(float(8|16|32|64|80[me]|128[lh])|bfloat16|utf(16|32)([lb]e)?|ilog2[ewfc])\?__$/;
const LONG_OPERATOR = /<<<|>>>|<=>|<<|>>|\/\/|%%|==|<>|!=|<=|>=|&&|\^\^|\|\|/y;

const BLANK = 1;
const NAME_START = 2;
const NAME_PART = 4;
const DIGIT = 8;
const NUMBER_PART = 16;
const CLASSES = new Uint8Array(256).fill(NAME_START | NAME_PART, 0x80);
for (const [characters, flags] of [
  [' \t\r\n\v\f', BLANK],
  ['abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_', NAME_START | NAME_PART | NUMBER_PART],
  ['0123456789', DIGIT | NAME_PART | NUMBER_PART],
  ['.?@', NAME_START | NAME_PART],
  ['$#~', NAME_PART],
] as const) {
  for (let index = 0; index < characters.length; index++) CLASSES[characters.charCodeAt(index)] = flags;
}

function classAt(text: ByteString, index: number): number {
  return index >= 0 && index < text.length ? CLASSES[text.charCodeAt(index)] : 0;
}

export function isNamePart(text: ByteString, index: number): boolean {
  return (classAt(text, index) & NAME_PART) !== 0;
}

function rareWordKind(word: string): WordKind {
  if (word.startsWith('__?'))
    return SPECIAL_FLOAT.test(word) ? 'float' : FUNCTION.test(word) ? 'function' : 'name';
  return foreignRegister(word) ? 'register' : 'name';
}

/** Reads a line token by token. Its fields describe the current token. */
export class Scanner {
  kind: WordKind | 'number' | 'string' | 'end' = 'end';
  /** A keyword in lower case, or an operator. Empty for other tokens, so it may be compared without `kind`. */
  word = '';
  /** As written, but without the `$` that marks a name. */
  text: ByteString = '';
  number = 0n;
  start = 0;
  end = 0;
  previousEnd = 0;

  constructor(
    readonly line: ByteString,
    start = 0,
  ) {
    this.seek(start);
  }

  get span(): Span {
    return { start: this.start, end: this.end };
  }

  seek(index: number): void {
    this.end = index;
    this.advance();
  }

  /** The token after this one. */
  peek(): Scanner {
    return new Scanner(this.line, this.end);
  }

  at(word: string): boolean {
    return this.word === word;
  }

  atEnd(): boolean {
    return this.kind === 'end';
  }

  accept(word: string): boolean {
    if (this.word !== word) return false;
    this.advance();
    return true;
  }

  expect(word: string): void {
    if (!this.accept(word)) throw this.unexpected(`'${word}'`);
  }

  unexpected(wanted: string): Problem {
    if (!this.atEnd())
      return new Problem('syntax', `expected ${wanted}, but found '${this.text}'`, this.span);
    const last = { start: Math.max(0, this.previousEnd - 1), end: this.previousEnd };
    return new Problem('syntax', `expected ${wanted}, but the line ends`, last);
  }

  advance(): void {
    const { line } = this;
    let index = (this.previousEnd = this.end);
    while (classAt(line, index) & BLANK) index++;
    this.start = index;
    this.word = '';
    const flags = classAt(line, index);
    const first = line.charAt(index);
    if (flags & NAME_START) this.scanWord();
    else if (flags & DIGIT) this.scanNumber();
    else if (first === '' || first === ';') this.take('end', index);
    else if (first === '$') this.scanDollar();
    else if (first === '"' || first === "'" || first === '`') this.scanString();
    else this.scanOperator(first);
  }

  private take(kind: Scanner['kind'], end: number): void {
    this.kind = kind;
    this.end = end;
    this.text = this.line.slice(this.start, end);
  }

  private nameEnd(): number {
    let end = this.start + 1;
    while (classAt(this.line, end) & NAME_PART) end++;
    return end;
  }

  private scanWord(): void {
    this.take('name', this.nameEnd());
    const word = this.text.toLowerCase();
    const keyword = KEYWORDS.get(word);
    this.kind = keyword?.kind ?? rareWordKind(word);
    // The table's own string is quicker to compare than a fresh one.
    if (this.kind !== 'name') this.word = keyword?.word ?? word;
  }

  private scanDollar(): void {
    const next = classAt(this.line, this.start + 1);
    if (next & DIGIT) return this.scanNumber();
    if (next & NAME_START) {
      this.take('name', this.nameEnd());
      this.text = this.text.slice(1);
      return;
    }
    this.take('operator', this.start + (this.line[this.start + 1] === '$' ? 2 : 1));
    this.word = this.text;
  }

  private scanOperator(first: string): void {
    LONG_OPERATOR.lastIndex = this.start;
    const isLong = '<>/%=!&^|'.includes(first) && LONG_OPERATOR.test(this.line);
    this.take('operator', isLong ? LONG_OPERATOR.lastIndex : this.start + 1);
    this.word = this.text;
  }

  private scanString(): void {
    const end = stringEnd(this.line, this.start);
    if (end >= 0) return this.take('string', end);
    const hint = `End it with ${this.line[this.start]}.`;
    throw new Problem(
      'unclosed-string',
      'this string is never closed',
      { start: this.start, end: this.line.length },
      { hint },
    );
  }

  private scanNumber(): void {
    const { line, start } = this;
    let end = start;
    while (classAt(line, end) & DIGIT) end++;
    if (end > start && !(classAt(line, end) & NUMBER_PART) && line[end] !== '.') {
      this.take('number', end);
      this.number = BigInt(end - start < 16 ? Number(this.text) : this.text);
      return;
    }

    let isHex = line[start] === '$';
    let isFloat = false;
    let hasExponent = false;
    for (end = start + 1; classAt(line, end) & NUMBER_PART || line[end] === '.'; end++) {
      const letter = line[end].toLowerCase();
      const isExponent = letter === 'p' || (letter === 'e' && !isHex);
      const isSigned = isExponent && (line[end + 1] === '+' || line[end + 1] === '-');
      isHex ||= letter === 'h' || letter === 'x';
      isFloat ||= letter === '.' || letter === 'p' || isSigned;
      hasExponent ||= isExponent;
      if (isSigned) end++;
    }
    if (isFloat || (hasExponent && !isHex)) return this.take('float', end);
    this.take('number', end);
    const number = parseNumber(this.text);
    if (number === undefined) throw badNumber(this.text, this.span);
    this.number = number;
  }
}

function badNumber(text: string, span: Span): Problem {
  const advice = /^[0-9a-f]+$/i.test(text)
    ? { hint: `A hexadecimal number needs 0x before it or h after it: 0x${text}.`, replacement: `0x${text}` }
    : { hint: 'A name cannot begin with a digit.' };
  return new Problem('bad-number', `'${text}' is not a number`, span, advice);
}
