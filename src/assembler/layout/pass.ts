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
import { parseExpression, parseStatement } from '../syntax/parser';
import type { Body, Constant, Instruction, Statement } from '../syntax/statement';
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

type Emitter = Exclude<Body, { kind: 'equ' | 'directive' | 'unreadable' }>;

const NO_OPERANDS: Operand[] = [];

/** An address that the linker fills in always takes its full size, but in a jump. */
function hasFixedSize({ times, body }: Statement, lookups: number, placedLookups: number): boolean {
  if (!body) return true;
  if (body.kind === 'directive' || body.kind === 'equ') return false;
  if (lookups === 0) return true;
  if (body.kind === 'data') return !times && body.items.every(({ kind }) => kind !== 'list');
  return (
    !times && body.kind === 'instruction' && lookups === 1 && placedLookups === 1 && body.mnemonic[0] !== 'j'
  );
}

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
  /** Lines that went past a limit. One may be the passing effect of a symbol that has not settled. */
  refusals = 0;
  /** Counts the uses of symbols and of `$`. */
  lookups = 0;
  /** Filled only if they are set. */
  assembled: AssembledLine[] | undefined;
  listing: Listing | undefined;
  private lineStart = 0;
  private times = 1;
  private operands = NO_OPERANDS;
  /** Those of `lookups` that found a label with a section, or an external symbol. */
  private placedLookups = 0;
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

  /** Whether another pass is sure to follow, so that only sizes matter in the rest of this one. */
  get isDraft(): boolean {
    return this.symbols.unsettled.length > 0;
  }

  get offset(): number {
    return this.output.section.size;
  }

  /** Returns the line's size if no later pass can change it. */
  assemble(line: Line, statement: Statement): number | undefined {
    const { lookups, placedLookups } = this;
    const reports = this.log.count;
    const { section, bits, output } = this;
    const { absolute } = output;
    const firstFixup = section.fixups.length;
    this.work++;
    this.operands = NO_OPERANDS;
    this.begin(line);
    for (const warning of statement.warnings) this.warn(warning);
    try {
      this.run(statement);
    } catch (problem) {
      this.fail(problem);
    }
    const size = section.size - this.lineStart;
    const isFixed =
      reports === this.log.count &&
      hasFixedSize(statement, this.lookups - lookups, this.placedLookups - placedLookups);
    if (this.isDraft || (!this.assembled && !this.listing)) return isFixed ? size : undefined;
    const { operands, lineStart, times: count } = this;
    const offset = lineStart + Number(absolute?.start ?? 0);
    const assembled = {
      line,
      statement,
      operands,
      scope: this.symbols.scope,
      section,
      offset,
      size,
      count,
      firstFixup,
      bits,
    };
    this.assembled?.push(assembled);
    this.listing?.add(assembled);
    return isFixed ? size : undefined;
  }

  /** In a draft, stands for `assemble` on a line whose size is fixed. */
  skip(line: Line, { label }: Statement, size: number): void {
    if (label) {
      this.begin(line);
      this.defineLabel(label);
    }
    this.section.size += size;
  }

  private isLenient = false;

  /** The value of an expression in a preprocessor directive: see `PreprocessorClient.evaluate`. */
  answer(line: Line, isLenient: boolean): bigint | undefined {
    this.begin(line);
    this.isLenient = isLenient;
    try {
      return this.plainNumber(this.known(parseExpression(line.text)), undefined, 'this');
    } catch (problem) {
      if (!isLenient || !(problem instanceof Problem)) this.fail(problem);
      return undefined;
    } finally {
      this.isLenient = false;
    }
  }

  error(problem: Problem): void {
    this.log.error(problem, this.line, this.symbols.scope);
  }

  warn(problem: Problem): void {
    this.log.warn(problem, this.line);
  }

  valueOf(reference: SymbolReference): Value {
    const symbol = this.symbols.use(reference);
    this.lookups++;
    if (this.needsKnownValues && !this.symbols.isDefined(symbol) && !(this.isLenient && symbol.value)) {
      throw new Problem('not-yet-defined', `'${symbol.name}' must be defined before this line`, reference);
    }
    if (symbol.base && !symbol.isConstant) this.placedLookups++;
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
    const value = this.evaluator.evaluate(expression);
    if (user === 'times' || user === 'dup') {
      if (value.unknown) this.symbols.forwardCounts.add(expression);
      else if (this.symbols.forwardCounts.has(expression)) {
        const hint = 'Move the definitions that it uses above this line.';
        this.error(
          new Problem('forward-count', `the count for ${user} depends on a later line`, expression, { hint }),
        );
      }
    }
    const count = this.plainNumber(value, expression, `the count for ${user}`);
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
    if (problem.code === 'limit') this.refusals++;
    this.error(problem);
  }

  private run(statement: Statement): void {
    const mode = 2 * (this.bits + this.cpu) + Number(this.prefersBnd);
    if (statement.body?.kind === 'encoded' && statement.body.mode !== mode)
      statement.body = parseStatement(this.line.text).body;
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
    const dependencies = this.output.placeDependencies + this.log.count;
    const hasValues = this.emit(body, this.times);
    const isReusable =
      statement.isConstant && !times && dependencies === this.output.placeDependencies + this.log.count;
    if (body.kind === 'instruction' && isReusable && !this.assembled && !this.section.isReserved) {
      const { mnemonic, start, end } = body;
      statement.body = {
        kind: 'encoded',
        mnemonic,
        start,
        end,
        mode,
        bytes: this.section.textFrom(this.lineStart),
      };
    }
    if (this.offset > this.lineStart && !this.isDraft) this.account(body, hasValues);
  }

  private define(label: SymbolReference, base: Base | undefined, number: bigint): AssemblySymbol {
    const { name } = label;
    const symbol = this.symbols.resolve(label);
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
    const symbol = this.define(label, this.output.base, this.output.addressAt(this.lineStart));
    if (label.name[0] !== '.') this.symbols.owner = symbol;
    if (!this.isDraft) this.bareLabels.push(symbol);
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
  private emit(body: Emitter, count: number): boolean {
    const { output } = this;
    let hasValues = body.kind !== 'reserve';
    if (body.kind === 'encoded') {
      output.section.text(body.bytes);
    } else if (body.kind === 'reserve') {
      output.reserve(count * body.unit * this.count(body.count, body.mnemonic));
    } else if (body.kind === 'data') {
      output.repeat(count, () => (hasValues = emitItems(this, body.items)));
    } else if (body.kind === 'incbin') {
      const bytes = includedBytes(this, body);
      output.requireRoom(bytes.length * count);
      output.repeat(count, () => output.section.append(bytes));
    } else if (count === 1) {
      this.emitInstruction(body);
    } else {
      output.repeat(count, () => this.emitInstruction(body));
    }
    return hasValues;
  }

  private emitInstruction(instruction: Instruction): void {
    this.operands = instruction.operands.map((syntax) => evaluateOperand(syntax, this.evaluator, this));
    encodeInstruction(instruction, this.operands, this);
  }

  /** Notes which line made the bytes, and checks that they belong in this section. */
  private account(body: Emitter, hasValues: boolean): void {
    const { section, lineStart: start, line } = this;
    const size = section.size - start;
    this.format.touch(section);
    const isCode = body.kind === 'instruction' || body.kind === 'encoded';
    section.lines.push({ start, size, origin: line.origin, kind: isCode ? 'code' : 'data' });
    const isDescribed = !isCode && (this.bareLabels.length > 0 || this.openShape);
    this.describe(isDescribed && !line.text.includes(PADDING) ? shapeOf(body, size) : undefined);
    if (hasValues !== section.isReserved) return;
    if (this.output.absolute) {
      const hint =
        'Inside struc and after absolute, only resb and its like may stand. Is an endstruc or a section missing?';
      this.error(new Problem('code-in-absolute', 'there is no section here to hold bytes', body, { hint }));
    } else if (hasValues) {
      const hint = isCode ? 'Put section .text before the code.' : 'Move it to section .data, or use resb.';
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
