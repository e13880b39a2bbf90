import { alignDown, alignUp, PAGE_SIZE } from '../bytes';
import type { Executable } from '../model';
import type { KernelLayout } from './options';
import type { OutputSection, Region } from './output-sections';

const PROGRAM_BASE = 0x08048000;

/** The three words at the start of `.got.plt` belong to the part that may become read-only. */
export const GOT_HEADER_SIZE = 12;

const UNWIND_TABLES = ['.eh_frame', '.gcc_except_table'];

/** Addresses between the sections, from which the linker's own symbols take their values. */
export interface Landmarks {
  start: number;
  codeEnd: number;
  dataEnd: number;
  end: number;
  relro?: Executable['relro'];
}

/** Gives addresses to one region's sections, and returns the address after them. */
function place(sections: readonly OutputSection[], region: Region, from: number): number {
  let next = from;
  for (const section of sections) {
    if (section.region !== region) continue;
    section.address = alignUp(next, section.alignment);
    for (const { chunk, offset } of section.members) chunk.address = section.address + offset;
    // An empty section is left out, and its alignment with it.
    if (section.size === 0) continue;
    if (section.name === '.bss') {
      const last = section.members[section.members.length - 1];
      section.size = alignUp(last.chunk.address + last.chunk.size, 4) - section.address;
    }
    next = section.address + section.size;
  }
  return next;
}

function placeUnloaded(sections: readonly OutputSection[]): void {
  for (const section of sections) place([section], 'unloaded', 0);
}

function placeData(sections: readonly OutputSection[], from: number): Pick<Landmarks, 'dataEnd' | 'end'> {
  const dataEnd = place(sections, 'data', from);
  return { dataEnd, end: alignUp(place(sections, 'reserved', dataEnd), 4) };
}

export function layOutKernel(sections: readonly OutputSection[], { address }: KernelLayout): Landmarks {
  placeUnloaded(sections);
  const codeEnd = place(sections, 'code', address);
  const constantsEnd = place(sections, 'constants', place(sections, 'notes', alignUp(codeEnd, PAGE_SIZE)));
  const relroEnd = place(sections, 'relro', alignUp(constantsEnd, PAGE_SIZE));
  return { start: address, codeEnd, ...placeData(sections, relroEnd) };
}

/** The addresses that `ld -m elf_i386` gives, with its defaults `-z separate-code` and `-z relro`. */
export function layOutProgram(sections: readonly OutputSection[], headersSize: number): Landmarks {
  placeUnloaded(sections);
  const notesEnd = place(sections, 'notes', PROGRAM_BASE + headersSize);
  const codeEnd = place(sections, 'code', alignUp(notesEnd, PAGE_SIZE));
  const constantsEnd = place(sections, 'constants', alignUp(codeEnd, PAGE_SIZE));
  const nextPage = alignUp(constantsEnd, PAGE_SIZE);
  const marks = { start: PROGRAM_BASE, codeEnd };

  const relro = sections.filter((section) => section.region === 'relro' && section.size > 0);
  const gotHeader = sections.some((section) => section.name === '.got.plt') ? GOT_HEADER_SIZE : 0;
  // ld's script has a place for writable unwind tables in that part, so any unwind table makes it expect one.
  const hasUnwindTable = sections.some(({ name, size }) => UNWIND_TABLES.includes(name) && size > 0);
  if (relro.length > 0 || hasUnwindTable) {
    // That part is pushed up against the end of a page.
    const pageEnd = alignUp(place(sections, 'relro', nextPage) + gotHeader, PAGE_SIZE);
    const address = relro.reduceRight(
      (end, section) => alignDown(end - section.size, section.alignment),
      pageEnd - gotHeader,
    );
    place(sections, 'relro', address);
    return {
      ...marks,
      ...placeData(sections, pageEnd - gotHeader),
      relro: pageEnd > address ? { address, size: pageEnd - address } : undefined,
    };
  }

  // Data begins a page further on, so that it can share a page of the file with the constants.
  const base = nextPage + (constantsEnd % PAGE_SIZE);
  const data = placeData(sections, place(sections, 'relro', base));
  const head = -base & (PAGE_SIZE - 1);
  const tail = data.end % PAGE_SIZE;
  const savesAPage = head > 0 && tail > 0 && data.end > base + head && head + tail <= PAGE_SIZE;
  return { ...marks, ...(savesAPage ? placeData(sections, nextPage) : data) };
}
