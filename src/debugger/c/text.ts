/** C values on one line. */
import { decodeExtended } from '../../machine/cpu/x87/display';
import { DwarfError } from '../../objects/dwarf/error';
import type { ArrayType, IntegerType, Type } from '../../objects/dwarf/types';
import { hex, quoteBytes } from '../../system/format';
import type { Thread } from '../thread';
import { membersOf } from './evaluate';
import { isText, plain, sizeOf, typeName } from './types';
import { bytesOf, partOf, scalarOf, Unavailable, type Value } from './value';

const LONGEST_STRING = 200;
/** The summary of a struct or an array stops once it is this long. */
const SUMMARY_LENGTH = 100;

export function textOf(thread: Thread, value: Value, room = SUMMARY_LENGTH): string {
  try {
    return describe(thread, value, room);
  } catch (error) {
    return excuse(error);
  }
}

/** What is shown in place of a value that cannot be had. Any other error is thrown on. */
export function excuse(error: unknown): string {
  if (error instanceof Unavailable) return `<${error.reason}>`;
  if (error instanceof DwarfError) return `<unreadable debug information: ${error.message}>`;
  throw error;
}

function describe(thread: Thread, value: Value, room: number): string {
  const { storage } = value;
  if (storage.kind === 'unavailable') throw new Unavailable(storage.reason);
  const type = plain(value.type);
  switch (type.kind) {
    case 'integer':
      return integerText(type, BigInt(scalarOf(thread, value)));
    case 'float':
      return type.size > 8
        ? decodeExtended(bytesOf(thread, value, 10)).text
        : floatText(Number(scalarOf(thread, value)), type.size);
    case 'pointer':
      return pointerText(thread, Number(scalarOf(thread, value)), type.target);
    case 'array':
      return arrayText(thread, value, type, room);
    case 'record': {
      if (type.size === undefined) return '<incomplete type>';
      if (type.size > 0 && storage.kind === 'memory') bytesOf(thread, value, 1);
      const members = membersOf(type);
      return list(members.length, room, (index, left) => {
        const { name, type, offset, bits } = members[index];
        return `${name} = ${textOf(thread, partOf(value, type, offset, bits), left - name.length)}`;
      });
    }
    case 'function':
      return storage.kind === 'memory' ? pointerText(thread, storage.address, type) : typeName(type);
    case 'opaque':
      return `<${type.name}>`;
  }
}

function list(count: number, room: number, item: (index: number, room: number) => string): string {
  const items: string[] = [];
  for (let left = room - 2; items.length < count && left > 0; left -= items[items.length - 1].length + 2)
    items.push(item(items.length, left));
  return `{${[...items, ...(items.length < count ? ['...'] : [])].join(', ')}}`;
}

function integerText({ shownAs, enumerators }: IntegerType, value: bigint): string {
  if (shownAs === 'truth' && value < 2n) return value ? 'true' : 'false';
  if (shownAs === 'character') {
    const character = quoteBytes(Uint8Array.of(Number(value))).slice(1, -1);
    return `${value} '${character === '\\"' ? '"' : character === "'" ? "\\'" : character}'`;
  }
  const name = enumerators && enumeratorName(enumerators, value);
  return name ? `${value} (${name})` : `${value}`;
}

/** Its enumerator, or in an enumeration of single bits those that make it up. */
function enumeratorName(
  enumerators: NonNullable<IntegerType['enumerators']>,
  value: bigint,
): string | undefined {
  const exact = enumerators.find((each) => each.value === value);
  if (exact || enumerators.some((each) => (each.value & (each.value - 1n)) !== 0n)) return exact?.name;
  const flags = enumerators.filter((each) => each.value & value);
  const isWhole = flags.reduce((all, each) => all | each.value, 0n) === value;
  return isWhole ? flags.map(({ name }) => name).join(' | ') : undefined;
}

/** The fewest digits that give the same number back. */
function floatText(number: number, size: number): string {
  if (Object.is(number, -0)) return '-0';
  for (let digits = 1; size === 4 && digits <= 9; digits++) {
    const shorter = Number(number.toPrecision(digits));
    if (Math.fround(shorter) === number) return String(shorter);
  }
  return String(number);
}

function stringText(bytes: Uint8Array, mayGoOn: boolean): string {
  const end = bytes.indexOf(0);
  return end >= 0 ? quoteBytes(bytes.subarray(0, end)) : `${quoteBytes(bytes)}${mayGoOn ? '...' : ''}`;
}

function pointerText(thread: Thread, address: number, target: Type): string {
  const number = hex(address, 8);
  if (address === 0) return `${number} (NULL)`;
  if (isText(target)) {
    const bytes = thread.memory.read(address, LONGEST_STRING);
    return `${number} ${bytes.length > 0 ? stringText(bytes, true) : '<no memory there>'}`;
  }
  const found = thread.imageAt(address)?.symbolAt(address);
  const isWithin = found && (found.offset === 0 || found.offset < found.symbol.size);
  return isWithin ? `${number} (${thread.describe(address) ?? found.symbol.name})` : number;
}

function arrayText(thread: Thread, value: Value, { element, length }: ArrayType, room: number): string {
  const { storage } = value;
  // A flexible member has as many elements as its user gave it.
  if (!length) return storage.kind === 'memory' ? pointerText(thread, storage.address, element) : '{}';
  if (isText(element))
    return stringText(bytesOf(thread, value, Math.min(length, LONGEST_STRING)), length > LONGEST_STRING);
  const size = sizeOf(element) ?? 0;
  if (size > 0 && storage.kind === 'memory') bytesOf(thread, value, 1);
  return list(length, room, (index, left) => textOf(thread, partOf(value, element, index * size), left));
}
