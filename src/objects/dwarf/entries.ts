import { hex } from '../bytes';
import { readAttribute, type Attribute } from './attributes';
import { AT, FORM, UT } from './constants';
import type { Cursor, OpenSection } from './cursor';
import { DwarfError } from './error';

const DEEPEST_NESTING = 200;
const MOST_ATTRIBUTES = 100;
/** Definition, abstract instance, declaration: compilers make no longer chain. */
const MOST_ORIGINS = 4;

interface Abbreviation {
  tag: number;
  hasChildren: boolean;
  attributes: { name: number; form: number; implicit?: Attribute }[];
}

/** Every entry that a reference can lead to: by its offset, or a type unit's by its signature. */
export type EntryIndex = Map<number | bigint, Entry>;

/** A debugging information entry. */
export class Entry {
  readonly attributes = new Map<number, Attribute>();
  readonly children: Entry[] = [];

  constructor(
    readonly unit: Unit,
    readonly tag: number,
  ) {}

  get name(): string | undefined {
    const owner = this.ownerOf(AT.name);
    return owner?.unit.text(owner.attributes.get(AT.name));
  }

  /** The entry that this one completes, or is an instance of. */
  get origin(): Entry | undefined {
    return this.unit.follow(this.attributes.get(AT.abstract_origin) ?? this.attributes.get(AT.specification));
  }

  /** This entry if it has the attribute, or else the nearest of its origins that has. */
  ownerOf(attribute: number, hops = MOST_ORIGINS): Entry | undefined {
    if (this.attributes.has(attribute)) return this;
    return hops > 0 ? this.origin?.ownerOf(attribute, hops - 1) : undefined;
  }

  inherited(attribute: number): Attribute | undefined {
    return this.ownerOf(attribute)?.attributes.get(attribute);
  }

  /** A constant, a flag or an offset. */
  number(attribute: number): number | undefined {
    const found = this.inherited(attribute);
    return found?.kind === 'constant' || found?.kind === 'offset' ? Number(found.value) : undefined;
  }

  reference(attribute: number): Entry | undefined {
    return this.unit.follow(this.inherited(attribute));
  }
}

/** What one source file was compiled to. The constructor reads all of its entries, or throws. */
export class Unit {
  readonly version: number;
  readonly root: Entry;

  /** @param start The offset from which its references count. */
  constructor(
    cursor: Cursor,
    readonly start: number,
    readonly open: OpenSection,
    private readonly index: EntryIndex,
  ) {
    this.version = cursor.version();
    const isTypeSection = cursor.section === '.debug_types';
    const type = this.version === 5 ? cursor.u8() : isTypeSection ? UT.type : UT.compile;
    let addressSize = this.version === 5 ? cursor.u8() : undefined;
    const abbreviations = readAbbreviations(open('.debug_abbrev', cursor.unsigned(4)));
    addressSize ??= cursor.u8();
    if (addressSize !== 4) throw cursor.fail(`addresses have ${addressSize} bytes, not 4`);
    if (type < UT.compile || type > UT.skeleton) throw cursor.fail(`the unit type ${type} is not supported`);
    const signature = type === UT.type || type === UT.skeleton ? cursor.u64() : 0n;
    const typeOffset = type === UT.type ? start + cursor.unsigned(4) : undefined;

    // The entries of .debug_types are numbered on from those of .debug_info.
    const bias = isTypeSection ? open('.debug_info').end : 0;
    const entries = this.readEntries(cursor, abbreviations, start + bias, bias);
    if (entries.length === 0) throw cursor.fail('a unit is empty');
    this.root = entries[0][1];
    for (const [offset, entry] of entries) {
      index.set(offset, entry);
      if (offset - bias === typeOffset) index.set(signature, entry);
    }
  }

  text(attribute: Attribute | undefined): string | undefined {
    switch (attribute?.kind) {
      case 'string':
        return attribute.value;
      case '.debug_str':
      case '.debug_line_str':
        return this.open(attribute.kind, attribute.value).string();
      case 'stringIndex': {
        const offset = this.tableWord('.debug_str_offsets', AT.str_offsets_base, attribute.value);
        return this.open('.debug_str', offset).string();
      }
      default:
        return undefined;
    }
  }

  address(attribute: Attribute | undefined): number | undefined {
    if (attribute?.kind === 'addressIndex') return this.indexedAddress(attribute.value);
    return attribute?.kind === 'address' ? attribute.value : undefined;
  }

  indexedAddress(index: number): number {
    return this.tableWord('.debug_addr', AT.addr_base, index);
  }

  /** A word of one of DWARF 5's tables, whose start the root entry gives in `baseAttribute`. */
  tableWord(section: string, baseAttribute: number, index: number): number {
    return this.open(section, (this.root.number(baseAttribute) ?? 0) + 4 * index).unsigned(4);
  }

  follow(attribute: Attribute | undefined): Entry | undefined {
    if (attribute?.kind !== 'reference' && attribute?.kind !== 'signature') return undefined;
    const entry = this.index.get(attribute.value);
    if (!entry) throw new DwarfError(`a reference leads to ${hex(attribute.value)}, where no entry is`);
    return entry;
  }

  private readEntries(
    cursor: Cursor,
    abbreviations: Map<number, Abbreviation>,
    start: number,
    bias: number,
  ): [number, Entry][] {
    const entries: [number, Entry][] = [];
    const parents: Entry[] = [];
    while (cursor.left > 0) {
      const offset = cursor.position + bias;
      const code = cursor.uleb();
      if (code === 0) {
        parents.pop();
        continue;
      }
      const abbreviation = abbreviations.get(code);
      if (!abbreviation) throw cursor.fail(`the abbreviation ${code} is not defined`);
      const entry = new Entry(this, abbreviation.tag);
      for (const { name, form, implicit } of abbreviation.attributes) {
        const actual = form === FORM.indirect ? cursor.uleb() : form;
        entry.attributes.set(name, implicit ?? readAttribute(cursor, actual, start));
      }
      entries.push([offset, entry]);
      parents.at(-1)?.children.push(entry);
      if (abbreviation.hasChildren && parents.push(entry) > DEEPEST_NESTING)
        throw cursor.fail('entries are nested too deeply');
    }
    return entries;
  }
}

function readAbbreviations(cursor: Cursor): Map<number, Abbreviation> {
  const abbreviations = new Map<number, Abbreviation>();
  while (cursor.left > 0) {
    const code = cursor.uleb();
    if (code === 0) break;
    const abbreviation: Abbreviation = { tag: cursor.uleb(), hasChildren: cursor.u8() !== 0, attributes: [] };
    for (;;) {
      const [name, form] = [cursor.uleb(), cursor.uleb()];
      if (name === 0 && form === 0) break;
      const implicit: Attribute | undefined =
        form === FORM.implicit_const ? { kind: 'constant', value: cursor.leb(true) } : undefined;
      if (abbreviation.attributes.push({ name, form, implicit }) > MOST_ATTRIBUTES)
        throw cursor.fail('an abbreviation has no end');
    }
    abbreviations.set(code, abbreviation);
  }
  return abbreviations;
}
