import type { ExpressionParser } from './expression';
import { SIZES } from './keywords';
import type { DataItem } from './statement';

/** The operands of `db` and its like, whose elements have `unit` bytes. */
export function parseDataItems(parser: ExpressionParser, unit: number): DataItem[] {
  const { scanner } = parser;
  const items: DataItem[] = [];
  while (!scanner.atEnd() && !scanner.at(')')) {
    items.push(parseItem(parser, unit, false));
    if (!scanner.accept(',')) break;
  }
  return items;
}

/** A parenthesis opens a list only after `%`, a size or `dup`. Elsewhere it begins an expression. */
function parseItem(parser: ExpressionParser, unit: number, mayBeList: boolean): DataItem {
  const { scanner } = parser;
  for (; scanner.kind === 'size' || scanner.at('%'); scanner.advance()) {
    if (scanner.kind === 'size') unit = SIZES[scanner.word] / 8;
    mayBeList = true;
  }
  if (scanner.accept('?')) return { kind: 'blank', unit };
  if (mayBeList && scanner.accept('(')) {
    parser.enter();
    const items = parseDataItems(parser, unit);
    parser.leave();
    scanner.expect(')');
    return { kind: 'list', count: undefined, items };
  }
  if (scanner.word.startsWith('__?utf') || (scanner.kind === 'string' && standsAlone(parser))) {
    return { kind: 'string', unit, text: parser.string() };
  }
  const literal = parser.float();
  if (literal) return { kind: 'float', unit, literal };

  const expression = parser.parse();
  if (scanner.kind !== 'name' || scanner.text.toLowerCase() !== 'dup')
    return { kind: 'number', unit, expression };
  scanner.advance();
  parser.enter();
  const repeated = parseItem(parser, unit, true);
  parser.leave();
  return { kind: 'list', count: expression, items: [repeated] };
}

function standsAlone({ scanner }: ExpressionParser): boolean {
  const next = scanner.peek();
  return next.atEnd() || next.at(',') || next.at(')');
}
