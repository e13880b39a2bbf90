import { fromBytes } from '../../host/byte-strings';
import { viewOf } from '../bytes';
import type { Chunk, Piece } from './inputs';

interface FrameRecord {
  from: number;
  bytes: Uint8Array;
  /** The offset of its common entry, if this record describes a function. */
  common?: number;
}

/**
 * Drops the unwind records of discarded functions, and keeps one copy of equal common entries, as ld does.
 * The size of `.eh_frame` decides the address of `.data`.
 */
export function pruneFrames(chunks: readonly Chunk[]): void {
  /** Offsets in the output section. */
  const commonEntries = new Map<string, number>();
  let start = 0;
  for (const chunk of chunks) {
    const records = chunk.section.alignment <= 4 && chunk.size % 4 === 0 ? split(chunk) : undefined;
    if (!records) return;
    const targets = new Map(chunk.section.relocations.map(({ offset, symbol }) => [offset, symbol]));
    const isLive = ({ from }: FrameRecord): boolean => {
      const home = chunk.input?.object.symbols[targets.get(from + 8) ?? -1]?.section;
      return typeof home !== 'number' || chunk.input?.chunks[home] !== undefined;
    };
    const used = new Set(records.filter(isLive).map((record) => record.common));
    const bytes = new Uint8Array(chunk.size);
    const placed = new Map<number, number>();
    let size = 0;
    const pieces = records.map((record): Piece => {
      const { from, common } = record;
      if (common === undefined ? !used.has(from) : !isLive(record)) return { from };
      if (common === undefined) {
        // One that names a personality routine has a relocation, so equal bytes prove nothing.
        const text = fromBytes(record.bytes);
        const earlier = /^[^]{9}zP/.test(text) ? undefined : commonEntries.get(text);
        placed.set(from, earlier ?? start + size);
        if (earlier !== undefined) return { from };
        commonEntries.set(text, start + size);
      }
      const offset = size;
      bytes.set(record.bytes, offset);
      size += record.bytes.length;
      if (common !== undefined)
        viewOf(bytes).setUint32(offset + 4, start + offset + 4 - (placed.get(common) ?? 0), true);
      return { from, to: { chunk, offset } };
    });
    if (pieces.length > 0) Object.assign(chunk, { pieces, size, bytes: bytes.subarray(0, size) });
    start += size;
  }
}

/** Undefined unless the section is a plain list of records. */
function split({ bytes }: Chunk): FrameRecord[] | undefined {
  if (!bytes) return undefined;
  const view = viewOf(bytes);
  const records: FrameRecord[] = [];
  for (let from = 0; from < bytes.length;) {
    const end = from + 4 + view.getUint32(from, true);
    if (end < from + 8 || end > bytes.length || end % 4 !== 0) return undefined;
    const back = view.getUint32(from + 4, true);
    records.push({
      from,
      bytes: bytes.subarray(from, end),
      common: back === 0 ? undefined : from + 4 - back,
    });
    from = end;
  }
  return records;
}
