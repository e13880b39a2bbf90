import type { ReadFile } from '../host/with-files';
import type { Diagnostic } from '../objects/diagnostic';
import type { DataShape, ObjectFile, SourceOrigin } from '../objects/model';

export type OutputFormat = 'elf32' | 'bin';

export interface AssembleOptions {
  /** Absolute and canonical, like every path here. */
  path: string;
  read: ReadFile;
  /** The source as a command line spelt it, for `__?FILE?__` and the object's `FILE` symbol. */
  sourceName?: string;
  /** For `%!NAME` and `%ifenv`. Default: empty. */
  environment?: Readonly<Record<string, string | undefined>>;
  /** Default: `elf32`. */
  format?: OutputFormat;
  /** Where NASM would be run: includes are looked for here first. Default: the folder of `path`. */
  workingFolder?: string;
  includePaths?: readonly string[];
  /** As after NASM's `-D`: `NAME` or `NAME=VALUE`. */
  defines?: readonly string[];
  /** As after NASM's `-P`: files included before the first line. */
  preIncludes?: readonly string[];
  /** The last place where includes are looked for. */
  workspaceRoot?: string;
  /** Milliseconds since 1970, for `__?DATE?__` and its like. Default: 0. */
  time?: number;
  /** As after NASM's `-w`, such as `-zeroing` or `+error`. */
  warnings?: readonly string[];
  /** NASM's `-O`. 0 shortens only conditional jumps, 1 only immediates, and 2, the default, all it can. */
  optimization?: 0 | 1 | 2;
  /** Asks for `Assembly.index`. */
  index?: boolean;
  /** Asks for `Assembly.listing`. */
  listing?: boolean;
}

export interface Assembly {
  /** Absent if there are errors. For `bin`, it holds the sections before they are placed. */
  object?: ObjectFile;
  /** For `bin` only, and absent if there are errors. */
  binary?: Uint8Array;
  diagnostics: Diagnostic[];
  /** Every file that was read, `path` first. */
  files: string[];
  /** The single-line macros (`%define`, `%assign`) whose last value is a number. Computed when asked. */
  macroValues(): Map<string, bigint>;
  index?: SourceIndex;
  listing?: string;
}

export interface Preprocessed extends Pick<Assembly, 'diagnostics' | 'files'> {
  /** With `%line` directives that name the source lines. Absent if there are errors. */
  text?: Uint8Array;
}

/** Columns are 1-based, in UTF-16 units of the decoded line; `endColumn` is exclusive. */
export interface SourceRange {
  file: string;
  line: number;
  column: number;
  endColumn: number;
}

/** What an editor needs to know of a source. It is made even when there are errors. */
export interface SourceIndex {
  definitions: Definition[];
  includes: { range: SourceRange; path: string }[];
  /** Lines that a conditional skipped each time it was read. Both ends are included. */
  inactive: { file: string; firstLine: number; lastLine: number }[];
  /** In the order of assembly, after macros are expanded. */
  statements: IndexedStatement[];
}

export interface Definition {
  /** A local label's name is its full one, such as `main.loop`. */
  name: string;
  kind: 'label' | 'constant' | 'external' | 'common' | 'single-line macro' | 'multi-line macro';
  /** Absent for `-D`. */
  origin?: SourceOrigin;
  ignoresCase?: boolean;
  shape?: DataShape;
  /** A constant's value, a numeric macro's, or a label's offset in its section. */
  value?: bigint;
  section?: string;
  isGlobal?: boolean;
  /** `maximum` may be Infinity. Only single-line macros name their parameters. */
  parameters?: { minimum: number; maximum: number; names: string[] };
  body?: string;
  /** The line of `%endmacro`. */
  lastLine?: number;
}

export interface IndexedStatement {
  /** Follow `expansion.calledFrom` to find the line that called a macro. */
  origin: SourceOrigin;
  /** After macros are expanded. */
  text: string;
  label?: string;
  /** In lower case: an instruction, a directive, or `db` and its like. */
  mnemonic?: string;
  kind: 'instruction' | 'data' | 'directive' | 'label';
  operands: IndexedOperand[];
  section: string;
  offset: number;
  bits: 16 | 32;
  /** Empty for reserved space and for a line with an error. */
  bytes: Uint8Array;
}

export interface IndexedOperand {
  kind: 'register' | 'immediate' | 'memory';
  text: string;
  /** The register, or those that make up an address. */
  registers: string[];
  /** The immediate or displacement, if it is a plain number. */
  value?: bigint;
  /** The labels that it names. */
  symbols: string[];
}
