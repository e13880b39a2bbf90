import { canonicalPath, dirname, isAbsolute, join } from '../../host/paths';
import type { Executable } from '../model';
import { lastAtOrBelow } from '../search';
import { blocksAround, readBlocks, type Block } from './blocks';
import { AT, LANG_ASSEMBLER } from './constants';
import { Cursor, type OpenSection } from './cursor';
import { Unit, type EntryIndex } from './entries';
import { DwarfError } from './error';
import { resolvePath } from './line-program';
import { contains, type Range } from './lists';

/** Kept by the list of sections, which copies of an executable share. */
const known = new WeakMap<Executable['sections'], DebugInfo>();

/** NASM records the folder of its source in place of the one it ran in, so the source's name is undone. */
function workingFolderOf(unit: Unit): string | undefined {
  const { attributes, name = '' } = unit.root;
  const folder = unit.text(attributes.get(AT.comp_dir));
  if (folder === undefined || !unit.text(attributes.get(AT.producer))?.startsWith('NASM')) return folder;
  const source = canonicalPath(name);
  const steps = isAbsolute(source) ? [] : source.split('/').slice(0, -1);
  return join(folder, ...steps.reverse().map((step) => (step === '..' ? 'unknown' : '..')));
}

/** The units and functions of an executable. A unit that cannot be read is left out, and the rest are kept. */
export class DebugInfo {
  readonly open: OpenSection;
  /** Those that a compiler wrote. */
  readonly units: Unit[] = [];
  readonly functions: Block[] = [];
  /** Where the compiler ran, by the offset of its line table. */
  readonly folders = new Map<number | undefined, string>();
  /** Why something was left out. */
  readonly problems: string[] = [];
  private readonly code: (Range & { block: Block })[];

  private constructor(private readonly executable: Executable) {
    const contents = new Map(executable.sections.map(({ name, bytes }) => [name, bytes]));
    this.open = (name, offset) => new Cursor(name, contents.get(name) ?? new Uint8Array(), offset);
    const index: EntryIndex = new Map();
    for (const section of ['.debug_info', '.debug_types'])
      this.eachUnit(section, (cursor, start) => this.add(new Unit(cursor, start, this.open, index)));
    this.code = this.functions
      .flatMap((block) => block.ranges.map((range) => ({ ...range, block })))
      .sort((a, b) => a.start - b.start);
  }

  static of(executable: Executable): DebugInfo {
    if (!known.has(executable.sections)) known.set(executable.sections, new DebugInfo(executable));
    return known.get(executable.sections)!;
  }

  /** The function at an address, then the blocks within it that hold the address. Empty outside C. */
  blocksAt(address: number): Block[] {
    const found = lastAtOrBelow(this.code, address, ({ start }) => start);
    return found && contains(found, address) ? blocksAround(found.block, address) : [];
  }

  /** Reads each unit of a section. Damage to one is noted in `problems`, and spoils no other if its length is right. */
  eachUnit(section: string, read: (cursor: Cursor, start: number) => void): void {
    const cursor = this.open(section);
    this.attempt(() => {
      while (cursor.left > 0) {
        const start = cursor.position;
        const unit = cursor.unit();
        if (unit.left > 0) this.attempt(() => read(unit, start));
      }
    });
  }

  private attempt(work: () => void): void {
    try {
      work();
    } catch (error) {
      if (!(error instanceof DwarfError)) throw error;
      this.problems.push(error.message);
    }
  }

  private add(unit: Unit): void {
    const { root } = unit;
    const folder = workingFolderOf(unit);
    if (folder !== undefined)
      this.folders.set(root.number(AT.stmt_list), resolvePath(dirname(this.executable.path), folder));
    if (root.attributes.has(AT.dwo_name) || root.attributes.has(AT.GNU_dwo_name))
      throw new DwarfError('its variables are in a .dwo file; compile without -gsplit-dwarf');
    if (root.number(AT.language) === LANG_ASSEMBLER) return;
    this.units.push(unit);
    readBlocks(root, this.functions);
  }
}
