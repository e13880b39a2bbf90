import { REGISTER_NAMES } from '../../machine/cpu/registers';
import type { Entry } from '../../objects/dwarf/entries';
import type { Type } from '../../objects/dwarf/types';
import type { Image } from '../../system/image';
import { DebuggerError } from '../errors';
import { literalOf } from './literals';
import type { Names } from './names';
import { basicType, INT, pointerTo, TYPE_KEYWORDS, UNSIGNED } from './types';
import { OPTIMIZED_OUT, valueFrom, type Value } from './value';

/** An expression whose names are resolved. */
export type Expression =
  | { kind: 'constant'; value: Value }
  | { kind: 'declared'; entry: Entry; image: Image }
  | { kind: 'register'; register: number }
  | { kind: 'member'; record: Expression; name: string }
  | { kind: 'index'; array: Expression; index: Expression }
  | { kind: 'cast'; type: Type; operand: Expression }
  | { kind: 'unary'; operator: string; operand: Expression }
  | { kind: 'binary'; operator: string; left: Expression; right: Expression }
  | { kind: 'choice'; condition: Expression; then: Expression; otherwise: Expression };

export interface Parsed {
  expression: Expression;
  /** Whether it reaches into a variable with `.`, `->` or `[]`, which NASM's spelling cannot. */
  reachesIn: boolean;
}

/** From the loosest to the tightest. `@` is GDB's: `*p@3` is the array of three that begins at `p`. */
const PRECEDENCE = ['||', '&&', '|', '^', '&', '== !=', '< <= > >=', '<< >>', '@', '+ -', '* / %'].map(
  (level) => level.split(' '),
);
const LONGEST_EXPRESSION = 1000;
const NAME = /^[\p{L}_$]/u;
const TOKEN =
  /0x\w+|\.?\d(?:e[+-]|[\w.])*|[\p{L}_$][\p{L}\p{M}\w$]*|'(?:\\.|[^\\'])*'|"(?:\\.|[^\\"])*"|->|<<|>>|[<>=!]=|&&|\|\||\+\+|--|\S/giu;
const QUALIFIERS = ['const', 'volatile', 'restrict'];
const TAG_KEYWORDS = ['struct', 'union', 'enum'];
/** The macros that every C programmer takes for words of the language. */
const WELL_KNOWN = new Map([
  ['NULL', 0n],
  ['false', 0n],
  ['true', 1n],
]);

/** The text is not C, or not all of its names are known. */
class NotC extends Error {}

/** Undefined if the text is better read in NASM's spelling. Throws only for what can be nothing but C. */
export function parseC(text: string, names: Names): Parsed | undefined {
  if (text.length > LONGEST_EXPRESSION) return undefined;
  const parser = new Parser(text.match(TOKEN) ?? [], names);
  try {
    const expression = parser.whole();
    return parser.usesC || !parser.usesAssembly ? { expression, reachesIn: parser.reachesIn } : undefined;
  } catch (error) {
    if (!(error instanceof NotC)) throw error;
    if (parser.usesC && (parser.reachesIn || text.includes('->')) && names.function)
      throw new DebuggerError(error.message);
    return undefined;
  }
}

class Parser {
  usesC = false;
  usesAssembly = false;
  reachesIn = false;
  private position = 0;

  constructor(
    private readonly tokens: string[],
    private readonly names: Names,
  ) {}

  whole(): Expression {
    const expression = this.choice();
    if (this.ahead !== '') throw new NotC(`Expected an operator, not "${this.ahead}".`);
    return expression;
  }

  /** Empty at the end. */
  private get ahead(): string {
    return this.tokens[this.position] ?? '';
  }

  private take(): string {
    return this.tokens[this.position++] ?? '';
  }

  private accept(...tokens: string[]): string | undefined {
    return tokens.includes(this.ahead) ? this.take() : undefined;
  }

  private expect(token: string): void {
    if (!this.accept(token)) throw new NotC(`A "${token}" is missing.`);
  }

  private choice(): Expression {
    const condition = this.binary(0);
    if (!this.accept('?')) return condition;
    const then = this.choice();
    this.expect(':');
    return { kind: 'choice', condition, then, otherwise: this.choice() };
  }

  private binary(loosest: number): Expression {
    let left = this.unary();
    for (let level; (level = PRECEDENCE.findIndex((each) => each.includes(this.ahead))) >= loosest;)
      left = { kind: 'binary', operator: this.take(), left, right: this.binary(level + 1) };
    return left;
  }

  private unary(): Expression {
    const operator = this.accept('-', '+', '!', '~', '*', '&', 'sizeof');
    const type = operator === undefined || operator === 'sizeof' ? this.typeInParentheses() : undefined;
    if (operator === undefined) return type ? { kind: 'cast', type, operand: this.unary() } : this.postfix();
    if (!type) return { kind: 'unary', operator, operand: this.unary() };
    const value: Value = { type, storage: OPTIMIZED_OUT };
    return { kind: 'unary', operator, operand: { kind: 'constant', value } };
  }

  private postfix(): Expression {
    let expression = this.primary();
    for (let operator; (operator = this.accept('[', '.', '->'));) {
      this.reachesIn = true;
      if (operator === '[') {
        expression = { kind: 'index', array: expression, index: this.choice() };
        this.expect(']');
      } else if (NAME.test(this.ahead))
        expression = { kind: 'member', record: expression, name: this.take() };
      else throw new NotC(`The name of a member must follow "${operator}".`);
    }
    return expression;
  }

  private primary(): Expression {
    const token = this.take();
    if (token === '(') {
      const inner = this.choice();
      this.expect(')');
      return inner;
    }
    if (NAME.test(token)) return this.named(token);
    const value = literalOf(token);
    if (value) return { kind: 'constant', value };
    throw new NotC(
      token ? `Expected a value, not "${token}".` : 'The expression ends where a value should come.',
    );
  }

  private named(name: string): Expression {
    const meaning = this.names.find(name);
    if (meaning && meaning.kind !== 'type') {
      this.usesC = true;
      if (meaning.kind === 'enumerator')
        return { kind: 'constant', value: valueFrom(meaning.type, meaning.value) };
      return { kind: 'declared', entry: meaning.entry, image: meaning.image };
    }
    const wellKnown = WELL_KNOWN.get(name);
    if (wellKnown !== undefined) return { kind: 'constant', value: valueFrom(INT, wellKnown) };
    this.usesAssembly = true;
    const register = REGISTER_NAMES.findIndex((each) => each === name.replace(/^\$/, '').toLowerCase());
    if (register >= 0) return { kind: 'register', register };
    for (const image of this.names.images) {
      const number = image.symbol(name)?.value ?? image.macroValues.get(name);
      if (number !== undefined)
        return { kind: 'constant', value: valueFrom(number > 0x7fffffff ? UNSIGNED : INT, BigInt(number)) };
    }
    throw new NotC(`There is no variable ${name} here.`);
  }

  /** Takes nothing unless it is a type. */
  private typeInParentheses(): Type | undefined {
    const start = this.position;
    const base = this.accept('(') && this.specifiers();
    if (!base) {
      this.position = start;
      return undefined;
    }
    this.usesC = true;
    const type = this.declarator()(base);
    this.expect(')');
    return type;
  }

  private specifiers(): Type | undefined {
    const words: string[] = [];
    for (let word; (word = this.accept(...TYPE_KEYWORDS, ...QUALIFIERS));)
      if (!QUALIFIERS.includes(word)) words.push(word);
    if (words.length > 0) return basicType(words);
    const keyword = this.accept(...TAG_KEYWORDS);
    const name = keyword ? `${keyword} ${this.take()}` : this.take();
    const meaning = this.names.find(name);
    if (meaning?.kind === 'type') return meaning.type;
    if (keyword) throw new DebuggerError(`There is no ${name} in the debug information.`);
    return undefined;
  }

  /** Reads such as `*`, `[3]` or `(*)[3]`, and gives what it makes of the type before it. */
  private declarator(): (base: Type) => Type {
    while (this.accept(...QUALIFIERS));
    if (this.accept('*')) {
      const rest = this.declarator();
      return (base) => rest(pointerTo(base));
    }
    let inner = (type: Type): Type => type;
    if (this.accept('(')) {
      inner = this.declarator();
      this.expect(')');
    }
    const lengths: number[] = [];
    while (this.accept('[')) {
      if (!/^(\d+|0x[\da-f]+)$/i.test(this.ahead))
        throw new DebuggerError('The length of an array must be a number.');
      lengths.push(Number(this.take()) >>> 0);
      this.expect(']');
    }
    return (base) =>
      inner(lengths.reduceRight<Type>((element, length) => ({ kind: 'array', element, length }), base));
  }
}
