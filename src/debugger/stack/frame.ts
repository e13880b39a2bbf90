import { CS, ESP } from '../../machine/cpu/registers';
import { FIRST_SEGMENT, REGISTER_COUNT } from '../code/decode';

/** A frame's registers are numbered as in `decode.ts`, with these two after them. */
export const FRAME_EFLAGS = REGISTER_COUNT;
export const FRAME_EIP = REGISTER_COUNT + 1;
export const FRAME_CS = FIRST_SEGMENT + CS;

/** A register of a frame, and where it is kept now. One that is only worked out is kept nowhere. */
export interface Held {
  /** Unsigned. */
  value: number;
  home?: { register: number } | { address: number };
}

/** Undefined for a register whose value is lost. */
export type FrameRegisters = (Held | undefined)[];

/** How the CPU came into a handler. */
export interface Crossing {
  kind: 'software' | 'irq' | 'exception' | 'unknown';
  vector?: number;
  fromRing: number;
  toRing: number;
  /** Where the CPU pushed EIP. */
  address: number;
}

/** One activation of a routine. */
export interface MachineFrame {
  /** Where it goes on. */
  pc: number;
  /** The address, as linked, that names its line: within the `call` or `int` for a frame that made one. */
  site: number;
  registers: FrameRegisters;
  /** Where the routine begins, if that is known. */
  entry?: number;
  /** Where its return address lies. */
  base?: number;
  /** Set for an interrupt's handler. */
  crossing?: Crossing;
}

export function ringOf({ registers }: MachineFrame): number {
  return (registers[FRAME_CS]?.value ?? 0) & 3;
}

export function stackPointerOf({ registers }: MachineFrame): number {
  return registers[ESP]!.value;
}
