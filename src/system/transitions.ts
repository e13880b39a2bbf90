import { TABLE_SLOTS } from '../calls/catalogue';
import { CS_SELECTOR, EAX, EBX, ECX, EDX, EIP, ESP, SS_SELECTOR } from '../machine/cpu/registers';
import type { Transfer, TransferKind } from '../machine/hooks';
import type { Machine } from '../machine/machine';
import { Note, type Trips } from '../machine/trip-journal';
import type { Call, DecodedCall } from './calls/model';
import type { CallMonitor } from './calls/monitor';
import type { Guest } from './guest';
import { PerProcess } from './per-process';

/** How many of the latest transitions are kept. A power of two. */
export const KEPT_TRANSITIONS = 1 << 17;

const TRANSITION_KINDS = ['syscall', 'irq', 'fault', 'return', 'timer'] as const;
export type LoggedKind = (typeof TRANSITION_KINDS)[number];
const [SYSCALL, IRQ, FAULT, RETURN, TIMER] = [0, 1, 2, 3, 4];

export interface LoggedPoint {
  ring: number;
  cs: number;
  eip: number;
  ss: number;
  esp: number;
}

export interface LoggedTransition {
  step: number;
  /** `timer` stands for a tick and for the return from one. */
  kind: LoggedKind;
  /** The vector that it entered, or that it returns from. Absent for a process's first entry to its ring. */
  vector?: number;
  /** For a return: what had entered the kernel. */
  enteredBy?: LoggedKind;
  pid: number;
  program: number;
  before: LoggedPoint;
  after: LoggedPoint;
  instructions: number;
  call?: { number: number; name?: string; text: string; result?: number; resultText?: string };
}

/** The words of a row. The step and the instructions spent are doubles, in `spans`. An enum is inlined. */
enum Row {
  facts,
  pid,
  program,
  fromSelectors,
  fromEip,
  fromEsp,
  toSelectors,
  toEip,
  toEsp,
  number,
  result,
  arguments,
  words = 14,
}
/** Bits of `Row.facts`, above the two rings. The vector + 1 and the kind of entry + 1 lie higher still. */
const HAS_CALL = 0x10;
const HAS_TEXT = 0x20;

/** A process's latest entry to the kernel. `kind` is -1 before its first. */
interface Visit {
  step: number;
  kind: number;
  vector: number;
  program: number;
}

function factsOf(fromRing: number, toRing: number, { vector, kind }: Visit): number {
  return fromRing | (toRing << 2) | ((vector + 1) << 8) | ((kind + 1) << 20);
}

const NO_MEMORY = (): Uint8Array => new Uint8Array(0);

/** The latest changes of ring, in a fixed amount of memory. Going back in time moves `present`, and drops nothing. */
export class TransitionLog {
  /** How many transitions came before the present step. */
  present = 0;
  /** How many have been recorded. */
  end = 0;

  private forgotten = 0;
  private reported = 0;
  private latestStep = 0;
  private latestKind = RETURN;
  private readonly kinds = new Uint8Array(KEPT_TRANSITIONS);
  private readonly words = new Int32Array(KEPT_TRANSITIONS * Row.words);
  private readonly spans = new Float64Array(KEPT_TRANSITIONS * 2);
  /** Only for calls that point at memory, which will have changed by the time that anyone looks. */
  private readonly texts = new Map<number, string>();
  private readonly pointsAtMemory: Uint8Array;
  private readonly visits = new PerProcess<Visit>(
    () => ({ step: 0, kind: -1, vector: -1, program: 0 }),
    (visit) => ({ ...visit }),
  );

  /** @param irqOf The line of the interrupt controller that gives a vector now. */
  constructor(
    private readonly machine: Machine,
    private readonly guest: Guest,
    private readonly calls: CallMonitor,
    readonly irqOf: (vector: number) => number | undefined,
  ) {
    this.pointsAtMemory = Uint8Array.from({ length: TABLE_SLOTS }, (_, number) =>
      Number(calls.pointsAtMemory(number)),
    );
    machine.addPart(this.visits);
    machine.addPart<[number, number, number]>({
      save: () => [this.present, this.latestStep, this.latestKind],
      restore: (state) => ([this.present, this.latestStep, this.latestKind] = state),
    });
    calls.observer = { transferred: this.observe, completed: this.observeTrips };
    calls.start();
  }

  /** The number of the oldest transition that is still kept. */
  get first(): number {
    return Math.max(this.forgotten, this.end - KEPT_TRANSITIONS);
  }

  /** For a hook on the transition that is being made: its kind, also in a past whose rows are no longer kept. */
  get presentKind(): LoggedKind {
    return TRANSITION_KINDS[this.latestKind];
  }

  kindAt(index: number): LoggedKind {
    return TRANSITION_KINDS[this.kinds[index & (KEPT_TRANSITIONS - 1)]];
  }

  at(index: number): LoggedTransition {
    const row = index & (KEPT_TRANSITIONS - 1);
    const words = this.words.subarray(row * Row.words);
    const facts = words[Row.facts];
    const point = (ring: number, at: number): LoggedPoint => {
      return {
        ring,
        cs: words[at] & 0xffff,
        ss: words[at] >>> 16,
        eip: words[at + 1] >>> 0,
        esp: words[at + 2] >>> 0,
      };
    };
    const before = point(facts & 3, Row.fromSelectors);
    const after = point((facts >> 2) & 3, Row.toSelectors);
    const vector = ((facts >> 8) & 0x1ff) - 1;
    const isReturn = after.ring > before.ring;
    return {
      step: this.spans[2 * row],
      kind: this.kindAt(index),
      vector: vector < 0 ? undefined : vector,
      enteredBy: isReturn ? TRANSITION_KINDS[(facts >> 20) - 1] : undefined,
      pid: words[Row.pid],
      program: words[Row.program],
      before,
      after,
      instructions: this.spans[2 * row + 1],
      call: facts & HAS_CALL ? this.callIn(row, words, isReturn) : undefined,
    };
  }

  dropFuture(): void {
    this.forgotten = Math.min(this.first, this.present);
    this.end = this.present;
    this.reported = Math.min(this.reported, this.end);
  }

  /** The number of the first transition that has been recorded since this was last asked. */
  takeUnreported(): number {
    const { reported } = this;
    this.reported = this.end;
    return reported;
  }

  private callIn(row: number, words: Int32Array, isReturn: boolean): LoggedTransition['call'] {
    const values = Array.from(words.subarray(Row.arguments, Row.words), (value) => value >>> 0);
    const decoded: DecodedCall = this.calls.decodeValues(
      words[Row.number] >>> 0,
      [...values, 0, 0, 0],
      NO_MEMORY,
      isReturn ? words[Row.result] : undefined,
    );
    const { number, name, result } = decoded;
    const text = words[Row.facts] & HAS_TEXT ? this.texts.get(row)! : decoded.text;
    return { number, name, text, ...(result && { result: result.value, resultText: result.text }) };
  }

  private kindOfEntry(kind: TransferKind, vector: number): number {
    if (kind === 'irq') return this.irqOf(vector) === 0 ? TIMER : IRQ;
    // `int3` and `into` are exceptions that an instruction asks for.
    const isException =
      kind === 'exception' || (kind === 'software' && vector < 32 && vector !== this.calls.vector);
    return isException ? FAULT : SYSCALL;
  }

  /** This and `store` are closures for speed, as in the monitor. */
  private readonly observe = (transfer: Readonly<Transfer>, owner: number, call: Call | undefined): void => {
    const { fromRing, toRing } = transfer;
    if (fromRing === toRing) return;
    const { step } = transfer;
    const visit = this.visits.of(owner);
    const isReturn = toRing > fromRing;
    const since = isReturn && visit.kind >= 0 ? visit.step : this.latestStep;
    // Only the kernel can give a process another program.
    if (isReturn) visit.program = this.guest.currentProgram();
    else {
      visit.step = step;
      visit.vector = transfer.vector;
      visit.kind = call ? SYSCALL : this.kindOfEntry(transfer.kind, transfer.vector);
    }
    this.latestStep = step;
    this.latestKind = isReturn && visit.kind !== TIMER ? RETURN : visit.kind;
    if (this.present++ < this.end) return;
    const row = this.end++ & (KEPT_TRANSITIONS - 1);
    this.kinds[row] = this.latestKind;
    this.spans[2 * row] = step;
    this.spans[2 * row + 1] = step - since;
    this.store(row * Row.words, transfer, visit, owner, call);
    if (call && call.number < TABLE_SLOTS && this.pointsAtMemory[call.number])
      this.storeText(row, call, isReturn);
  };

  private readonly store = (
    at: number,
    transfer: Readonly<Transfer>,
    visit: Visit,
    owner: number,
    call?: Call,
  ): void => {
    const { words } = this;
    const { registers } = this.machine.cpu;
    words[at + Row.facts] = factsOf(transfer.fromRing, transfer.toRing, visit) | (call ? HAS_CALL : 0);
    words[at + Row.pid] = this.pidOf(owner);
    words[at + Row.program] = visit.program;
    words[at + Row.fromSelectors] = transfer.fromCs | (transfer.fromSs << 16);
    words[at + Row.fromEip] = transfer.fromEip;
    words[at + Row.fromEsp] = transfer.fromEsp;
    words[at + Row.toSelectors] = registers[CS_SELECTOR] | (registers[SS_SELECTOR] << 16);
    words[at + Row.toEip] = registers[EIP];
    words[at + Row.toEsp] = registers[ESP];
    if (!call) return;
    const made = call.registers;
    words[at + Row.number] = call.number;
    words[at + Row.result] = registers[EAX];
    words[at + Row.arguments] = made[EBX];
    words[at + Row.arguments + 1] = made[ECX];
    words[at + Row.arguments + 2] = made[EDX];
  };

  /** Leaves the log as `observe` would, had it been told of each transfer. */
  private readonly observeTrips = ({ notes, length, horizon }: Readonly<Trips>, owner: number): void => {
    const { words, spans, kinds } = this;
    const visit = this.visits.of(owner);
    visit.vector = this.calls.vector;
    visit.kind = SYSCALL;
    visit.step = horizon - notes[length - 2 * Note.words + Note.budget];
    const [entryFacts, returnFacts] = [factsOf(3, 0, visit) | HAS_CALL, factsOf(0, 3, visit) | HAS_CALL];
    const [pid, program] = [this.pidOf(owner), visit.program];
    let { present, end, latestStep } = this;
    for (let note = 0; note < length; note += Note.words) {
      const step = horizon - notes[note + Note.budget];
      const spent = step - latestStep;
      latestStep = step;
      if (present++ < end) continue;
      const entry = note & ~Note.words;
      const row = end++ & (KEPT_TRANSITIONS - 1);
      const at = row * Row.words;
      kinds[row] = note === entry ? SYSCALL : RETURN;
      spans[2 * row] = step;
      spans[2 * row + 1] = spent;
      words[at + Row.facts] = note === entry ? entryFacts : returnFacts;
      words[at + Row.pid] = pid;
      words[at + Row.program] = program;
      words[at + Row.fromSelectors] = notes[note + Note.fromSelectors];
      words[at + Row.fromEip] = notes[note + Note.fromEip];
      words[at + Row.fromEsp] = notes[note + Note.fromEsp];
      words[at + Row.toSelectors] = notes[note + Note.toSelectors];
      words[at + Row.toEip] = notes[note + Note.toEip];
      words[at + Row.toEsp] = notes[note + ESP];
      words[at + Row.number] = notes[entry + EAX];
      words[at + Row.result] = notes[note + EAX];
      words[at + Row.arguments] = notes[entry + EBX];
      words[at + Row.arguments + 1] = notes[entry + ECX];
      words[at + Row.arguments + 2] = notes[entry + EDX];
    }
    this.present = present;
    this.end = end;
    this.latestStep = latestStep;
    this.latestKind = RETURN;
  };

  private pidOf(owner: number): number {
    return this.guest.kind === 'csd' ? owner : this.guest.currentPid();
  }

  private storeText(row: number, call: Call, isReturn: boolean): void {
    const { words } = this;
    const at = row * Row.words;
    const result = words[at + Row.result];
    words[at + Row.facts] |= HAS_TEXT;
    this.texts.set(row, this.calls.decode(call, isReturn ? result : undefined).text);
  }
}
