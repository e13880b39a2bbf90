import { SEGMENT_NAMES } from '../../machine/cpu/registers';
import { isNull } from '../../machine/cpu/selectors';
import { littleEndian } from '../../objects/bytes';
import { hex } from '../../system/format';
import { FIRST_SEGMENT } from '../code/decode';
import { DebuggerError } from '../errors';
import { FRAME_EFLAGS, FRAME_EIP, type Held } from '../stack/frame';
import type { Thread } from '../thread';
import { descriptorOf } from './descriptors';

/** Writes all of the bytes, even to a read-only page, or none. */
export function writeMemory({ memory }: Thread, address: number, bytes: Uint8Array): void {
  const mapped = memory.read(address, bytes.length).length;
  if (mapped < bytes.length) throw new DebuggerError(`No memory is mapped at ${hex(address + mapped, 8)}.`);
  memory.write(address, bytes);
}

function loadSelector(thread: Thread, segment: number, selector: number): void {
  const name = SEGMENT_NAMES[segment];
  const descriptor = descriptorOf(thread, selector);
  const kinds = { cs: ['code'], ss: ['data'] }[name as string] ?? ['code', 'data'];
  const mayBeNull = isNull(selector) && kinds.length > 1;
  if (!mayBeNull && !(descriptor?.present && kinds.includes(descriptor.kind))) {
    throw new DebuggerError(`The selector ${hex(selector, 4)} names no segment that ${name} can hold.`);
  }
  thread.system.machine.cpu.setSegment(segment, selector, descriptor?.low ?? 0, descriptor?.high ?? 0);
}

/** Changes a frame's register where it is kept: in the CPU, or where a callee or the gate has saved it. */
export function writeRegister(thread: Thread, held: Held | undefined, value: number): void {
  const home = held?.home;
  if (!home) throw new DebuggerError('This frame keeps that register nowhere, so it cannot be set here.');
  if ('address' in home) return writeMemory(thread, home.address, littleEndian(BigInt(value), 4));
  const { cpu } = thread.system.machine;
  const { register } = home;
  if (register === FRAME_EIP) {
    cpu.eip = value;
    Object.assign(cpu.system, { halted: false, repeatStep: -1 });
  } else if (register === FRAME_EFLAGS) cpu.eflags = value;
  else if (register >= FIRST_SEGMENT) loadSelector(thread, register - FIRST_SEGMENT, value & 0xffff);
  else cpu.registers[register] = value;
}
