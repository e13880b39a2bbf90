import { unquote } from '../syntax/literals';
import { readHeading, unmatched } from './blocks';
import { isMacroName, resolveAliases } from './definitions';
import { evaluateOperands, type Directive } from './directive';
import { expand } from './expand';
import type { Conditional } from './input';
import { packageOperand, PACKAGES } from './packages';
import { substituteParameters } from './parameters';
import type { Pass } from './pass';
import { isOperator, splitAtCommas, trim, withoutSpaces, type Token, type Tokens } from './tokens';

/** Answers undefined after it has reported an error: then no branch is taken. */
type Test = (pass: Pass, operands: Tokens, directive: string) => boolean | undefined;

function expanded(pass: Pass, operands: Tokens): Tokens {
  return withoutSpaces(expand(pass, operands));
}

/** A test that holds if it holds for any of a list of names. */
function anyName(what: string, holds: (pass: Pass, name: Token) => boolean): Test {
  return (pass, operands, directive) => {
    for (const name of withoutSpaces(operands)) {
      if (!isMacroName(name)) {
        pass.error('directive-operand', `${directive} takes the names of ${what}`, { about: name.text });
        return undefined;
      }
      if (holds(pass, name)) return true;
    }
    return false;
  };
}

function identical(fold: (text: string) => string): Test {
  const content = ({ kind, text }: Token): string => fold(kind === 'string' ? unquote(text) : text);
  return (pass, operands, directive) => {
    const [left, right, extra] = splitAtCommas(expand(pass, operands));
    const refuse = (): undefined => {
      pass.error('directive-operand', `${directive} compares two texts with one comma between them`);
    };
    if (!right) return refuse();
    let [at, other] = [0, 0];
    // As in NASM, the walk ends with the shorter side: a blank that is left over makes the two differ.
    while (at < left.length && other < right.length) {
      if (left[at].kind === 'space') at++;
      else if (right[other].kind === 'space') other++;
      else if (left[at].kind !== right[other].kind || content(left[at++]) !== content(right[other++]))
        return false;
    }
    // It minds a second comma only if the comparison gets that far.
    if (extra && at < left.length) return refuse();
    return !extra && at === left.length && other === right.length;
  };
}

/** By what follows `%if`, `%elif` or `%is`, and an optional `n`. */
export const TESTS: Record<string, Test> = {
  '': (pass, operands) => {
    const value = evaluateOperands(pass, operands);
    return value === undefined ? undefined : value !== 0n;
  },
  def: anyName('macros', (pass, name) => resolveAliases(pass, name).length > 0),
  defalias: anyName('macros', (pass, name) => {
    const found = pass.tableOf(name);
    return found?.[0].named(found[1])[0]?.isAlias ?? false;
  }),
  ctx: anyName('contexts', (pass, name) => pass.contexts.at(-1)?.name?.toLowerCase() === name.key),
  env: (pass, operands) => expanded(pass, operands).some((name) => pass.environment(name) !== undefined),
  idn: identical((text) => text),
  idni: identical((text) => text.replace(/[A-Z]+/g, (capitals) => capitals.toLowerCase())),
  id: (pass, operands) => expanded(pass, operands)[0]?.kind === 'name',
  str: (pass, operands) => expanded(pass, operands)[0]?.kind === 'string',
  num: (pass, operands) =>
    expanded(pass, operands).find((each) => !isOperator(each, '-') && !isOperator(each, '+'))?.kind ===
    'number',
  token: (pass, operands) => expanded(pass, operands).length === 1,
  empty: (pass, operands) => expanded(pass, operands).length === 0,
  macro: (pass, operands, directive) => {
    const heading = readHeading(pass, trim(operands), directive);
    if (!heading) return undefined;
    pass.warnOfExtraText(directive, heading.rest);
    const arity = heading.arity ?? { minimum: 0, maximum: Infinity, isGreedy: false };
    return pass.multiLine.overlapping(heading.name, arity) !== undefined;
  },
  usable: (pass, operands, directive) => {
    const name = packageOperand(pass, operands, directive);
    return name === undefined ? undefined : PACKAGES.has(name);
  },
  using: (pass, operands, directive) => {
    const name = packageOperand(pass, operands, directive);
    return name === undefined ? undefined : pass.packages.has(name);
  },
};

function innermost(pass: Pass, directive: string): Conditional | undefined {
  const conditional = pass.frame.conditionals.at(-1);
  if (!conditional) unmatched(pass, directive, '%if');
  return conditional;
}

/** Moves on to the next branch, and says whether that may still be taken. */
function nextBranch(pass: Pass, conditional: Conditional, directive: string): boolean {
  if (conditional.hasElse && !conditional.isSkipped) {
    const code = directive === '%else' ? 'pp-else-else' : 'pp-else-elif';
    pass.warn(code, `this ${directive} comes after %else, so its lines are never used`);
  }
  if (conditional.state === 'taking') conditional.state = 'done';
  return conditional.state === 'waiting';
}

/** These are carried out even among skipped lines, to keep count of the nesting. */
export const CONDITIONAL_DIRECTIVES: Record<string, Directive> = {
  '%else': (pass, operands, directive) => {
    const conditional = innermost(pass, directive);
    if (!conditional) return;
    if (!conditional.isSkipped) pass.warnOfExtraText(directive, operands);
    if (nextBranch(pass, conditional, directive)) conditional.state = 'taking';
    conditional.hasElse = true;
  },
  '%endif': (pass, operands, directive) => {
    if (innermost(pass, directive)?.isSkipped === false) pass.warnOfExtraText(directive, operands);
    pass.frame.conditionals.pop();
  },
};

for (const [suffix, test] of Object.entries(TESTS)) {
  for (const wanted of [true, false]) {
    const ending = wanted ? suffix : `n${suffix}`;
    const decide = (pass: Pass, operands: Tokens, directive: string): Conditional['state'] => {
      const result = test(pass, operands, directive);
      return result === undefined ? 'done' : result === wanted ? 'taking' : 'waiting';
    };
    CONDITIONAL_DIRECTIVES[`%if${ending}`] = (pass, operands, directive) => {
      const isSkipped = pass.frame.isSkipping;
      const state = isSkipped ? 'done' : decide(pass, operands, directive);
      pass.frame.conditionals.push({ state, hasElse: false, isSkipped, opened: pass.place });
    };
    CONDITIONAL_DIRECTIVES[`%elif${ending}`] = (pass, operands, directive) => {
      const conditional = innermost(pass, directive);
      if (!conditional || !nextBranch(pass, conditional, directive)) return;
      // The line was read while skipping, so its parameters are still as written.
      pass.isLenient = true;
      conditional.state = decide(pass, substituteParameters(pass, operands), directive);
      pass.isLenient = false;
      if (conditional.state !== 'done') return;
      pass.warn('pp-elif-invalid', `this ${directive} cannot be tested, so no branch from here on is taken`, {
        hint: 'Is a name in it not defined?',
      });
    };
  }
}
