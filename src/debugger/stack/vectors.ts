import { gateOffsetOf, PRESENT } from '../../machine/cpu/descriptor';
import type { Thread } from '../thread';

const VECTORS = 256;
export const FIRST_IRQ_VECTOR = 32;
const VECTORS_WITH_ERROR_CODE = [8, 10, 11, 12, 13, 14, 17];

export function pushesErrorCode(vector: number): boolean {
  return VECTORS_WITH_ERROR_CODE.includes(vector);
}

/** The two words of each entry of a descriptor table, as far as it is mapped. */
export function readDescriptors(
  thread: Thread,
  { base, limit }: { base: number; limit: number },
  most: number,
): { low: number; high: number }[] {
  const bytes = thread.memory.read(base, Math.min(limit + 1, 8 * most));
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  return Array.from({ length: bytes.length >> 3 }, (_, index) => ({
    low: view.getUint32(8 * index, true),
    high: view.getUint32(8 * index + 4, true),
  }));
}

/** The address of each handler in the IDT, with the vectors that lead to it. */
export function interruptHandlers(thread: Thread): Map<number, number[]> {
  const handlers = new Map<number, number[]>();
  readDescriptors(thread, thread.system.machine.cpu.idtr, VECTORS).forEach(({ low, high }, vector) => {
    if (!(high & PRESENT)) return;
    const address = gateOffsetOf(low, high) >>> 0;
    if (!handlers.get(address)?.push(vector)) handlers.set(address, [vector]);
  });
  return handlers;
}
