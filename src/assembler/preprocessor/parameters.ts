import { expand } from './expand';
import { LIMITS } from './limits';
import type { MacroCall } from './multi-line-macros';
import type { Pass } from './pass';
import { pasteArguments } from './paste';
import { COMMA, numberTokens, token, tokenize, trim, type Token, type Tokens } from './tokens';

const NEGATABLE = 'a ae b be c e g ge l le o p s z'.split(' ');
/** Each condition code and its opposite, if it has one. */
const OPPOSITES = new Map<string, string | undefined>([
  ...NEGATABLE.flatMap((code): [string, string][] => [
    [code, `n${code}`],
    [`n${code}`, code],
  ]),
  ['pe', 'po'],
  ['po', 'pe'],
  ['cxz', undefined],
  ['ecxz', undefined],
  ['rcxz', undefined],
]);

/** Replaces `%1`, `%%label`, `%[...]` and their like. This comes before all else that happens to a line. */
export function substituteParameters(pass: Pass, tokens: Tokens): Tokens {
  const { call } = pass.frame;
  let output: Token[] | undefined;
  for (let index = 0; index < tokens.length; index++) {
    const replacement = replace(pass, call, tokens[index]);
    if (replacement) {
      output ??= tokens.slice(0, index);
      pass.spend(replacement.length);
      for (const each of replacement) output.push(each);
      pass.checkLength(output);
    } else {
      output?.push(tokens[index]);
    }
  }
  return output ? pasteArguments(pass, output) : tokens;
}

function replace(pass: Pass, call: MacroCall | undefined, { kind, text }: Token): Tokens | undefined {
  if (kind === 'indirect') {
    if (++pass.expansionDepth > LIMITS.nesting) pass.refuseNesting();
    pass.spend(text.length >> 1);
    const expanded = expand(pass, substituteParameters(pass, tokenize(text.slice(2, -1))));
    pass.expansionDepth--;
    return expanded;
  }
  if (kind === 'own-name' && call && text[1] !== '*') {
    return [token('name', text === '%?' ? call.calledAs : call.macro.name)];
  }
  if (kind !== 'parameter' && kind !== 'macro-local') return undefined;
  if (!call) {
    const hint = kind === 'parameter' ? 'For a remainder, put a space after the %.' : undefined;
    pass.error('outside-macro', `\`${text}\` has a meaning only inside a %macro`, { about: text, hint });
    return [kind === 'parameter' ? token('number', '0') : token('name', text.slice(2))];
  }
  if (kind === 'macro-local') return [token('name', `..@${call.number}.${text.slice(2)}`)];
  if (text === '%0') return numberTokens(call.args.length);
  if (text === '%00') return call.label ? [call.label] : [];
  if (/^%[1-9]\d*$/.test(text)) return argument(call, Number(text.slice(1)));
  if (/^%[+-]\d+$/.test(text)) return conditionCode(pass, call, text);
  return argumentRange(pass, call, text);
}

function argument({ args, rotation }: MacroCall, number: number): Tokens {
  return number >= 1 && number <= args.length ? args[(number - 1 + rotation) % args.length] : [];
}

function conditionCode(pass: Pass, call: MacroCall, text: string): Tokens {
  const given = trim(argument(call, Number(text.slice(2))));
  const code = given.length === 1 ? given[0].key : '';
  const result = text[1] === '-' ? OPPOSITES.get(code) : code;
  if (OPPOSITES.has(code) && result) return [token('name', result)];
  const message = OPPOSITES.has(code)
    ? `the condition \`${code}\` has no opposite`
    : `\`${text}\` needs a condition code, such as \`ne\`, but the argument is \`${pass.render(given)}\``;
  pass.error('macro-parameter', message, { about: text });
  return [];
}

/** `%{2:4}`; negative numbers count from the end. */
function argumentRange(pass: Pass, call: MacroCall, text: string): Tokens {
  const count = call.args.length;
  const ends = /^%([+-]?\d+):([+-]?\d+)/.exec(text)?.slice(1).map(Number);
  if (!ends || ends.some((end) => end === 0 || Math.abs(end) > count)) {
    const problem = ends ? `is outside the ${count} arguments of this call` : 'is not a macro parameter';
    pass.error('macro-parameter', `\`%{${text.slice(1)}}\` ${problem}`, { about: text.slice(1) });
    return [];
  }
  const [first, last] = ends.map((end) => (end < 0 ? end + count + 1 : end));
  const tokens: Token[] = [];
  for (let number = first; ; number += Math.sign(last - first)) {
    for (const each of argument(call, number)) tokens.push(each);
    if (number === last) return tokens;
    tokens.push(COMMA);
  }
}
