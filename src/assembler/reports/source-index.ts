import type { Definition, IndexedOperand, IndexedStatement, SourceIndex } from '../api';
import type { Operand } from '../instructions/operands';
import type { AssembledLine } from '../layout/pass';
import { isSection } from '../layout/section';
import { fullName, type AssemblySymbol, type SymbolTable } from '../layout/symbols';
import type { PreprocessorIndex } from '../preprocessor/api';
import type { Span } from '../problem';
import { toUnicode } from '../source/text';
import { isAbsolute } from '../values/field';

const KINDS = {
  instruction: 'instruction',
  encoded: 'instruction',
  unreadable: 'instruction',
  data: 'data',
  reserve: 'data',
  incbin: 'data',
  equ: 'directive',
  directive: 'directive',
} as const;

function definitionOf(symbol: AssemblySymbol): Definition {
  const { name, origin, base, value, linkage, shape } = symbol;
  const kind =
    linkage === 'common' ? linkage : base === symbol ? 'external' : symbol.isConstant ? 'constant' : 'label';
  const definition: Definition = { name: toUnicode(name), kind, origin };
  if (!base || isSection(base)) definition.value = value?.number;
  if (isSection(base)) definition.section = toUnicode(base.name);
  if (linkage === 'global') definition.isGlobal = true;
  if (shape) definition.shape = shape;
  return definition;
}

function symbolsIn({ statement, scope }: AssembledLine, { start, end }: Span): string[] {
  return statement.symbols
    .filter((symbol) => symbol.start >= start && symbol.end <= end)
    .map(({ name }) => toUnicode(fullName(name, scope)));
}

function indexedOperand(
  assembled: AssembledLine,
  { kind, syntax, register, registers, field }: Operand,
): IndexedOperand {
  const operand: IndexedOperand = {
    kind,
    text: toUnicode(assembled.line.text.slice(syntax.start, syntax.end)),
    registers: register ? [register.name] : registers.map((each) => each.register.name),
    symbols: symbolsIn(assembled, syntax),
  };
  if (!register && isAbsolute(field) && !field.unknown) operand.value = field.number;
  return operand;
}

function indexedStatement(assembled: AssembledLine): IndexedStatement {
  const { line, statement, operands, scope, section, offset, size, bits } = assembled;
  const { label, body } = statement;
  return {
    origin: line.origin,
    text: toUnicode(line.text),
    label: label && toUnicode(fullName(label.name, scope)),
    mnemonic: body?.kind === 'unreadable' ? undefined : body?.mnemonic,
    kind: body ? KINDS[body.kind] : 'label',
    operands: operands.map((operand) => indexedOperand(assembled, operand)),
    section: toUnicode(section.name),
    offset,
    bits,
    bytes: section.slice(offset, body?.kind === 'reserve' ? offset : offset + size),
  };
}

export function sourceIndex(
  macros: PreprocessorIndex,
  symbols: SymbolTable,
  lines: AssembledLine[],
): SourceIndex {
  return {
    ...macros,
    definitions: [...symbols.defined.filter(({ origin }) => origin).map(definitionOf), ...macros.definitions],
    statements: lines.map(indexedStatement),
  };
}
