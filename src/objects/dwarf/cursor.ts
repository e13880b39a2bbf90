import { decodeName, hex } from '../bytes';
import { DwarfError } from './error';

const LONGEST_LEB128 = 19;
/** A length from here up announces the 64-bit format, or is reserved. */
const LENGTH_ESCAPE = 0xfffffff0;

/** Reads a part of a section from front to back. Reading past its end throws a `DwarfError`. */
export class Cursor {
  constructor(
    readonly section: string,
    private readonly data: Uint8Array,
    public position = 0,
    readonly end = data.length,
  ) {}

  get left(): number {
    return this.end - this.position;
  }

  fail(what: string): DwarfError {
    return new DwarfError(`${what}, in ${this.section} at ${hex(Math.max(0, this.position))}`);
  }

  /** Moves on, and gives the place where it was. */
  skip(size: number): number {
    if (this.position < 0 || size < 0 || size > this.left) throw this.fail('the data ends too early');
    return (this.position += size) - size;
  }

  bytes(size: number): Uint8Array {
    return this.data.subarray(this.skip(size), this.position);
  }

  u8(): number {
    return this.data[this.skip(1)];
  }

  /** Exact up to 2^53. */
  unsigned(size: number): number {
    const start = this.skip(size);
    let value = 0;
    for (let at = this.position - 1; at >= start; at--) value = value * 256 + this.data[at];
    return value;
  }

  /** Of at most four bytes. */
  signed(size: number): number {
    const unused = 32 - 8 * size;
    return (this.unsigned(size) << unused) >> unused;
  }

  u64(): bigint {
    return BigInt(this.unsigned(4)) | (BigInt(this.unsigned(4)) << 32n);
  }

  uleb(): number {
    return this.left > 0 && this.data[this.position] < 0x80 ? this.u8() : Number(this.leb(false));
  }

  sleb(): number {
    return Number(this.leb(true));
  }

  leb(isSigned: boolean): bigint {
    let value = 0n;
    for (let count = 0; count < LONGEST_LEB128; count++) {
      const byte = this.u8();
      value |= BigInt(byte & 0x7f) << BigInt(7 * count);
      if (byte < 0x80) return isSigned ? BigInt.asIntN(7 * count + 7, value) : value;
    }
    throw this.fail('a number is too long');
  }

  string(): string {
    const end = this.data.indexOf(0, this.position);
    const text = decodeName(this.bytes(end - this.position));
    this.skip(1);
    return text;
  }

  /** Takes the next bytes, to be read apart. Positions stay those of the section. */
  part(size: number): Cursor {
    return new Cursor(this.section, this.data, this.skip(size), this.position);
  }

  /** Takes a unit that begins with its own length. */
  unit(): Cursor {
    const length = this.unsigned(4);
    if (length >= LENGTH_ESCAPE) throw this.fail('the 64-bit format is not supported');
    return this.part(length);
  }

  /** Reads the version of a unit or a line table. */
  version(): number {
    const version = this.unsigned(2);
    if (version < 2 || version > 5) throw this.fail(`DWARF version ${version} is not one of 2 to 5`);
    return version;
  }
}

/** Opens a section by name. One that is missing is empty. */
export type OpenSection = (name: string, offset?: number) => Cursor;
