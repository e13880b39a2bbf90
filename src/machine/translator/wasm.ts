/** Just enough of WebAssembly's binary format (core specification, chapter 5) to write expressions in. */

/** Names a `block` or a `loop`, so that a branch need not count its depth. */
export type Label = object;
type Scope = { opcode: number; label: Label; body: Code };
type Depth = { depthOf: Label };
export type Code = number | Scope | Depth | readonly Code[];

const I32 = 0x7f;
const I64 = 0x7e;
const NO_RESULT = 0x40;
const END = 0x0b;

function unsigned(value: number): number[] {
  const bytes = [];
  for (; value >= 0x80; value >>>= 7) bytes.push((value & 0x7f) | 0x80);
  bytes.push(value);
  return bytes;
}

function signed(value: number): number[] {
  const bytes = [];
  for (; value < -0x40 || value >= 0x40; value >>= 7) bytes.push((value & 0x7f) | 0x80);
  bytes.push(value & 0x7f);
  return bytes;
}

/** An operand: a number is a 32-bit constant. */
export type Value = number | readonly Code[];
/** Code that can stand as an operand or a statement. */
export type Expression = readonly Code[];

export function value(operand: Value): Expression {
  return typeof operand === 'number' ? [0x41, signed(operand | 0)] : operand;
}

const unary =
  (opcode: number) =>
  (a: Value): Expression => [value(a), opcode];
const binary =
  (opcode: number) =>
  (a: Value, b: Value): Expression => [value(a), value(b), opcode];
const chain =
  (opcode: number) =>
  (first: Value, ...rest: Value[]): Expression => [
    value(first),
    rest.map((operand) => [value(operand), opcode]),
  ];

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
  from: (operand: Value, isSigned: boolean): Expression => [value(operand), isSigned ? 0xac : 0xad],
  low: unary(0xa7),
  ne: binary(0x52),
  mul: binary(0x7e),
  divide: (a: Value, b: Value, isSigned: boolean): Expression => binary(isSigned ? 0x7f : 0x80)(a, b),
  or: binary(0x84),
  shl: (a: Value, count: number): Expression => [value(a), 0x42, count, 0x86],
  sar: (a: Value, count: number): Expression => [value(a), 0x42, count, 0x87],
};

export const get = (local: number): Expression => [0x20, local];
export const set = (local: number, operand: Value): Expression => [value(operand), 0x21, local];

export function select(condition: Value, ifTrue: Value, ifFalse: Value): Expression {
  return [value(ifTrue), value(ifFalse), value(condition), 0x1b];
}

/** Bytes and words are zero-extended. */
export function load(size: number, address: Value, offset = 0): Expression {
  return [value(address), size === 4 ? 0x28 : size === 1 ? 0x2d : 0x2f, 0, unsigned(offset)];
}

export function store(size: number, address: Value, operand: Value, offset = 0): Expression {
  return [value(address), value(operand), size === 4 ? 0x36 : size === 1 ? 0x3a : 0x3b, 0, unsigned(offset)];
}

/** A branch to its label leaves it. */
export const block = (label: Label, ...body: Code[]): Expression => [{ opcode: 0x02, label, body }];
/** A branch to its label repeats it. */
export const loop = (label: Label, ...body: Code[]): Expression => [{ opcode: 0x03, label, body }];
export const when = (condition: Value, ...body: Code[]): Expression => [
  value(condition),
  { opcode: 0x04, label: {}, body },
];
export const branch = (label: Label): Expression => [0x0c, { depthOf: label }];
export const branchIf = (condition: Value, label: Label): Expression => [
  value(condition),
  0x0d,
  { depthOf: label },
];
export const returns = unary(0x0f);

/** An index past the end takes the last label. */
export function branchTable(index: Value, labels: readonly Label[]): Expression {
  return [value(index), 0x0e, unsigned(labels.length - 1), labels.map((label) => ({ depthOf: label }))];
}

/** Calls a function of the table that has the module's own signature. */
export function callTable(index: Value, argument: Value): Expression {
  return [value(argument), value(index), 0x11, 0, 0];
}

/** Calls the module's one imported function. */
export function callImport(...operands: Value[]): Expression {
  return [operands.map(value), 0x10, 0];
}

function flatten(code: Code, bytes: number[] = [], scopes: Label[] = []): number[] {
  if (typeof code === 'number') {
    bytes.push(code);
  } else if (Array.isArray(code)) {
    for (let index = 0; index < code.length; index++) flatten(code[index], bytes, scopes);
  } else if ('depthOf' in code) {
    flatten(unsigned(scopes.length - 1 - scopes.lastIndexOf(code.depthOf)), bytes);
  } else {
    const { opcode, label, body } = code as Scope;
    bytes.push(opcode, NO_RESULT);
    scopes.push(label);
    flatten(body, bytes, scopes);
    scopes.pop();
    bytes.push(END);
  }
  return bytes;
}

function sized(code: Code): Code {
  const bytes = flatten(code);
  return [unsigned(bytes.length), bytes];
}

const vector = (items: readonly Code[]): Code => [items.length, items];
const name = (text: string): Code => vector([...text].map((letter) => letter.charCodeAt(0)));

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
  const signature = (parameters: number, results: number): Code => [
    0x60,
    vector(new Array<number>(parameters).fill(I32)),
    vector(new Array<number>(results).fill(I32)),
  ];
  const imports: Code[] = [[name('host'), name('memory'), 0x02, 0, 0]];
  if (table) imports.push([name('host'), name('table'), 0x01, 0x70, 0, 0]);
  if (imported) imports.push([name('host'), name('imported'), 0x00, 1]);
  const unreachable = 0x00;
  const definition = sized([
    vector([
      [locals - 1, I32],
      [1, I64],
    ]),
    body,
    unreachable,
    END,
  ]);
  const module = [
    [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
    [1, sized(vector([signature(1, 1), signature(imported?.length ?? 0, 0)]))],
    [2, sized(vector(imports))],
    [3, sized(vector([0]))],
    [7, sized(vector([[name('run'), 0x00, imported ? 1 : 0]]))],
    [10, sized(vector([definition]))],
  ];
  const host = { memory, table, imported } as WebAssembly.ModuleImports;
  const instance = new WebAssembly.Instance(new WebAssembly.Module(new Uint8Array(flatten(module))), {
    host,
  });
  return instance.exports.run as Compiled;
}
