import type { AssemblySymbol } from '../layout/symbols';
import { LIMITS } from '../limits';
import { Problem, type Span } from '../problem';
import type { ByteString } from '../source/text';
import { unquote } from './literals';
import { REGISTERS, foreignRegister, type Register } from './registers';
import type { Scanner } from './scanner';
import { transcode } from './unicode';

export interface SymbolReference extends Span {
  kind: 'symbol';
  name: ByteString;
  /** The symbol table's note of what it means, if that is the same everywhere. */
  resolved: AssemblySymbol | undefined;
}

export interface FloatLiteral extends Span {
  text: string;
  negative: boolean;
}

export type Expression =
  | SymbolReference
  | (Span &
      (
        | { kind: 'number'; value: bigint }
        | { kind: 'register'; register: Register }
        | { kind: 'here' | 'section-start' }
        | { kind: 'float'; format: string; literal: FloatLiteral }
        | { kind: 'unary'; operator: string; operand: Expression }
        | { kind: 'binary'; operator: string; left: Expression; right: Expression }
        | { kind: 'choice'; condition: Expression; yes: Expression; no: Expression }
        | { kind: 'wrt'; operand: Expression; special: string }
      ));

const PRECEDENCE = new Map(
  [
    '||',
    '^^',
    '&&',
    '= == != <> < <= > >= <=>',
    '|',
    '^',
    '&',
    '<< <<< >> >>>',
    '+ -',
    '* / // % %%',
  ].flatMap((level, index) => level.split(' ').map((operator) => [operator, index + 1] as const)),
);

/** Reads the expressions of one line, and notes what they depend on. */
export class ExpressionParser {
  readonly symbols: SymbolReference[] = [];
  readonly warnings: Problem[] = [];
  usesPosition = false;
  private depth = 0;
  private terms = 0;

  constructor(readonly scanner: Scanner) {}

  parse(): Expression {
    const { scanner } = this;
    this.terms = 0;
    const operand = this.choice();
    if (!scanner.accept('wrt')) return operand;
    if (scanner.kind !== 'name') throw scanner.unexpected('a name such as ..plt');
    const { text: special, end } = scanner;
    scanner.advance();
    return { kind: 'wrt', start: operand.start, end, operand, special };
  }

  /** A floating-point number, with its sign, if one comes next. */
  float(): FloatLiteral | undefined {
    const { scanner } = this;
    const { start } = scanner;
    const negative = scanner.at('-');
    if ((negative || scanner.at('+')) && scanner.peek().kind === 'float') scanner.advance();
    if (scanner.kind !== 'float') return undefined;
    const literal = { start, end: scanner.end, text: scanner.text.toLowerCase(), negative };
    scanner.advance();
    return literal;
  }

  /** A quoted string, or one that `__?utf16?__` or its like converts. */
  string(): ByteString {
    const { scanner } = this;
    const encoding = scanner.word;
    if (encoding) scanner.advance();
    const isBracketed = scanner.accept('(');
    if (scanner.kind !== 'string') throw scanner.unexpected('a string');
    const text = encoding ? transcode(unquote(scanner.text), encoding, scanner.span) : unquote(scanner.text);
    scanner.advance();
    if (isBracketed) scanner.expect(')');
    return text;
  }

  /** Guards each level of the parser's recursion; `leave` undoes it. */
  enter(): void {
    if (++this.depth <= LIMITS.expressionDepth) return;
    throw new Problem('limit', `this expression is nested more than ${LIMITS.expressionDepth} deep`);
  }

  leave(): void {
    this.depth--;
  }

  private choice(): Expression {
    const condition = this.binary(1);
    if (!this.scanner.accept('?')) return condition;
    this.enter();
    const yes = this.choice();
    this.scanner.expect(':');
    const no = this.choice();
    this.leave();
    return { kind: 'choice', start: condition.start, end: no.end, condition, yes, no };
  }

  private binary(lowest: number): Expression {
    const { scanner } = this;
    const { start } = scanner;
    let left = this.operand();
    for (;;) {
      const operator = scanner.word;
      const level = PRECEDENCE.get(operator) ?? 0;
      if (level < lowest) return left;
      scanner.advance();
      const right = this.binary(level + 1);
      left = { kind: 'binary', start, end: scanner.previousEnd, operator, left, right };
    }
  }

  private operand(): Expression {
    const { scanner } = this;
    const { kind, word, text, start, end } = scanner;
    if (++this.terms > LIMITS.expressionTerms) {
      throw new Problem('limit', `this expression has more than ${LIMITS.expressionTerms} terms`);
    }
    if (kind === 'number') {
      const value = BigInt.asIntN(64, scanner.number);
      if (text.length > 16 && scanner.number >> 64n) {
        this.warnings.push(new Problem('number-overflow', `${text} does not fit in 64 bits`, scanner.span));
      }
      scanner.advance();
      return { kind, start, end, value };
    }
    if (kind === 'register') {
      const register = REGISTERS.get(word);
      if (!register) throw unusableRegister(word, scanner.span);
      scanner.advance();
      return { kind, start, end, register };
    }
    if (kind === 'name' || kind === 'mnemonic') {
      const symbol: SymbolReference = { kind: 'symbol', start, end, name: text, resolved: undefined };
      this.symbols.push(symbol);
      scanner.advance();
      return symbol;
    }
    if (kind === 'string' || word.startsWith('__?utf')) return this.characters();
    if (word === '$' || word === '$$') {
      this.usesPosition = true;
      scanner.advance();
      return { kind: word === '$' ? 'here' : 'section-start', start, end };
    }
    this.enter();
    const compound = this.compound();
    this.leave();
    return compound;
  }

  private compound(): Expression {
    const { scanner } = this;
    const { kind, word, start, span } = scanner;
    if (scanner.accept('(')) {
      const inner = this.choice();
      scanner.expect(')');
      return inner;
    }
    if (/^([-+~!]|__\?ilog2.*)$/.test(word)) {
      scanner.advance();
      const operand = this.operand();
      return { kind: 'unary', start, end: scanner.previousEnd, operator: word, operand };
    }
    if (kind === 'function') {
      scanner.advance();
      scanner.expect('(');
      const literal = this.float();
      if (!literal) throw scanner.unexpected('a floating-point number');
      scanner.expect(')');
      return { kind: 'float', start, end: scanner.previousEnd, format: word.slice(3, -3), literal };
    }
    if (kind === 'float') {
      const replacement = `__?float32?__(${scanner.text})`;
      const hint = `Define it with dd or dq, or take its bits with ${replacement}.`;
      throw new Problem('float-in-expression', 'a floating-point number cannot stand here', span, {
        hint,
        replacement,
      });
    }
    if (word === 'seg')
      throw new Problem('no-segments', 'ELF objects and flat binaries have no segment bases for seg', span);
    throw scanner.unexpected('a number, a name or a register');
  }

  private characters(): Expression {
    const { start } = this.scanner;
    const text = this.string();
    const end = this.scanner.previousEnd;
    let value = 0n;
    for (let index = Math.min(text.length, 8) - 1; index >= 0; index--)
      value = (value << 8n) | BigInt(text.charCodeAt(index));
    if (text.length > 4) {
      const hint = 'To use a whole string, define it with db and name its label here.';
      this.warnings.push(
        new Problem('other', 'this character constant is longer than 4 bytes', { start, end }, { hint }),
      );
    }
    return { kind: 'number', start, end, value: BigInt.asIntN(64, value) };
  }
}

function unusableRegister(name: string, span: Span): Problem {
  return foreignRegister(name)?.group === '64-bit'
    ? new Problem('64-bit', `${name} exists only in 64-bit mode`, span, {
        hint: 'Use a 32-bit register, such as eax.',
      })
    : new Problem('unsupported', `${name} belongs to AVX, which is not supported`, span);
}
