/**
 * What CSD Debugger adds to the Debug Adapter Protocol. Addresses are numbers, lines are 1-based, bytes
 * are base64, and a `step` is a count of the machine's steps.
 */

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

export interface SourceLine {
  path: string;
  line: number;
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

export interface MachineStatus {
  ring: number;
  pid?: number;
  step: number;
  /** The call that the current process is in, such as `write`. */
  call?: string;
  /** Whether `step` lies before the furthest point that has run. */
  inPast: boolean;
}

export interface SyscallTable {
  address: number;
  symbol: string;
  slots: SyscallSlot[];
}

export interface SyscallSlot {
  number: number;
  name?: string;
  /** The pointer that the slot holds. */
  address: number;
  symbol?: string;
  state: 'handler' | 'unimplemented' | 'null' | 'invalid';
  calls: number;
  errors: number;
  source?: SourceLine;
  inProgress?: boolean;
  /** What the slot held at the stop before, if that was something else. */
  previousAddress?: number;
}

export type TransitionCause = 'syscall' | 'irq' | 'fault' | 'return';

export interface RingTransition {
  from: number;
  to: number;
  cause: TransitionCause;
  vector?: number;
  pid?: number;
  step: number;
  /** The call that is entered or returned from. */
  syscall?: { number: number; name?: string; text?: string; result?: number; resultText?: string };
}

export interface CodePoint {
  cs: number;
  eip: number;
  ss: number;
  esp: number;
  /** Such as `_start+0x14`. */
  symbol?: string;
  source?: SourceLine;
}

export interface TransitionRow extends RingTransition {
  /** Its place among all transitions of the run, from 0. */
  index: number;
  /** Such as `write(1, "Hi\n", 3)`, `IRQ 0 timer` or `#PF page fault`. */
  title: string;
  /** Whether it enters or leaves a timer tick. */
  timer: boolean;
  failed: boolean;
  before: CodePoint;
  after: CodePoint;
  /** Instructions since the transition before, or for a return, since its entry. */
  instructions: number;
}

export type TransitionKind = TransitionCause | 'timer';

export interface TransitionQuery {
  /** Default: all. */
  kinds?: TransitionKind[];
  /** The first row wanted, among those that match. Default: so that the page ends at the present. */
  start?: number;
  count: number;
}

export interface TransitionPage {
  rows: TransitionRow[];
  start: number;
  /** How many of the kept transitions match. */
  matching: number;
  /** How many of the oldest transitions are no longer kept. */
  forgotten: number;
  /** The present moment. Rows after it lie in the recorded future. */
  step: number;
  /** The oldest step to which `csd/travel` can go. Absent without history. */
  earliestStep?: number;
}

export const GATE_STAGES = [
  'wrapper',
  'int',
  'idt',
  'tss',
  'gate',
  'slot',
  'handler',
  'return',
  'iret',
] as const;
export type GateStage = (typeof GATE_STAGES)[number];

export interface GatePicture {
  status: MachineStatus;
  /** Absent while the machine is on no part of the path, as in an interrupt handler. */
  stage?: GateStage;
  /** The call that is in progress, or about to be made. */
  call?: { number: number; text: string; resultText?: string; failed?: boolean };
  path: GateStep[];
  userStack: StackPicture;
  kernelStack: StackPicture;
}

export interface GateStep {
  stage: GateStage;
  title: string;
  detail: string;
  source?: SourceLine;
}

export interface StackPicture {
  /** Whether ESP is on this stack now. */
  active: boolean;
  /** Where its top is, or for an empty kernel stack, where it will begin. */
  pointer: number;
  /** From the highest address to the top of the stack. */
  words: StackWord[];
  /** Words left out between the gate's frame and the top. */
  omitted?: { beforeAddress: number; count: number };
}

export interface StackWord {
  address: number;
  value: number;
  /** Such as `REG_EBX` or `EFLAGS`. */
  name?: string;
  pushedBy?: 'cpu' | 'gate' | 'handler';
  /** The instruction or macro that pushed it, such as `SAVE_ALL`. */
  pusher?: string;
  /** 1 to 6. */
  argument?: number;
  /** What the value means, such as `fd = 1` or `_start+0x16`. */
  meaning?: string;
}

export interface Screen {
  columns: number;
  rows: number;
  /** Two bytes a cell: a character of code page 437, and its colours. */
  cells: string;
  cursor?: { column: number; row: number };
}
