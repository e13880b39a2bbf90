import type { ByteString } from '../source/text';
import { unquote } from '../syntax/literals';
import { evaluateOperands, stringOperand, type Directive } from './directive';
import { expand, expandLeadingName } from './expand';
import { spellPath, findFile } from './includes';
import type { Pass } from './pass';
import { SingleLineMacro, type Parameter } from './single-line-macros';
import {
  isOperator,
  numberTokens,
  skipSpaces,
  splitAtCommas,
  stringToken,
  token,
  tokenize,
  trim,
  withoutSpaces,
  type Token,
  type Tokens,
} from './tokens';

interface Shape {
  isCaseSensitive?: boolean;
  parameters?: Parameter[];
  isAlias?: boolean;
}

/** Defines a single-line macro, or the macro that it is an alias of. */
export function define(pass: Pass, name: Token, body: Tokens, shape: Shape = {}): void {
  const { isCaseSensitive = true, parameters = [], isAlias = false } = shape;
  const count = parameters.length;
  const aliases: SingleLineMacro[] = [];
  for (let target = name; ;) {
    const found = pass.tableOf(target);
    if (!found) return;
    const [table, bare] = found;
    const old = table
      .get(bare.toLowerCase())
      ?.find(
        (macro) =>
          (!isCaseSensitive || macro.answersTo(bare)) &&
          (count === 0 || macro.parameters.length === 0 || macro.takes(count)),
      );
    if (old?.isAlias && !isAlias && pass.followsAliases) {
      if (aliases.includes(old)) return reportAliasLoop(pass, name);
      aliases.push(old);
      target = old.body[0];
      continue;
    }
    const macro = new SingleLineMacro(bare, isCaseSensitive, body, parameters);
    macro.isAlias = isAlias;
    macro.isStandard = pass.frame.place !== undefined && pass.place.origin.line > 0;
    // One more macro costs far more than its tokens.
    if (!old) pass.spend(64);
    table.add(macro, old && replaces(pass, macro, old) ? old : undefined);
    if (!macro.isStandard && target.kind === 'name') pass.recorder?.singleLineMacro(macro, pass.place);
    return;
  }
}

/** A definition of another shape does not replace the old one, but hides it until `%undef`. */
function replaces(pass: Pass, macro: SingleLineMacro, old: SingleLineMacro): boolean {
  const about = macro.name;
  if (macro.isCaseSensitive !== old.isCaseSensitive) {
    const message = `\`${about}\` hides the macro \`${old.name}\`: only one of the two ignores case`;
    pass.warn('pp-macro-def-case-single', message, { about });
  } else if ((macro.parameters.length === 0) !== (old.parameters.length === 0)) {
    const message = `the macro \`${about}\` is defined both with and without parameters`;
    pass.error('pp-macro-def-param-single', message, { about, hint: 'Remove the first with %undef.' });
  } else if (old.parameters.length < macro.parameters.length) {
    pass.warn('pp-macro-def-greedy-single', `\`${about}\` hides an earlier, greedy definition`, { about });
  } else {
    return true;
  }
  return false;
}

function reportAliasLoop(pass: Pass, { text }: Token): void {
  pass.error('alias-loop', `the alias \`${text}\` leads back to itself`, { about: text });
}

/** The macros that a name stands for once its aliases are followed, each with a way to remove it. */
export function resolveAliases(pass: Pass, name: Token): { macro: SingleLineMacro; remove(): void }[] {
  const seen = new Set<SingleLineMacro>();
  const resolve = (target: Token): ReturnType<typeof resolveAliases> => {
    const [table, bare] = pass.tableOf(target) ?? [];
    if (!table || bare === undefined) return [];
    return table.named(bare).flatMap((macro) => {
      if (!macro.isAlias) return [{ macro, remove: () => table.remove(macro) }];
      if (seen.has(macro)) reportAliasLoop(pass, name);
      else if (pass.followsAliases && seen.add(macro).size < 500) return resolve(macro.body[0]);
      return [];
    });
  };
  return resolve(name);
}

export function isMacroName(candidate: Token | undefined): boolean {
  return candidate?.kind === 'name' || candidate?.kind === 'context-local';
}

/** The name that a directive starts with, and all that follows it. */
function takeName(pass: Pass, operands: Tokens, directive: string): [Token, Tokens] | undefined {
  const tokens = expandLeadingName(pass, operands);
  if (isMacroName(tokens[0])) return [tokens[0], tokens.slice(1)];
  pass.error('directive-operand', `${directive} needs the name of a macro`, { about: tokens[0]?.text });
  return undefined;
}

const PARAMETER_MARKS = new Map<string, Parameter>([
  ['=', { evaluates: true }],
  ['&', { quotes: 'always' }],
  ['&&', { quotes: 'unless quoted' }],
  ['!', { keepsBlanks: true }],
  ['+', { rest: 'greedy', isOptional: true }],
]);

/** Parameters are there only if the parenthesis touches the name. */
function takeParameters(pass: Pass, tokens: Tokens): [Parameter[], Tokens] | undefined {
  if (!isOperator(tokens[0], '(')) return [[], tokens.slice(skipSpaces(tokens, 0))];
  const fail = (message: string, about?: string): undefined => {
    const hint = 'If the parenthesis is part of the value, put a space before it.';
    pass.error('macro-parameter', message, { about, hint });
  };
  const close = tokens.findIndex((each) => isOperator(each, ')'));
  if (close < 0) return fail('the parameter list has no closing `)`');
  const parameters: Parameter[] = [];
  for (const part of splitAtCommas(withoutSpaces(tokens.slice(1, close)))) {
    if (parameters.at(-1)?.rest) return fail('only the last parameter can be greedy');
    const parameter: Parameter = {};
    for (const { kind, text } of part) {
      if (kind === 'name' && parameter.name === undefined) parameter.name = text;
      else if (PARAMETER_MARKS.has(text)) Object.assign(parameter, PARAMETER_MARKS.get(text));
      else return fail(`\`${text}\` cannot be a parameter's name`, text);
    }
    parameters.push(parameter);
  }
  pass.spend((parameters.length * tokens.length) >> 3);
  return [parameters, tokens.slice(skipSpaces(tokens, close + 1))];
}

type Definer = (pass: Pass, name: Token, rest: Tokens, directive: string, shape: Shape) => void;

const defineText: Definer = (pass, name, rest, directive, shape) => {
  const taken = takeParameters(pass, rest);
  if (!taken) return;
  const [parameters, written] = taken;
  let body = written;
  if (directive.endsWith('xdefine')) {
    const isParameter = ({ text }: Token): boolean => parameters.some((each) => each.name === text);
    body = expand(
      pass,
      written.map((each) => (isParameter(each) ? token('inert', each.text) : each)),
    );
  }
  define(pass, name, body, { ...shape, parameters });
};

const defineAlias: Definer = (pass, name, rest, directive, shape) => {
  const [target, ...extra] = trim(rest);
  if (!isMacroName(target)) return pass.error('directive-operand', `${directive} needs two macro names`);
  pass.warnOfExtraText(directive, extra);
  define(pass, name, [target], { ...shape, isAlias: true });
};

/** A directive that works out a macro's body from its operands. */
function computed(compute: (pass: Pass, rest: Tokens, directive: string) => Tokens | undefined): Definer {
  return (pass, name, rest, directive, shape) => {
    const body = compute(pass, rest, directive);
    if (body) define(pass, name, body, shape);
  };
}

function fromString(what: string, convert: (bytes: ByteString, pass: Pass) => Tokens): Definer {
  return computed((pass, rest, directive) => {
    const bytes = stringOperand(pass, rest, directive, what);
    return bytes === undefined ? undefined : convert(bytes, pass);
  });
}

/** Counts from 1. A negative length ends that far from the end: -1 is the last byte. */
export function substring(bytes: ByteString, start: bigint, length: bigint): ByteString {
  const from = Math.max(Number(start) - 1, 0);
  return bytes.slice(
    from,
    Math.max(length < 0 ? bytes.length + Number(length) + 1 : from + Number(length), 0),
  );
}

export function joinStrings(pass: Pass, strings: Tokens): Tokens {
  for (const { text } of strings) pass.spend(text.length >> 3);
  return [stringToken(strings.map(({ text }) => unquote(text)).join(''))];
}

const DEFINERS: Record<string, Definer> = {
  define: defineText,
  xdefine: defineText,
  defalias: defineAlias,
  assign: computed((pass, rest) => {
    const value = evaluateOperands(pass, rest);
    return value === undefined ? undefined : numberTokens(value);
  }),
  defstr: computed((pass, rest) => {
    const tokens = expand(pass, rest);
    return [stringToken(pass.render(tokens.slice(skipSpaces(tokens, 0))))];
  }),
  deftok: fromString('a string', tokenize),
  strlen: fromString('a string', (bytes) => numberTokens(bytes.length)),
  pathsearch: fromString('a file name', (name, pass) => {
    const path = findFile(pass, name);
    return [stringToken(path === undefined ? name : spellPath(pass, path))];
  }),
  strcat: computed((pass, rest, directive) => {
    const strings = withoutSpaces(expand(pass, rest)).filter((each) => !isOperator(each, ','));
    const about = strings.find(({ kind }) => kind !== 'string')?.text;
    if (about === undefined) return joinStrings(pass, strings);
    pass.error('directive-operand', `${directive} joins strings, and \`${about}\` is not one`, { about });
    return undefined;
  }),
  substr: computed((pass, rest, directive) => {
    const [string, ...others] = trim(expand(pass, rest));
    const range = splitAtCommas(others);
    if (trim(range[0]).length === 0) range.shift();
    if (string?.kind !== 'string' || range.length === 0) {
      pass.error('directive-operand', `${directive} needs a string, then a position in it`);
      return undefined;
    }
    const [start, length] = [pass.evaluate(range[0]), range[1] ? pass.evaluate(range[1]) : 1n];
    if (start === undefined || length === undefined) return undefined;
    pass.spend(string.text.length >> 3);
    return [stringToken(substring(unquote(string.text), start, length))];
  }),
};

const undefine: Directive = (pass, operands, directive) => {
  const [name, extra] = takeName(pass, operands, directive) ?? [];
  if (!name || !extra) return;
  pass.warnOfExtraText(directive, extra);
  if (directive === '%undef') return resolveAliases(pass, name).forEach((found) => found.remove());
  const found = pass.tableOf(name);
  found?.[0].named(found[1]).forEach((macro) => found[0].remove(macro));
};

/** Each directive that defines has a twin with an `i`, whose macro ignores case. */
export const DEFINITION_DIRECTIVES: Record<string, Directive> = {
  '%undef': undefine,
  '%undefalias': undefine,
};
for (const [word, definer] of Object.entries(DEFINERS)) {
  for (const isCaseSensitive of [true, false]) {
    DEFINITION_DIRECTIVES[isCaseSensitive ? `%${word}` : `%i${word}`] = (pass, operands, directive) => {
      const taken = takeName(pass, operands, directive);
      if (taken) definer(pass, taken[0], taken[1], directive, { isCaseSensitive });
    };
  }
}
