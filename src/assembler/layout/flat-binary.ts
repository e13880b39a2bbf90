// Places the sections of a flat binary as NASM does, and joins them.
import { LIMITS } from '../limits';
import { Problem } from '../problem';
import { FileStart, FlatSection, type FlatFormat, type Position } from './flat-format';
import { writeInteger } from './section';

const DEFAULT_ALIGNMENT = 4;

type Addresses = Map<FlatSection, number>;

function alignUp(address: number, alignment = DEFAULT_ALIGNMENT): number {
  return Math.ceil(address / alignment) * alignment;
}

function misplaced(message: string): Problem {
  return new Problem('bad-section', message);
}

/** Runs of sections that stay together: each begins with one for which `begins` holds. */
function runs(sections: FlatSection[], begins: (section: FlatSection) => boolean): FlatSection[][] {
  const groups: FlatSection[][] = [];
  for (const section of sections) {
    if (groups.length === 0 || begins(section)) groups.push([]);
    groups[groups.length - 1].push(section);
  }
  return groups;
}

/** A section with no attribute stays behind the one before it, wherever `follows` or `start` moves that. */
function fileOrder(sections: FlatSection[]): FlatSection[] {
  let order = sections;
  for (const section of sections) {
    const { name, file } = section;
    if (!file.follows) continue;
    const leader = sections.find((each) => each.name === file.follows);
    if (!leader || leader === section) throw misplaced(`${name} cannot follow ${file.follows}`);
    const rival = sections.find((each) => each !== section && each.file.follows === file.follows);
    if (rival) throw misplaced(`${name} and ${rival.name} cannot both follow ${file.follows}`);
    const first = order.indexOf(section);
    const staysBehind = (each: FlatSection, at: number): boolean =>
      each !== leader &&
      each.file.start === undefined &&
      (each.file.follows ?? order[at - 1].name) === order[at - 1].name;
    let end = first + 1;
    while (end < order.length && staysBehind(order[end], end)) end++;
    const rest = [...order.slice(0, first), ...order.slice(end)];
    const after = rest.indexOf(leader) + 1;
    order = [...rest.slice(0, after), ...order.slice(first, end), ...rest.slice(after)];
  }
  return runs(order, ({ file }) => file.start !== undefined)
    .sort(([a], [b]) => (a.file.start ?? -1) - (b.file.start ?? -1))
    .flat();
}

function placeInFile(order: FlatSection[], origin: number, starts: Addresses, addresses: Addresses): void {
  let end = origin;
  let previous: FlatSection | undefined;
  for (const section of order) {
    const { file, memory, name, size } = section;
    const start = file.start ?? alignUp(end, file.align ?? (previous ? DEFAULT_ALIGNMENT : 1));
    if (start < end && size > 0) {
      throw misplaced(
        previous ? `the sections ${previous.name} and ${name} overlap` : `${name} starts before the origin`,
      );
    }
    starts.set(section, start);
    if (!memory.follows)
      addresses.set(
        section,
        memory.start ?? (memory.align ? alignUp(previous ? end : start, memory.align) : start),
      );
    end = Math.max(end, start + size);
    previous = section;
  }
}

/** Reserved space is only in memory, so its attributes mean the same with and without the `v`. */
function memoryPosition({ isReserved, file, memory }: FlatSection): Position {
  return isReserved ? { ...file, ...memory } : memory;
}

function placeInMemory(sections: FlatSection[], last: FlatSection, addresses: Addresses): void {
  const byName = new Map(sections.map((section) => [section.name, section]));
  const previous = new Map(
    sections.map((section, index) => [section, section.name === '.bss' ? last : sections[index - 1]]),
  );
  for (let waiting = sections.filter((section) => !addresses.has(section)); waiting.length > 0;) {
    const unplaced = waiting.filter((section) => {
      const { start, align, follows } = memoryPosition(section);
      const leader = follows ? byName.get(follows) : previous.get(section);
      if (!leader) throw misplaced(`${section.name} follows ${follows}, which is no section`);
      const address = addresses.get(leader);
      if (start !== undefined) addresses.set(section, start);
      else if (address !== undefined) addresses.set(section, alignUp(address + leader.size, align));
      return !addresses.has(section);
    });
    if (unplaced.length === waiting.length)
      throw misplaced(`${unplaced[0].name} follows itself, by way of other sections`);
    waiting = unplaced;
  }
}

export function flatBinary({ sections, origin: given }: FlatFormat): Uint8Array {
  const order = fileOrder(sections.filter(({ isReserved }) => !isReserved));
  const origin = given ?? order[0].file.start ?? 0;
  const starts: Addresses = new Map();
  const addresses: Addresses = new Map();
  placeInFile(order, origin, starts, addresses);
  placeInMemory(sections, order[order.length - 1], addresses);

  const addressOf = (section: FlatSection): number => addresses.get(section) ?? 0;
  const startOf = (section: FlatSection): number => starts.get(section) ?? addressOf(section);
  const filled = order.filter(({ size }) => size > 0);
  const size = filled.reduce((end, section) => Math.max(end, startOf(section) + section.size - origin), 0);
  if (size > LIMITS.outputBytes) {
    throw new Problem(
      'limit',
      `with its gaps the binary is larger than ${LIMITS.outputBytes >> 20} MB, the limit`,
    );
  }
  const binary = new Uint8Array(size);
  for (const section of filled) {
    const at = startOf(section) - origin;
    binary.set(section.bytes, at);
    for (const { offset, size, base, addend, isRelative } of section.fixups) {
      const target =
        base instanceof FileStart ? startOf(base.section) : base instanceof FlatSection ? addressOf(base) : 0;
      writeInteger(
        binary,
        at + offset,
        addend + BigInt(target - (isRelative ? addressOf(section) + offset : 0)),
        size,
      );
    }
  }
  return binary;
}
