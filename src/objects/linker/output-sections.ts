import { alignUp } from '../bytes';
import { SHT } from '../elf/format';
import type { PlacedSection } from '../model';
import { pruneFrames } from './eh-frame';
import type { Chunk } from './inputs';
import { mergeConstants } from './merge';

/** The parts of an executable, in order of address. */
export type Region = 'notes' | 'code' | 'constants' | 'relro' | 'data' | 'reserved' | 'unloaded';

export interface OutputSection extends Omit<PlacedSection, 'bytes'> {
  region: Region;
  hasContents: boolean;
  members: { chunk: Chunk; offset: number }[];
}

interface Rule {
  name: string;
  region: Region;
  /** Input sections that match an earlier pattern come first. Default: those called `name`. */
  patterns?: RegExp[];
  /** Sections that no rule names follow this one, if their attributes suit its region. */
  takesOrphans?: boolean;
}

/** The order of GNU ld's default script for static i386 programs. */
const RULES: Rule[] = [
  { name: '.note.gnu.build-id', region: 'notes', takesOrphans: true },
  { name: '.init', region: 'code' },
  {
    name: '.text',
    region: 'code',
    patterns: [
      /^\.text\.(unlikely(\.|$)|.*_unlikely$)/,
      /^\.text\.exit(\.|$)/,
      /^\.text\.startup(\.|$)/,
      /^\.text\.hot(\.|$)/,
      /^\.(text(\.|$)|stub$|gnu\.linkonce\.t\.)/,
    ],
    takesOrphans: true,
  },
  { name: '.fini', region: 'code' },
  {
    name: '.rodata',
    region: 'constants',
    patterns: [/^\.(rodata(\.|$)|gnu\.linkonce\.r\.)/],
    takesOrphans: true,
  },
  { name: '.rodata1', region: 'constants' },
  { name: '.eh_frame', region: 'constants' },
  { name: '.gcc_except_table', region: 'constants', patterns: [/^\.gcc_except_table(\.|$)/] },
  { name: '.preinit_array', region: 'relro' },
  { name: '.init_array', region: 'relro', patterns: [/^\.init_array\./, /^\.(init_array|ctors)$/] },
  { name: '.fini_array', region: 'relro', patterns: [/^\.fini_array\./, /^\.(fini_array|dtors)$/] },
  { name: '.data.rel.ro', region: 'relro', patterns: [/^\.data\.rel\.ro\.local/, /^\.data\.rel\.ro(\.|$)/] },
  { name: '.got', region: 'relro' },
  { name: '.got.plt', region: 'data' },
  { name: '.data', region: 'data', patterns: [/^\.(data(\.|$)|gnu\.linkonce\.d\.)/], takesOrphans: true },
  { name: '.data1', region: 'data' },
  {
    name: '.bss',
    region: 'reserved',
    patterns: [/^\.(bss(\.|$)|gnu\.linkonce\.b\.)/, /^COMMON$/],
    takesOrphans: true,
  },
  { name: '.comment', region: 'unloaded', takesOrphans: true },
];

interface Gathering {
  name: string;
  region: Region;
  /** The index of its rule; an orphan's is a half more. */
  order: number;
  chunks: { chunk: Chunk; rank: number }[];
}

/** Sorts chunks into output sections, in their final order. Empty ones are included; none has an address yet. */
export function gatherSections(chunks: readonly Chunk[], firstSection?: string): OutputSection[] {
  const gatherings = new Map<string, Gathering>();
  for (const chunk of chunks) {
    const { key, rank, ...place } = placeOf(chunk, firstSection);
    const gathering = gatherings.get(key) ?? { ...place, chunks: [] };
    gathering.chunks.push({ chunk, rank });
    gatherings.set(key, gathering);
  }
  return [...gatherings.values()].sort((a, b) => a.order - b.order).map(outputOf);
}

function placeOf(
  chunk: Chunk,
  firstSection?: string,
): Omit<Gathering, 'chunks'> & { key: string; rank: number } {
  const { name, allocated } = chunk.section;
  if (name === firstSection) return { key: name, name, region: 'code', order: -1, rank: 0 };
  for (const [order, rule] of RULES.entries()) {
    const index = rule.patterns?.findIndex((pattern) => pattern.test(name)) ?? (name === rule.name ? 0 : -1);
    if (index < 0) continue;
    const priority = Number(/^\.(?:init|fini)_array\.(\d{1,5})$/.exec(name)?.[1] ?? 0);
    return { key: rule.name, name: rule.name, region: rule.region, order, rank: index + priority / 1e5 };
  }
  const region = orphanRegion(chunk);
  const order = RULES.findIndex((rule) => rule.region === region && rule.takesOrphans) + 0.5;
  return { key: `${name} ${allocated} ${chunk.bytes === undefined}`, name, region, order, rank: 0 };
}

function orphanRegion({ section }: Chunk): Region {
  if (!section.allocated) return 'unloaded';
  if (section.elfType === SHT.NOTE) return 'notes';
  if (!section.bytes) return 'reserved';
  if (section.writable) return 'data';
  return section.executable ? 'code' : 'constants';
}

function outputOf({ name, region, chunks: ranked }: Gathering): OutputSection {
  const chunks = ranked.sort((a, b) => a.rank - b.rank).map(({ chunk }) => chunk);
  if (name === '.eh_frame') pruneFrames(chunks);
  mergeConstants(chunks);
  let size = 0;
  const members = chunks.map((chunk) => {
    const isMergedAway = chunk.pieces !== undefined && chunk.size === 0;
    const offset = isMergedAway ? size : alignUp(size, chunk.section.alignment);
    size = offset + chunk.size;
    chunk.outputName = name;
    return { chunk, offset };
  });
  const allocated = chunks.some(({ section }) => section.allocated);
  return {
    name,
    region: allocated ? region : 'unloaded',
    members,
    address: 0,
    size,
    alignment: chunks.reduce((largest, { section }) => Math.max(largest, section.alignment), 1),
    allocated,
    writable: chunks.some(({ section }) => section.writable),
    executable: chunks.some(({ section }) => section.executable),
    hasContents: chunks.some(({ bytes }) => bytes !== undefined),
    elfType: chunks[0].section.elfType,
  };
}
