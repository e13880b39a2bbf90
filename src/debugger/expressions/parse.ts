import { fromUnicode } from '../../assembler/source/text';
import { parseNumber, stringEnd, unquote } from '../../assembler/syntax/literals';
import { SEGMENT_NAMES } from '../../machine/cpu/registers';
import { DebuggerError } from '../errors';

export const OPERAND_SIZES = new Map([
  ['byte', 1],
  ['word', 2],
  ['dword', 4],
  ['qword', 8],
  ['tword', 10],
]);

export type Expression =
  | { kind: 'number'; value: number; isFloat?: boolean }
  | { kind: 'name'; name: string }
  | { kind: 'memory'; size?: number; segment?: string; address: Expression }
  | { kind: 'unary'; operator: string; operand: Expression }
  | { kind: 'binary'; operator: string; left: Expression; right: Expression }
  | { kind: 'choice'; condition: Expression; then: Expression; otherwise: Expression };

/** NASM's, from the loosest to the tightest. Unlike in C, `a & 3 == 3` compares `a & 3`. */
const PRECEDENCE = [
  '||',
  '^^',
  '&&',
  '== = != <> < <= > >=',
  '|',
  '^',
  '&',
  '<< >> <<< >>>',
  '+ -',
  '* / // % %%',
].map((level) => level.split(' '));

const LONGEST_EXPRESSION = 1000;
const FLOAT = /^\d+\.\d*(e[+-]?\d+)?/i;
const NUMBER = /^\$?\d\w*/;
const NAME = /^(\$?[\p{L}_.?@][\p{L}\p{M}\w$#@~.?]*|\$)/u;
const OPERATOR = /^(<<<|>>>|<<|>>|<=|>=|<>|==|!=|&&|\|\||\^\^|\/\/|%%|[-+*/%&|^~!<>=()[\]:?])/;

function tokenize(text: string): string[] {
  if (text.length > LONGEST_EXPRESSION) {
    throw new DebuggerError(`An expression may have at most ${LONGEST_EXPRESSION} characters.`);
  }
  const tokens: string[] = [];
  for (let rest = text.trim(); rest !== ''; rest = rest.slice(tokens.at(-1)!.length).trimStart()) {
    if (/^['"`]/.test(rest)) {
      const end = stringEnd(rest, 0);
      if (end < 0) throw new DebuggerError('A quote is never closed.');
      tokens.push(rest.slice(0, end));
    } else {
      const match = FLOAT.exec(rest) ?? NUMBER.exec(rest) ?? OPERATOR.exec(rest) ?? NAME.exec(rest);
      if (!match) throw new DebuggerError(`"${[...rest][0]}" has no meaning in an expression.`);
      tokens.push(match[0]);
    }
  }
  return tokens;
}

function characterConstant(token: string): number {
  const bytes = [...unquote(fromUnicode(token))];
  if (bytes.length > 4) throw new DebuggerError(`${token} is longer than four bytes.`);
  return bytes.reduceRight((value, byte) => value * 256 + byte.charCodeAt(0), 0);
}

function integer(token: string): number {
  const value = parseNumber(token);
  if (value === undefined) throw new DebuggerError(`${token} is not a number.`);
  if (value > 0xffffffffn) throw new DebuggerError(`${token} does not fit in 32 bits.`);
  return Number(value);
}

class Parser {
  private position = 0;

  constructor(private readonly tokens: string[]) {}

  whole(): Expression {
    const expression = this.choice();
    if (this.ahead !== undefined) throw new DebuggerError(`Expected an operator, not "${this.ahead}".`);
    return expression;
  }

  private get ahead(): string | undefined {
    return this.tokens[this.position];
  }

  private accept(token: string): boolean {
    if (this.ahead !== token) return false;
    this.position++;
    return true;
  }

  private expect(token: string): void {
    if (!this.accept(token)) throw new DebuggerError(`A "${token}" is missing.`);
  }

  private choice(): Expression {
    const condition = this.binary(0);
    if (!this.accept('?')) return condition;
    const then = this.choice();
    this.expect(':');
    return { kind: 'choice', condition, then, otherwise: this.choice() };
  }

  /** Takes operators of this level and tighter ones. */
  private binary(lowest: number): Expression {
    let left = this.operand();
    for (;;) {
      const operator = this.ahead ?? '';
      const level = PRECEDENCE.findIndex((operators) => operators.includes(operator));
      if (level < lowest) return left;
      this.position++;
      left = { kind: 'binary', operator, left, right: this.binary(level + 1) };
    }
  }

  private operand(): Expression {
    const token: string | undefined = this.tokens[this.position++];
    if (token === undefined) throw new DebuggerError('The expression ends where a value should come.');
    if ('+-~!'.includes(token)) return { kind: 'unary', operator: token, operand: this.operand() };
    if (token === '[') return this.memory();
    if (token === '(') {
      const inner = this.choice();
      this.expect(')');
      return inner;
    }
    const size = OPERAND_SIZES.get(token.toLowerCase());
    if (size !== undefined) {
      this.expect('[');
      return this.memory(size);
    }
    if (/^['"`]/.test(token)) return { kind: 'number', value: characterConstant(token) };
    if (FLOAT.test(token)) return { kind: 'number', value: Number(token), isFloat: true };
    if (NUMBER.test(token)) return { kind: 'number', value: integer(token) };
    if (token !== '?' && NAME.test(token)) return { kind: 'name', name: token };
    throw new DebuggerError(`Expected a value, not "${token}".`);
  }

  private memory(size?: number): Expression {
    const hasColon = this.tokens[this.position + 1] === ':';
    const segment = SEGMENT_NAMES.find((name) => hasColon && name === this.ahead?.toLowerCase());
    if (segment) this.position += 2;
    const address = this.choice();
    this.expect(']');
    return { kind: 'memory', size, segment, address };
  }
}

export function parseExpression(text: string): Expression {
  return new Parser(tokenize(text)).whole();
}
