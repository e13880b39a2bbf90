import type { SavedPart, Timer } from '../bus';
import { type Board, Device, fromBcd, Irq, TIME_PER_PIT_TICK, toBcd } from './board';

export const PIT_PORT = 0x40;
/** Holds the gate and the output of channel 2, which drives the speaker. */
export const SYSTEM_CONTROL_PORT = 0x61;
const CONTROL_PORT = PIT_PORT + 3;

const Access = { latch: 0, low: 1, high: 2, both: 3 } as const;
const Mode = { terminalCount: 0, oneShot: 1, rate: 2, squareWave: 3, strobe: 4, gatedStrobe: 5 } as const;
/** The memory refresh bit of port 61h turns over every 15 microseconds. */
const REFRESH_TICKS = 18;

interface CounterState {
  /** The low six bits of the control word. */
  control: number;
  /** From 1 to 65536. */
  initial: number;
  loaded: boolean;
  /** The tick at which counting began, or undefined until it does. */
  start: number | undefined;
  /** The tick at which a low gate froze the count. */
  frozen: number | undefined;
  gate: boolean;
  /** The low byte of a count whose high byte is still to come. */
  written: number | undefined;
  readHigh: boolean;
  latchedCount: readonly number[];
  latchedStatus: number | undefined;
}

/** One channel. Nothing ticks: the count and the output are worked out from the time when asked for. */
class Counter extends Device<CounterState> {
  protected state: CounterState;

  constructor(
    private readonly ticks: () => number,
    gate: boolean,
    mode: number,
  ) {
    super();
    this.state = {
      control: (Access.both << 4) | (mode << 1),
      initial: 0x10000,
      loaded: true,
      start: 0,
      frozen: gate ? undefined : 0,
      gate,
      written: undefined,
      readHigh: false,
      latchedCount: [],
      latchedStatus: undefined,
    };
  }

  get output(): boolean {
    const { initial, start, gate } = this.state;
    if (start === undefined) return this.mode !== Mode.terminalCount;
    const { elapsed } = this;
    switch (this.mode) {
      case Mode.terminalCount:
      case Mode.oneShot:
        return elapsed >= initial;
      case Mode.rate:
        return !gate || elapsed % initial !== initial - 1;
      case Mode.squareWave:
        return !gate || elapsed % initial < (initial + 1) >> 1;
      default:
        return elapsed !== initial;
    }
  }

  /** The tick of the output's next rising edge. */
  get nextRise(): number {
    const { initial, start, frozen } = this.state;
    if (start === undefined || frozen !== undefined) return Infinity;
    const { elapsed, mode } = this;
    if (this.periodic) return start + elapsed - (elapsed % initial) + initial;
    const rise = mode >= Mode.strobe ? initial + 1 : initial;
    return elapsed < rise ? start + rise : Infinity;
  }

  setGate(gate: boolean): void {
    const { state, mode } = this;
    if (gate === state.gate) return;
    state.gate = gate;
    if (!gate) {
      if (!this.triggered) state.frozen = this.ticks();
      return;
    }
    if (mode !== Mode.terminalCount && mode !== Mode.strobe) {
      if (state.loaded) state.start = this.ticks();
    } else if (state.start !== undefined) {
      state.start = this.ticks() - this.elapsed;
    }
    state.frozen = undefined;
  }

  program(control: number): void {
    this.state = {
      ...this.state,
      control: control & 0x3f,
      loaded: false,
      start: undefined,
      written: undefined,
      readHigh: false,
      latchedCount: [],
    };
  }

  latchCount(): void {
    const { state, count, access } = this;
    if (state.latchedCount.length > 0) return;
    state.latchedCount = [count & 0xff, count >> 8].filter((_, index) => access & (1 << index));
  }

  latchStatus(): void {
    const { state } = this;
    state.latchedStatus ??= (this.output ? 0x80 : 0) | (state.loaded ? 0 : 0x40) | state.control;
  }

  read(): number {
    const { state, access } = this;
    const { latchedStatus, latchedCount } = state;
    if (latchedStatus !== undefined) {
      state.latchedStatus = undefined;
      return latchedStatus;
    }
    if (latchedCount.length > 0) {
      state.latchedCount = latchedCount.slice(1);
      return latchedCount[0];
    }
    const high = access === Access.both ? state.readHigh : access === Access.high;
    state.readHigh = !state.readHigh;
    return high ? this.count >> 8 : this.count & 0xff;
  }

  write(_port: number, value: number): void {
    const { state, access } = this;
    if (access === Access.both && state.written === undefined) {
      state.written = value;
      return;
    }
    const count = access === Access.low ? value : (value << 8) | (state.written ?? 0);
    state.written = undefined;
    state.initial = (this.decimal ? fromBcd(count) : count) || this.modulus;
    state.loaded = true;
    state.start = this.triggered ? undefined : this.ticks();
    state.frozen = state.gate ? undefined : state.start;
  }

  private get mode(): number {
    const mode = (this.state.control >> 1) & 7;
    return mode > Mode.gatedStrobe ? mode - 4 : mode;
  }

  private get periodic(): boolean {
    return this.mode === Mode.rate || this.mode === Mode.squareWave;
  }

  /** Whether counting waits for the gate to rise. */
  private get triggered(): boolean {
    return this.mode === Mode.oneShot || this.mode === Mode.gatedStrobe;
  }

  private get access(): number {
    return this.state.control >> 4;
  }

  private get decimal(): boolean {
    return (this.state.control & 1) !== 0;
  }

  private get modulus(): number {
    return this.decimal ? 10_000 : 0x10000;
  }

  private get elapsed(): number {
    const { start, frozen } = this.state;
    return start === undefined ? 0 : (frozen ?? this.ticks()) - start;
  }

  private get count(): number {
    const { initial } = this.state;
    const { modulus } = this;
    const down = this.mode === Mode.squareWave ? 2 * this.elapsed : this.elapsed;
    const count = (initial + modulus - (down % (this.periodic ? initial : modulus))) % modulus;
    return this.decimal ? toBcd(count) : count;
  }
}

interface PitState {
  counters: CounterState[];
  systemControl: number;
}

/** The Intel 8254 interval timer. It starts as a BIOS leaves it, interrupting 18.2 times a second. */
export class Pit implements SavedPart<PitState> {
  private readonly counters: Counter[];
  private readonly timer: Timer;
  private systemControl = 0;

  constructor(private readonly board: Board) {
    const ticks = (): number => this.ticks;
    this.counters = [
      new Counter(ticks, true, Mode.rate),
      new Counter(ticks, true, Mode.squareWave),
      new Counter(ticks, false, Mode.squareWave),
    ];
    this.timer = board.createTimer(Irq.timer, () => {
      board.setIrq(Irq.timer, true);
      board.setIrq(Irq.timer, false);
      this.schedule();
    });
    this.schedule();
  }

  read(port: number): number {
    if (port === SYSTEM_CONTROL_PORT) {
      const refresh = Math.floor(this.ticks / REFRESH_TICKS) % 2;
      return this.systemControl | (refresh << 4) | (this.counters[2].output ? 0x20 : 0);
    }
    return port === CONTROL_PORT ? 0 : this.counters[port & 3].read();
  }

  write(port: number, value: number): void {
    if (port === SYSTEM_CONTROL_PORT) {
      this.systemControl = value & 3;
      this.counters[2].setGate((value & 1) !== 0);
      return;
    }
    if (port === CONTROL_PORT) this.command(value);
    else this.counters[port & 3].write(port, value);
    this.schedule();
  }

  save(): PitState {
    return { counters: this.counters.map((counter) => counter.save()), systemControl: this.systemControl };
  }

  restore(state: PitState): void {
    this.counters.forEach((counter, index) => counter.restore(state.counters[index]));
    this.systemControl = state.systemControl;
  }

  private get ticks(): number {
    return Math.floor(this.board.time / TIME_PER_PIT_TICK);
  }

  private command(value: number): void {
    const selected = this.counters.at(value >> 6);
    if (!selected) this.readBack(value);
    else if (((value >> 4) & 3) === Access.latch) selected.latchCount();
    else selected.program(value);
  }

  private readBack(command: number): void {
    for (const [index, counter] of this.counters.entries()) {
      if (!(command & (2 << index))) continue;
      if (!(command & 0x20)) counter.latchCount();
      if (!(command & 0x10)) counter.latchStatus();
    }
  }

  private schedule(): void {
    this.timer.set(this.counters[0].nextRise * TIME_PER_PIT_TICK);
  }
}
