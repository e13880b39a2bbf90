import type { ByteString } from '../source/text';
import { stringEnd } from '../syntax/literals';

export type TokenKind =
  | 'space'
  | 'name'
  | 'number'
  | 'float'
  | 'string'
  | 'operator'
  /** `%define`, `%eval` */
  | 'directive'
  /** `%1`, `%-1`, `%{1:3}` */
  | 'parameter'
  /** `%%loop` */
  | 'macro-local'
  /** `%$loop` */
  | 'context-local'
  /** `%!HOME` */
  | 'environment'
  /** `%[...]` */
  | 'indirect'
  /** `%?`, `%??`, `%*?`, `%*??` */
  | 'own-name'
  /** `%+` */
  | 'paste'
  /** `%,` */
  | 'optional-comma'
  /** Text that nothing may expand or paste. */
  | 'inert';

export interface Token {
  readonly kind: TokenKind;
  readonly text: ByteString;
  /** The text in lower case, for tokens that may name a macro; else empty. */
  readonly key: string;
}

export type Tokens = readonly Token[];

export function token(kind: TokenKind, text: ByteString): Token {
  const named = kind === 'name' || kind === 'directive' || kind === 'context-local';
  return { kind, text, key: named ? text.toLowerCase() : '' };
}

export const SPACE = token('space', ' ');
export const COMMA = token('operator', ',');
const MINUS = token('operator', '-');

/** Flags in `CHARACTERS`. */
export const STARTS_NAME = 1;
export const IN_NAME = 2;
export const DIGIT = 4;
export const BLANK = 8;
export const QUOTE = 16;

export const CHARACTERS = new Uint8Array(256).fill(STARTS_NAME | IN_NAME, 0x80);
for (const [characters, flags] of [
  ['abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_.?@', STARTS_NAME | IN_NAME],
  ['$#~', IN_NAME],
  ['0123456789', DIGIT | IN_NAME],
  [' \t\v\f\r\n', BLANK],
  ['\'"`', QUOTE],
] as const) {
  for (const character of characters) CHARACTERS[character.charCodeAt(0)] = flags;
}

const OPERATOR = /<=>|<<<?|>>>?|[<>=!]=|<>|\/\/|&&|\|\||\^\^|\$\$|[^]/y;
const PERCENT = /%(?:[+-]?\d+|[+,]|\*?\?\??|!(?=['"`])|[%!]?[\w.?@$#~\x80-\xff]+|[%!])?/y;

function flagsAt(text: string, index: number): number {
  return index < text.length ? CHARACTERS[text.charCodeAt(index)] : 0;
}

function skip(text: string, start: number, flags: number): number {
  let index = start;
  while (flagsAt(text, index) & flags) index++;
  return index;
}

function matchEnd(pattern: RegExp, text: string, start: number): number {
  pattern.lastIndex = start;
  pattern.test(text);
  return pattern.lastIndex;
}

/** Splits a line. Its comment and the blanks before that are dropped; other blanks become one space. */
export function tokenize(text: ByteString): Token[] {
  const tokens: Token[] = [];
  let index = 0;
  const take = (kind: TokenKind, end: number): void => {
    tokens.push(token(kind, text.slice(index, end)));
    index = end;
  };
  while (index < text.length && text[index] !== ';') {
    const flags = flagsAt(text, index);
    const first = text[index];
    if (flags & BLANK) {
      index = skip(text, index, BLANK);
      if (index < text.length && text[index] !== ';') tokens.push(SPACE);
    } else if (flags & STARTS_NAME || (first === '$' && flagsAt(text, index + 1) & STARTS_NAME)) {
      const end = skip(text, index + 1, IN_NAME);
      take(first === '?' && end === index + 1 ? 'operator' : 'name', end);
    } else if (flags & DIGIT || (first === '$' && flagsAt(text, index + 1) & DIGIT)) {
      take(...scanNumber(text, index));
    } else if (flags & QUOTE) {
      const end = stringEnd(text, index);
      take(end < 0 ? 'inert' : 'string', end < 0 ? text.length : end);
    } else if (first !== '%') {
      take('operator', matchEnd(OPERATOR, text, index));
    } else if (text[index + 1] === '{' || text[index + 1] === '[') {
      const close = closingBracket(text, index + 1);
      const inner = text.slice(index + 2, close);
      if (text[index + 1] === '[') tokens.push(token('indirect', `%[${inner}]`));
      else tokens.push(token(percentKind(`%${inner}`), `%${inner}`));
      index = close + 1;
    } else {
      let end = matchEnd(PERCENT, text, index);
      if (text[end - 1] === '!' && flagsAt(text, end) & QUOTE) end = Math.max(end, stringEnd(text, end));
      take(percentKind(text.slice(index, end)), end);
    }
  }
  return tokens;
}

/** A dot belongs to a number only before what can continue one: `1.nolist` is two tokens. */
function scanNumber(text: string, start: number): ['number' | 'float', number] {
  let isHex = text[start] === '$';
  let isFloat = false;
  let hasExponent = false;
  let index = start + 1;
  for (; index < text.length; index++) {
    if (flagsAt(text, index) & DIGIT) continue;
    const character = text[index].toLowerCase();
    if (character === 'p' || (character === 'e' && !isHex)) {
      const signed = text[index + 1] === '+' || text[index + 1] === '-';
      if (signed) index++;
      hasExponent = true;
      isFloat ||= signed || character === 'p';
    } else if (character === 'h' || character === 'x') {
      isHex = true;
    } else if (character === '.') {
      if (!(isHex ? /^_*[\da-fp]/i : /^_*[\dep]/i).test(text.slice(index + 1, index + 40))) break;
      isFloat = true;
    } else if (character !== '_' && (character < 'a' || character > 'z')) {
      break;
    }
  }
  return [isFloat || (hasExponent && !isHex) ? 'float' : 'number', index];
}

/** The index of the bracket that closes the one at `open`, or the end of the text. */
function closingBracket(text: string, open: number): number {
  const closer = text[open] === '[' ? ']' : '}';
  let depth = 0;
  for (let index = open; index < text.length; index++) {
    if (text[index] === text[open]) depth++;
    else if (text[index] === closer && --depth === 0) return index;
    else if (flagsAt(text, index) & QUOTE) index = Math.max(index, stringEnd(text, index) - 1);
  }
  return text.length;
}

function percentKind(text: string): TokenKind {
  const alone = text.length === 2;
  switch (text[1]) {
    case undefined:
      return 'operator';
    case '+':
      return alone ? 'paste' : 'parameter';
    case '-':
    case ':':
      return 'parameter';
    case '?':
    case '*':
      return /^%\*?\?\??$/.test(text) ? 'own-name' : 'directive';
    case '!':
      return alone ? 'operator' : 'environment';
    case '%':
      return alone ? 'operator' : 'macro-local';
    case '$':
      return alone ? 'operator' : 'context-local';
    case ',':
      return 'optional-comma';
    default:
      return flagsAt(text, 1) & DIGIT ? 'parameter' : 'directive';
  }
}

export function isOperator(candidate: Token | undefined, text: string): boolean {
  return candidate?.kind === 'operator' && candidate.text === text;
}

/** The index of the first token from `start` on that is not a space. */
export function skipSpaces(tokens: Tokens, start: number): number {
  let index = start;
  while (index < tokens.length && tokens[index].kind === 'space') index++;
  return index;
}

export function trim(tokens: Tokens): Tokens {
  let end = tokens.length;
  while (end > 0 && tokens[end - 1].kind === 'space') end--;
  return tokens.slice(skipSpaces(tokens, 0), end);
}

export function withoutSpaces(tokens: Tokens): Tokens {
  return tokens.filter(({ kind }) => kind !== 'space');
}

export function splitAtCommas(tokens: Tokens): Tokens[] {
  const parts: Token[][] = [[]];
  for (const each of tokens) {
    if (isOperator(each, ',')) parts.push([]);
    else parts[parts.length - 1].push(each);
  }
  return parts;
}

export function textOf(tokens: Tokens): ByteString {
  let text = '';
  for (const each of tokens) text += each.text;
  return text;
}

export function numberTokens(value: bigint | number): Tokens {
  return value < 0 ? [MINUS, token('number', String(-value))] : [token('number', String(value))];
}

/** A string token that stands for `bytes`, in the plainest quotes that can hold them. */
export function stringToken(bytes: ByteString): Token {
  const quote = /[^ -~]/.test(bytes) ? undefined : ["'", '"'].find((mark) => !bytes.includes(mark));
  if (quote) return token('string', quote + bytes + quote);
  const escaped = bytes.replace(/[^ -~]|[`\\]/g, (character) => {
    const code = character.charCodeAt(0);
    if (character === '`' || character === '\\') return `\\${character}`;
    return `\\${code === 27 ? 'e' : ('abtnvfr'[code - 7] ?? code.toString(8).padStart(3, '0'))}`;
  });
  return token('string', `\`${escaped}\``);
}
