import type { Diagnostic } from '../../objects/diagnostic';
import type { Executable, ObjectFile } from '../../objects/model';

export interface BuildOptions {
  /** Absolute and canonical: NASM sources, C sources and ELF32 objects, or one static executable. */
  files: readonly string[];
  /** The guest's `include/` folder is always searched after these. */
  includePaths?: readonly string[];
  /** `NAME` or `NAME=VALUE`, for NASM and C alike. */
  defines?: readonly string[];
  /** Where NASM would be run. Default: the folder of each source. */
  workingFolder?: string;
  workspaceRoot?: string;
  /** The C compiler's command. Default: the first of the usual ones that is installed. */
  compiler?: string;
  /** Follow our own flags, so `-O2` overrides `-O0`. */
  compilerFlags?: readonly string[];
}

interface Build {
  diagnostics: Diagnostic[];
  /** The numeric single-line macros of the NASM sources; the first file's win. Computed when asked. */
  macroValues(): Map<string, bigint>;
}

export interface LoadedObjects extends Build {
  /** One for each file, in order. Absent if there are errors. */
  objects?: ObjectFile[];
}

export interface BuiltProgram extends Build {
  /** Both are absent if there are errors. */
  executable?: Executable;
  elf?: Uint8Array;
}
