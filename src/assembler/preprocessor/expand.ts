import { LIMITS } from './limits';
import type { Pass } from './pass';
import { pasteExpansions } from './paste';
import type { Parameter, SingleLineMacro } from './single-line-macros';
import {
  COMMA,
  isOperator,
  numberTokens,
  SPACE,
  stringToken,
  token,
  trim,
  type Token,
  type Tokens,
} from './tokens';

/** Expands the single-line macros in a line. The result is `tokens` itself if nothing changed. */
export function expand(pass: Pass, tokens: Tokens): Tokens {
  let current = tokens;
  for (let round = 0; ; round++) {
    pass.spend(current.length);
    const expansion = current.some((each) => mayBeMacro(pass, each))
      ? new Expansion(pass, current)
      : undefined;
    const expanded = expansion?.run() ?? current;
    // Pasting can spell the name of another macro, so the two take turns.
    const pasted = round === 0 || expanded !== current ? pasteExpansions(pass, expanded) : undefined;
    if (!pasted) {
      expansion?.reportMismatch();
      // In NASM, text that expands to nothing leaves one blank, which keeps `a%[EMPTY]b` apart.
      return expanded.length === 0 && tokens.length > 0 ? [SPACE] : expanded;
    }
    if (round > LIMITS.nesting) pass.refuseNesting();
    current = pasted;
  }
}

/** Where a directive wants a name, one token is that name; several that touch are expanded into one. */
export function expandLeadingName(pass: Pass, tokens: Tokens): Tokens {
  let end = 1;
  while (end < tokens.length && (tokens[end].key !== '' || tokens[end].kind === 'number')) end++;
  return end === 1 ? tokens : [...expand(pass, tokens.slice(0, end)), ...tokens.slice(end)];
}

function mayBeMacro(pass: Pass, { kind, key }: Token): boolean {
  return key !== '' && (kind === 'context-local' || pass.singleLine.get(key) !== undefined);
}

/**
 * One sweep over a line. What is still to be read lies on a stack, the next token on top.
 * A body is pushed from its end, and each name is expanded as it arrives: so a macro in a body
 * finds its arguments beneath it, even those that come from the rest of the line.
 */
class Expansion {
  private readonly stack: Token[];
  /** The stack from here up is the finished expansion of the current token. */
  private floor = 0;
  private mismatch: { name: string; count: number } | undefined;

  constructor(
    private readonly pass: Pass,
    private readonly tokens: Tokens,
  ) {
    this.stack = tokens.toReversed();
  }

  run(): Tokens {
    const { stack } = this;
    const output: Token[] = [];
    let changed = false;
    while (stack.length > 0) {
      this.floor = stack.length - 1;
      if (this.expandTop()) changed = true;
      while (stack.length > this.floor) output.push(stack.pop()!);
      this.pass.checkLength(output);
    }
    return changed ? output : this.tokens;
  }

  reportMismatch(): void {
    if (!this.mismatch) return;
    const { name, count } = this.mismatch;
    const message = `no form of the macro \`${name}\` takes ${count} argument${count === 1 ? '' : 's'}`;
    this.pass.warn('pp-macro-params-single', message, { about: name });
  }

  private expandTop(): boolean {
    const { pass, stack } = this;
    const called = stack[stack.length - 1];
    if (called.key === '') return false;
    let name = called.text;
    let candidates;
    if (called.kind === 'context-local') {
      const found = pass.tableOf(called);
      if (found) [candidates, name] = [found[0].get(found[1].toLowerCase()), found[1]];
    } else {
      candidates = pass.singleLine.get(called.key);
    }
    let macro = candidates?.find((each) => each.answersTo(name) && (pass.followsAliases || !each.isAlias));
    if (!macro) return false;

    let args: Tokens[] = [];
    let end = stack.length - 1;
    if (macro.parameters.length > 0) {
      const marks = this.findArguments(called);
      if (!marks) return false;
      const count = marks.length - 1;
      macro = candidates?.find((each) => each.answersTo(name) && each.takes(count));
      if (!macro) this.mismatch = { name, count };
      if (!macro || macro.isExpanding) return false;
      args = this.cutArguments(macro, marks);
      end = marks[count];
    } else if (macro.isExpanding) {
      return false;
    }

    // Far quicker than setting the length.
    while (stack.length > end) stack.pop();
    this.floor = Math.min(this.floor, end);
    if (++pass.expansionDepth > LIMITS.nesting) pass.refuseNesting();
    macro.isExpanding = !macro.compute;
    this.pushBody(macro, called, args.length > 0 ? this.convertArguments(macro, args) : args);
    macro.isExpanding = false;
    pass.expansionDepth--;
    return true;
  }

  /** Where on the stack the call's parentheses are, and the commas between them. */
  private findArguments(called: Token): number[] | undefined {
    const { stack } = this;
    let open = stack.length - 2;
    while (stack[open]?.kind === 'space') open--;
    if (!isOperator(stack[open], '(')) return undefined;
    const marks = [open];
    let parentheses = 1;
    let braces = 0;
    for (let index = open - 1; index >= 0; index--) {
      const { kind, text } = stack[index];
      if (kind !== 'operator') continue;
      if (text === '{') braces++;
      else if (braces > 0) braces -= text === '}' ? 1 : 0;
      else if (text === '(') parentheses++;
      else if (text === ',' && parentheses === 1) marks.push(index);
      else if (text === ')' && --parentheses === 0) {
        this.pass.spend(open - index);
        return [...marks, index];
      }
    }
    this.pass.spend(open);
    this.pass.error('macro-call', `the call of \`${called.text}\` has no closing \`)\``, {
      about: called.text,
    });
    return undefined;
  }

  private cutArguments(macro: SingleLineMacro, marks: number[]): Tokens[] {
    const { parameters } = macro;
    const given = marks.length - 1;
    const repeats = parameters[parameters.length - 1].rest === 'repeated';
    const count = repeats ? Math.max(given, parameters.length) : parameters.length;
    const args: Tokens[] = [];
    for (let index = 0; index < count; index++) {
      const end = marks[index === count - 1 ? given : index + 1];
      const written = index < given ? this.stack.slice(end + 1, marks[index]).reverse() : [];
      args.push(parameterAt(macro, index).keepsBlanks ? written : withoutBraces(trim(written)));
    }
    return args;
  }

  private convertArguments(macro: SingleLineMacro, args: Tokens[]): Tokens[] {
    const { pass } = this;
    return args.map((argument, index) => {
      const { evaluates, quotes, isOptional, fallback } = parameterAt(macro, index);
      if (!evaluates && !quotes) return argument;
      let result = expand(pass, argument);
      if (evaluates) {
        if (isOptional && trim(result).length === 0) return fallback ?? [];
        result = numberTokens(pass.evaluate(result) ?? 0);
      }
      const isQuoted = quotes === 'unless quoted' && result.length === 1 && result[0].kind === 'string';
      return !quotes || isQuoted ? result : [stringToken(pass.render(result))];
    });
  }

  private pushBody(macro: SingleLineMacro, called: Token, args: Tokens[]): void {
    const { pass, stack } = this;
    const body = macro.compute ? macro.compute(args) : macro.body;
    pass.spend(body.length + 2);
    // `%,` is a comma only if the argument after it is not empty.
    let textFollows = false;
    const place = (each: Token): void => {
      if (each.kind === 'own-name') {
        const prefix = called.text.slice(0, called.text.length - macro.name.length);
        stack.push(each.text.endsWith('??') ? token(called.kind, prefix + macro.name) : called);
        textFollows = true;
      } else if (each.kind !== 'optional-comma') {
        textFollows = this.push(each) || textFollows;
      } else if (textFollows) {
        stack.push(COMMA);
      }
    };
    for (let index = body.length - 1; index >= 0; index--) {
      const slot = macro.slots?.[index] ?? -1;
      if (slot < 0) {
        place(body[index]);
      } else {
        const argument = args[slot];
        pass.spend(argument.length);
        textFollows = false;
        for (let at = argument.length - 1; at >= 0; at--) place(argument[at]);
      }
      pass.checkLength(stack);
    }
  }

  /** Whether the token came to more than blanks. */
  private push(each: Token): boolean {
    const before = this.stack.length;
    this.stack.push(each);
    return this.expandTop() ? this.stack.length !== before : each.kind !== 'space';
  }
}

function parameterAt({ parameters }: SingleLineMacro, index: number): Parameter {
  return parameters[Math.min(index, parameters.length - 1)];
}

function withoutBraces(argument: Tokens): Tokens {
  if (!isOperator(argument[0], '{')) return argument;
  let depth = 0;
  const close = argument.findIndex(
    (each) => (depth += Number(isOperator(each, '{')) - Number(isOperator(each, '}'))) === 0,
  );
  return trim(argument.filter((_, index) => index !== 0 && index !== close));
}
