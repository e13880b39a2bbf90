import { fromBytes } from '../../host/byte-strings';
import { alignUp } from '../bytes';
import type { Chunk } from './inputs';

/** A string or constant, kept in the first chunk that has it. */
interface Entry {
  text: string;
  bytes: Uint8Array;
  alignment: number;
  chunk: Chunk;
  offset: number;
  /** A longer string that ends with this one. */
  within?: Entry;
}

/** Keeps one copy of equal strings and constants among the chunks of one output section. */
export function mergeConstants(chunks: readonly Chunk[]): void {
  const families = new Map<string, Chunk[]>();
  for (const chunk of chunks) {
    const { merge, entrySize, alignment, relocations, allocated } = chunk.section;
    if (!merge || !entrySize || !allocated || !chunk.bytes || relocations.length > 0) continue;
    if (chunk.size === 0 || chunk.size % entrySize !== 0) continue;
    if (entrySize < alignment ? merge !== 'strings' : entrySize % alignment !== 0) continue;
    const key = `${merge} ${entrySize} ${alignment}`;
    families.set(key, [...(families.get(key) ?? []), chunk]);
  }
  for (const family of families.values()) mergeFamily(family);
}

function mergeFamily(chunks: Chunk[]): void {
  const entries = new Map<string, Entry>();
  const uses = chunks.map((chunk) =>
    split(chunk).map(({ from, bytes }) => {
      const text = fromBytes(bytes);
      // An entry keeps the alignment that its offset gave it.
      const alignment = Math.min(chunk.section.alignment, from & -from || Infinity);
      const known = entries.get(text);
      if (!known || known.alignment < alignment) {
        entries.delete(text);
        entries.set(text, { text, bytes, alignment, chunk, offset: 0 });
      }
      return { from, text };
    }),
  );
  if (chunks[0].section.merge === 'strings') shareTails([...entries.values()], chunks[0]);

  const kept = [...entries.values()].filter((entry) => !entry.within);
  for (const chunk of chunks) chunk.size = 0;
  for (const entry of kept) {
    entry.offset = alignUp(entry.chunk.size, entry.alignment);
    entry.chunk.size = entry.offset + entry.bytes.length;
  }
  for (const chunk of chunks) chunk.bytes = new Uint8Array(chunk.size);
  for (const entry of kept) entry.chunk.bytes?.set(entry.bytes, entry.offset);
  chunks.forEach((chunk, index) => {
    chunk.pieces = uses[index].map(({ from, text }) => {
      const entry = entries.get(text) as Entry;
      const home = entry.within ?? entry;
      return { from, to: { chunk: home.chunk, offset: home.offset + home.text.length - text.length } };
    });
  });
}

function split({ section }: Chunk): { from: number; bytes: Uint8Array }[] {
  const { bytes = new Uint8Array(), entrySize = 1, merge } = section;
  const parts = [];
  let from = 0;
  for (let end = entrySize; end <= bytes.length; end += entrySize) {
    const isEnd =
      merge === 'entries' || end === bytes.length || !bytes.subarray(end - entrySize, end).some(Boolean);
    if (!isEnd) continue;
    parts.push({ from, bytes: bytes.subarray(from, end) });
    from = end;
  }
  return parts;
}

/** Sorted by their reversed text, strings stand just before those that end with them. */
function shareTails(entries: Entry[], { section }: Chunk): void {
  const sorted = entries
    .map((entry) => {
      const remainder = String.fromCharCode(entry.text.length % section.alignment);
      return { entry, key: remainder + [...entry.text].reverse().join('') };
    })
    .sort((a, b) => (a.key < b.key ? 1 : -1));
  let longer: Entry | undefined;
  for (const { entry } of sorted) {
    const fits =
      longer?.text.endsWith(entry.text) &&
      longer.alignment >= entry.alignment &&
      (longer.text.length - entry.text.length) % entry.alignment === 0;
    if (fits) entry.within = longer;
    else longer = entry;
  }
}
