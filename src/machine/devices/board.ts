import type { SavedPart, Timer } from '../bus';

/** The 8254's input clock, in hertz. */
const PIT_FREQUENCY = 1_193_182;
/** A whole number, so that converting between the two clocks never rounds. */
export const TIME_PER_PIT_TICK = 100;
/** How far `machine.time` moves in one of the guest's seconds. */
export const TIME_PER_SECOND = PIT_FREQUENCY * TIME_PER_PIT_TICK;

export const Irq = { timer: 0, keyboard: 1, cascade: 2, serial: 4, clock: 8, coprocessor: 13 } as const;

/** What a device sees of the rest of the PC. */
export interface Board {
  readonly time: number;
  /** A timer whose firing may raise `irq`, and so end a `hlt`. */
  createTimer(irq: number, fire: () => void): Timer;
  setIrq(irq: number, level: boolean): void;
  /** Called first thing by a status read that finds no input. It may abandon the read, to retry it later. */
  pollInVain(): void;
  /** The guest has done something other than wait for input. */
  progress(): void;
  powerOff(code: number): void;
}

/** A chip on the 8-bit bus. Its whole state is one flat record, whose arrays it replaces and never alters. */
export abstract class Device<State extends object> implements SavedPart<State> {
  protected abstract state: State;

  abstract read(port: number): number;
  abstract write(port: number, value: number): void;

  save(): State {
    return { ...this.state };
  }

  restore(state: State): void {
    this.state = { ...state };
  }
}

export function toBcd(value: number): number {
  return parseInt(String(value), 16);
}

export function fromBcd(value: number): number {
  return (value & 15) + 10 * (value > 15 ? fromBcd(value >> 4) : 0);
}
