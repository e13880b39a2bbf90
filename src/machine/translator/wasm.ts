/**
 * Just enough of WebAssembly's binary format (core specification, chapter 5) to write expressions in.
 * Code is held in strings, a character to a byte, because engines join those at almost no cost.
 */

/** Code that can stand as an operand or a statement. */
export type Expression = string;
/** An operand: a number is a 32-bit constant. */
export type Value = number | Expression;
export type Code = Expression | readonly Code[];
/** Names a `block` or a `loop`, so that a branch need not count its depth. */
export type Label = number;

const I32 = 0x7f;
const I64 = 0x7e;
const END = 0x0b;

// Characters that are no bytes. The first two have a label added.
const LABELS = 0x4000;
const OPEN = LABELS;
const DEPTH_OF = 2 * LABELS;
const CLOSE = 3 * LABELS;
const NO_LABEL = 0;

const bytes = String.fromCharCode;
let lastLabel = NO_LABEL;

/** Labels come round again, but only after more than one function can hold. */
export function newLabel(): Label {
  return (lastLabel = (lastLabel % (LABELS - 1)) + 1);
}

export function join(code: Code): Expression {
  if (typeof code === 'string') return code;
  let joined = '';
  for (const part of code) joined += join(part);
  return joined;
}

function unsigned(value: number): string {
  return value < 0x80 ? bytes(value) : bytes((value & 0x7f) | 0x80) + unsigned(value >>> 7);
}

function signed(value: number): string {
  return value >= -0x40 && value < 0x40
    ? bytes(value & 0x7f)
    : bytes((value & 0x7f) | 0x80) + signed(value >> 7);
}

export function value(operand: Value): Expression {
  return typeof operand === 'number' ? '\x41' + signed(operand | 0) : operand;
}

function unary(opcode: number): (a: Value) => Expression {
  return (a) => value(a) + bytes(opcode);
}

function binary(opcode: number): (a: Value, b: Value) => Expression {
  return (a, b) => value(a) + value(b) + bytes(opcode);
}

function chain(opcode: number): (first: Value, ...rest: Value[]) => Expression {
  const combine = binary(opcode);
  return (first, ...rest) => rest.reduce<Expression>(combine, value(first));
}

export const isZero = unary(0x45);
export const eq = binary(0x46);
export const ne = binary(0x47);
export const less = binary(0x48);
export const below = binary(0x49);
export const above = binary(0x4b);
export const lessOrEqual = binary(0x4c);
export const belowOrEqual = binary(0x4d);
export const aboveOrEqual = binary(0x4f);
export const leadingZeros = unary(0x67);
export const trailingZeros = unary(0x68);
export const countOnes = unary(0x69);
export const add = chain(0x6a);
export const sub = chain(0x6b);
export const mul = binary(0x6c);
export const and = chain(0x71);
export const or = chain(0x72);
export const xor = chain(0x73);
export const shl = binary(0x74);
export const sar = binary(0x75);
export const shr = binary(0x76);
export const rol = binary(0x77);
export const ror = binary(0x78);
const extendByte = unary(0xc0);
const extendWord = unary(0xc1);

export function signExtend(operand: Value, size: number): Expression {
  if (size === 4) return value(operand);
  return size === 1 ? extendByte(operand) : extendWord(operand);
}

export function zeroExtend(operand: Value, size: number): Expression {
  return size === 4 ? value(operand) : and(operand, size === 1 ? 0xff : 0xffff);
}

/** On 64-bit integers. */
export const long = {
  from: (operand: Value, isSigned: boolean): Expression => unary(isSigned ? 0xac : 0xad)(operand),
  low: unary(0xa7),
  load: (address: Value): Expression => value(address) + bytes(0x29, 0, 0),
  store: (address: Value, operand: Value): Expression => value(address) + value(operand) + bytes(0x37, 0, 0),
  ne: binary(0x52),
  mul: binary(0x7e),
  divide: (a: Value, b: Value, isSigned: boolean): Expression => binary(isSigned ? 0x7f : 0x80)(a, b),
  or: binary(0x84),
  shl: (a: Value, count: number): Expression => value(a) + bytes(0x42, count, 0x86),
  sar: (a: Value, count: number): Expression => value(a) + bytes(0x42, count, 0x87),
};

export const get = (local: number): Expression => bytes(0x20, local);
export const set = (local: number, operand: Value): Expression => value(operand) + bytes(0x21, local);

export function select(condition: Value, ifTrue: Value, ifFalse: Value): Expression {
  return value(ifTrue) + value(ifFalse) + value(condition) + '\x1b';
}

/** Bytes and words are zero-extended. */
export function load(size: number, address: Value, offset = 0): Expression {
  return value(address) + bytes(size === 4 ? 0x28 : size === 1 ? 0x2d : 0x2f, 0) + unsigned(offset);
}

export function store(size: number, address: Value, operand: Value, offset = 0): Expression {
  return (
    value(address) +
    value(operand) +
    bytes(size === 4 ? 0x36 : size === 1 ? 0x3a : 0x3b, 0) +
    unsigned(offset)
  );
}

function scope(opcode: number, label: Label, body: Code): Expression {
  const noResult = 0x40;
  return bytes(opcode, noResult, OPEN + label) + join(body) + bytes(CLOSE, END);
}

/** A branch to its label leaves it. */
export const block = (label: Label, ...body: Code[]): Expression => scope(0x02, label, body);
/** A branch to its label repeats it. */
export const loop = (label: Label, ...body: Code[]): Expression => scope(0x03, label, body);
export const when = (condition: Value, ...body: Code[]): Expression =>
  value(condition) + scope(0x04, NO_LABEL, body);
export const branch = (label: Label): Expression => bytes(0x0c, DEPTH_OF + label);
export const branchIf = (condition: Value, label: Label): Expression =>
  value(condition) + bytes(0x0d, DEPTH_OF + label);
export const returns = unary(0x0f);

/** An index past the end takes the last label. */
export function branchTable(index: Value, labels: readonly Label[]): Expression {
  return (
    value(index) + '\x0e' + unsigned(labels.length - 1) + join(labels.map((label) => bytes(DEPTH_OF + label)))
  );
}

/** Calls a function of the table that has the module's own signature. */
export function callTable(index: Value, argument: Value): Expression {
  return value(argument) + value(index) + bytes(0x11, 0, 0);
}

/** Calls the module's one imported function. */
export function callImport(...operands: Value[]): Expression {
  return join(operands.map(value)) + bytes(0x10, 0);
}

/** By label, how many scopes were open around it. */
const levels = new Uint16Array(LABELS);

/** Turns labels into depths. */
function encode(code: string): Uint8Array {
  const encoded = new Uint8Array(2 * code.length);
  let length = 0;
  let level = 0;
  for (let index = 0; index < code.length; index++) {
    let unit = code.charCodeAt(index);
    if (unit === CLOSE) {
      level--;
    } else if (unit >= DEPTH_OF) {
      for (unit = level - levels[unit - DEPTH_OF]; unit >= 0x80; unit >>= 7) encoded[length++] = unit | 0x80;
      encoded[length++] = unit;
    } else if (unit >= OPEN) {
      levels[unit - OPEN] = ++level;
    } else {
      encoded[length++] = unit;
    }
  }
  return encoded.subarray(0, length);
}

const sized = (content: string): string => unsigned(content.length) + content;
const vector = (items: readonly string[]): string => unsigned(items.length) + join(items);
const section = (id: number, items: readonly string[]): string => bytes(id) + sized(vector(items));

function signature(parameters: number, results: number): string {
  return '\x60' + sized(bytes(I32).repeat(parameters)) + sized(bytes(I32).repeat(results));
}

export type Compiled = (argument: number) => number;

export interface FunctionSource {
  /** Local 0 is the argument. After the 32-bit locals comes one of 64 bits. */
  locals: number;
  /** It must end by `returns`. */
  body: Code;
  memory: WebAssembly.Memory;
  table?: WebAssembly.Table;
  /** Takes integers and gives nothing. */
  imported?: (...operands: number[]) => void;
}

/** Compiles a module of one function, from an integer to an integer. */
export function compile({ locals, body, memory, table, imported }: FunctionSource): Compiled {
  const fromHost = (name: string, ...type: number[]): string => sized('host') + sized(name) + bytes(...type);
  const imports = [fromHost('memory', 0x02, 0, 0)];
  if (table) imports.push(fromHost('table', 0x01, 0x70, 0, 0));
  if (imported) imports.push(fromHost('imported', 0x00, 1));
  const unreachable = 0x00;
  const definition = encode(
    vector([bytes(locals - 1, I32), bytes(1, I64)]) + join(body) + bytes(unreachable, END),
  );
  const codeHead = unsigned(1) + unsigned(definition.length);
  const head = encode(
    join([
      '\0asm\x01\0\0\0',
      section(1, [signature(1, 1), signature(imported?.length ?? 0, 0)]),
      section(2, imports),
      section(3, [bytes(0)]),
      section(7, [sized('run') + bytes(0x00, imported ? 1 : 0)]),
      bytes(10) + unsigned(codeHead.length + definition.length) + codeHead,
    ]),
  );
  const module = new Uint8Array(head.length + definition.length);
  module.set(head);
  module.set(definition, head.length);
  const host = { memory, table, imported } as WebAssembly.ModuleImports;
  return new WebAssembly.Instance(new WebAssembly.Module(module), { host }).exports.run as Compiled;
}
