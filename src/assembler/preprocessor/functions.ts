import { unquote } from '../syntax/literals';
import { TESTS } from './conditionals';
import { joinStrings, substring } from './definitions';
import type { Pass } from './pass';
import type { Parameter } from './single-line-macros';
import { COMMA, numberTokens, stringToken, textOf, tokenize, type Tokens } from './tokens';

interface PreprocessorFunction {
  parameters: Parameter[];
  compute(pass: Pass, args: Tokens[]): Tokens;
}

const NUMBER: Parameter = { evaluates: true };
const STRING: Parameter = { quotes: 'unless quoted' };
const DIGITS = '0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ@_';
const MAX_DIGITS = 253;

const optionalNumber = (fallback: number): Parameter => ({
  evaluates: true,
  isOptional: true,
  fallback: numberTokens(fallback),
});
const numberIn = (argument: Tokens): bigint => BigInt(textOf(argument));

function stringIn(pass: Pass, [{ text }]: Tokens): string {
  pass.spend(text.length >> 3);
  return unquote(text);
}

/** A positive width is exact; any other is the least number of digits. */
function formatNumber(pass: Pass, args: Tokens[]): Tokens {
  const [value, width, base] = args.map(numberIn);
  if (base < 2 || base > DIGITS.length || width > MAX_DIGITS || width < -MAX_DIGITS) {
    pass.error('directive-operand', `%num takes at most ${MAX_DIGITS} digits, and a base from 2 to 64`);
    return [];
  }
  let digits = '';
  for (let rest = BigInt.asUintN(64, value); rest > 0; rest /= base)
    digits = DIGITS[Number(rest % base)] + digits;
  digits = digits.padStart(Math.abs(Number(width)), '0');
  return [stringToken(width > 0 ? digits.slice(-Number(width)) : digits)];
}

export const FUNCTIONS: Record<string, PreprocessorFunction> = {
  '%abs': {
    parameters: [NUMBER],
    compute: (_, [value]) => value.slice(-1),
  },
  '%cond': {
    parameters: [NUMBER, {}, { isOptional: true }],
    compute: (_, [condition, whenTrue, whenFalse]) => (numberIn(condition) ? whenTrue : whenFalse),
  },
  '%count': {
    parameters: [{ rest: 'repeated' }],
    compute: (_, args) => numberTokens(args.length),
  },
  '%eval': {
    parameters: [{ ...NUMBER, rest: 'repeated' }],
    compute: (_, args) => args.flatMap((value, index) => (index > 0 ? [COMMA, ...value] : value)),
  },
  '%num': {
    parameters: [NUMBER, optionalNumber(-1), optionalNumber(10)],
    compute: formatNumber,
  },
  '%sel': {
    parameters: [NUMBER, { rest: 'repeated' }],
    compute(pass, [selector, ...choices]) {
      const choice = choices[Number(numberIn(selector)) - 1];
      if (!choice)
        pass.warn('pp-sel-range', `%sel has no choice number ${textOf(selector)}`, { about: '%sel' });
      return choice ?? [];
    },
  },
  '%str': {
    parameters: [{ quotes: 'always', rest: 'greedy' }],
    compute: (_, [string]) => string,
  },
  '%strcat': {
    parameters: [{ ...STRING, rest: 'repeated' }],
    compute: (pass, args) => joinStrings(pass, args.flat()),
  },
  '%strlen': {
    parameters: [STRING],
    compute: (pass, [string]) => numberTokens(stringIn(pass, string).length),
  },
  '%substr': {
    parameters: [STRING, NUMBER, optionalNumber(-1)],
    compute: (pass, [string, start, length]) => [
      stringToken(substring(stringIn(pass, string), numberIn(start), numberIn(length))),
    ],
  },
  '%tok': {
    parameters: [STRING],
    compute: (pass, [string]) => tokenize(stringIn(pass, string)),
  },
};

for (const [suffix, test] of Object.entries(TESTS)) {
  for (const [name, wanted] of [
    [`%is${suffix}`, true],
    [`%isn${suffix}`, false],
  ] as const) {
    FUNCTIONS[name] = {
      parameters: [{ rest: 'greedy' }],
      compute: (pass, [operands]) => numberTokens(Number(test(pass, operands, name) === wanted)),
    };
  }
}
