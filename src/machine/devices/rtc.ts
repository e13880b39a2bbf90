import type { Timer } from '../bus';
import { type Board, Device, fromBcd, Irq, TIME_PER_SECOND, toBcd } from './board';

export const RTC_PORT = 0x70;

const [SECONDS, MINUTES, HOURS, WEEKDAY, DAY, MONTH, YEAR, CENTURY] = [0, 2, 4, 6, 7, 8, 9, 0x32];
const CALENDAR = [SECONDS, MINUTES, HOURS, WEEKDAY, DAY, MONTH, YEAR, CENTURY];
const [REGISTER_A, REGISTER_B, REGISTER_C, REGISTER_D] = [10, 11, 12, 13];

const UPDATE_IN_PROGRESS = 0x80;
const UPDATE_WARNING = Math.round(244e-6 * TIME_PER_SECOND);
/** Bits of register B. The three sources of interrupts have the same bits in register C. */
const [SETTING, PERIODIC, ALARM, UPDATED, BINARY, HOURS_24] = [0x80, 0x40, 0x20, 0x10, 0x04, 0x02];
const SOURCES = PERIODIC | ALARM | UPDATED;
const INTERRUPT_REQUESTED = 0x80;
const AFTERNOON = 0x80;
const ALARM_ALWAYS = 0xc0;
const SECONDS_A_DAY = 86_400;

interface RtcState {
  index: number;
  memory: readonly number[];
  /** Seconds since 1970 when the machine's time was zero. */
  epoch: number;
  flags: number;
  /** The time up to which `flags` has been worked out. */
  flagged: number;
}

/** The MC146818 clock and its CMOS memory. It keeps UTC. */
export class Rtc extends Device<RtcState> {
  protected state: RtcState;
  private readonly timer: Timer;

  constructor(
    private readonly board: Board,
    milliseconds: number,
    memorySize: number,
  ) {
    super();
    const epoch = Math.floor(milliseconds / 1000);
    this.state = { index: 0, memory: initialMemory(memorySize), epoch, flags: 0, flagged: 0 };
    this.timer = board.createTimer(Irq.clock, () => this.update());
  }

  read(port: number): number {
    if (port === RTC_PORT) return 0xff;
    const { index, memory } = this.state;
    if (index === REGISTER_C) return this.takeFlags();
    if (this.enabled(SETTING)) return memory[index];
    if (index === REGISTER_A) {
      const soon = TIME_PER_SECOND - (this.board.time % TIME_PER_SECOND) <= UPDATE_WARNING;
      return memory[index] | (soon ? UPDATE_IN_PROGRESS : 0);
    }
    return this.withCalendar(this.secondAt(this.board.time))[index];
  }

  write(port: number, value: number): void {
    const { state } = this;
    if (port === RTC_PORT) {
      state.index = value & 0x7f;
      return;
    }
    const { index } = state;
    if (index === REGISTER_C || index === REGISTER_D) return;
    this.update();
    const wasSetting = this.enabled(SETTING);
    const memory = wasSetting ? state.memory : this.withCalendar(this.secondAt(this.board.time));
    state.memory = memory.with(index, index === REGISTER_A ? value & ~UPDATE_IN_PROGRESS : value);
    if (!this.enabled(SETTING) && (wasSetting || CALENDAR.includes(index))) this.setClock();
    this.update();
  }

  private enabled(bits: number): boolean {
    return (this.state.memory[REGISTER_B] & bits) !== 0;
  }

  private secondAt(time: number): number {
    return this.state.epoch + Math.floor(time / TIME_PER_SECOND);
  }

  private withCalendar(second: number): number[] {
    const date = new Date(second * 1000);
    const encode = (value: number): number => (this.enabled(BINARY) ? value : toBcd(value));
    const memory = [...this.state.memory];
    const hours = date.getUTCHours();
    memory[SECONDS] = encode(date.getUTCSeconds());
    memory[MINUTES] = encode(date.getUTCMinutes());
    memory[HOURS] = this.enabled(HOURS_24)
      ? encode(hours)
      : encode(hours % 12 || 12) | (hours >= 12 ? AFTERNOON : 0);
    memory[WEEKDAY] = date.getUTCDay() + 1;
    memory[DAY] = encode(date.getUTCDate());
    memory[MONTH] = encode(date.getUTCMonth() + 1);
    memory[YEAR] = encode(date.getUTCFullYear() % 100);
    memory[CENTURY] = encode(Math.floor(date.getUTCFullYear() / 100));
    return memory;
  }

  private setClock(): void {
    const { state } = this;
    const field = (index: number, mask = 0xff): number => {
      const value = state.memory[index] & mask;
      return this.enabled(BINARY) ? value : fromBcd(value);
    };
    const hours = this.enabled(HOURS_24)
      ? field(HOURS)
      : (field(HOURS, ~AFTERNOON) % 12) + (state.memory[HOURS] & AFTERNOON ? 12 : 0);
    const year = 100 * field(CENTURY) + field(YEAR);
    const second = Date.UTC(year, field(MONTH) - 1, field(DAY), hours, field(MINUTES), field(SECONDS)) / 1000;
    state.epoch += second - this.secondAt(this.board.time);
  }

  /** The time between periodic interrupts. */
  private get period(): number {
    const rate = this.state.memory[REGISTER_A] & 15;
    if (rate === 0) return Infinity;
    return Math.round(TIME_PER_SECOND / (0x10000 >> (rate < 3 ? rate + 7 : rate)));
  }

  private alarmRingsAt(second: number): boolean {
    const memory = this.withCalendar(second);
    return [SECONDS, MINUTES, HOURS].every((index) => {
      const alarm = memory[index + 1];
      return alarm >= ALARM_ALWAYS || alarm === memory[index];
    });
  }

  /** Brings the flags and the interrupt line up to the present, and sets the timer for their next change. */
  private update(): void {
    const { state, period, board } = this;
    const { time } = board;
    if (Math.floor(time / period) > Math.floor(state.flagged / period)) state.flags |= PERIODIC;
    const last = this.secondAt(time);
    const first = Math.max(this.secondAt(state.flagged) + 1, last - SECONDS_A_DAY);
    for (let second = first; second <= last && !this.enabled(SETTING); second++) {
      state.flags |= UPDATED | (this.alarmRingsAt(second) ? ALARM : 0);
    }
    state.flagged = time;

    const requested = this.enabled(state.flags & SOURCES);
    board.setIrq(Irq.clock, requested);
    const next = (interval: number): number => (Math.floor(time / interval) + 1) * interval;
    const nextPeriod = this.enabled(PERIODIC) ? next(period) : Infinity;
    const nextSecond =
      this.enabled(ALARM | UPDATED) && !this.enabled(SETTING) ? next(TIME_PER_SECOND) : Infinity;
    this.timer.set(requested ? Infinity : Math.min(nextPeriod, nextSecond));
  }

  private takeFlags(): number {
    this.update();
    const { flags } = this.state;
    this.state.flags = 0;
    this.update();
    return flags | (this.enabled(flags & SOURCES) ? INTERRUPT_REQUESTED : 0);
  }
}

function initialMemory(memorySize: number): number[] {
  const bytes = new Uint8Array(128);
  const view = new DataView(bytes.buffer);
  const kibibytes = memorySize / 1024;
  bytes.set([0x26, HOURS_24, 0, 0x80], REGISTER_A);
  view.setUint16(0x15, 640, true);
  for (const index of [0x17, 0x30]) view.setUint16(index, Math.min(kibibytes - 1024, 0xffff), true);
  view.setUint16(0x34, Math.max(kibibytes - 16 * 1024, 0) / 64, true);
  return [...bytes];
}
