import { isUnsupportedMnemonic } from '../instructions/forms';
import { Problem } from '../problem';
import type { ByteString } from '../source/text';
import { parseDataItems } from './data-parser';
import { ExpressionParser, type Expression } from './expression';
import { DATA_UNITS, PREFIXES, RESERVE_UNITS } from './keywords';
import { addPrefix, parseOperands, segmentRegister } from './operand-parser';
import { Scanner } from './scanner';
import type { Body, Directive, Prefixes, Statement } from './statement';

const NONE: readonly never[] = [];
const NO_PREFIXES: Prefixes = {};

function isEmpty(prefixes: Prefixes): boolean {
  return Object.keys(prefixes).length === 0;
}

/** An array that grew keeps room for 16 more, which would double the memory that a source takes. */
function trimmed<T>(items: T[]): T[] {
  return items.slice();
}

/** Never throws: a line that cannot be read keeps its label, and has the reason for a body. */
export function parseStatement(text: ByteString): Statement {
  const statement: Statement = {
    label: undefined,
    hasColon: false,
    times: undefined,
    body: undefined,
    symbols: NONE,
    isConstant: true,
    warnings: NONE,
  };
  try {
    const parser = new ExpressionParser(new Scanner(text));
    statement.body = parser.scanner.at('[') ? parseDirective(text) : parseLine(parser, statement);
    if (parser.symbols.length > 0) statement.symbols = trimmed(parser.symbols);
    if (parser.warnings.length > 0) statement.warnings = parser.warnings;
    statement.isConstant = parser.symbols.length === 0 && !parser.usesPosition;
  } catch (problem) {
    if (!(problem instanceof Problem)) throw problem;
    statement.body = { kind: 'unreadable', problem };
  }
  return statement;
}

/** The expression that fills `text` from `start` on. */
export function parseExpression(text: ByteString, start = 0): Expression {
  const scanner = new Scanner(text, start);
  const expression = new ExpressionParser(scanner).parse();
  if (!scanner.atEnd()) throw scanner.unexpected('an operator');
  return expression;
}

function parseDirective(text: ByteString): Directive {
  const match = /^(\s*\[\s*)([^\s\]]*)(\s*)([^\]]*)\]/.exec(text);
  if (!match) throw new Problem('syntax', "this directive has no closing ']'");
  const [, opening, name, gap, argument] = match;
  const start = opening.length;
  const end = start + name.length;
  const mnemonic = name.toLowerCase();
  return {
    kind: 'directive',
    mnemonic,
    start,
    end,
    argument: argument.trimEnd(),
    argumentStart: end + gap.length,
  };
}

const COLON = /\s*:/y;

function parseLabel({ scanner, warnings }: ExpressionParser, statement: Statement): void {
  const { kind, text: name, start, end } = scanner;
  COLON.lastIndex = end;
  if (kind !== 'name' && !(kind === 'mnemonic' && COLON.test(scanner.line))) return;
  const label = (statement.label = { kind: 'symbol' as const, start, end, name, resolved: undefined });
  scanner.advance();
  statement.hasColon = scanner.accept(':');
  if (statement.hasColon || scanner.kind === 'mnemonic') return;
  if (isUnsupportedMnemonic(name.toLowerCase())) {
    const hint =
      'This assembler has the general, system, x87, MMX and SSE instructions of 16- and 32-bit code.';
    throw new Problem('unsupported', `the instruction ${name} is not supported`, label, { hint });
  }
  if (!scanner.atEnd()) return;
  const advice = { hint: 'If it is a label, add a colon.', replacement: `${name}:` };
  warnings.push(
    new Problem(
      'label-orphan',
      `'${name}' stands alone with no colon, and is taken for a label`,
      label,
      advice,
    ),
  );
}

function parseLine(parser: ExpressionParser, statement: Statement): Body | undefined {
  const { scanner } = parser;
  parseLabel(parser, statement);
  if (scanner.atEnd()) return undefined;

  const prefixes: Prefixes = {};
  const first = scanner.start;
  for (;;) {
    if (scanner.accept('times')) statement.times = parser.parse();
    else if (scanner.kind === 'prefix') addPrefix(parser, prefixes, PREFIXES[scanner.word]);
    else if (scanner.kind === 'register' && segmentRegister(scanner.word))
      addPrefix(parser, prefixes, 'segment');
    else break;
  }
  if (scanner.atEnd() && !isEmpty(prefixes)) {
    return {
      kind: 'instruction',
      mnemonic: '',
      start: first,
      end: scanner.previousEnd,
      prefixes,
      operands: [],
    };
  }
  if (scanner.kind !== 'mnemonic') {
    const { message, span } = scanner.unexpected(
      scanner.previousEnd > 0 ? 'an instruction' : 'a label or an instruction',
    );
    throw new Problem('instruction-expected', message, span);
  }
  const body = parseBody(parser, prefixes);
  if (scanner.atEnd()) return body;
  const { message, span } = scanner.unexpected('a comma or the end of the line');
  throw new Problem('comma-expected', message, span);
}

/** NASM reads it as it does an instruction's, so a size may precede it and a comma follow. */
function parseOnlyOperand(parser: ExpressionParser): Expression {
  const { scanner } = parser;
  while (scanner.kind === 'size' || scanner.kind === 'modifier') scanner.advance();
  const expression = parser.parse();
  scanner.accept(',');
  return expression;
}

function parseBody(parser: ExpressionParser, prefixes: Prefixes): Body {
  const { scanner } = parser;
  const { word: mnemonic, start, end } = scanner;
  scanner.advance();

  let unit = DATA_UNITS.get(mnemonic);
  if (unit) {
    const items = parseDataItems(parser, unit);
    if (items.length === 0)
      parser.warnings.push(new Problem('db-empty', `${mnemonic} has no operand`, { start, end }));
    return { kind: 'data', mnemonic, start, end, unit, items: trimmed(items) };
  }
  unit = RESERVE_UNITS.get(mnemonic);
  if (unit) return { kind: 'reserve', mnemonic, start, end, unit, count: parseOnlyOperand(parser) };
  if (mnemonic === 'equ') return { kind: 'equ', mnemonic, start, end, expression: parseOnlyOperand(parser) };
  if (mnemonic === 'incbin') {
    const file = parser.string();
    const limits: Expression[] = [];
    while (limits.length < 2 && scanner.accept(',')) limits.push(parser.parse());
    return { kind: 'incbin', mnemonic, start, end, file, limits };
  }
  const operands = parseOperands(parser, prefixes, mnemonic === 'jmp' || mnemonic === 'call');
  return {
    kind: 'instruction',
    mnemonic,
    start,
    end,
    prefixes: isEmpty(prefixes) ? NO_PREFIXES : prefixes,
    operands: trimmed(operands),
  };
}
