import { disassemble, LONGEST_INSTRUCTION } from '../../machine/disassemble';
import type { SourceOrigin } from '../../objects/model';
import { hex } from '../../system/format';
import type { Thread } from '../thread';

const DATA_BYTES_A_ROW = 8;
const ADDRESS_SPACE = 2 ** 32;

export interface ListingRow {
  /** Outside the address space for a row that only fills the listing. */
  address: number;
  bytes: Uint8Array;
  /** Undefined where nothing is mapped. */
  text?: string;
  label?: string;
  origin?: SourceOrigin;
}

function dataText(bytes: Uint8Array): string {
  return `db ${Array.from(bytes, (byte) => hex(byte, 2)).join(', ')}`;
}

function distanceToLabel(thread: Thread, site: number): number {
  let distance = 1;
  const isLabelled = (address: number): boolean => thread.imageAt(address)?.symbolAt(address)?.offset === 0;
  while (distance < LONGEST_INSTRUCTION && !isLabelled(site + distance)) distance++;
  return distance;
}

/** A row ends before `limit`, and within its source line: x86 cannot be decoded from the middle. */
function rowAt(thread: Thread, address: number, limit: number): ListingRow {
  const isInside = address >= 0 && address < ADDRESS_SPACE;
  const available = isInside
    ? thread.memory.read(address, Math.min(LONGEST_INSTRUCTION, limit - address))
    : new Uint8Array();
  if (available.length === 0) return { address, bytes: available };
  const site = thread.linkedAddress(address);
  const image = thread.imageAt(site);
  const span = image?.lineAt(site);
  const own = available.subarray(0, span ? span.start + span.size - site : distanceToLabel(thread, site));
  const found = image?.symbolAt(site);
  const place = { address, origin: span?.origin, label: found?.offset === 0 ? found.symbol.name : undefined };
  if (span?.kind === 'data' && address !== thread.system.machine.cpu.pc) {
    const bytes = own.subarray(0, DATA_BYTES_A_ROW);
    return { ...place, bytes, text: dataText(bytes) };
  }
  const [{ bytes, text }] = disassemble(span?.kind === 'data' ? available : own, address, 1);
  const named = text?.replace(/0x[\da-f]{5,8}\b/g, (number) => thread.describe(Number(number)) ?? number);
  return { ...place, bytes, text: named ?? dataText(bytes) };
}

function rowsFrom(thread: Thread, start: number, limit: number, most: number): ListingRow[] {
  const rows: ListingRow[] = [];
  for (let address = start; address < limit && rows.length < most;) {
    const row = rowAt(thread, address, limit);
    rows.push(row);
    address += Math.max(1, row.bytes.length);
  }
  return rows;
}

/** The `count` rows that end at `address`. Each stretch is decoded from a known start, if there is one near. */
function rowsBefore(thread: Thread, address: number, count: number): ListingRow[] {
  let rows: ListingRow[] = [];
  for (let end = address; rows.length < count; end = rows[0].address) {
    const wanted = end - 4 * Math.max(count - rows.length, LONGEST_INSTRUCTION);
    const site = wanted >= 0 && wanted < ADDRESS_SPACE ? thread.linkedAddress(wanted) : undefined;
    const image = site === undefined ? undefined : thread.imageAt(site);
    const span = image?.lineAt(site!);
    const back = span ? site! - span.start : (image?.symbolAt(site!)?.offset ?? 0);
    rows = [...rowsFrom(thread, wanted - (back < 0x4000 ? back : 0), end, Infinity), ...rows];
  }
  return rows.slice(rows.length - count);
}

/** Exactly `count` rows in ascending order, of which the one at `address` is number `-offset`. */
export function listing(thread: Thread, address: number, offset: number, count: number): ListingRow[] {
  const before = rowsBefore(thread, address, Math.max(0, -offset));
  const after = rowsFrom(thread, address, Infinity, Math.max(0, offset + count));
  return [...before, ...after.slice(Math.max(0, offset))].slice(0, count);
}
