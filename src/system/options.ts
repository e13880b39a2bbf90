import type { Console } from '../host/host';

/** What to build and boot. Every path is absolute and canonical. */
export interface LaunchOptions {
  /** Sources, objects, or one executable; the first names the program. With `kernel`, more files of its source. */
  files: readonly string[];
  /** The program's arguments, or the command line of `kernel`. */
  args?: readonly string[];
  env?: Readonly<Record<string, string>>;
  /** A file that takes the place of the console's input. */
  stdin?: string;
  /** Default: the folder of the first file. */
  root?: string;
  includePaths?: readonly string[];
  defines?: readonly string[];
  /** Where NASM would be run. Default: the folder of each source. */
  workingFolder?: string;
  workspaceRoot?: string;
  compiler?: string;
  compilerFlags?: readonly string[];
  gate?: string;
  modules?: readonly string[];

  /** A Multiboot kernel to boot in place of CSD. Its `modules` are handed to it as Multiboot modules. */
  kernel?: string;
  symbols?: readonly string[];
  sourceFileMap?: Readonly<Record<string, string>>;
  syscallVector?: number;
  syscallTable?: string;

  console: Console;
  /** Keeps the log of ring transitions. */
  debugging?: boolean;
  /** The memory that history may take. Default: 0, which keeps none. */
  historyMegabytes?: number;
  /** Something that the user should know, once, such as an access to a device that we lack. */
  onNotice?: (message: string) => void;
}
