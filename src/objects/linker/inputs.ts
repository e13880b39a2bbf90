import type { ObjectFile, ObjectSymbol, Section } from '../model';
import { lastAtOrBelow } from '../search';

/** An object that takes part in a link. */
export interface Input {
  object: ObjectFile;
  isLibrary: boolean;
  /** One for each of the object's sections; undefined where the section is discarded. */
  chunks: (Chunk | undefined)[];
}

/** A section's contents on their way to the output. The object itself is never changed. */
export interface Chunk {
  section: Section;
  /** Absent for what the linker makes itself. */
  input?: Input;
  size: number;
  bytes?: Uint8Array;
  /** Where the section's parts went, in order, if merging or pruning has moved them. */
  pieces?: Piece[];
  /** Set by the layout. In a section that is not loaded, it is the offset. */
  address: number;
  outputName: string;
}

export interface Piece {
  from: number;
  /** Absent if the piece was dropped. */
  to?: { chunk: Chunk; offset: number };
}

export interface Definition {
  input: Input;
  symbol: ObjectSymbol;
}

function chunkOf(section: Section, input?: Input): Chunk {
  return { section, input, size: section.size, bytes: section.bytes, address: 0, outputName: section.name };
}

/** A section of the linker's own making. */
export function madeChunk(name: string, size: number, attributes: Partial<Section>): Chunk {
  const plain = { alignment: 4, allocated: true, writable: true, executable: false };
  return chunkOf({ name, size, ...plain, relocations: [], lines: [], ...attributes });
}

/** The final address of an offset in the original section, or undefined if that part was dropped. */
export function addressIn(chunk: Chunk, offset: number): number | undefined {
  if (!chunk.pieces) return chunk.address + offset;
  const piece = lastAtOrBelow(chunk.pieces, offset, ({ from }) => from) ?? chunk.pieces[0];
  return piece.to && piece.to.chunk.address + piece.to.offset + offset - piece.from;
}

const DISCARDED = /^\.(note\.GNU-stack$|note\.gnu\.property$|gnu_debuglink$|gnu\.lto_)/;

/** @param groups The COMDAT groups of earlier objects. This object's are added. */
export function inputOf(object: ObjectFile, isLibrary: boolean, groups: Set<string>): Input {
  const input: Input = { object, isLibrary, chunks: [] };
  input.chunks = object.sections.map((section) =>
    DISCARDED.test(section.name) || (section.group !== undefined && groups.has(section.group))
      ? undefined
      : chunkOf(section, input),
  );
  for (const { group } of object.sections) if (group !== undefined) groups.add(group);
  return input;
}
