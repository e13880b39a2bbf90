import { declarationsOf, type Block } from '../../objects/dwarf/blocks';
import { AT, TAG } from '../../objects/dwarf/constants';
import { DebugInfo } from '../../objects/dwarf/debug-info';
import type { Entry, Unit } from '../../objects/dwarf/entries';
import { declaredName, describedBy, type Type } from '../../objects/dwarf/types';
import type { Image } from '../../system/image';

export type Meaning =
  | { kind: 'variable' | 'function'; entry: Entry; image: Image }
  | { kind: 'enumerator'; type: Type; value: bigint }
  | { kind: 'type'; type: Type };

/** For an enumerator, `entry` is its enumeration. */
type Declared = Map<string, { entry: Entry; isEnumerator: boolean }>;

const NAMING_TAGS: number[] = [
  ...[TAG.variable, TAG.formal_parameter, TAG.subprogram],
  ...[TAG.typedef, TAG.structure_type, TAG.union_type, TAG.enumeration_type],
];

const declaredByUnit = new WeakMap<Unit, Declared>();

function isOnlyDeclared(entry: Entry): boolean {
  return entry.attributes.has(AT.declaration);
}

function declare(entries: Entry[]): Declared {
  const declared: Declared = new Map();
  for (const entry of entries) {
    const name = NAMING_TAGS.includes(entry.tag) ? declaredName(entry) : undefined;
    if (name && !(isOnlyDeclared(entry) && declared.has(name)))
      declared.set(name, { entry, isEnumerator: false });
    if (entry.tag !== TAG.enumeration_type) continue;
    for (const { name } of entry.children) if (name) declared.set(name, { entry, isEnumerator: true });
  }
  return declared;
}

function declaredIn(unit: Unit): Declared {
  if (!declaredByUnit.has(unit)) declaredByUnit.set(unit, declare(unit.root.children));
  return declaredByUnit.get(unit)!;
}

/** The variables that a programmer wrote, and that live here. */
function variablesAmong(entries: Entry[], ...tags: number[]): Entry[] {
  return entries.filter(
    (entry) =>
      tags.includes(entry.tag) && entry.name && !isOnlyDeclared(entry) && !entry.number(AT.artificial),
  );
}

/** What the names of C mean at one address. */
export class Names {
  /** The function that holds the address, if it is C. */
  readonly function?: Block;
  /** The blocks whose names are visible: the function or an inlined copy of one, then those within it. */
  private readonly blocks: Block[];

  /**
   * @param images The one that holds the address comes first.
   * @param depth How many inlined calls deep to look. Default: all the way.
   */
  constructor(
    readonly images: Image[],
    address: number,
    depth = Infinity,
  ) {
    const around = DebugInfo.of(images[0].executable).blocksAt(address);
    const calls = around.flatMap(({ kind }, index) => (kind === 'braces' ? [] : index));
    const level = Math.min(depth, calls.length - 1);
    this.function = around.at(0);
    this.blocks = around.slice(calls[level], calls[level + 1]);
  }

  /** Parameters, then variables from the outermost block inwards, without those that an inner one hides. */
  locals(): Entry[] {
    const all = variablesAmong(this.blocks.flatMap(declarationsOf), TAG.formal_parameter, TAG.variable);
    return [...new Map(all.map((entry) => [entry.name, entry])).values()];
  }

  /** Those that the function's own source file defines. */
  globals(): Entry[] {
    const unit = this.blocks.at(0)?.entry.unit;
    return variablesAmong(unit ? [...declaredIn(unit).values()].map(({ entry }) => entry) : [], TAG.variable);
  }

  /** Whether its name means another variable here. */
  isHidden(entry: Entry): boolean {
    const meaning = this.find(entry.name ?? '');
    return meaning?.kind !== 'variable' || meaning.entry !== entry;
  }

  /** A tag is looked up with its keyword, as `struct point`. A definition anywhere beats a mere declaration. */
  find(name: string): Meaning | undefined {
    let declaration: Meaning | undefined;
    for (const { declared, image } of this.scopes()) {
      const found = declared.get(name);
      if (!found) continue;
      const { entry, isEnumerator } = found;
      const meaning = isEnumerator ? enumerator(entry, name) : meaningOf(entry, image);
      if (!isOnlyDeclared(entry)) return meaning;
      declaration ??= meaning;
    }
    return declaration;
  }

  private *scopes(): Iterable<{ declared: Declared; image: Image }> {
    const [own] = this.images;
    for (const block of this.blocks.toReversed())
      yield { declared: declare(declarationsOf(block)), image: own };
    if (this.blocks.length > 0) yield { declared: declaredIn(this.blocks[0].entry.unit), image: own };
    for (const image of this.images)
      for (const unit of DebugInfo.of(image.executable).units) yield { declared: declaredIn(unit), image };
  }
}

function meaningOf(entry: Entry, image: Image): Meaning {
  if (entry.tag === TAG.subprogram) return { kind: 'function', entry, image };
  if (entry.tag === TAG.variable || entry.tag === TAG.formal_parameter)
    return { kind: 'variable', entry, image };
  return { kind: 'type', type: describedBy(entry) };
}

function enumerator(enumeration: Entry, name: string): Meaning | undefined {
  const type = describedBy(enumeration);
  const found = type.kind === 'integer' ? type.enumerators?.find((each) => each.name === name) : undefined;
  return found && { kind: 'enumerator', type, value: found.value };
}
