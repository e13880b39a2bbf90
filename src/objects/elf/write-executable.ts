import { basename } from '../../host/paths';
import { PAGE_SIZE } from '../bytes';
import type { Executable, LinkedSymbol, PlacedSection } from '../model';
import { ET, PF, PT, SHN, SHT, type ProgramHeader } from './format';
import { ElfWriter, headerOf } from './writer';

/** The first offset from `from` on that can be mapped at `address`: both must lie alike within their pages. */
export function mappableOffset(from: number, address: number): number {
  return from + ((address - from) & (PAGE_SIZE - 1));
}

/** A static ELF32 executable with its symbols and sections. Segments without a `fileOffset` are given one. */
export function writeExecutable(executable: Executable): Uint8Array {
  const { segments, sections } = executable;
  const others = descriptiveHeaders(executable);
  const writer = new ElfWriter(segments.length + others.length);
  for (const { fileOffset, bytes } of segments) if (fileOffset !== undefined) writer.put(fileOffset, bytes);
  const loads = segments.map((segment): ProgramHeader => ({
    type: PT.LOAD,
    offset: segment.fileOffset ?? writer.put(mappableOffset(writer.end, segment.address), segment.bytes),
    address: segment.address,
    physicalAddress: segment.physicalAddress,
    fileSize: segment.bytes.length,
    memorySize: segment.memorySize,
    flags: PF.R | (segment.writable ? PF.W : 0) | (segment.executable ? PF.X : 0),
    alignment: PAGE_SIZE,
  }));
  const offsetOf = (address: number): number | undefined => {
    const load = loads.find((load) => address >= load.address && address < load.address + load.memorySize);
    return load && load.offset + address - load.address;
  };
  for (const header of others) header.offset = offsetOf(header.address) ?? 0;

  const sectionIndexes = new Map<string, number>();
  for (const section of sections) {
    const offset = section.allocated ? offsetOf(section.address) : undefined;
    const header = { ...headerOf(section), address: section.address, offset: offset ?? writer.end };
    const index = writer.addSection(section.name, header, offset === undefined ? section.bytes : undefined);
    sectionIndexes.set(section.name, index);
  }
  addSymbols(writer, executable.symbols, sectionIndexes);
  return writer.finish(ET.EXEC, executable.entry, [...loads, ...others]);
}

/** The program headers that load nothing. Their offsets are still to be set. */
export function descriptiveHeaders(executable: {
  sections: readonly Pick<PlacedSection, 'address' | 'size' | 'allocated' | 'elfType'>[];
  stack?: Executable['stack'];
  relro?: Executable['relro'];
}): ProgramHeader[] {
  const header = (
    type: number,
    address: number,
    size: number,
    flags: number,
    alignment: number,
  ): ProgramHeader => ({
    type,
    offset: 0,
    address,
    physicalAddress: address,
    fileSize: size,
    memorySize: size,
    flags,
    alignment,
  });
  const { sections, stack, relro } = executable;
  return [
    ...sections
      .filter((section) => section.allocated && section.elfType === SHT.NOTE)
      .map((note) => header(PT.NOTE, note.address, note.size, PF.R, 4)),
    ...(stack ? [header(PT.GNU_STACK, 0, 0, PF.R | PF.W | (stack === 'executable' ? PF.X : 0), 16)] : []),
    ...(relro ? [header(PT.GNU_RELRO, relro.address, relro.size, PF.R, 1)] : []),
  ];
}

function addSymbols(writer: ElfWriter, symbols: LinkedSymbol[], sectionIndexes: Map<string, number>): void {
  const add = (symbol: LinkedSymbol): number =>
    writer.addSymbol(symbol, sectionIndexes.get(symbol.section ?? '') ?? SHN.ABS);
  let object: string | undefined;
  for (const symbol of symbols) {
    const isInEmptySection = symbol.section !== undefined && !sectionIndexes.has(symbol.section);
    if (symbol.binding !== 'local' || isInEmptySection) continue;
    if (symbol.object !== object) writer.addFileSymbol(basename((object = symbol.object)));
    add(symbol);
  }
  for (const symbol of symbols) if (symbol.binding !== 'local') add(symbol);
  writer.addSymbolTable();
}
