import { EBP, ESP } from '../../machine/cpu/registers';
import { FIRST_SEGMENT, REGISTER_COUNT } from '../code/decode';
import { CONSTANT, isStartingValue, stackOffset, type State, type Value } from '../code/state';
import type { Thread } from '../thread';
import { stackPointerOf, type FrameRegisters, type Held, type MachineFrame } from './frame';

export function heldAt(thread: Thread, address: number): Held | undefined {
  const value = thread.memory.read32(address >>> 0);
  return value === undefined ? undefined : { value, home: { address: address >>> 0 } };
}

/** A pushed segment register fills only the low half of its word. */
export function asRegister(register: number, held: Held | undefined): Held | undefined {
  return held && register >= FIRST_SEGMENT ? { ...held, value: held.value & 0xffff } : held;
}

/** What ESP was at the routine's entry, given the state that was followed from there. */
export function entryStackPointer(state: State, { registers }: MachineFrame): number | undefined {
  for (const register of [ESP, EBP]) {
    const offset = stackOffset(state.registers[register]);
    const held = registers[register];
    if (offset !== undefined && held) return (held.value - offset) >>> 0;
  }
  return undefined;
}

/** The registers as they were at the routine's entry: each is where it was saved, or is still in place. */
export function registersAtEntry(
  thread: Thread,
  frame: MachineFrame,
  state: State,
  entryEsp: number,
): FrameRegisters {
  const top = (stackPointerOf(frame) - entryEsp) | 0;
  return Array.from({ length: REGISTER_COUNT }, (_, register) => {
    if (state.restored & (1 << register)) return frame.registers[register];
    const slots = [...state.slots]
      .filter(([offset, value]) => offset >= top && isStartingValue(value, register))
      .map(([offset]) => offset);
    if (slots.length > 0) return asRegister(register, heldAt(thread, entryEsp + Math.min(...slots)));
    if (isStartingValue(state.registers[register], register)) return frame.registers[register];
    const copy = state.registers.findIndex((value) => isStartingValue(value, register));
    return copy < 0 ? undefined : asRegister(register, frame.registers[copy]);
  });
}

/** A value of an analysis that began at the frame's own instruction. */
export function resolve(thread: Thread, frame: MachineFrame, value: Value | undefined): Held | undefined {
  if (!value || value.base === CONSTANT) return undefined;
  const held = frame.registers[value.base];
  if (!held) return undefined;
  if (value.loaded) return heldAt(thread, held.value + value.offset);
  return value.offset === 0 ? held : { value: (held.value + value.offset) >>> 0 };
}

/** How many of the constants that the path pushed are on the stack, less those that are not. */
export function constantsFound(thread: Thread, state: State, entryEsp: number): number {
  let found = 0;
  for (const [offset, value] of state.slots) {
    if (value?.base !== CONSTANT) continue;
    found += thread.memory.read32((entryEsp + offset) >>> 0) === value.offset >>> 0 ? 1 : -1;
  }
  return found;
}
