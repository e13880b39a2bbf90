/**
 * What CSD Debugger adds to the Debug Adapter Protocol. Addresses are numbers, lines are 1-based, bytes
 * are base64, and a `step` is a count of the machine's steps.
 */

import type {
  GatePicture,
  MachineStatus,
  RingTransition,
  SourceLine,
  SyscallTable,
  TransitionPage,
  TransitionQuery,
} from '../debugger/gate/model';

export * from '../debugger/gate/model';

export interface LaunchAttributes {
  program?: string;
  /** More files to link with the program. */
  sources?: string[];
  args?: string[];
  env?: Record<string, string>;
  /** A file to read as standard input. */
  stdin?: string;
  /** The one folder that the guest's file calls reach. Default: the program's. */
  root?: string;
  includePaths?: string[];
  /** `NAME` or `NAME=VALUE`, as after NASM's `-D`. */
  defines?: string[];
  stopOnEntry?: boolean;
  console?: 'integratedTerminal' | 'internalConsole';
  /** A file that replaces the built-in `syscall.asm`. */
  gate?: string;
  /** Files linked into the kernel. */
  modules?: string[];
  /** A Multiboot kernel, in place of `program`. */
  kernel?: string;
  /** ELF files of the programs that `kernel` runs. */
  symbols?: string[];
  /** From a folder named in debug information to the folder that holds those sources now. */
  sourceFileMap?: Record<string, string>;
  /** The interrupt vector of `kernel`'s system calls. Default: 80h. */
  syscallVector?: number;
  /** The symbol of `kernel`'s table. Default: `ga_systemCallTable`, `sys_call_table` or `syscalls`. */
  syscallTable?: string;
  /** The command that compiles `.c` files. Default: gcc or clang, whichever is found. */
  compiler?: string;
  /** More flags for that command, after our own. */
  compilerFlags?: string[];
  /** The memory that history may take. 0 turns it off. Default: 256. */
  historyMegabytes?: number;
  /** The folder against which relative paths are resolved. */
  cwd?: string;
  noDebug?: boolean;
  /**
   * Set by a client that is itself the program's terminal, through the `csd/terminal…` messages.
   * Without it, output arrives as `output` events.
   */
  clientTerminal?: boolean;
}

export interface Requests {
  'csd/syscallTable': { arguments: undefined; body: SyscallTable };
  'csd/transitions': { arguments: TransitionQuery; body: TransitionPage };
  'csd/gate': { arguments: undefined; body: GatePicture };
  'csd/status': { arguments: undefined; body: MachineStatus };
  /** Goes back, or forward again, to a recorded step. A `stopped` event follows the response. */
  'csd/travel': { arguments: { step: number }; body: undefined };
  'csd/screen': { arguments: undefined; body: Screen };
  /** Bytes for the PS/2 keyboard, in scan code set 1. */
  'csd/keyboard': { arguments: { scanCodes: number[] }; body: undefined };
  /** A line in canonical mode, else what was typed. No bytes mean end of input. Sent only when `waiting`. */
  'csd/terminalInput': { arguments: { data: string }; body: undefined };
  /** Ctrl+C: ends the program as SIGINT does. */
  'csd/terminalInterrupt': { arguments: undefined; body: undefined };
  /** The client has shown this many more bytes of output. */
  'csd/terminalShown': { arguments: { bytes: number }; body: undefined };
}

export interface Events {
  /** In batches. All that are pending precede a `stopped` event. */
  'csd/ringTransition': { transitions: RingTransition[]; dropped: number };
  /** After every build, good or bad, and before the response to `launch` or `restart`. */
  'csd/buildDiagnostics': { diagnostics: Problem[] };
  /** Once for each fault of the gate. */
  'csd/gateCheck': Problem;
  /** The guest waits while more than `TERMINAL_WINDOW` bytes are not yet shown. */
  'csd/terminalOutput': { data: string };
  /** On each change. Every read that waits sends one with `waiting`, which one `csd/terminalInput` ends. */
  'csd/terminalState': TerminalState;
}

export const TERMINAL_WINDOW = 64 * 1024;

/** A function breakpoint named `syscall write` or `syscall 4` stops as the `syscall` filter does. */
export const SYSCALL_BREAKPOINT_PREFIX = 'syscall ';

export interface TerminalState {
  waiting: boolean;
  canonical: boolean;
  echo: boolean;
}

/** A message of the build or of a gate check. Line 0 stands for the whole file. */
export interface Problem {
  severity: 'error' | 'warning' | 'note';
  code: string;
  message: string;
  hint?: string;
  source?: SourceLine;
  column?: number;
  endColumn?: number;
  /** Such as the macro calls that led to the line. */
  related?: { source: SourceLine; message: string }[];
}

export interface Screen {
  columns: number;
  rows: number;
  /** Two bytes a cell: a character of code page 437, and its colours. */
  cells: string;
  cursor?: { column: number; row: number };
}
