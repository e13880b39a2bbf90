import { hex, quoteBytes } from '../../system/format';
import type { Thread } from '../thread';

const LONGEST_STRING = 200;
const LONGEST_PREVIEW = 24;
const CONTROL_CHARACTERS: Readonly<Record<number, string>> = { 9: '\\t', 10: '\\n', 13: '\\r' };

export function signed(value: number, size: number): number {
  return (value << (32 - 8 * size)) >> (32 - 8 * size);
}

function characterOf(value: number): string | undefined {
  const text = value >= 0x20 && value < 0x7f ? String.fromCharCode(value) : CONTROL_CHARACTERS[value];
  return text && `'${text}'`;
}

function withRemarks(number: string, remarks: (string | undefined | false)[]): string {
  const given = remarks.filter(Boolean);
  return given.length > 0 ? `${number} (${given.join(', ')})` : number;
}

/** Cut short after `most` bytes. */
export function quoteSome(bytes: Uint8Array, most = LONGEST_STRING): string {
  return quoteBytes(bytes.subarray(0, most)) + (bytes.length > most ? '…' : '');
}

/** The string that ends at the first zero. */
export function stringAt({ memory }: Thread, address: number): string {
  const bytes = memory.read(address, LONGEST_STRING + 1);
  if (bytes.length === 0) return `no memory at ${hex(address, 8)}`;
  const end = bytes.indexOf(0);
  return quoteSome(end < 0 ? bytes : bytes.subarray(0, end));
}

/** The symbol that a value points at, with the start of its text if it is a string's label. */
function targetOf(thread: Thread, address: number): string | undefined {
  const name = thread.describe(address);
  const found = name === undefined ? undefined : thread.imageAt(address)?.symbolAt(address);
  const shape = found?.symbol.shape;
  if (!found || shape?.element !== 'text' || found.offset >= shape.count) return name;
  const bytes = thread.memory.read(address, Math.min(shape.count - found.offset, LONGEST_PREVIEW + 1));
  return `${name} ${quoteSome(bytes, LONGEST_PREVIEW)}`;
}

/** For a pointer to a string that has no label, such as an argument of the program. */
function looseStringAt({ memory }: Thread, address: number): string | undefined {
  if (!memory.walk(address)?.user) return undefined;
  const bytes = memory.read(address, LONGEST_PREVIEW + 1);
  const text = bytes.includes(0) ? bytes.subarray(0, bytes.indexOf(0)) : bytes;
  const isText = text.length >= 2 && text.every((byte) => characterOf(byte) !== undefined);
  return isText ? quoteSome(text, LONGEST_PREVIEW) : undefined;
}

/** Such as `0x00000041 (65, 'A')` or `0x0804a000 (message "Hello")`. `isNumber` is false for a sure address. */
export function wordText(thread: Thread, value: number, size = 4, isNumber = true): string {
  const address = value >>> 0;
  const target =
    size === 4
      ? (targetOf(thread, address) ?? (isNumber ? looseStringAt(thread, address) : undefined))
      : undefined;
  const remarks =
    target === undefined && isNumber ? [`${signed(value, size)}`, characterOf(value)] : [target];
  return withRemarks(hex(value, 2 * size), remarks);
}

/** Such as `3`, `65 (0x41, 'A')` or `-1 (0xffffffff)`; for the address of a symbol, as `wordText`. */
export function numberText(thread: Thread, value: number, size = 4): string {
  if (size === 4 && thread.describe(value >>> 0) !== undefined) return wordText(thread, value);
  const number = size === 4 ? value | 0 : value;
  const negative = size < 4 && signed(value, size) < 0 && `${signed(value, size)}`;
  return withRemarks(`${number}`, [(number < 0 || number > 9) && hex(value), negative, characterOf(value)]);
}

/** The names of the bits that are set, such as `[ZF IF]`. */
export function bitNames(value: number, bits: Readonly<Record<string, number>>): string {
  const names = Object.keys(bits).filter((name) => value & bits[name]);
  return `[${names.join(' ')}]`;
}
