import type { Diagnostic } from '../diagnostic';
import type { Executable, ObjectFile } from '../model';

export interface LinkOptions {
  /** Becomes `Executable.path`. */
  path: string;
  /** The symbol at which execution begins. Default: `_start`. */
  entry?: string;
  /** Asked only for symbols that are otherwise undefined. */
  library?: Library;
  /** Lays out a kernel, in place of the addresses that GNU ld gives a program. */
  kernel?: KernelLayout;
  tables?: readonly AddressTable[];
}

export interface Library {
  /** The object that defines a symbol: the same one each time, for each of its symbols. */
  find(symbol: string): ObjectFile | undefined;
  /** Every symbol on offer, for suggesting a near miss. */
  names(): Iterable<string>;
}

/** Code, read-only data and writable data each begin on a page of their own. No headers are loaded. */
export interface KernelLayout {
  address: number;
  /** The physical address that `address` is loaded at. Default: `address`. */
  loadAddress?: number;
  /** A section to put at `address`, ahead of `.text`, such as the one with the Multiboot header. */
  firstSection?: string;
}

/**
 * A read-only array of dwords: the address of `symbol` in each object that defines it, global or not, in the
 * order of the objects. The symbol becomes local to each, so it is never a duplicate.
 */
export interface AddressTable {
  symbol: string;
  /** The labels that the linker puts before the first entry and after the last. */
  start: string;
  end: string;
}

export interface LinkResult {
  /** Absent if there are errors. */
  executable?: Executable;
  diagnostics: Diagnostic[];
}
