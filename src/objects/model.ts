/** A source line, and how the assembler came to read it. */
export interface SourceOrigin {
  file: string;
  /** 1-based. */
  line: number;
  /** Set when the line is in a macro's body, or an inlined C function's. Each expansion is an object of its own. */
  expansion?: MacroExpansion;
}

export interface MacroExpansion {
  macro: string;
  /** The line that called the macro, which may itself be in a macro's body. */
  calledFrom: SourceOrigin;
}

/** A run of bytes that one line made. It is empty for a line that a compiler has merged into the next. */
export interface LineSpan {
  /** An offset into the section in an object file; an address in an executable. */
  start: number;
  size: number;
  origin: SourceOrigin;
  kind: 'code' | 'data';
  /**
   * Only in compiled code. No line breakpoint binds to a span that has a role. A step may end at a
   * `continuation`, a later part of its line, but not in `passing`: a prologue, or a piece of a statement.
   */
  role?: 'continuation' | 'passing';
}

/** What `db`, `dw`, `resd` and their like say of the bytes at a label. */
export interface DataShape {
  element: 'integer' | 'float' | 'text';
  elementSize: number;
  count: number;
}

export interface Relocation {
  offset: number;
  /** An `R_386_…` number. The addend is in the section's bytes, as in ELF. */
  type: number;
  /** An index into the object's symbols. */
  symbol: number;
  origin?: SourceOrigin;
}

export interface Section {
  name: string;
  size: number;
  /** Absent for reserved space, such as `.bss`. */
  bytes?: Uint8Array;
  alignment: number;
  allocated: boolean;
  writable: boolean;
  executable: boolean;
  /** An `SHT_…` number, for a section that is neither plain bytes nor reserved space. */
  elfType?: number;
  /** The size of each entry, in a section that is a table. */
  entrySize?: number;
  /** Set when the linker may keep one copy of equal entries, or of equal zero-ended strings. */
  merge?: 'entries' | 'strings';
  threadLocal?: boolean;
  /** A COMDAT signature: of all the objects that have this group, only the first one's is linked. */
  group?: string;
  relocations: Relocation[];
  lines: LineSpan[];
}

export interface ObjectSymbol {
  name: string;
  /** An index into the object's sections, or where else the symbol lives. */
  section: number | 'undefined' | 'absolute' | 'common';
  /** An offset, an absolute value, or a common symbol's alignment. */
  value: number;
  size: number;
  binding: 'local' | 'global' | 'weak';
  type: 'none' | 'function' | 'object' | 'section';
  visibility?: 'internal' | 'hidden' | 'protected';
  origin?: SourceOrigin;
  shape?: DataShape;
}

/** A relocatable object, from our assembler or from an ELF32 file. */
export interface ObjectFile {
  path: string;
  /** What ELF's `FILE` symbol holds: the source as the command line spelt it. `path` by default. */
  sourceName?: string;
  sections: Section[];
  symbols: ObjectSymbol[];
}

export interface Segment {
  address: number;
  physicalAddress: number;
  bytes: Uint8Array;
  memorySize: number;
  writable: boolean;
  executable: boolean;
  /** Where `bytes` lie in the ELF file, if that is already settled. */
  fileOffset?: number;
}

export interface PlacedSection extends Omit<Section, 'relocations' | 'lines' | 'group'> {
  /** 0 for a section that is not allocated, such as `.debug_info`. */
  address: number;
}

export interface LinkedSymbol extends Omit<ObjectSymbol, 'section'> {
  /** The output section's name; absent for a constant. `value` is an address or the constant. */
  section?: string;
  /** The path of the object that defined it. */
  object: string;
}

/** A linked program or kernel, with all that a debugger knows of it. */
export interface Executable {
  path: string;
  entry: number;
  segments: Segment[];
  sections: PlacedSection[];
  symbols: LinkedSymbol[];
  /** In order of address. */
  lines: LineSpan[];
  /**
   * What `.note.GNU-stack` sections asked for. With no such note, i386 Linux lets a program execute
   * whatever it can read.
   */
  stack?: 'executable' | 'not-executable';
  /** Writable data that a C library may make read-only once it has started, such as the GOT. */
  relro?: { address: number; size: number };
  /** The ELF file, if the executable was read from one or linked as a program. */
  file?: Uint8Array;
}
