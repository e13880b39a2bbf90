import { EAX, EBX, ESP } from './cpu/registers';
import { hex, readBootImage, refuse, type SectionTable } from './devices/boot-image';
import { COM1_PORT } from './devices/uart';
import { COLUMNS, ROWS, TEXT_MEMORY, VGA_INDEX_PORT } from './devices/vga';
import { PAGE_SIZE } from './layout';
import type { Machine } from './machine';
import type { Memory } from './memory';

export { MultibootError } from './devices/boot-image';

const LOADER_MAGIC = 0x2badb002;
const LOADER_NAME = 'CSD Debugger';

// The first three are where QEMU has them, since kernels that are tried only there come to rely on it.
const STACK_TOP = 0x6f08;
const MEMORY_MAP = 0x9000;
const INFORMATION = 0x9500;
const LOADER_GDT = 0x9600;
const LOW_ROOM = 0x9700;
const LOADER_END = 0xa000;
const [SECTIONS, SECTIONS_END] = [0x10000, 0x90000];
const LOW_MEMORY_END = 0x9fc00;
const HIGH_MEMORY = 0x100000;

/** Offsets in the information structure, each after the flag that says it is valid. */
const Field = {
  memory: [0, 4],
  commandLine: [2, 16],
  modules: [3, 20],
  sections: [5, 28],
  memoryMap: [6, 44],
  loaderName: [9, 64],
  frameBuffer: [12, 88],
} as const;
const MODULE_SIZE = 16;
const [AVAILABLE, RESERVED] = [1, 2];
const EGA_TEXT = 2;
const [SHT_SYMTAB, SHT_STRTAB, SHF_ALLOC] = [2, 3, 2];

export interface BootModule {
  bytes: Uint8Array;
  /** By custom the module's path, then its arguments. */
  commandLine: string;
}

export interface MultibootOptions {
  /** What messages call the kernel. */
  name: string;
  /** By custom the kernel's path, then its arguments. The default is `name`. */
  commandLine?: string;
  modules?: readonly BootModule[];
}

export interface Booted {
  /** The physical address of the first instruction. */
  entry: number;
  /** Sentences for the user, on what the kernel asked for and did not get. */
  warnings: string[];
}

/** Loads a kernel into a new machine, and leaves the CPU at its entry. Throws a `MultibootError`. */
export function loadMultiboot(machine: Machine, file: Uint8Array, options: MultibootOptions): Booted {
  const { memory, cpu } = machine;
  const { name, commandLine = name, modules = [] } = options;
  const image = readBootImage(name, file);
  const loader = new Loader(memory, name);
  writeBiosData(memory);
  for (const { address, bytes, size } of image.extents) loader.place(address, bytes, size);
  if (!image.extents.some(({ address, size }) => image.entry >= address && image.entry < address + size)) {
    refuse(name, `its entry point, ${hex(image.entry)}, is outside what it loads`);
  }

  loader.describeMemory();
  loader.passModules(modules, commandLine);
  if (image.sections) loader.passSections(image.sections, file);
  if (image.wantsVideo) {
    loader.inform('frameBuffer', TEXT_MEMORY, 0, 2 * COLUMNS, COLUMNS, ROWS, 16 | (EGA_TEXT << 8));
  }

  // The specification promises no GDT and no stack, but loaders leave both, and kernels use them.
  writeWords(memory, LOADER_GDT, [0, 0, 0xffff, 0xcf9b00, 0xffff, 0xcf9300]);
  cpu.gdtr.base = LOADER_GDT;
  cpu.gdtr.limit = 3 * 8 - 1;
  cpu.registers[ESP] = STACK_TOP;
  cpu.registers[EAX] = LOADER_MAGIC;
  cpu.registers[EBX] = INFORMATION;
  cpu.eip = image.entry;
  const noGraphics = `${name} asks for a graphics mode. This machine has only the text screen, and tells it so.`;
  return { entry: image.entry, warnings: image.wantsGraphics ? [noGraphics] : [] };
}

function writeWords(memory: Memory, address: number, words: readonly number[]): void {
  words.forEach((word, index) => memory.write32(address + 4 * index, word));
}

/** The few words of the BIOS data area that kernels read. */
function writeBiosData(memory: Memory): void {
  const [COLOR_TEXT, ONE_SERIAL_PORT, COPROCESSOR] = [0x20, 0x200, 2];
  memory.write16(0x400, COM1_PORT);
  memory.write16(0x40e, LOW_MEMORY_END >> 4);
  memory.write16(0x410, COLOR_TEXT | ONE_SERIAL_PORT | COPROCESSOR);
  memory.write16(0x413, LOW_MEMORY_END / 1024);
  memory.write8(0x449, 3);
  memory.write16(0x44a, COLUMNS);
  memory.write16(0x463, VGA_INDEX_PORT);
  memory.write8(0x484, ROWS - 1);
}

class Loader {
  /** The lowest address of the kernel. */
  private start = Infinity;
  /** The end of all that has been placed in high memory. */
  private end = HIGH_MEMORY;
  private lowEnd = LOW_ROOM;

  constructor(
    private readonly memory: Memory,
    private readonly name: string,
  ) {}

  place(address: number, bytes: Uint8Array, size: number): void {
    const { memory, name } = this;
    const range = `it loads at physical addresses ${hex(address)} to ${hex(address + size - 1)}`;
    if (address + size > memory.size) {
      const hint =
        address >= 0x80000000 ? '; a higher-half kernel needs low load addresses, as AT() gives' : '';
      refuse(name, `${range}, past the ${memory.size >> 20} MiB of memory${hint}`);
    }
    if (address < LOADER_END && address + size > MEMORY_MAP) {
      refuse(name, `${range}, over the boot information at ${hex(MEMORY_MAP)}; link it at 1 MiB or above`);
    }
    memory.write(address, bytes);
    this.start = Math.min(this.start, address);
    this.end = Math.max(this.end, address + size);
  }

  inform(field: keyof typeof Field, ...words: number[]): void {
    const [flag, offset] = Field[field];
    this.memory.write32(INFORMATION, this.memory.read32(INFORMATION) | (1 << flag));
    writeWords(this.memory, INFORMATION + offset, words);
  }

  describeMemory(): void {
    const { size } = this.memory;
    const map = [
      [0, LOW_MEMORY_END, AVAILABLE],
      [LOW_MEMORY_END, 0xa0000, RESERVED],
      [0xf0000, HIGH_MEMORY, RESERVED],
      [HIGH_MEMORY, size, AVAILABLE],
    ].flatMap(([start, end, type]) => [20, start, 0, end - start, 0, type]);
    writeWords(this.memory, MEMORY_MAP, map);
    this.inform('memory', LOW_MEMORY_END / 1024, (size - HIGH_MEMORY) / 1024);
    this.inform('memoryMap', 4 * map.length, MEMORY_MAP);
  }

  /** Each module begins a page of its own, after the kernel. */
  passModules(modules: readonly BootModule[], commandLine: string): void {
    const appendText = (text: string): number => this.appendLow(new TextEncoder().encode(`${text}\0`));
    const list = this.appendLow(new Uint8Array(MODULE_SIZE * modules.length));
    const strings = modules.map((module) => appendText(module.commandLine));
    this.inform('commandLine', appendText(commandLine));
    this.inform('loaderName', appendText(LOADER_NAME));
    this.inform('modules', modules.length, list);
    modules.forEach(({ bytes }, index) => {
      const start = this.append(bytes, PAGE_SIZE);
      writeWords(this.memory, list + MODULE_SIZE * index, [start, start + bytes.length, strings[index], 0]);
    });
  }

  /**
   * Loads the symbols, for kernels that print backtraces; they are left out if they do not fit. They go below
   * 1 MiB, since kernels that were tried only on QEMU count on zeros past their own end.
   */
  passSections({ bytes, entrySize, namesIndex }: SectionTable, file: Uint8Array): void {
    const table = Uint8Array.from(bytes);
    const view = new DataView(table.buffer);
    const pieces = new Map<number, Uint8Array>([[SECTIONS, table]]);
    let end = SECTIONS + table.length;
    for (let at = 0; at < table.length; at += entrySize) {
      const [type, flags, offset, size] = [4, 8, 16, 20].map((field) => view.getUint32(at + field, true));
      if (flags & SHF_ALLOC || (type !== SHT_SYMTAB && type !== SHT_STRTAB)) continue;
      const address = Math.ceil(end / 4) * 4;
      view.setUint32(at + 12, address, true);
      pieces.set(address, file.subarray(offset, offset + size));
      end = address + size;
    }
    if (end > Math.min(SECTIONS_END, this.start)) return;
    for (const [address, piece] of pieces) this.memory.write(address, piece);
    this.inform('sections', table.length / entrySize, entrySize, SECTIONS, namesIndex);
  }

  /** GRUB keeps its lists and strings below 1 MiB, and some kernels map no more than that and themselves. */
  private appendLow(bytes: Uint8Array): number {
    const address = this.lowEnd;
    if (address + bytes.length > LOADER_END) return this.append(bytes, 4);
    this.lowEnd += bytes.length;
    this.memory.write(address, bytes);
    return address;
  }

  private append(bytes: Uint8Array, alignment: number): number {
    const address = Math.ceil(this.end / alignment) * alignment;
    this.end = address + bytes.length;
    if (this.end > this.memory.size) {
      refuse(this.name, `with its modules it does not fit in the ${this.memory.size >> 20} MiB of memory`);
    }
    this.memory.write(address, bytes);
    return address;
  }
}
