import { AT, TAG } from './constants';
import type { Entry } from './entries';
import { contains, rangesOf, type Range } from './lists';

/** A function, an inlined copy of one, or a pair of braces that declares something. */
export interface Block {
  entry: Entry;
  kind: 'function' | 'inlined' | 'braces';
  /** Never empty. A function is entered at the start of the first. */
  ranges: Range[];
  blocks: Block[];
}

const KINDS = new Map<number, Block['kind']>([
  [TAG.subprogram, 'function'],
  [TAG.inlined_subroutine, 'inlined'],
  [TAG.lexical_block, 'braces'],
]);

/** The blocks with code that lie directly within an entry. Functions, however deep, go to `functions`. */
export function readBlocks(parent: Entry, functions: Block[]): Block[] {
  return parent.children.flatMap((entry) => {
    // Strict DWARF 2 cannot say where an inlined call was made, so that call gets no frame.
    const isUnplaced = entry.tag === TAG.inlined_subroutine && !entry.attributes.has(AT.call_line);
    const kind = isUnplaced ? 'braces' : KINDS.get(entry.tag);
    const blocks = readBlocks(entry, functions);
    const ranges = kind ? rangesOf(entry) : [];
    if (!kind || ranges.length === 0) return blocks;
    const block = { entry, kind, ranges, blocks };
    if (kind !== 'function') return block;
    functions.push(block);
    return [];
  });
}

/** A block, and those within it that hold the address, outermost first. */
export function blocksAround(outermost: Block, address: number): Block[] {
  const inner = outermost.blocks.find(({ ranges }) => ranges.some((range) => contains(range, address)));
  return inner ? [outermost, ...blocksAround(inner, address)] : [outermost];
}

/** What a block declares. An optimized copy may leave out entries that its abstract origin has. */
export function declarationsOf({ entry }: Block): Entry[] {
  const instances = new Map(entry.children.map((child) => [child.origin, child]));
  const declared = entry.attributes.has(AT.abstract_origin) ? (entry.origin?.children ?? []) : [];
  return [...new Set([...declared.map((child) => instances.get(child) ?? child), ...entry.children])];
}
