import { fromBytes } from '../host/byte-strings';

export const PAGE_SIZE = 4096;

export function alignUp(value: number, alignment: number): number {
  return alignment > 1 ? Math.ceil(value / alignment) * alignment : value;
}

export function alignDown(value: number, alignment: number): number {
  return alignment > 1 ? Math.floor(value / alignment) * alignment : value;
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

export function hex(value: number | bigint): string {
  return `0x${value.toString(16)}`;
}

/** The unsigned number that little-endian bytes stand for. */
export function integerOf(bytes: Uint8Array): bigint {
  return bytes.reduceRight((value, byte) => (value << 8n) | BigInt(byte), 0n);
}

/** The low bytes of a number, in two's complement. */
export function littleEndian(value: bigint, size: number): Uint8Array {
  return Uint8Array.from({ length: size }, (_, index) =>
    Number(BigInt.asUintN(8, value >> BigInt(8 * index))),
  );
}

let utf8: TextDecoder | undefined;

/** UTF-8 if it is that, else Latin-1, which keeps different names different. */
export function decodeName(bytes: Uint8Array): string {
  try {
    return (utf8 ??= new TextDecoder('utf-8', { fatal: true })).decode(bytes);
  } catch {
    return fromBytes(bytes);
  }
}

/** The zero-ended string at `offset`, or undefined if it does not lie within `table`. */
export function stringAt(table: Uint8Array, offset: number): string | undefined {
  const end = table.indexOf(0, offset);
  return end < 0 ? undefined : decodeName(table.subarray(offset, end));
}
