import type { DataShape } from '../../objects/model';
import type { AssembleOptions } from '../api';
import { encodeInstruction, type Target } from '../instructions/encode';
import { CPU_LEVELS } from '../instructions/forms';
import { evaluateOperand, type Operand } from '../instructions/operands';
import type { Line } from '../preprocessor/api';
import { Problem, type Span } from '../problem';
import type { Listing } from '../reports/listing';
import { Log } from '../reports/log';
import type { SourceFiles } from '../source/source-files';
import type { ByteString } from '../source/text';
import type { Expression, SymbolReference } from '../syntax/expression';
import { parseExpression } from '../syntax/parser';
import type {
  Body,
  Constant,
  Data,
  IncludedBytes,
  Instruction,
  Reservation,
  Statement,
} from '../syntax/statement';
import { Evaluator, type Scope } from '../values/evaluator';
import { toField, type Field } from '../values/field';
import { DEFAULT_FLOAT_MODE } from '../values/floats';
import { isRegister, offsetFrom, UNKNOWN, type Base, type Value } from '../values/value';
import { emitItems, extendShape, includedBytes, shapeOf } from './data';
import { runDirective } from './directives';
import type { DirectiveReader, Format } from './format';
import { Output } from './output';
import type { SectionBuilder } from './section';
import type { AssemblySymbol, SymbolTable } from './symbols';

/** What one line made, for the index and the listing. */
export interface AssembledLine {
  line: Line;
  statement: Statement;
  operands: Operand[];
  /** The label that its local labels belong to. */
  scope: ByteString;
  section: SectionBuilder;
  /** Into the section; in `absolute` space, the address. */
  offset: number;
  size: number;
  /** By `times`. */
  count: number;
  /** An index into the section's fixups. */
  firstFixup: number;
  bits: 16 | 32;
}

/** What `align` and `alignb` expand to. */
const PADDING = '($-$$) % (';

/** One reading of a source, from its first line to its last. */
export class Pass implements Scope, Target, DirectiveReader {
  readonly log = new Log();
  readonly evaluator = new Evaluator(this);
  readonly output: Output;
  readonly optimization: number;
  line: Line;
  bits: 16 | 32;
  cpu = CPU_LEVELS.length - 1;
  prefersBnd = false;
  floatMode = DEFAULT_FLOAT_MODE;
  /** Lines and repetitions so far. */
  work = 0;
  /** Set when a limit ends the pass. */
  isRefused = false;
  /** Counts the uses of symbols and of `$`. */
  lookups = 0;
  /** Filled only if they are set. */
  assembled: AssembledLine[] | undefined;
  listing: Listing | undefined;
  private lineStart = 0;
  private times = 1;
  private operands: Operand[] = [];
  private needsKnownValues = false;
  /** The labels at this place that nothing follows yet, or else the shape that the next line may extend. */
  private bareLabels: AssemblySymbol[] = [];
  private openShape: DataShape | undefined;

  constructor(
    { path, warnings = [], optimization = 2 }: AssembleOptions,
    readonly files: SourceFiles,
    readonly format: Format,
    readonly symbols: SymbolTable,
  ) {
    symbols.startPass();
    format.startPass();
    this.output = new Output(this, format);
    this.bits = format.defaultBits;
    this.optimization = optimization;
    for (const setting of warnings) this.log.configure(setting);
    this.line = { text: '', written: '', origin: { file: path, line: 0 } };
  }

  get section(): SectionBuilder {
    return this.output.section;
  }

  get offset(): number {
    return this.output.section.size;
  }

  assemble(line: Line, statement: Statement): void {
    const { section, bits, output } = this;
    const { absolute } = output;
    const firstFixup = section.fixups.length;
    this.work++;
    this.begin(line);
    for (const warning of statement.warnings) this.warn(warning);
    try {
      this.run(statement);
    } catch (problem) {
      section.size = this.lineStart;
      this.fail(problem);
    }
    if (!this.assembled && !this.listing) return;
    const { operands, lineStart, times: count } = this;
    const offset = lineStart + Number(absolute?.start ?? 0);
    const assembled = {
      line,
      statement,
      operands,
      scope: this.symbols.scope,
      section,
      offset,
      size: section.size - lineStart,
      count,
      firstFixup,
      bits,
    };
    this.assembled?.push(assembled);
    this.listing?.add(assembled);
    this.operands = [];
  }

  /** The value of an expression in a preprocessor directive; undefined, with an error, if it has none. */
  answer(line: Line): bigint | undefined {
    this.begin(line);
    try {
      return this.plainNumber(this.known(parseExpression(line.text)), undefined, 'this');
    } catch (problem) {
      this.fail(problem);
      return undefined;
    }
  }

  error(problem: Problem): void {
    this.log.error(problem, this.line, this.symbols.scope);
  }

  warn(problem: Problem): void {
    this.log.warn(problem, this.line);
  }

  valueOf(reference: SymbolReference): Value {
    const symbol = this.symbols.use(reference.name);
    this.lookups++;
    if (this.needsKnownValues && !this.symbols.isDefined(symbol)) {
      throw new Problem('not-yet-defined', `'${symbol.name}' must be defined before this line`, reference);
    }
    if (symbol.value) return symbol.value;
    this.log.undefinedSymbol(symbol, reference, this.line, this.symbols.scope);
    return UNKNOWN;
  }

  here(): Value {
    this.lookups++;
    return offsetFrom(this.output.base, this.output.addressAt(this.lineStart));
  }

  sectionStart(): Value {
    this.lookups++;
    return offsetFrom(this.output.base, 0n);
  }

  byte(value: number): void {
    this.output.section.byte(value);
  }

  field(field: Field, bytes: number, span: Span): void {
    this.output.field(field, bytes, span);
  }

  distance(field: Field, bytes: number, span: Span): void {
    this.output.distance(field, bytes, span);
  }

  /** The value of an expression that may use only what earlier lines define. */
  known(expression: Expression): Value {
    this.needsKnownValues = true;
    try {
      return this.evaluator.evaluate(expression);
    } finally {
      this.needsKnownValues = false;
    }
  }

  /** Parses a part of this line, keeping its columns. */
  expressionIn(part: ByteString): Expression {
    const start = this.line.text.lastIndexOf(part);
    return parseExpression(this.line.text.slice(0, start + part.length), start);
  }

  constant(text: ByteString): bigint {
    const expression = this.expressionIn(text);
    return this.plainNumber(this.known(expression), expression, 'this');
  }

  /** A number that cannot be negative; 0 while it depends on a symbol with no value. */
  count(expression: Expression, user: string): number {
    const count = this.plainNumber(this.evaluator.evaluate(expression), expression, `the count for ${user}`);
    if (count >= 0n) return Number(count);
    const hint =
      user === 'times'
        ? 'What comes before this line is larger than the space that it is to fill.'
        : undefined;
    throw new Problem('negative-count', `the count for ${user} is negative: ${count}`, expression, { hint });
  }

  private plainNumber({ terms, number }: Value, span: Span | undefined, what: string): bigint {
    if (terms.length === 0) return number;
    const hint = isRegister(terms[0].of)
      ? 'A register has no value until the program runs.'
      : 'A label is an address. A difference, such as $ - $$, is a plain number.';
    throw new Problem('not-a-number', `${what} must be a plain number`, span, { hint });
  }

  private begin(line: Line): void {
    this.line = line;
    this.lineStart = this.output.section.size;
  }

  private fail(problem: unknown): void {
    if (!(problem instanceof Problem)) throw problem;
    this.error(problem);
    this.isRefused ||= problem.code === 'limit';
  }

  private run(statement: Statement): void {
    const { label, times, body } = statement;
    if (body?.kind === 'equ') return this.defineConstant(label, body);
    if (label && body?.kind === 'unreadable' && !statement.hasColon) {
      // It may be a misspelt instruction, which must neither own local labels nor count as defined twice.
      this.symbols.excuse(label.name, this.here());
    } else if (label) {
      this.defineLabel(label);
    }
    if (!body) return;
    if (body.kind === 'unreadable') throw body.problem;
    if (body.kind === 'directive') {
      const { section } = this;
      runDirective(this, body);
      if (section !== this.section) this.describe(undefined);
      return;
    }
    this.times = times ? this.count(times, 'times') : 1;
    const hasValues = this.emit(body, this.times, statement.isConstant);
    if (this.offset > this.lineStart) this.account(body, hasValues);
  }

  private define(label: SymbolReference, base: Base | undefined, number: bigint): AssemblySymbol {
    const { name } = label;
    const symbol = this.symbols.get(name);
    if (name[1] === '.' && name[0] === '.' && name[2] !== '@') {
      const hint = name === '..start' ? 'Name the entry point _start, and declare it global.' : undefined;
      this.error(
        new Problem('bad-label', `'${name}' is not a special symbol of this output format`, label, { hint }),
      );
    }
    if (base === this.format.text) this.format.touch(this.format.text);
    if (!this.symbols.define(symbol, base, number, this.line.origin))
      this.log.duplicateSymbol(symbol, label, this.line);
    return symbol;
  }

  private defineLabel(label: SymbolReference): void {
    this.bareLabels.push(this.define(label, this.output.base, this.output.addressAt(this.lineStart)));
    if (label.name[0] !== '.') this.symbols.scope = label.name;
  }

  private defineConstant(label: SymbolReference | undefined, body: Constant): void {
    if (!label)
      throw new Problem('syntax', 'equ needs a name before it', body, { hint: 'Write NAME equ VALUE.' });
    let field: Field | undefined;
    try {
      const value = this.evaluator.evaluate(body.expression);
      if (value.wrt || value.terms.some(({ of }) => isRegister(of))) {
        const hint = 'To give a register another name, use %define.';
        throw new Problem('not-a-number', 'equ takes a number or an address', body.expression, { hint });
      }
      field = toField(value, this.section, body.expression);
    } finally {
      // Even after an error, so that its uses are not reported too.
      this.define(label, field?.base, field?.number ?? 0n).isConstant = true;
    }
  }

  /** Returns whether the bytes have values, as reserved space has not. */
  private emit(
    body: Instruction | Data | Reservation | IncludedBytes,
    count: number,
    isConstant: boolean,
  ): boolean {
    const { output } = this;
    let hasValues = body.kind !== 'reserve';
    if (body.kind === 'reserve') {
      output.reserve(count * body.unit * this.count(body.count, body.mnemonic));
    } else if (body.kind === 'data') {
      output.repeat(count, () => (hasValues = emitItems(this, body.items)));
    } else if (body.kind === 'incbin') {
      const bytes = includedBytes(this, body);
      output.requireRoom(bytes.length * count);
      output.repeat(count, () => output.section.append(bytes));
    } else if (count === 1) {
      this.emitInstruction(body, isConstant);
    } else {
      output.repeat(count, () => this.emitInstruction(body, isConstant));
    }
    return hasValues;
  }

  private emitInstruction(instruction: Instruction, isConstant: boolean): void {
    const { section, output, log } = this;
    const mode = 2 * (this.bits + this.cpu) + Number(this.prefersBnd);
    const { remembered } = instruction;
    if (remembered?.mode === mode) {
      for (const byte of remembered.bytes) section.byte(byte);
      this.operands = remembered.operands;
      return;
    }
    const start = section.size;
    const dependencies = output.placeDependencies + log.count;
    const operands = instruction.operands.map((syntax) => evaluateOperand(syntax, this.evaluator, this));
    this.operands = operands;
    encodeInstruction(instruction, operands, this);
    if (isConstant && !section.isReserved && dependencies === output.placeDependencies + log.count) {
      instruction.remembered = { mode, operands, bytes: section.copyFrom(start) };
    }
  }

  /** Notes which line made the bytes, and checks that they belong in this section. */
  private account(
    body: Exclude<Body, { kind: 'equ' | 'directive' | 'unreadable' }>,
    hasValues: boolean,
  ): void {
    const { section, lineStart: start, line } = this;
    const size = section.size - start;
    this.format.touch(section);
    section.lines.push({
      start,
      size,
      origin: line.origin,
      kind: body.kind === 'instruction' ? 'code' : 'data',
    });
    const isDescribed = body.kind !== 'instruction' && (this.bareLabels.length > 0 || this.openShape);
    this.describe(isDescribed && !line.text.includes(PADDING) ? shapeOf(body, size) : undefined);
    if (hasValues !== section.isReserved) return;
    if (this.output.absolute) {
      const hint =
        'Inside struc and after absolute, only resb and its like may stand. Is an endstruc or a section missing?';
      this.error(new Problem('code-in-absolute', 'there is no section here to hold bytes', body, { hint }));
    } else if (hasValues) {
      const hint =
        body.kind === 'instruction'
          ? 'Put section .text before the code.'
          : 'Move it to section .data, or use resb.';
      this.warn(
        new Problem('other', `${section.name} holds only zeros, so these bytes are lost`, body, { hint }),
      );
    } else {
      const hint = 'Space that needs no first value belongs in section .bss.';
      this.warn(
        new Problem('zeroing', `space reserved in ${section.name} is filled with zeros`, body, { hint }),
      );
    }
  }

  private describe(shape: DataShape | undefined): void {
    if (this.bareLabels.length > 0) {
      for (const label of this.bareLabels) label.shape = shape;
      this.bareLabels.length = 0;
      this.openShape = shape;
    } else if (!shape || !this.openShape || !extendShape(this.openShape, shape)) {
      this.openShape = undefined;
    }
  }
}
