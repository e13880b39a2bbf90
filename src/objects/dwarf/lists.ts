/** Range lists and location lists, which differ only in that each range of the latter has an expression. */
import type { Attribute } from './attributes';
import { AT } from './constants';
import type { Cursor } from './cursor';
import type { Entry, Unit } from './entries';

export interface Range {
  start: number;
  /** Exclusive. */
  end: number;
}

type Item = Range & { expression?: Uint8Array };

const COMMON_KINDS = ['end_of_list', 'base_addressx', 'startx_endx', 'startx_length', 'offset_pair'] as const;
const DIRECT_KINDS = ['base_address', 'start_end', 'start_length'] as const;

/** The sections before and since DWARF 5, and the kinds of items in the latter, in the order of their codes. */
const RANGES = {
  older: '.debug_ranges',
  section: '.debug_rnglists',
  base: AT.rnglists_base,
  kinds: [...COMMON_KINDS, ...DIRECT_KINDS],
} as const;
const LOCATIONS = {
  older: '.debug_loc',
  section: '.debug_loclists',
  base: AT.loclists_base,
  kinds: [...COMMON_KINDS, 'default_location', ...DIRECT_KINDS],
} as const;
type Format = typeof RANGES | typeof LOCATIONS;

const SELECTS_BASE = 0xffffffff;

export function contains({ start, end }: Range, address: number): boolean {
  return address >= start && address < end;
}

/** The code of a function or a block. */
export function rangesOf({ attributes, unit }: Entry): Range[] {
  const list = attributes.get(AT.ranges);
  if (list) return [...itemsOf(unit, list, RANGES)].filter(({ start, end }) => end > start);
  const start = unit.address(attributes.get(AT.low_pc));
  const high = attributes.get(AT.high_pc);
  if (start === undefined || !high) return [];
  const end = unit.address(high) ?? (high.kind === 'constant' ? start + Number(high.value) : start);
  return end > start ? [{ start, end }] : [];
}

/** The expression that holds at an address, whether the attribute is one expression or a list of them. */
export function expressionAt(unit: Unit, attribute: Attribute, address: number): Uint8Array | undefined {
  if (attribute.kind === 'block') return attribute.value;
  let fallback: Uint8Array | undefined;
  for (const item of itemsOf(unit, attribute, LOCATIONS)) {
    if (item.end === Infinity) fallback = item.expression;
    else if (contains(item, address)) return item.expression;
  }
  return fallback;
}

function itemsOf(unit: Unit, { kind, value }: Attribute, format: Format): Iterable<Item> {
  if (kind !== 'offset' && kind !== 'constant' && kind !== 'listIndex') return [];
  const base = unit.address(unit.root.attributes.get(AT.low_pc)) ?? 0;
  if (unit.version < 5) return olderItems(unit.open(format.older, Number(value)), base, format);
  const offset =
    kind === 'listIndex'
      ? (unit.root.number(format.base) ?? 0) + unit.tableWord(format.section, format.base, value)
      : Number(value);
  return newerItems(unit, unit.open(format.section, offset), base, format);
}

function* olderItems(cursor: Cursor, base: number, format: Format): Iterable<Item> {
  for (;;) {
    const [start, end] = [cursor.unsigned(4), cursor.unsigned(4)];
    if (start === 0 && end === 0) return;
    if (start === SELECTS_BASE) {
      base = end;
      continue;
    }
    const expression = format === LOCATIONS ? cursor.bytes(cursor.unsigned(2)) : undefined;
    yield { start: base + start, end: base + end, expression };
  }
}

function* newerItems(unit: Unit, cursor: Cursor, base: number, format: Format): Iterable<Item> {
  for (;;) {
    const kind = format.kinds.at(cursor.u8());
    if (kind === undefined) throw cursor.fail('a list has an item of an unknown kind');
    if (kind === 'end_of_list') return;
    const address = (): number => {
      if (kind === 'offset_pair') return base + cursor.uleb();
      return kind.includes('x') ? unit.indexedAddress(cursor.uleb()) : cursor.unsigned(4);
    };
    if (kind === 'base_address' || kind === 'base_addressx') {
      base = address();
      continue;
    }
    const isDefault = kind === 'default_location';
    const start = isDefault ? 0 : address();
    const end = isDefault ? Infinity : kind.endsWith('length') ? start + cursor.uleb() : address();
    yield { start, end, expression: format === LOCATIONS ? cursor.bytes(cursor.uleb()) : undefined };
  }
}
