import { hex } from '../bytes';
import type { Diagnostic } from '../diagnostic';
import { unreadableDebugInfo } from '../dwarf/error';
import { addDwarfLines } from '../dwarf/lines';
import type { Executable, Segment } from '../model';
import { ElfError } from './error';
import type { ElfFile } from './file';
import { ET, PF, PT, SHF, SHT, type ProgramHeader } from './format';

export interface ReadExecutable {
  executable: Executable;
  /** Damage to symbols or debug information, none of which stops the code from running. */
  warnings: Diagnostic[];
}

const STATIC_HINT =
  'Give its sources or object files in its place, or link it with `ld -m elf_i386 -static`.';

export function executableOf(file: ElfFile): ReadExecutable {
  const headers = file.programHeaders();
  requireStatic(file, headers);
  const segments = headers
    .filter((header) => header.type === PT.LOAD && (header.memorySize > 0 || header.fileSize > 0))
    .map((header) => segmentOf(file, header));
  if (segments.length === 0) throw file.damaged('it has nothing to load');
  const stack = headers.find((header) => header.type === PT.GNU_STACK);
  const executable: Executable = {
    path: file.path,
    entry: file.entry,
    segments,
    sections: [],
    symbols: [],
    lines: [],
    stack: stack && (stack.flags & PF.X ? 'executable' : 'not-executable'),
    file: file.bytes,
  };
  const warnings: Diagnostic[] = [];
  try {
    addSectionsAndSymbols(file, executable, warnings);
  } catch (error) {
    if (!(error instanceof ElfError)) throw error;
    const hint = 'Its code is whole, so it can run, but without symbols.';
    warnings.push({ ...error.diagnostic, severity: 'warning', hint });
  }
  warnings.push(...addDwarfLines(executable));
  return { executable, warnings };
}

function requireStatic(file: ElfFile, headers: ProgramHeader[]): void {
  if (headers.some((header) => header.type === PT.INTERP)) {
    const reason = 'is dynamically linked, and CSD has no dynamic loader';
    throw new ElfError('elf-dynamic', file.path, reason, STATIC_HINT);
  }
  if (file.type === ET.DYN) {
    const reason = 'is a shared library or a position-independent executable, and CSD has no dynamic loader';
    throw new ElfError('elf-dynamic', file.path, reason, STATIC_HINT);
  }
  if (file.type !== ET.EXEC) {
    const kind = file.type === ET.CORE ? 'a core dump' : `of ELF type ${file.type}`;
    throw new ElfError('elf-wrong-type', file.path, `is ${kind}, not an object or an executable`);
  }
}

function segmentOf(file: ElfFile, header: ProgramHeader): Segment {
  const what = `the segment at ${hex(header.address)}`;
  if (header.fileSize > header.memorySize) throw file.damaged(`${what} is larger in the file than in memory`);
  if (header.address + header.memorySize > 2 ** 32) throw file.damaged(`${what} ends above 4 GiB`);
  return {
    address: header.address,
    physicalAddress: header.physicalAddress,
    bytes: file.slice(header.offset, header.fileSize, what),
    memorySize: header.memorySize,
    writable: (header.flags & PF.W) !== 0,
    executable: (header.flags & PF.X) !== 0,
    fileOffset: header.offset,
  };
}

function addSectionsAndSymbols(file: ElfFile, executable: Executable, warnings: Diagnostic[]): void {
  const headers = file.sections();
  let object = file.path;
  for (const { isFile, section, ...symbol } of file.symbols(headers)) {
    if (isFile) object = symbol.name || file.path;
    if (isFile || symbol.name === '' || symbol.type === 'section' || section === 'undefined') continue;
    executable.symbols.push({
      ...symbol,
      section: typeof section === 'number' ? headers[section].name : undefined,
      object: symbol.binding === 'local' ? object : file.path,
    });
  }
  const tables: number[] = [SHT.NULL, SHT.SYMTAB, SHT.STRTAB, SHT.REL];
  for (const header of headers) {
    if (tables.includes(header.type) && !(header.flags & SHF.ALLOC)) continue;
    try {
      const section = file.describe(header);
      if (section) executable.sections.push({ ...section, address: section.allocated ? header.address : 0 });
      else warnings.push(unreadableDebugInfo(file.path, `${header.name} is not compressed with zlib`));
    } catch (error) {
      if (!(error instanceof ElfError)) throw error;
      warnings.push({ ...error.diagnostic, severity: 'warning', hint: 'That section is left out.' });
    }
  }
}
