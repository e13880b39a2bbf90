/** What C says of types: their sizes, their names, and those that need no declaration. */
import { VOID, type IntegerType, type Type } from '../../objects/dwarf/types';

export type PlainType = Exclude<Type, { kind: 'typedef' | 'qualified' }>;

function integer(name: string, size: number, signed: boolean): IntegerType {
  return { kind: 'integer', name, size, signed, shownAs: size === 1 ? 'character' : undefined };
}

export const CHAR = integer('char', 1, true);
export const INT = integer('int', 4, true);
export const UNSIGNED = integer('unsigned int', 4, false);
export const LONG_LONG = integer('long long', 8, true);
export const UNSIGNED_LONG_LONG = integer('unsigned long long', 8, false);
export const FLOAT: Type = { kind: 'float', name: 'float', size: 4 };
export const DOUBLE: Type = { kind: 'float', name: 'double', size: 8 };

export const TYPE_KEYWORDS = 'void char short int long float double signed unsigned _Bool'.split(' ');

/** The type that keywords such as `unsigned long` stand for. */
export function basicType(words: string[]): Type {
  const longs = words.filter((word) => word === 'long').length;
  if (words.includes('void')) return VOID;
  if (words.includes('float')) return FLOAT;
  if (words.includes('double')) return longs > 0 ? { kind: 'float', name: 'long double', size: 12 } : DOUBLE;
  if (words.includes('_Bool')) return { ...integer('_Bool', 1, false), shownAs: 'truth' };
  const size = words.includes('char') ? 1 : words.includes('short') ? 2 : longs > 1 ? 8 : 4;
  return integer(words.join(' '), size, !words.includes('unsigned'));
}

/** Without typedefs and qualifiers. */
export function plain(type: Type): PlainType {
  return type.kind === 'typedef' || type.kind === 'qualified' ? plain(type.target) : type;
}

export function pointerTo(target: Type): Type {
  return { kind: 'pointer', target };
}

/** Undefined for `void`, a function, and an incomplete type. */
export function sizeOf(type: Type): number | undefined {
  const bare = plain(type);
  if (bare.kind === 'pointer') return 4;
  if (bare.kind === 'function') return undefined;
  if (bare.kind !== 'array') return bare.size;
  const size = sizeOf(bare.element);
  return size === undefined || bare.length === undefined ? undefined : size * bare.length;
}

/** Whether a run of these is a string. `uint8_t` is a character type too, but nobody means text by it. */
export function isText(type: Type): boolean {
  if (type.kind === 'qualified') return isText(type.target);
  const bare = plain(type);
  const isCharacter = bare.kind === 'integer' && bare.shownAs === 'character' && bare.size === 1;
  return isCharacter && (type === bare || bare.name === 'char');
}

/** As in a cast: `const char *`, `int [3]`, `void (*)(int)`. C builds such a name from the inside out. */
export function typeName(type: Type, declarator = '', depth = 0): string {
  const grouped = declarator.startsWith('*') ? `(${declarator})` : declarator;
  switch (type.kind) {
    case 'pointer':
      return typeName(type.target, `*${declarator}`, depth);
    case 'array':
      return typeName(type.element, `${grouped}[${type.length ?? ''}]`, depth);
    case 'function': {
      const parameters = type.parameters.map((each) =>
        each === '...' || depth > 2 ? '...' : typeName(each, '', depth + 1),
      );
      const list = type.isPrototyped ? parameters.join(', ') || 'void' : '';
      return typeName(type.result, `${grouped}(${list})`, depth);
    }
    case 'qualified': {
      if (isPointer(type.target))
        return typeName(type.target, ` ${type.name} ${declarator}`.trimEnd(), depth);
      // gcc qualifies both an array and its elements.
      const name = typeName(type.target, declarator, depth);
      return name.startsWith(`${type.name} `) ? name : `${type.name} ${name}`;
    }
    default:
      return `${type.name} ${declarator}`.trimEnd();
  }
}

function isPointer(type: Type): boolean {
  return type.kind === 'qualified' ? isPointer(type.target) : type.kind === 'pointer';
}
