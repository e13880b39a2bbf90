/** C's types, as DWARF describes them. */
import type { Attribute } from './attributes';
import { AT, ATE, TAG } from './constants';
import type { Entry, Unit } from './entries';
import { DwarfError } from './error';
import { compute } from './expression';

export interface IntegerType {
  kind: 'integer';
  name: string;
  size: number;
  signed: boolean;
  shownAs?: 'character' | 'truth';
  /** Set for an enumeration. */
  enumerators?: { name: string; value: bigint }[];
}

export interface ArrayType {
  kind: 'array';
  element: Type;
  /** Absent for `[]`, and for a variable length until a frame has told it. */
  length?: number;
  /** How a frame tells it: the attribute's value, plus `extra`. */
  bound?: { unit: Unit; attribute: Attribute; extra: number };
}

export interface RecordType {
  kind: 'record';
  /** Such as `struct point`, or `union {...}`. */
  name: string;
  /** Absent if the type is only declared. */
  size?: number;
  members(): Member[];
}

export interface Member {
  /** Absent for a struct or union whose members count as those of the one around it. */
  name?: string;
  type: Type;
  /** In bytes. */
  offset: number;
  /** A bit-field begins `shift` bits into the byte at `offset`. */
  bits?: { shift: number; width: number };
}

export type Type =
  | IntegerType
  | ArrayType
  | RecordType
  | { kind: 'float'; name: string; size: number }
  | { kind: 'pointer'; target: Type }
  | { kind: 'function'; result: Type; parameters: (Type | '...')[]; isPrototyped: boolean }
  /** `void`, or something that we cannot show. */
  | { kind: 'opaque'; name: string; size?: number }
  | { kind: 'typedef'; name: string; target: Type }
  | { kind: 'qualified'; name: string; target: Type };

export const VOID: Type = { kind: 'opaque', name: 'void' };

const DEEPEST_TYPE = 64;
const QUALIFIERS = new Map<number, string>([
  [TAG.const_type, 'const'],
  [TAG.volatile_type, 'volatile'],
  [TAG.restrict_type, 'restrict'],
  [TAG.atomic_type, '_Atomic'],
]);
const KEYWORDS = new Map<number, string>([
  [TAG.structure_type, 'struct'],
  [TAG.class_type, 'class'],
  [TAG.union_type, 'union'],
  [TAG.enumeration_type, 'enum'],
]);

const known = new WeakMap<Entry, Type>();

/** The name under which C knows an entry: `struct point` for a tag, else its own. */
export function declaredName(entry: Entry): string | undefined {
  const keyword = KEYWORDS.get(entry.tag);
  return keyword && entry.name ? `${keyword} ${entry.name}` : entry.name;
}

/** The type of a variable or a member, the result of a function, or what a pointer points at. */
export function typeOf(entry: Entry, depth = 0): Type {
  const described = entry.reference(AT.type);
  return described ? describedBy(described, depth + 1) : VOID;
}

/** The type that an entry describes. Only a record's members are read later, so only they may lead back. */
export function describedBy(entry: Entry, depth = 0): Type {
  if (depth > DEEPEST_TYPE) throw new DwarfError('a type is defined by itself');
  if (!known.has(entry)) known.set(entry, readType(entry, depth));
  return known.get(entry)!;
}

function readType(entry: Entry, depth: number): Type {
  const inTypeUnit = entry.reference(AT.signature);
  if (inTypeUnit) return describedBy(inTypeUnit, depth + 1);
  const size = entry.number(AT.byte_size);
  if (size !== undefined && !(size >= 0 && size < 2 ** 32))
    throw new DwarfError('a type has no possible size');
  const name = declaredName(entry) ?? `${KEYWORDS.get(entry.tag) ?? '?'} {...}`;
  const qualifier = QUALIFIERS.get(entry.tag);
  if (qualifier) return { kind: 'qualified', name: qualifier, target: typeOf(entry, depth) };
  switch (entry.tag) {
    case TAG.base_type:
      return baseType(name, size ?? 0, entry.number(AT.encoding));
    case TAG.typedef:
      return { kind: 'typedef', name, target: typeOf(entry, depth) };
    case TAG.pointer_type:
    case TAG.reference_type:
      return { kind: 'pointer', target: typeOf(entry, depth) };
    case TAG.enumeration_type:
      return size && size <= 8 ? enumeration(entry, name, size) : { kind: 'opaque', name };
    case TAG.array_type:
      return entry.children
        .filter(({ tag }) => tag === TAG.subrange_type)
        .slice(0, DEEPEST_TYPE)
        .reduceRight(arrayOf, typeOf(entry, depth));
    case TAG.structure_type:
    case TAG.class_type:
    case TAG.union_type: {
      let members: Member[] | undefined;
      const read = (): Member[] => entry.children.filter(({ tag }) => tag === TAG.member).map(memberOf);
      return { kind: 'record', name, size, members: () => (members ??= read()) };
    }
    case TAG.subprogram:
    case TAG.subroutine_type: {
      const parameters = entry.children.flatMap((child): (Type | '...')[] => {
        if (child.tag === TAG.unspecified_parameters) return ['...'];
        return child.tag === TAG.formal_parameter ? [typeOf(child, depth)] : [];
      });
      const isPrototyped = Boolean(entry.number(AT.prototyped));
      return { kind: 'function', result: typeOf(entry, depth), parameters, isPrototyped };
    }
    default:
      return { kind: 'opaque', name, size };
  }
}

function baseType(name: string, size: number, encoding: number | undefined): Type {
  const isX87 = [4, 8, 12].includes(size) || (size === 16 && name === 'long double');
  // gcc writes `long unsigned int` for what people call `unsigned long`.
  const usual = name.replace(/^(short|long|long long) (unsigned )?int$/, '$2$1');
  const integer = { kind: 'integer', name: usual, size } as const;
  if (size < 1 || size > 32) return { kind: 'opaque', name };
  switch (encoding) {
    case ATE.float:
      return { kind: isX87 ? 'float' : 'opaque', name, size };
    case ATE.complex_float: {
      const part = baseType(name.replace(/_?complex ?/i, '') || 'double', size / 2, ATE.float);
      const members = ['real', 'imaginary'].map((name, index) => ({
        name,
        type: part,
        offset: (index * size) >> 1,
      }));
      return size % 8 === 0
        ? { kind: 'record', name, size, members: () => members }
        : { kind: 'opaque', name, size };
    }
    case ATE.boolean:
      return { ...integer, signed: false, shownAs: 'truth' };
    case ATE.signed_char:
    case ATE.unsigned_char:
      return { ...integer, signed: encoding === ATE.signed_char, shownAs: 'character' };
    case ATE.signed:
    case ATE.unsigned:
    case ATE.UTF:
      return { ...integer, signed: encoding === ATE.signed };
    default:
      return { kind: 'opaque', name, size };
  }
}

function enumeration(entry: Entry, name: string, size: number): IntegerType {
  const enumerators = entry.children.flatMap((child) => {
    const constant = child.attributes.get(AT.const_value);
    return constant?.kind === 'constant' ? { name: child.name ?? '?', value: BigInt(constant.value) } : [];
  });
  return { kind: 'integer', name, size, signed: enumerators.some(({ value }) => value < 0n), enumerators };
}

function arrayOf(element: Type, { attributes, unit }: Entry): Type {
  const attribute = attributes.get(AT.count) ?? attributes.get(AT.upper_bound);
  const extra = attributes.has(AT.count) ? 0 : 1;
  if (attribute?.kind === 'constant')
    return { kind: 'array', element, length: (Number(attribute.value) + extra) >>> 0 };
  return { kind: 'array', element, bound: attribute && { unit, attribute, extra } };
}

function memberOf(entry: Entry): Member {
  const location = entry.attributes.get(AT.data_member_location);
  const nothing = { register: () => undefined, memory: () => undefined };
  const offset =
    (location?.kind === 'block'
      ? compute(location.value, nothing, entry.unit, [0])
      : entry.number(AT.data_member_location)) ?? 0;
  const member = { name: entry.name, type: typeOf(entry), offset: offset >>> 0 };
  const width = entry.number(AT.bit_size);
  if (width === undefined) return member;
  // Before DWARF 4 a field is counted from the top bit of the word that holds it, and may stick out of that.
  const fromTop = Number(BigInt.asIntN(32, constantOf(entry, AT.bit_offset)));
  const wordBits = 8 * (entry.number(AT.byte_size) ?? 0);
  const start = entry.number(AT.data_bit_offset) ?? 8 * offset + wordBits - fromTop - width;
  if (!(width > 0 && width <= 64 && start >= 0)) throw new DwarfError('a bit-field has no possible place');
  return { ...member, offset: Math.floor(start / 8) >>> 0, bits: { shift: start % 8, width } };
}

function constantOf(entry: Entry, attribute: number): bigint {
  const found = entry.attributes.get(attribute);
  return found?.kind === 'constant' ? BigInt(found.value) : 0n;
}
