/** A source line, and how the assembler came to read it. */
export interface SourceOrigin {
  file: string;
  /** 1-based. */
  line: number;
  /** Set when the line is in a macro's body. Each expansion is an object of its own. */
  expansion?: MacroExpansion;
}

export interface MacroExpansion {
  macro: string;
  /** The line that called the macro, which may itself be in a macro's body. */
  calledFrom: SourceOrigin;
}

/** A run of bytes that one line made. */
export interface LineSpan {
  /** An offset into the section in an object file; an address in an executable. */
  start: number;
  size: number;
  origin: SourceOrigin;
  kind: 'code' | 'data';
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
  origin?: SourceOrigin;
  shape?: DataShape;
}

/** A relocatable object, from our assembler or from an ELF32 file. */
export interface ObjectFile {
  path: string;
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
}

export interface PlacedSection extends Omit<Section, 'relocations' | 'lines'> {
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
}
