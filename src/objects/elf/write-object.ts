import type { ObjectFile } from '../model';
import { ET, GRP_COMDAT, RELOCATION_SIZE, SHF, SHN, SHT } from './format';
import { dwords, ElfWriter, headerOf } from './writer';

const SPECIAL_SECTIONS = { undefined: SHN.UNDEF, absolute: SHN.ABS, common: SHN.COMMON };

/** An ELF32 relocatable file, such as `nasm -f elf32` writes. */
export function writeObject(object: ObjectFile): Uint8Array {
  const { sections, symbols } = object;
  const writer = new ElfWriter(0);
  // In the file: groups, which must precede their members; the sections; the symbol tables; relocations.
  const groups = [...new Set(sections.flatMap((section) => section.group ?? []))];
  const indexOf = (section: number): number => 1 + groups.length + section;
  const symbolTable = indexOf(sections.length);
  const relocated = sections.filter((section) => section.relocations.length > 0);

  writer.addFileSymbol(object.sourceName ?? object.path);
  const symbolIndexes: number[] = [];
  const addSymbols = (local: boolean): void =>
    symbols.forEach((symbol, index) => {
      if ((symbol.binding === 'local') !== local) return;
      const home =
        typeof symbol.section === 'number' ? indexOf(symbol.section) : SPECIAL_SECTIONS[symbol.section];
      symbolIndexes[index] = writer.addSymbol(symbol, home);
    });
  const signatures = groups.map((name) => {
    const first = sections.findIndex((section) => section.group === name);
    return writer.addSymbol({ name, value: 0, size: 0, binding: 'local', type: 'none' }, indexOf(first));
  });
  addSymbols(true);
  addSymbols(false);

  groups.forEach((name, group) => {
    const members = [
      ...sections.flatMap((section, index) => (section.group === name ? indexOf(index) : [])),
      ...relocated.flatMap((section, index) => (section.group === name ? symbolTable + 2 + index : [])),
    ];
    const header = {
      type: SHT.GROUP,
      link: symbolTable,
      info: signatures[group],
      alignment: 4,
      entrySize: 4,
    };
    writer.addSection('.group', header, dwords([GRP_COMDAT, ...members]));
  });
  for (const section of sections) writer.addSection(section.name, headerOf(section), section.bytes);
  writer.addSymbolTable();
  for (const section of relocated) {
    const header = {
      type: SHT.REL,
      flags: section.group === undefined ? 0 : SHF.GROUP,
      link: symbolTable,
      info: indexOf(sections.indexOf(section)),
      alignment: 4,
      entrySize: RELOCATION_SIZE,
    };
    const entries = section.relocations.flatMap(({ offset, symbol, type }) => [
      offset,
      (symbolIndexes[symbol] << 8) | type,
    ]);
    writer.addSection(`.rel${section.name}`, header, dwords(entries));
  }
  return writer.finish(ET.REL, 0, []);
}
