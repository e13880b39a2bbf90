/** What the views of the gate show. Addresses are numbers, and lines are 1-based. */

export interface SourceLine {
  path: string;
  line: number;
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
