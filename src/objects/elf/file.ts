import { stringAt, viewOf } from '../bytes';
import type { ObjectSymbol, Section } from '../model';
import { decompress } from './decompress';
import { ElfError } from './error';
import {
  BINDINGS,
  MOST_SECTIONS,
  PROGRAM_FIELDS,
  PROGRAM_HEADER_SIZE,
  SECTION_FIELDS,
  SECTION_HEADER_SIZE,
  SHF,
  SHN,
  SHT,
  STT_FILE,
  SYMBOL_SIZE,
  SYMBOL_TYPES,
  VISIBILITIES,
  type ProgramHeader,
  type SectionHeader,
} from './format';
import { requireI386 } from './identify';

export type NamedSection = SectionHeader & { name: string };

/** `section` is still ELF's own index. */
export type ElfSymbol = ObjectSymbol & { isFile: boolean };

/** The tables of an ELF32 file. Every offset is checked, and a bad one throws an `ElfError`. */
export class ElfFile {
  readonly type: number;
  readonly entry: number;
  private readonly view: DataView;

  constructor(
    readonly path: string,
    readonly bytes: Uint8Array,
  ) {
    requireI386(path, bytes);
    this.view = viewOf(bytes);
    this.type = this.view.getUint16(16, true);
    this.entry = this.view.getUint32(24, true);
  }

  damaged(what: string): ElfError {
    return new ElfError('elf-damaged', this.path, `is damaged: ${what}`);
  }

  slice(offset: number, size: number, what: string): Uint8Array {
    if (size > 0 && offset + size > this.bytes.length) {
      const reason = `is truncated: it has ${this.bytes.length} bytes, and ${what} ends at byte ${offset + size}`;
      throw new ElfError('elf-truncated', this.path, reason);
    }
    return this.bytes.subarray(offset, offset + size);
  }

  programHeaders(): ProgramHeader[] {
    return this.table(PROGRAM_FIELDS, PROGRAM_HEADER_SIZE, 28, 42, 'the program header table');
  }

  sections(): NamedSection[] {
    const headers = this.table(SECTION_FIELDS, SECTION_HEADER_SIZE, 32, 46, 'the section header table');
    // A count of 0 with a table that is there means that the true count is too large for the header.
    if (headers.length === 0 && this.view.getUint32(32, true) !== 0)
      throw new ElfError('elf-wrong-type', this.path, `says that it has more than ${MOST_SECTIONS} sections`);
    const namesIndex = this.view.getUint16(50, true);
    const names =
      headers.length === 0 || namesIndex === SHN.UNDEF ? () => '' : this.strings(headers[namesIndex]);
    return headers.map((header) => ({ ...header, name: names(header.nameOffset) }));
  }

  contents(section: NamedSection): Uint8Array {
    return this.slice(section.offset, section.size, `section ${section.name}`);
  }

  /** Undefined for a debug section that is compressed in a way that we cannot undo. */
  describe(header: NamedSection): Omit<Section, 'relocations' | 'lines'> | undefined {
    const has = (flag: number): boolean => (header.flags & flag) !== 0;
    let bytes = header.type === SHT.NOBITS ? undefined : this.contents(header);
    let alignment = Math.max(1, header.alignment);
    if (bytes && has(SHF.COMPRESSED) && !has(SHF.ALLOC)) {
      bytes = decompress(bytes);
      alignment = 1;
      if (!bytes) return undefined;
    }
    if ((alignment & (alignment - 1)) !== 0)
      throw this.damaged(`the alignment of section ${header.name}, ${alignment}, is not a power of two`);
    const isPlain = header.type === SHT.PROGBITS || header.type === SHT.NOBITS;
    return {
      name: header.name,
      size: bytes?.length ?? header.size,
      bytes,
      alignment,
      allocated: has(SHF.ALLOC),
      writable: has(SHF.WRITE),
      executable: has(SHF.EXECINSTR),
      elfType: isPlain ? undefined : header.type,
      entrySize: header.entrySize || undefined,
      merge: has(SHF.MERGE) ? (has(SHF.STRINGS) ? 'strings' : 'entries') : undefined,
      threadLocal: has(SHF.TLS) || undefined,
    };
  }

  /** Entry 0, the null symbol, is included. */
  symbols(sections: NamedSection[]): ElfSymbol[] {
    const table = sections.find((section) => section.type === SHT.SYMTAB);
    if (!table) return [];
    const names = this.strings(sections[table.link]);
    const view = viewOf(this.contents(table));
    return Array.from({ length: Math.floor(table.size / SYMBOL_SIZE) }, (_, index) => {
      const at = index * SYMBOL_SIZE;
      const info = view.getUint8(at + 12);
      const name = names(view.getUint32(at, true));
      return {
        name,
        value: view.getUint32(at + 4, true),
        size: view.getUint32(at + 8, true),
        binding: BINDINGS[info >> 4] ?? 'global',
        type: SYMBOL_TYPES[info & 15] ?? 'none',
        isFile: (info & 15) === STT_FILE,
        visibility: VISIBILITIES[view.getUint8(at + 13) & 3],
        section: this.homeOf(name, view.getUint16(at + 14, true), sections.length),
      };
    });
  }

  private homeOf(symbol: string, index: number, sectionCount: number): ObjectSymbol['section'] {
    if (index === SHN.UNDEF) return 'undefined';
    if (index === SHN.ABS) return 'absolute';
    if (index === SHN.COMMON) return 'common';
    if (index < sectionCount) return index;
    throw this.damaged(`symbol ${symbol} is in section ${index}, which does not exist`);
  }

  private strings(header: SectionHeader | undefined): (offset: number) => string {
    if (header?.type !== SHT.STRTAB) throw this.damaged('a string table is missing');
    const table = this.slice(header.offset, header.size, 'a string table');
    return (offset) => {
      const name = offset === 0 ? '' : stringAt(table, offset);
      if (name === undefined) throw this.damaged('a name lies outside its string table');
      return name;
    };
  }

  /** The ELF header has the table's offset at `offsetAt`, and its entry size, then its count, at `sizeAt`. */
  private table<Field extends string>(
    fields: readonly Field[],
    entrySize: number,
    offsetAt: number,
    sizeAt: number,
    what: string,
  ): Record<Field, number>[] {
    const count = this.view.getUint16(sizeAt + 2, true);
    if (count > 0 && this.view.getUint16(sizeAt, true) !== entrySize)
      throw this.damaged(`the entries of ${what} have the wrong size`);
    const view = viewOf(this.slice(this.view.getUint32(offsetAt, true), count * entrySize, what));
    return Array.from({ length: count }, (_, index) => {
      const values = fields.map((field, word) => [field, view.getUint32(index * entrySize + word * 4, true)]);
      return Object.fromEntries(values) as Record<Field, number>;
    });
  }
}
