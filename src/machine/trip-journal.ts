/**
 * A call from translated code to a hook costs more than a whole round trip through a gate. So the trips that
 * could stop nothing are written down, and told together before anything else can look at the machine.
 */
import type { Cpu } from './cpu/cpu';
import { CS_SELECTOR, EDI, EIP, REGISTER_WORDS, SS_SELECTOR } from './cpu/registers';
import type { Transfer, TransferHook } from './hooks';
import { JOURNAL, JOURNAL_BYTES } from './layout';

/** The words of a note on one transfer. The first eight are the general registers on arrival. */
export enum Note {
  /** CS in the low half, and SS in the high. */
  fromSelectors = 8,
  fromEip,
  fromEsp,
  toSelectors,
  toEip,
  /** What was left of the slice: see `Trips.horizon`. */
  budget,
  /** A power of two. */
  words = 16,
}

/** Which trips with a given EAX may be told late. The result is EAX after the `iret`. */
export const Patience = { none: 0, unlessNegative: 1, always: 2 } as const;
export const PATIENT_NUMBERS = 512;

/** Byte offsets into the machine's memory: how many bytes of notes there are, a `Patience` by EAX, the notes. */
export const JOURNAL_LENGTH = JOURNAL;
export const PATIENCE = JOURNAL + 4;
export const NOTES = PATIENCE + PATIENT_NUMBERS;
export const NOTE_BYTES = 4 * Note.words;
/** A trip is begun only below this length, so that its return has room. */
export const JOURNAL_LIMIT = JOURNAL + JOURNAL_BYTES - NOTES - 2 * NOTE_BYTES;

/** Whole trips from ring 3 to ring 0 and back, in one address space. The notes of `int` and `iret` alternate. */
export interface Trips {
  readonly notes: Int32Array;
  /** How many words are in use. */
  length: number;
  /** A note's step is this less its budget. */
  horizon: number;
}

/** Hears late of the trips through a vector, in place of its hook, while that is the only transfer hook. */
export interface TripWatcher {
  readonly hook: TransferHook;
  readonly vector: number;
  completed(trips: Readonly<Trips>): void;
  /** A trip that has not come back yet. The registers are as they were on arrival; memory has moved on. */
  begun(transfer: Readonly<Transfer>): void;
}

export class TripJournal {
  watcher?: TripWatcher;
  readonly patience: Uint8Array;

  private readonly length: Int32Array;
  private readonly trips: Trips;
  private readonly present = new Int32Array(REGISTER_WORDS);

  constructor(private readonly cpu: Cpu) {
    const { buffer } = cpu.memory.backing;
    this.patience = new Uint8Array(buffer, PATIENCE, PATIENT_NUMBERS);
    this.length = new Int32Array(buffer, JOURNAL_LENGTH, 1);
    const notes = new Int32Array(buffer, NOTES, (JOURNAL + JOURNAL_BYTES - NOTES) / 4);
    this.trips = { notes, length: 0, horizon: 0 };
  }

  /** The vector whose trips may be written down now. */
  get vector(): number | undefined {
    const { transferHooks } = this.cpu;
    return transferHooks.length === 1 && transferHooks[0] === this.watcher?.hook
      ? this.watcher.vector
      : undefined;
  }

  /** Call it before a transfer is reported, and when translated code returns. */
  flush(): void {
    if (this.length[0] !== 0) this.tell(this.watcher!);
  }

  private tell(watcher: TripWatcher): void {
    const { trips } = this;
    const words = this.length[0] / 4;
    this.length[0] = 0;
    trips.length = words - (words % (2 * Note.words));
    trips.horizon = this.cpu.horizon;
    if (trips.length > 0) watcher.completed(trips);
    if (trips.length < words) this.tellOfEntry(watcher, trips.length);
  }

  private tellOfEntry(watcher: TripWatcher, at: number): void {
    const { registers, transfer, horizon } = this.cpu;
    const { notes } = this.trips;
    this.present.set(registers);
    for (let index = 0; index <= EDI; index++) registers[index] = notes[at + index];
    registers[EIP] = notes[at + Note.toEip];
    registers[CS_SELECTOR] = notes[at + Note.toSelectors] & 0xffff;
    registers[SS_SELECTOR] = notes[at + Note.toSelectors] >>> 16;
    transfer.kind = 'software';
    transfer.vector = watcher.vector;
    transfer.step = horizon - notes[at + Note.budget];
    transfer.fromRing = 3;
    transfer.toRing = 0;
    transfer.fromCs = notes[at + Note.fromSelectors] & 0xffff;
    transfer.fromSs = notes[at + Note.fromSelectors] >>> 16;
    transfer.fromEip = notes[at + Note.fromEip] >>> 0;
    transfer.fromEsp = notes[at + Note.fromEsp] >>> 0;
    watcher.begun(transfer);
    registers.set(this.present);
  }
}
