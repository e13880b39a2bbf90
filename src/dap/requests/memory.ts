import type { DebugProtocol } from '@vscode/debugprotocol';
import { listing } from '../../debugger/code/listing';
import type { Thread } from '../../debugger/thread';
import { writeMemory } from '../../debugger/variables/write';
import { toBase64 } from '../../host/byte-strings';
import { hex } from '../../system/format';
import { base64, between, fields, flag, integer, natural, optional, text } from '../arguments';
import { badArgument } from '../errors';
import { parseReference } from '../references';
import type { Run } from '../run';
import type { Handler } from '../session';
import { placeOfLine, refreshSources } from './stack';
import { noteChange } from './variables';

const MOST_BYTES = 16 << 20;
const MOST_INSTRUCTIONS = 10_000;
const ADDRESS_SPACE = 2 ** 32;
const PAGE_SIZE = 0x1000;
const position = { memoryReference: text, offset: optional(integer) };

/** An offset may lead out of the address space, where nothing is mapped. */
function locate(
  run: Run,
  given: { memoryReference: string; offset?: number },
): { thread: Thread; address: number } {
  const reference = parseReference(given.memoryReference);
  if (!reference) throw badArgument('memoryReference', 'an address, such as 0x8049000');
  return {
    thread: run.inspection.thread(reference.threadId),
    address: reference.address + (given.offset ?? 0),
  };
}

function addressText(address: number): string {
  return address < 0 ? `${address}` : `0x${address.toString(16).padStart(8, '0')}`;
}

function isInside(address: number): boolean {
  return address >= 0 && address < ADDRESS_SPACE;
}

/** How many bytes from `address` on are not mapped, up to `most`. */
function gapAt({ memory }: Thread, address: number, most: number): number {
  let end = Math.max(0, address);
  while (end < address + most && (!isInside(end) || memory.physical(end) === undefined)) {
    end += PAGE_SIZE - (end % PAGE_SIZE);
  }
  return Math.min(end - address, most);
}

export const MEMORY_REQUESTS: Record<string, Handler> = {
  readMemory(session, args): DebugProtocol.ReadMemoryResponse['body'] {
    const given = fields({
      ...position,
      offset: optional(between(-ADDRESS_SPACE, ADDRESS_SPACE)),
      count: natural,
    })(args, '');
    const { thread, address } = locate(session.readable, given);
    const count = Math.min(given.count, MOST_BYTES);
    const bytes = isInside(address) ? thread.memory.read(address, count) : new Uint8Array();
    const unreadableBytes = gapAt(thread, address + bytes.length, count - bytes.length) || undefined;
    return { address: addressText(address), data: toBase64(bytes), unreadableBytes };
  },

  writeMemory(session, args): DebugProtocol.WriteMemoryResponse['body'] {
    const given = fields({ ...position, data: base64, allowPartial: optional(flag) })(args, '');
    const run = session.stopped;
    const { thread, address } = locate(run, given);
    if (!isInside(address)) throw badArgument('offset', 'one that stays within the address space');
    const room = thread.memory.read(address, given.data.length).length;
    const bytes = given.allowPartial ? given.data.subarray(0, room) : given.data;
    if (bytes.length > 0) {
      run.debugger.edit(() => writeMemory(thread, address, bytes));
      noteChange(session, run);
    }
    return { bytesWritten: bytes.length };
  },

  async disassemble(session, args): Promise<DebugProtocol.DisassembleResponse['body']> {
    const given = fields({
      ...position,
      offset: optional(between(-ADDRESS_SPACE, ADDRESS_SPACE)),
      instructionOffset: optional(between(-MOST_INSTRUCTIONS, MOST_INSTRUCTIONS)),
      instructionCount: between(0, MOST_INSTRUCTIONS),
    })(args, '');
    const run = session.readable;
    const { thread, address: start } = locate(run, given);
    const rows = listing(thread, start, given.instructionOffset ?? 0, given.instructionCount);
    await refreshSources(
      run,
      rows.map(({ origin }) => origin),
    );
    const instructions = rows.map(
      ({ address, bytes, text: instruction, label, origin }): DebugProtocol.DisassembledInstruction => {
        if (instruction === undefined)
          return { address: addressText(address), instruction: '??', presentationHint: 'invalid' };
        const { source: location, line } = origin ? placeOfLine(session, run, origin) : {};
        const instructionBytes = Array.from(bytes, (byte) => hex(byte, 2).slice(2)).join(' ');
        return {
          address: addressText(address),
          instruction,
          instructionBytes,
          symbol: label,
          location,
          line,
        };
      },
    );
    return { instructions };
  },
};
