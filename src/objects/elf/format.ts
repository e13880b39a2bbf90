/** Numbers from the System V ABI and its i386 supplement. */

export const MAGIC = [0x7f, 0x45, 0x4c, 0x46];
export const HEADER_SIZE = 52;
export const PROGRAM_HEADER_SIZE = 32;
export const SECTION_HEADER_SIZE = 40;
export const SYMBOL_SIZE = 16;
export const RELOCATION_SIZE = 8;
/** Indexes from FF00h up are reserved, and the extension that gets round that is not supported. */
export const MOST_SECTIONS = 0xfeff;
export const EM_386 = 3;
export const GRP_COMDAT = 1;
export const STT_FILE = 4;

export const ET = { REL: 1, EXEC: 2, DYN: 3, CORE: 4 } as const;
export const PT = {
  LOAD: 1,
  DYNAMIC: 2,
  INTERP: 3,
  NOTE: 4,
  GNU_STACK: 0x6474e551,
  GNU_RELRO: 0x6474e552,
} as const;
export const PF = { X: 1, W: 2, R: 4 } as const;
export const SHT = {
  NULL: 0,
  PROGBITS: 1,
  SYMTAB: 2,
  STRTAB: 3,
  RELA: 4,
  NOTE: 7,
  NOBITS: 8,
  REL: 9,
  GROUP: 17,
} as const;
export const SHF = {
  WRITE: 1,
  ALLOC: 2,
  EXECINSTR: 4,
  MERGE: 0x10,
  STRINGS: 0x20,
  GROUP: 0x200,
  TLS: 0x400,
  COMPRESSED: 0x800,
  EXCLUDE: 0x80000000,
} as const;
export const SHN = { UNDEF: 0, ABS: 0xfff1, COMMON: 0xfff2 } as const;

/** Each list is in the order of the ELF numbers. */
export const BINDINGS = ['local', 'global', 'weak'] as const;
export const SYMBOL_TYPES = ['none', 'object', 'function', 'section'] as const;
export const VISIBILITIES = [undefined, 'internal', 'hidden', 'protected'] as const;

export const R_386 = {
  NONE: 0,
  ABS32: 1,
  PC32: 2,
  GOT32: 3,
  PLT32: 4,
  GOTOFF: 9,
  GOTPC: 10,
  ABS16: 20,
  PC16: 21,
  ABS8: 22,
  PC8: 23,
  SIZE32: 38,
  GOT32X: 43,
} as const;

/** The dwords of a section header, in order. */
export const SECTION_FIELDS = [
  'nameOffset',
  'type',
  'flags',
  'address',
  'offset',
  'size',
  'link',
  'info',
  'alignment',
  'entrySize',
] as const;
export type SectionHeader = Record<(typeof SECTION_FIELDS)[number], number>;

/** The dwords of a program header, in order. */
export const PROGRAM_FIELDS = [
  'type',
  'offset',
  'address',
  'physicalAddress',
  'fileSize',
  'memorySize',
  'flags',
  'alignment',
] as const;
export type ProgramHeader = Record<(typeof PROGRAM_FIELDS)[number], number>;
