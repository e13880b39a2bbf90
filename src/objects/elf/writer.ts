import { alignUp, viewOf } from '../bytes';
import type { ObjectSymbol, Section } from '../model';
import {
  BINDINGS,
  EM_386,
  HEADER_SIZE,
  MAGIC,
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

export function dwords(values: readonly number[]): Uint8Array {
  const bytes = new Uint8Array(values.length * 4);
  const view = viewOf(bytes);
  values.forEach((value, index) => view.setUint32(index * 4, value, true));
  return bytes;
}

export function headerOf(section: Omit<Section, 'relocations' | 'lines'>): Partial<SectionHeader> {
  return {
    type: section.elfType ?? (section.bytes ? SHT.PROGBITS : SHT.NOBITS),
    flags:
      (section.writable ? SHF.WRITE : 0) |
      (section.allocated ? SHF.ALLOC : 0) |
      (section.executable ? SHF.EXECINSTR : 0) |
      (section.merge ? SHF.MERGE : 0) |
      (section.merge === 'strings' ? SHF.STRINGS : 0) |
      (section.group === undefined ? 0 : SHF.GROUP) |
      (section.threadLocal ? SHF.TLS : 0),
    size: section.size,
    alignment: section.alignment,
    entrySize: section.entrySize ?? 0,
  };
}

class StringTable {
  private readonly encoder = new TextEncoder();
  private text = '\0';
  private size = 1;

  add(name: string): number {
    if (name === '') return 0;
    const offset = this.size;
    this.text += `${name}\0`;
    this.size += 1 + (/^[ -~]*$/.test(name) ? name.length : this.encoder.encode(name).length);
    return offset;
  }

  bytes(): Uint8Array {
    return this.encoder.encode(this.text);
  }
}

/** Collects the parts of an ELF32 file. Local symbols must be added before the others. */
export class ElfWriter {
  private readonly parts: { offset: number; bytes: Uint8Array }[] = [];
  private readonly sections: Partial<SectionHeader>[] = [{}];
  private readonly sectionNames = new StringTable();
  private readonly symbolNames = new StringTable();
  private readonly symbolWords = [0, 0, 0, 0];
  private localCount = 1;
  /** The size of the file so far. */
  end: number;

  constructor(programHeaderCount: number) {
    this.end = HEADER_SIZE + programHeaderCount * PROGRAM_HEADER_SIZE;
  }

  put(offset: number, bytes: Uint8Array): number {
    if (bytes.length === 0) return offset;
    this.parts.push({ offset, bytes });
    this.end = Math.max(this.end, offset + bytes.length);
    return offset;
  }

  /** Returns the section's index. `bytes` go to the end of the file. */
  addSection(name: string, header: Partial<SectionHeader>, bytes?: Uint8Array): number {
    const place = bytes && { offset: this.put(alignUp(this.end, 4), bytes), size: bytes.length };
    const nameOffset = this.sectionNames.add(name);
    return this.sections.push({ offset: this.end, alignment: 1, ...header, ...place, nameOffset }) - 1;
  }

  /** Returns the symbol's index. */
  addSymbol(symbol: Omit<ObjectSymbol, 'section'>, sectionIndex: number): number {
    const info = (BINDINGS.indexOf(symbol.binding) << 4) | SYMBOL_TYPES.indexOf(symbol.type);
    const name = this.symbolNames.add(symbol.type === 'section' ? '' : symbol.name);
    const last = info | (VISIBILITIES.indexOf(symbol.visibility) << 8) | (sectionIndex << 16);
    if (symbol.binding === 'local') this.localCount++;
    return this.symbolWords.push(name, symbol.value, symbol.size, last) / 4 - 1;
  }

  addFileSymbol(name: string): void {
    this.symbolWords.push(this.symbolNames.add(name), 0, 0, STT_FILE | (SHN.ABS << 16));
    this.localCount++;
  }

  /** Returns the index of the symbol table's section. */
  addSymbolTable(): number {
    const link = this.sections.length + 1;
    const header = { type: SHT.SYMTAB, link, info: this.localCount, alignment: 4, entrySize: SYMBOL_SIZE };
    const index = this.addSection('.symtab', header, dwords(this.symbolWords));
    this.addSection('.strtab', { type: SHT.STRTAB }, this.symbolNames.bytes());
    return index;
  }

  finish(type: number, entry: number, programHeaders: readonly ProgramHeader[]): Uint8Array {
    const namesIndex = this.addSection('.shstrtab', { type: SHT.STRTAB });
    const names = this.sectionNames.bytes();
    Object.assign(this.sections[namesIndex], { offset: this.put(this.end, names), size: names.length });
    const sectionTable = this.sections.flatMap((header) => SECTION_FIELDS.map((field) => header[field] ?? 0));
    const sectionsAt = this.put(alignUp(this.end, 4), dwords(sectionTable));

    const file = new Uint8Array(this.end);
    for (const { offset, bytes } of this.parts) file.set(bytes, offset);
    // Last, because a program's first segment covers the headers.
    const hasSegments = programHeaders.length > 0;
    const words = (low: number, high: number): number => low | (high << 16);
    file.set([...MAGIC, 1, 1, 1]);
    const headers = [
      words(type, EM_386),
      1,
      entry,
      hasSegments ? HEADER_SIZE : 0,
      sectionsAt,
      0,
      words(HEADER_SIZE, hasSegments ? PROGRAM_HEADER_SIZE : 0),
      words(programHeaders.length, SECTION_HEADER_SIZE),
      words(this.sections.length, namesIndex),
      ...programHeaders.flatMap((header) => PROGRAM_FIELDS.map((field) => header[field])),
    ];
    file.set(dwords(headers), 16);
    return file;
  }
}
