/**
 * All that the core asks of the world. Paths are absolute and canonical: see paths.ts.
 */
export interface Host {
  readonly files: FileSystem;
  /** The folder with the guest's sources: `kernel/`, `library/` and `include/`. */
  readonly guestRoot: string;
  /** Milliseconds since 1970. */
  now(): number;
  /** Lets pending messages and input in, between two slices of a long run. */
  breathe(): Promise<void>;
  /** Runs a C compiler. Absent where none may be started: the browser, an untrusted workspace. */
  readonly runTool?: (command: string, args: string[], folder: string) => Promise<ToolResult>;
}

/** Node answers at once; a browser's virtual file system answers later. */
export type Eventually<T> = T | Promise<T>;

/** Every method throws, or rejects with, a `HostError`. */
export interface FileSystem {
  readFile(path: string): Eventually<Uint8Array>;
  /** Follows symbolic links. */
  stat(path: string): Eventually<FileStatus>;
  /** The target of a symbolic link, or undefined if the path is something else. */
  readLink(path: string): Eventually<string | undefined>;
  /** The path with every symbolic link resolved. */
  realPath(path: string): Eventually<string>;
  list(folder: string): Eventually<string[]>;
  open(path: string, options: OpenOptions): Eventually<OpenFile>;
  unlink(path: string): Eventually<void>;
  rename(from: string, to: string): Eventually<void>;
  makeFolder(path: string, mode: number): Eventually<void>;
  removeFolder(path: string): Eventually<void>;
}

export interface FileStatus {
  kind: 'file' | 'folder' | 'other';
  size: number;
  /** Unix permission bits; 0o777 where the host keeps none. */
  mode: number;
}

export interface OpenOptions {
  read: boolean;
  write: boolean;
  create: boolean;
  exclusive: boolean;
  truncate: boolean;
  mode: number;
}

export interface OpenFile {
  read(position: number, length: number): Eventually<Uint8Array>;
  write(position: number, bytes: Uint8Array): Eventually<void>;
  size(): Eventually<number>;
  close(): Eventually<void>;
}

export class HostError extends Error {
  /** @param code A POSIX error name, such as `ENOENT`. */
  constructor(
    readonly code: string,
    message: string,
  ) {
    super(message);
  }
}

/** An argument of `runTool` that stands for a temporary file, whose bytes become `ToolResult.output`. */
export const TOOL_OUTPUT = '<output>';

export interface ToolResult {
  /** Undefined if the command was not found. */
  status: number | undefined;
  stdout: Uint8Array;
  stderr: string;
  output?: Uint8Array;
}

/** The standard streams of one run. */
export interface Console {
  /** Whether descriptor 0, 1 or 2 is a terminal. */
  isTerminal(descriptor: number): boolean;
  write(stream: 'stdout' | 'stderr', bytes: Uint8Array): void;
  /**
   * Asked only when the guest wants input: a line from a terminal in canonical mode, else what has come.
   * No bytes mean end of input; a terminal may give more after that.
   */
  read(): Eventually<Uint8Array>;
  /** Present if standard input is a file, in which a program may seek. Gives all of it, the same each time. */
  inputFile?: () => Uint8Array;
  setMode(mode: TerminalMode): void;
}

export interface TerminalMode {
  /** Input comes in edited lines, not key by key. */
  canonical: boolean;
  echo: boolean;
}
