import { viewOf } from '../bytes';
import type { Diagnostic } from '../diagnostic';
import { unreadableDebugInfo } from '../dwarf/error';
import type { ObjectFile, ObjectSymbol, Section } from '../model';
import { ElfError } from './error';
import type { ElfFile, ElfSymbol, NamedSection } from './file';
import { GRP_COMDAT, RELOCATION_SIZE, SHF, SHT } from './format';

/** Sections that describe other sections. The model has their contents in other forms. */
const BOOKKEEPING: number[] = [SHT.NULL, SHT.SYMTAB, SHT.STRTAB, SHT.REL, SHT.GROUP];

export function objectOf(file: ElfFile): { object: ObjectFile; warnings: Diagnostic[] } {
  const headers = file.sections();
  if (headers.length === 0) throw file.damaged('it has no sections');
  if (headers.some((header) => header.type === SHT.RELA))
    throw file.damaged('it has RELA relocations, which 32-bit x86 does not use');
  const elfSymbols = file.symbols(headers);
  if (elfSymbols.some((symbol) => symbol.name === '__gnu_lto_slim'))
    throw new ElfError('elf-wrong-type', file.path, 'holds no machine code', 'Compile it without `-flto`.');

  const wanted = headers.map((header) => !BOOKKEEPING.includes(header.type) && !(header.flags & SHF.EXCLUDE));
  const described = headers.map((header, index) => (wanted[index] ? file.describe(header) : undefined));
  const unreadable = headers.find((_, index) => wanted[index] && !described[index]);
  const sections: Section[] = [];
  const numbers = described.map((section) => {
    // Debug sections refer to each other, so one that is lost takes the rest with it.
    if (!section || (unreadable && section.name.startsWith('.debug_'))) return undefined;
    return sections.push({ ...section, relocations: [], lines: [] }) - 1;
  });
  const sectionAt = (index: number): Section | undefined => sections[numbers[index] ?? -1];

  const symbols: ObjectSymbol[] = [];
  const symbolNumbers = elfSymbols.map(({ isFile, ...symbol }, index) => {
    const home = typeof symbol.section === 'number' ? numbers[symbol.section] : symbol.section;
    if (index === 0 || isFile || home === undefined) return undefined;
    return symbols.push({ ...symbol, section: home }) - 1;
  });
  // A relocation against ELF's null symbol means an absolute address.
  let zero: number | undefined;
  const symbolAt = (index: number): number | undefined =>
    index > 0
      ? symbolNumbers[index]
      : (zero ??=
          symbols.push({ name: '', section: 'absolute', value: 0, size: 0, binding: 'local', type: 'none' }) -
          1);

  for (const header of headers) {
    if (header.type === SHT.GROUP) markGroup(file, header, elfSymbols, headers, sectionAt);
    const target = header.type === SHT.REL ? sectionAt(header.info) : undefined;
    if (target) readRelocations(file, header, target, symbolAt);
  }
  const sourceName = elfSymbols.find((symbol) => symbol.isFile)?.name;
  return {
    object: { path: file.path, sourceName, sections, symbols },
    warnings: unreadable
      ? [unreadableDebugInfo(file.path, `${unreadable.name} is not compressed with zlib`)]
      : [],
  };
}

function readRelocations(
  file: ElfFile,
  table: NamedSection,
  target: Section,
  symbolAt: (index: number) => number | undefined,
): void {
  const view = viewOf(file.contents(table));
  for (let at = 0; at + RELOCATION_SIZE <= table.size; at += RELOCATION_SIZE) {
    const info = view.getUint32(at + 4, true);
    const symbol = symbolAt(info >>> 8);
    if (symbol === undefined) throw file.damaged(`a relocation in ${table.name} has no symbol`);
    target.relocations.push({ offset: view.getUint32(at, true), type: info & 0xff, symbol });
  }
}

function markGroup(
  file: ElfFile,
  group: NamedSection,
  symbols: ElfSymbol[],
  headers: NamedSection[],
  sectionAt: (index: number) => Section | undefined,
): void {
  const view = viewOf(file.contents(group));
  const symbol = symbols.at(group.info);
  if (group.size < 4 || !symbol) throw file.damaged('a section group has no signature');
  if (!(view.getUint32(0, true) & GRP_COMDAT)) return;
  const signature = symbol.name || (typeof symbol.section === 'number' ? headers[symbol.section].name : '');
  for (let at = 4; at + 4 <= group.size; at += 4) {
    const member = sectionAt(view.getUint32(at, true));
    if (member) member.group = signature;
  }
}
