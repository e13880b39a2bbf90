/** Reads a Multiboot kernel file, as version 0.6.96 of the specification defines it. */

const HEADER_MAGIC = 0x1badb002;
const MULTIBOOT_2_MAGIC = 0xe85250d6;
const SEARCHED_BYTES = 8192;
const HAS_ADDRESSES = 1 << 16;
const WANTS_VIDEO = 1 << 2;
/** The requirements among the low 16 flags that no version defines. */
const UNKNOWN_REQUIREMENTS = 0xfff8;

const SECTOR_SIZE = 512;
const BOOT_SIGNATURE = 0xaa55;
/** Where an ISO 9660 image names its standard. */
const ISO_NAME = 0x8001;

const ELF_MAGIC = 0x464c457f;
const ELF_HEADER_SIZE = 52;
const PROGRAM_HEADER_SIZE = 32;
const SECTION_HEADER_SIZE = 40;
const [ET_REL, EM_386, PT_LOAD, ELFCLASS64] = [1, 3, 1, 2];

/** A kernel that cannot be booted. The message is a sentence that names the file and the cause. */
export class MultibootError extends Error {}

export interface Extent {
  /** Physical. */
  address: number;
  bytes: Uint8Array;
  /** With the zeros that follow the bytes. */
  size: number;
}

export interface SectionTable {
  bytes: Uint8Array;
  entrySize: number;
  namesIndex: number;
}

export interface BootImage {
  extents: Extent[];
  /** Physical. */
  entry: number;
  wantsVideo: boolean;
  wantsGraphics: boolean;
  sections?: SectionTable;
}

export function hex(value: number): string {
  return `0x${value.toString(16).toUpperCase()}`;
}

export function refuse(name: string, cause: string): never {
  throw new MultibootError(`${name} cannot be booted: ${cause}.`);
}

export function readBootImage(name: string, file: Uint8Array): BootImage {
  return new Reader(name, file).read();
}

class Reader {
  private readonly view: DataView;

  constructor(
    private readonly name: string,
    private readonly file: Uint8Array,
  ) {
    this.view = new DataView(file.buffer, file.byteOffset, file.length);
  }

  read(): BootImage {
    const header = this.findHeader();
    const flags = this.word(header + 4);
    if (flags & UNKNOWN_REQUIREMENTS) {
      refuse(this.name, `its Multiboot header requires unknown features (flags ${hex(flags)})`);
    }
    const wantsVideo = (flags & WANTS_VIDEO) !== 0;
    const wantsGraphics = wantsVideo && this.word(header + 32) === 0;
    return {
      wantsVideo,
      wantsGraphics,
      ...(flags & HAS_ADDRESSES ? this.byAddresses(header) : this.asElf()),
    };
  }

  private slice(offset: number, length: number): Uint8Array {
    if (offset + length > this.file.length) {
      refuse(this.name, `it is cut short, at ${this.file.length} bytes of at least ${offset + length}`);
    }
    return this.file.subarray(offset, offset + length);
  }

  private word(offset: number): number {
    this.slice(offset, 4);
    return this.view.getUint32(offset, true);
  }

  private half(offset: number): number {
    return this.view.getUint16(offset, true);
  }

  private findHeader(): number {
    const { file, name } = this;
    if (String.fromCharCode(...file.subarray(ISO_NAME, ISO_NAME + 5)) === 'CD001') {
      refuse(name, 'it is a CD image; give the Multiboot kernel that is in it');
    }
    let nearMiss: string | undefined;
    for (let offset = 0; offset + 12 <= file.length; offset++) {
      const magic = this.view.getUint32(offset, true);
      if (magic === MULTIBOOT_2_MAGIC && offset % 8 === 0) {
        nearMiss ??= 'it has a Multiboot 2 header, and only Multiboot 1 is supported';
      }
      if (magic !== HEADER_MAGIC) continue;
      const checksum = -(magic + this.word(offset + 4)) >>> 0;
      const found = `its Multiboot header, at file offset ${hex(offset)},`;
      if (this.word(offset + 8) !== checksum) {
        nearMiss ??= `${found} has the checksum ${hex(this.word(offset + 8))} in place of ${hex(checksum)}`;
      } else if (offset + 12 > SEARCHED_BYTES) {
        refuse(name, `${found} is past the first 8192 bytes; have the linker place it first`);
      } else if (offset % 4 !== 0) {
        refuse(name, `${found} is not aligned to 4 bytes`);
      } else {
        return offset;
      }
    }
    if (file.length >= SECTOR_SIZE && this.half(SECTOR_SIZE - 2) === BOOT_SIGNATURE) {
      nearMiss ??=
        'it is a boot sector or a disk image, and this machine has no BIOS; give a Multiboot kernel';
    }
    return refuse(name, nearMiss ?? `it has no Multiboot header (the magic number ${hex(HEADER_MAGIC)})`);
  }

  private byAddresses(header: number): Pick<BootImage, 'extents' | 'entry'> {
    const [headerAddress, address, loadEnd, bssEnd, entry] = [12, 16, 20, 24, 28].map((field) =>
      this.word(header + field),
    );
    const check = (holds: boolean, problem: string): void => {
      if (!holds) refuse(this.name, `in its Multiboot header, ${problem}`);
    };
    const offset = header - (headerAddress - address);
    check(address <= headerAddress, 'load_addr is above header_addr');
    check(offset >= 0, 'load_addr lies before the start of the file');
    check(loadEnd === 0 || loadEnd >= address, 'load_end_addr is below load_addr');
    const bytes = this.slice(offset, loadEnd ? loadEnd - address : this.file.length - offset);
    check(
      bssEnd === 0 || bssEnd >= address + bytes.length,
      'bss_end_addr is below the end of the loaded data',
    );
    return { extents: [{ address, bytes, size: bssEnd ? bssEnd - address : bytes.length }], entry };
  }

  private asElf(): Pick<BootImage, 'extents' | 'entry' | 'sections'> {
    const { name, file } = this;
    if (this.word(0) !== ELF_MAGIC)
      refuse(name, 'it is no ELF file, and its Multiboot header gives no addresses');
    this.slice(0, ELF_HEADER_SIZE);
    if (file[4] === ELFCLASS64) refuse(name, 'it is a 64-bit ELF file, and this machine is 32-bit');
    if (this.half(18) !== EM_386) refuse(name, 'it is not built for the i386');
    if (this.half(16) === ET_REL) refuse(name, 'it is an object file, which must be linked first');
    if (this.half(42) < PROGRAM_HEADER_SIZE) refuse(name, 'it has no usable program headers');

    const virtualEntry = this.word(24);
    let entry: number | undefined;
    const extents: Extent[] = [];
    for (let index = 0; index < this.half(44); index++) {
      const at = this.word(28) + index * this.half(42);
      const [type, offset, virtual, address, fileSize, size] = [0, 4, 8, 12, 16, 20].map((field) =>
        this.word(at + field),
      );
      if (type !== PT_LOAD || size === 0) continue;
      if (fileSize > size) refuse(name, `its segment at ${hex(virtual)} holds more bytes than its size`);
      extents.push({ address, bytes: this.slice(fileSize && offset, fileSize), size });
      // A higher-half kernel starts with paging off, so it is entered where it was loaded.
      if (virtualEntry >= virtual && virtualEntry < virtual + size)
        entry ??= virtualEntry - virtual + address;
    }
    if (extents.length === 0) refuse(name, 'it has no segment to load');
    return { extents, entry: entry ?? virtualEntry, sections: this.sectionTable() };
  }

  /** Booting does not need it, so a damaged one is left out. */
  private sectionTable(): SectionTable | undefined {
    const [offset, entrySize] = [this.word(32), this.half(46)];
    const end = offset + entrySize * this.half(48);
    if (end === offset || entrySize < SECTION_HEADER_SIZE || end > this.file.length) return undefined;
    return { bytes: this.file.subarray(offset, end), entrySize, namesIndex: this.half(50) };
  }
}
