import type { Pass } from './pass';
import { textOf, tokenize, type Token, type Tokens } from './tokens';

/** These never join a neighbour, so there is no need to read them again. */
const PUNCTUATION = new Set(',[]()+-*:');

function glue(pass: Pass, parts: Tokens, output: Token[]): void {
  const text = textOf(parts);
  pass.spend(parts.length + (text.length >> 1));
  for (const each of tokenize(text)) output.push(each);
}

function isNumeric({ kind }: Token): boolean {
  return kind === 'number' || kind === 'float';
}

/** After `%1` and its like are replaced: a name takes in what touches it, and so does a number. */
export function pasteArguments(pass: Pass, tokens: Tokens): Tokens {
  const output: Token[] = [];
  for (let start = 0, end = 1; start < tokens.length; start = end++) {
    const head = tokens[start];
    const isName = head.kind === 'name' || head.text === '?';
    let joins = false;
    for (; (isName || isNumeric(head)) && end < tokens.length; end++) {
      const next = tokens[end];
      if (!isNumeric(next) && !(isName && (next.kind === 'name' || next.kind === 'operator'))) break;
      joins ||= !PUNCTUATION.has(next.text) && !PUNCTUATION.has(tokens[end - 1].text);
    }
    if (joins) glue(pass, tokens.slice(start, end), output);
    else if (head.kind !== 'space' || output.at(-1)?.kind !== 'space') {
      for (let index = start; index < end; index++) output.push(tokens[index]);
    }
  }
  return output;
}

function isWord({ key, kind }: Token): boolean {
  return key !== '' || kind === 'environment';
}

function continuesWord(next: Token | undefined): boolean {
  return next !== undefined && (isWord(next) || isNumeric(next));
}

/** After single-line macros: carries out `%+` and joins touching names. Undefined if there is neither. */
export function pasteExpansions(pass: Pass, tokens: Tokens): Tokens | undefined {
  const pastes = (each: Token, index: number): boolean =>
    each.kind === 'paste' || (isWord(each) && continuesWord(tokens[index + 1]));
  if (!tokens.some(pastes)) return undefined;
  const output: Token[] = [];
  for (let index = 0; index < tokens.length; index++) {
    const each = tokens[index];
    const last = output.at(-1);
    if (each.kind === 'paste') {
      while (output.at(-1)?.kind === 'space') output.pop();
      while (tokens[index + 1]?.kind === 'space' || tokens[index + 1]?.kind === 'paste') index++;
      if (index + 1 < tokens.length) glue(pass, [...output.splice(-1), tokens[++index]], output);
    } else if (last && isWord(last) && continuesWord(each)) {
      glue(pass, [...output.splice(-1), each], output);
    } else {
      output.push(each);
    }
  }
  return output;
}
