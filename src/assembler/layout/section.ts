import type { LineSpan, SourceOrigin } from '../../objects/model';
import type { ByteString } from '../source/text';
import type { Base } from '../values/value';

/** Bytes that need an address which is not known until sections are placed. They hold the addend. */
export interface Fixup {
  offset: number;
  size: number;
  base: Base | undefined;
  addend: bigint;
  /** Whether the address of these bytes is subtracted. */
  isRelative: boolean;
  wrt: string | undefined;
  origin: SourceOrigin;
}

const NO_BYTES = new Uint8Array(0);

/** A section while it is assembled. It outlives each pass, because labels refer to it. */
export class SectionBuilder implements Base {
  size = 0;
  terms: Base['terms'];
  /** Set for reserved space, such as `.bss`, which counts its bytes and keeps none. */
  isReserved = false;
  fixups: Fixup[] = [];
  lines: LineSpan[] = [];
  private buffer = NO_BYTES;

  constructor(readonly name: ByteString) {}

  get bytes(): Uint8Array {
    return this.slice(0, this.size);
  }

  slice(start: number, end: number): Uint8Array {
    return this.isReserved || start === end ? NO_BYTES : this.buffer.subarray(start, end);
  }

  textFrom(start: number): ByteString {
    let text = '';
    for (let at = start; at < this.size; at++) text += String.fromCharCode(this.buffer[at]);
    return text;
  }

  clear(): void {
    this.size = 0;
    this.fixups = [];
    this.lines = [];
  }

  byte(value: number): void {
    const at = this.grow(1);
    if (!this.isReserved) this.buffer[at] = value;
  }

  append(bytes: Uint8Array): void {
    const at = this.grow(bytes.length);
    if (!this.isReserved) this.buffer.set(bytes, at);
  }

  text(bytes: ByteString): void {
    const at = this.grow(bytes.length);
    if (this.isReserved) return;
    for (let index = 0; index < bytes.length; index++) this.buffer[at + index] = bytes.charCodeAt(index);
  }

  integer(value: bigint, size: number): void {
    const at = this.grow(size);
    if (!this.isReserved) writeInteger(this.buffer, at, value, size);
  }

  zeros(count: number): void {
    const at = this.grow(count);
    if (!this.isReserved) this.buffer.fill(0, at, this.size);
  }

  /** Adds `copies` more of all that follows `start`. */
  repeatFrom(start: number, copies: number): void {
    let end = this.grow((this.size - start) * copies);
    if (this.isReserved) return;
    for (; end < this.size; end += end - start) {
      this.buffer.copyWithin(end, start, start + Math.min(end - start, this.size - end));
    }
  }

  /** Returns where the new bytes begin. */
  private grow(count: number): number {
    const at = this.size;
    this.size += count;
    if (this.size > this.buffer.length && !this.isReserved) {
      const larger = new Uint8Array(Math.max(this.size, 2 * this.buffer.length, 64));
      larger.set(this.buffer);
      this.buffer = larger;
    }
    return at;
  }
}

export function writeInteger(bytes: Uint8Array, at: number, value: bigint, size: number): void {
  const low = Number(BigInt.asIntN(32, value));
  for (let index = 0; index < size; index++) {
    bytes[at + index] =
      index < 4 ? low >> (8 * index) : Number(BigInt.asUintN(8, value >> BigInt(8 * index)));
  }
}

export function isSection(base: Base | undefined): base is SectionBuilder {
  return base instanceof SectionBuilder;
}

export function isPowerOfTwo(value: bigint): boolean {
  return value > 0n && (value & (value - 1n)) === 0n;
}
