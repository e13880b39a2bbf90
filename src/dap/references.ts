import type { Thread } from '../debugger/thread';
import { hex } from '../system/format';

/** A linear address. For a process that is not on the CPU, `@` and its id follow. */
export function referenceTo(thread: Thread, address: number): string {
  return `${hex(address, 8)}${thread.isCurrent ? '' : `@${thread.id}`}`;
}

export function parseReference(reference: string): { address: number; threadId?: number } | undefined {
  const [, digits, id] = /^\s*(0x[\da-f]+|\d+)(?:@(\d+))?\s*$/i.exec(reference) ?? [];
  const address = Number(digits);
  return address < 2 ** 32 ? { address, threadId: id === undefined ? undefined : Number(id) } : undefined;
}
