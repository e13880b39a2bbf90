import { toUnicode, type ByteString } from '../source/text';
import { LIMITS } from './limits';
import { takes, type ArgumentList, type Arity, type MultiLineMacro } from './multi-line-macros';
import type { Pass } from './pass';
import { isOperator, skipSpaces, type Token, type Tokens } from './tokens';

interface Match {
  macro: MultiLineMacro;
  args: Tokens[];
}

/**
 * If the line calls a multi-line macro, starts it, and answers what is left for the assembler:
 * the label before the call, or nothing.
 */
export function startCall(pass: Pass, tokens: Tokens): ByteString | undefined {
  let at = skipSpaces(tokens, 0);
  const first = tokens[at];
  if (first?.kind !== 'name' && first?.kind !== 'context-local') return undefined;
  let label: Token | undefined;
  let match = findMacro(pass, tokens, at);
  if (!match) {
    label = first;
    at = skipSpaces(tokens, at + 1);
    if (isOperator(tokens[at], ':')) at = skipSpaces(tokens, at + 1);
    match = tokens[at]?.kind === 'name' ? findMacro(pass, tokens, at) : undefined;
    if (!match) return undefined;
  }

  const { macro, args } = match;
  if (++macro.depth > LIMITS.nesting) pass.refuseNesting();
  const number = pass.nextNumber++;
  const calledFrom = pass.place.origin;
  const { body } = macro;
  const frame = typeof body === 'function' ? pass.openBuiltIn('macro', body(args)) : pass.open('macro', body);
  if (typeof body !== 'function') frame.expansion = { macro: toUnicode(macro.name), calledFrom };
  frame.isListed &&= macro.isListed;
  frame.call = { macro, calledAs: tokens[at].text, label, args, rotation: 0, number };
  pass.spend(16);
  return label && !macro.takesLabel ? `${pass.render([label], true)}:` : '';
}

/** Finds where each argument starts. Only braces round a whole argument hide its commas. */
export function listArguments(pass: Pass, tokens: Tokens, from: number): ArgumentList {
  const starts: number[] = [];
  let index = skipSpaces(tokens, from);
  if (index === tokens.length) return { tokens, starts };
  for (;;) {
    starts.push(index);
    if (isOperator(tokens[index], '{')) {
      const close = closingBrace(tokens, index);
      index = skipSpaces(tokens, close + 1);
      if (close === tokens.length) pass.error('macro-call', 'a macro argument has no closing `}`');
      else if (index < tokens.length && !isOperator(tokens[index], ',')) {
        pass.error('macro-call', 'braces must enclose the whole of a macro argument');
      }
    }
    while (index < tokens.length && !isOperator(tokens[index], ',')) index++;
    if (index >= tokens.length) return { tokens, starts };
    index = skipSpaces(tokens, index + 1);
  }
}

/** The list without the empty argument after a final comma, or undefined if it ends otherwise. */
export function withoutEmptyEnd({ tokens, starts }: ArgumentList): ArgumentList | undefined {
  if (starts.length < 2 || starts[starts.length - 1] < tokens.length) return undefined;
  const comma = tokens.findLastIndex((each) => isOperator(each, ','));
  // NASM leaves the comma after a braced or empty argument, where a greedy parameter can still see it.
  const stays = /^[{,]$/.test(tokens[starts[starts.length - 2]].text);
  return { tokens: tokens.slice(0, comma + Number(stays)), starts: starts.slice(0, -1) };
}

function findMacro(pass: Pass, tokens: Tokens, at: number): Match | undefined {
  const { key, text: name } = tokens[at];
  const named = pass.multiLine.get(key)?.filter((each) => !each.isCaseSensitive || each.name === name);
  const isFree = (macro: MultiLineMacro): boolean => macro.depth === 0 || macro.isRecursive;
  const firstFree = named?.findIndex(isFree) ?? -1;
  if (!named || firstFree < 0) return undefined;
  const taking = (count: number): MultiLineMacro | undefined =>
    named.find((macro, index) => index >= firstFree && takes(macro, count));

  let list = listArguments(pass, tokens, at + 1);
  const count = list.starts.length;
  const shorter = pass.dropsEmptyArguments ? withoutEmptyEnd(list) : undefined;
  let macro = taking(count);
  // NASM keeps the habits of its old versions: a final comma is dropped, and blanks may be one argument.
  const blanksOnly = pass.dropsEmptyArguments && count === 0 && at + 1 < tokens.length;
  const exact = macro;
  macro ??= shorter ? taking(count - 1) : blanksOnly ? taking(1) : undefined;
  if (!macro) {
    const forms = named.map(describeArity).reverse().join(' or ');
    pass.warn('pp-macro-params-multi', `the macro \`${name}\` takes ${forms}, not ${count}`, { about: name });
    return undefined;
  }
  if (!isFree(macro)) return undefined;
  if (shorter || !exact) {
    const habit = shorter ? 'ignores the comma at the end of' : 'takes an empty argument in';
    pass.warn('pp-macro-params-legacy', `\`${name}\` ${habit} this call`, { about: name });
  }
  list = shorter ?? list;
  return { macro, args: cutArguments(macro, list) };
}

function cutArguments(macro: MultiLineMacro, given: ArgumentList): Tokens[] {
  const { defaults, minimum, maximum, isGreedy } = macro;
  let count = given.starts.length;
  if (defaults && count >= minimum) count = Math.max(count, minimum + defaults.starts.length);
  if (isGreedy) count = Math.min(count, maximum);
  const args: Tokens[] = [];
  for (let index = 0; index < count; index++) {
    const takesRest = isGreedy && index === count - 1;
    if (index < given.starts.length || !defaults) args.push(cutArgument(given, index, takesRest));
    else args.push(cutArgument(defaults, index - minimum, takesRest));
  }
  return args;
}

function cutArgument({ tokens, starts }: ArgumentList, index: number, takesRest: boolean): Tokens {
  const start = starts[index];
  if (isOperator(tokens[start], '{')) return tokens.slice(start + 1, closingBrace(tokens, start));
  let end = takesRest ? tokens.length : start;
  while (end < tokens.length && !isOperator(tokens[end], ',')) {
    end = isOperator(tokens[end], '{') ? closingBrace(tokens, end) : end + 1;
  }
  while (end > start && tokens[end - 1].kind === 'space') end--;
  return tokens.slice(start, end);
}

function closingBrace(tokens: Tokens, open: number): number {
  let depth = 0;
  for (let index = open; index < tokens.length; index++) {
    if (isOperator(tokens[index], '{')) depth++;
    else if (isOperator(tokens[index], '}') && --depth === 0) return index;
  }
  return tokens.length;
}

function describeArity({ minimum, maximum, isGreedy }: Arity): string {
  if (isGreedy || maximum === Infinity) return `at least ${minimum} argument${minimum === 1 ? '' : 's'}`;
  if (minimum !== maximum) return `${minimum} to ${maximum} arguments`;
  return `${minimum} argument${minimum === 1 ? '' : 's'}`;
}
