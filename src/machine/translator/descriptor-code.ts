import { GDTR } from '../cpu/registers';
import { BASE, LIMIT, segmentWord } from '../cpu/segment';
import { IN_LDT } from '../cpu/selectors';
import { Local, locate, tableFor, word } from './state';
import {
  above,
  add,
  and,
  below,
  get,
  load,
  or,
  set,
  shr,
  when,
  xor,
  type Code,
  type Expression,
  type Value,
} from './wasm';

/** The high words of present, accessed, 32-bit segments of 4 GiB at 0, with DPL 0. */
export const FLAT_DATA = 0x00cf9300;
export const FLAT_CODE = 0x00cf9b00;
const DPL_AND_SPARE_BIT = 0x106000;

export function privilegeOf(high: Value): Expression {
  return and(shr(high, 13), 3);
}

/** Sets `Local.host` to where an entry of a system table lies. */
export function locateInTable(table: number, offset: Value, size: number, miss: Code): Code {
  return [
    when(above(add(offset, size - 1), word(segmentWord(table, LIMIT))), miss),
    locate(tableFor(false, false), add(word(segmentWord(table, BASE)), offset), size, Local.host, miss),
  ];
}

/** Sets a local to the high word of a selector's descriptor in the GDT, if it is `flat` at any DPL. */
export function readFlatDescriptor(selector: Expression, flat: number, high: number, miss: Code): Code {
  const descriptor = get(Local.host);
  return [
    when(or(and(selector, IN_LDT), below(selector, 8)), miss),
    locateInTable(GDTR, and(selector, ~7), 8, miss),
    set(high, load(4, descriptor, 4)),
    when(or(xor(load(4, descriptor), 0xffff), xor(and(get(high), ~DPL_AND_SPARE_BIT), flat)), miss),
  ];
}
