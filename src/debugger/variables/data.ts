import { fromUnicode } from '../../assembler/source/text';
import { parseNumber, stringEnd, unquote } from '../../assembler/syntax/literals';
import { decodeUtf8, toBytes as bytesOfText } from '../../host/byte-strings';
import { counted } from '../../host/counted';
import { decodeExtended, fromNumber } from '../../machine/cpu/x87/display';
import { toBytes } from '../../machine/cpu/x87/extended';
import { integerOf, littleEndian } from '../../objects/bytes';
import type { DataShape, LinkedSymbol } from '../../objects/model';
import { hex } from '../../system/format';
import type { Image } from '../../system/image';
import { DebuggerError } from '../errors';
import { OPERAND_SIZES } from '../expressions/parse';
import type { Thread } from '../thread';
import { numberText, quoteSome } from './format';
import type { NumberOf, Variable } from './model';
import { writeMemory } from './write';

const PREVIEWED_ELEMENTS = 8;
const PREVIEWED_BYTES = 256;
const SIZE_NAMES = new Map([...OPERAND_SIZES].map(([name, size]) => [size, name]));

function isFloat({ element, elementSize }: DataShape): boolean {
  return element === 'float' && [4, 8, 10].includes(elementSize);
}

/** With the fewest digits that give the same value back. */
function floatText(bytes: Uint8Array): string {
  if (bytes.length === 10) return decodeExtended(bytes).text;
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  if (bytes.length === 8) return `${view.getFloat64(0, true)}`;
  const value = view.getFloat32(0, true);
  const shortest = [6, 7, 8, 9].map((digits) => Number(value.toPrecision(digits)));
  return `${shortest.find((candidate) => Math.fround(candidate) === value) ?? value}`;
}

function floatBytes(value: number, size: number): Uint8Array {
  if (size === 10) return toBytes(fromNumber(value));
  return new Uint8Array((size === 4 ? Float32Array : Float64Array).of(value).buffer);
}

function elementText(thread: Thread, bytes: Uint8Array, shape: DataShape): string {
  if (isFloat(shape)) return floatText(bytes);
  const value = integerOf(bytes);
  if (bytes.length <= 4) return numberText(thread, Number(value), bytes.length);
  const digits = `0x${value.toString(16)}`;
  return bytes.length === 8 ? `${BigInt.asIntN(64, value)}${value > 9 ? ` (${digits})` : ''}` : digits;
}

/** Throws unless the value fits, as a signed or an unsigned number. */
export function fitting(value: number, bits: number): number {
  if (!Number.isInteger(value)) throw new DebuggerError(`${value} is not an integer.`);
  if (bits < 32 && (value >= 2 ** bits || value < -(2 ** (bits - 1)) || (bits < 8 && value < 0))) {
    throw new DebuggerError(`${value} does not fit in ${counted(bits, 'bit')}.`);
  }
  return value;
}

function elementBytes(text: string, shape: DataShape, numberOf: NumberOf): Uint8Array {
  const size = shape.elementSize;
  if (isFloat(shape)) return floatBytes(numberOf(text), size);
  const [, minus, digits] = /^\s*(-?)(\d\w*)\s*(\(.*)?$/.exec(text) ?? [];
  const wide = size > 4 && digits !== undefined ? parseNumber(digits) : undefined;
  return littleEndian(
    wide === undefined ? BigInt(fitting(numberOf(text), 8 * size)) : minus ? -wide : wide,
    size,
  );
}

/** Escapes work within any quotes, since strings are shown with them. */
function stringBytes(text: string, room: number): Uint8Array {
  const quoted = text
    .trim()
    .replace(/^"(.*)"$/s, (_, inner: string) => `\`${inner.replaceAll('`', '\\`')}\``);
  if (!/^['`]/.test(quoted) || stringEnd(quoted, 0) !== quoted.length) {
    throw new DebuggerError('Give a string in quotes, or set the elements one by one.');
  }
  const bytes = bytesOfText(unquote(fromUnicode(quoted)));
  if (bytes.length > room)
    throw new DebuggerError(`The string has ${bytes.length} bytes, and there is room for ${room}.`);
  return bytes;
}

/** What a buffer of bytes holds, if that reads as text. */
function textIn(bytes: Uint8Array): Uint8Array | undefined {
  const zero = bytes.indexOf(0);
  const text = zero < 0 ? bytes : bytes.subarray(0, zero);
  const isWhole = bytes.subarray(text.length).every((byte) => byte === 0) || text.length >= 4;
  const characters = decodeUtf8(text) ?? decodeUtf8(text.subarray(0, -1));
  const isText =
    characters !== undefined && /\P{Cc}/u.test(characters) && !/[^\P{Cc}\t\n\r]/u.test(characters);
  return isText && isWhole ? text : undefined;
}

function arrayText(thread: Thread, bytes: Uint8Array, shape: DataShape): string {
  const { element, elementSize: size, count } = shape;
  const text = size !== 1 ? undefined : element === 'text' ? bytes : textIn(bytes);
  if (text) return quoteSome(text);
  const shown = Math.min(PREVIEWED_ELEMENTS, Math.floor(bytes.length / size));
  const elements = Array.from({ length: shown }, (_, index) => {
    const whole = elementText(thread, bytes.subarray(index * size, (index + 1) * size), shape);
    const [number, remark] = whole.split(/ \(|[ )]/);
    return size === 4 && number.startsWith('0x') ? remark : number;
  });
  return `[${elements.join(', ')}${count > shown ? ', …' : ''}]`;
}

/** One value, or an array whose elements are fetched a page at a time. */
export function dataVariable(
  thread: Thread,
  name: string,
  address: number,
  shape: DataShape,
  base = hex(address),
): Variable {
  const { elementSize: size, count } = shape;
  const sizeName = SIZE_NAMES.get(size);
  const type = `${sizeName ?? `${size} bytes`}${isFloat(shape) ? ' float' : ''}`;
  const bytes = thread.memory.read(address, Math.min(size * count, Math.max(size, PREVIEWED_BYTES)));
  const common = { name, place: { address, size: size * count } };
  if (bytes.length < size) return { ...common, type, value: 'not mapped' };
  const operand = `${sizeName} [${base}]`;
  if (count === 1) {
    return {
      ...common,
      type,
      value: elementText(thread, bytes, shape),
      evaluateName: sizeName && operand,
      set: (text, numberOf) => writeMemory(thread, address, elementBytes(text, shape, numberOf)),
    };
  }
  return {
    ...common,
    type: `${type}[${count}]`,
    value: arrayText(thread, bytes, shape),
    evaluateName: sizeName && `${operand}, ${count}`,
    length: count,
    children: (start, wanted) =>
      Array.from({ length: Math.max(0, Math.min(wanted, count - start)) }, (_, offset) => {
        const index = start + offset;
        const at = index === 0 ? base : `${base} + ${index * size}`;
        return dataVariable(thread, `[${index}]`, address + index * size, { ...shape, count: 1 }, at);
      }),
    set: size === 1 ? (text) => writeMemory(thread, address, stringBytes(text, count)) : undefined,
  };
}

/** Where the assembler has not told us, a label has the bytes up to the next one. */
function shapeOf(image: Image, symbol: LinkedSymbol): DataShape | undefined {
  if (symbol.shape) return symbol.shape.count > 0 ? symbol.shape : undefined;
  const section = image.sectionAt(symbol.value);
  if (!section || section.name !== symbol.section) return undefined;
  const next = image.labels.find(({ value }) => value > symbol.value)?.value ?? Infinity;
  const size = symbol.size || Math.min(next, section.address + section.size) - symbol.value;
  const elementSize = size === 2 || size === 4 ? size : 1;
  return { element: 'integer', elementSize, count: size / elementSize };
}

/** Undefined for a label that has no bytes. */
export function labelVariable(thread: Thread, image: Image, symbol: LinkedSymbol): Variable | undefined {
  const shape = shapeOf(image, symbol);
  return shape && dataVariable(thread, symbol.name, symbol.value, shape, symbol.name);
}
