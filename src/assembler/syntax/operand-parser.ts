import { Problem } from '../problem';
import type { Expression, ExpressionParser } from './expression';
import { PREFIXES, SIZES, type PrefixKind } from './keywords';
import { REGISTERS } from './registers';
import type { OperandSyntax, Prefixes } from './statement';

export function segmentRegister(name: string): boolean {
  return name.length === 2 && REGISTERS.get(name)?.group === 'sreg';
}

/** Takes the current token as a prefix. */
export function addPrefix(
  { scanner, warnings }: ExpressionParser,
  prefixes: Prefixes,
  kind: PrefixKind,
): void {
  const { word, span } = scanner;
  const earlier = prefixes[kind];
  if (earlier === word) warnings.push(new Problem('other', `the prefix ${word} is repeated`, span));
  else if (earlier) throw new Problem('prefix-conflict', `${word} conflicts with ${earlier}`, span);
  prefixes[kind] = word;
  scanner.advance();
}

/** A segment or an address size written inside an operand is added to `prefixes`. */
export function parseOperands(
  parser: ExpressionParser,
  prefixes: Prefixes,
  mayBeFar: boolean,
): OperandSyntax[] {
  const operands: OperandSyntax[] = [];
  while (!parser.scanner.atEnd()) {
    operands.push(parseOperand(parser, prefixes, mayBeFar));
    if (!parser.scanner.accept(',')) break;
  }
  return operands;
}

const ZERO: Expression = { kind: 'number', start: 0, end: 0, value: 0n };

function parseOperand(parser: ExpressionParser, prefixes: Prefixes, mayBeFar: boolean): OperandSyntax {
  const { scanner } = parser;
  const operand: OperandSyntax = {
    start: scanner.start,
    end: scanner.end,
    expression: ZERO,
    isMemory: false,
    size: 0,
    distance: undefined,
    strict: false,
    to: false,
    selector: undefined,
    displacement: undefined,
    displacementSize: 0,
    noSplit: false,
    namesIndex: false,
  };
  parseQualifiers(parser, operand);
  if (scanner.at('[') || scanner.accept('&') || scanner.accept('__?masm_ptr?__')) {
    parseAddress(parser, operand, prefixes);
  } else {
    const first = (operand.expression = parser.parse());
    if (scanner.at('[')) {
      operand.displacement = first;
      parseAddress(parser, operand, prefixes);
    } else if (scanner.accept(':')) {
      if (mayBeFar) {
        operand.selector = first;
        parseQualifiers(parser, operand);
        operand.expression = parser.parse();
      } else {
        overrideSegment(first, prefixes);
        parseAddress(parser, operand, prefixes);
      }
    }
  }
  operand.end = scanner.previousEnd;
  return operand;
}

function parseQualifiers({ scanner }: ExpressionParser, operand: OperandSyntax): void {
  for (; scanner.kind === 'size' || scanner.kind === 'modifier'; scanner.advance()) {
    const { kind, word } = scanner;
    if (kind === 'size') operand.size ||= SIZES[word];
    else if (word === 'strict' || word === 'to') operand[word] = true;
    else if (word === 'short' || word === 'near' || word === 'far') operand.distance = word;
    else throw new Problem('syntax', `${word} belongs inside the brackets`, scanner.span);
  }
}

/** The segment and a displacement may stand before the brackets too: `es:table[ebx]`. */
function parseAddress(parser: ExpressionParser, operand: OperandSyntax, prefixes: Prefixes): void {
  const { scanner } = parser;
  operand.isMemory = true;
  let isBracketed = false;
  for (;;) {
    if (!isBracketed && scanner.accept('[')) isBracketed = true;
    else if (scanner.accept('__?masm_flat?__')) scanner.expect(':');
    else if (!parseAddressQualifier(parser, operand, prefixes)) {
      const expression = (operand.expression = isBracketed && scanner.at(',') ? ZERO : parser.parse());
      if (scanner.accept(':')) overrideSegment(expression, prefixes);
      else if (!isBracketed && !operand.displacement && scanner.at('[')) operand.displacement = expression;
      else break;
    }
  }
  if (isBracketed && !operand.displacement && scanner.accept(',')) {
    operand.displacement = operand.expression;
    operand.expression = parser.parse();
    operand.namesIndex = true;
  }
  if (isBracketed) scanner.expect(']');
}

function parseAddressQualifier(
  parser: ExpressionParser,
  operand: OperandSyntax,
  prefixes: Prefixes,
): boolean {
  const { kind, word } = parser.scanner;
  if (kind === 'prefix' && PREFIXES[word] === 'addressSize') {
    addPrefix(parser, prefixes, 'addressSize');
    return true;
  }
  if (kind === 'size' && SIZES[word] <= 32) operand.displacementSize = SIZES[word];
  else if (word === 'nosplit') operand.noSplit = true;
  else if (word !== 'rel' && word !== 'abs') return false;
  parser.scanner.advance();
  return true;
}

function overrideSegment(segment: Expression, prefixes: Prefixes): void {
  if (segment.kind !== 'register' || !segmentRegister(segment.register.name)) {
    throw new Problem('bad-segment', 'only a segment register may stand before this colon', segment);
  }
  if (prefixes.segment)
    throw new Problem('prefix-conflict', 'this instruction already has a segment', segment);
  prefixes.segment = segment.register.name;
}
