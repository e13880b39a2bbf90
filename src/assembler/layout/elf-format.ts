import { R_386 } from '../../objects/elf/format';
import { nearMiss } from '../../objects/near-miss';
import { LIMITS, tooManySections } from '../limits';
import { Problem, type Reporter, type Span } from '../problem';
import type { ByteString } from '../source/text';
import { parseNumber } from '../syntax/literals';
import type { DirectiveReader, Format, SectionAttributes } from './format';
import { isPowerOfTwo, SectionBuilder, type Fixup } from './section';

interface Settings {
  alloc?: boolean;
  exec?: boolean;
  write?: boolean;
  tls?: boolean;
  merge?: boolean;
  strings?: boolean;
  type?: string;
  entrySize?: number;
  alignment?: number;
}

const DATA: Settings = { write: true, alignment: 4 };
const BSS: Settings = { ...DATA, type: 'nobits' };
const array = (type: string): Settings => ({ type, alignment: 4, entrySize: 4 });
const KNOWN_SECTIONS = new Map<string, Settings>([
  ['.text', { exec: true, alignment: 16 }],
  ['.rodata', { alignment: 4 }],
  ['.lrodata', { alignment: 4 }],
  ['.data', DATA],
  ['.ldata', DATA],
  ['.bss', BSS],
  ['.lbss', BSS],
  ['.tdata', { ...DATA, tls: true }],
  ['.tbss', { ...BSS, tls: true }],
  ['.comment', { alloc: false }],
  ['.note', { alloc: false, type: 'note', alignment: 4 }],
  ...['preinit_array', 'init_array', 'fini_array'].map((type) => [`.${type}`, array(type)] as const),
]);
const FLAGS = ['alloc', 'exec', 'write', 'tls', 'merge', 'strings'] as const;
const ELF_TYPES: Record<string, number | undefined> = {
  note: 7,
  init_array: 14,
  fini_array: 15,
  preinit_array: 16,
};
const ENTRY_SIZES = new Map(
  Object.entries({
    byte: 1,
    word: 2,
    dword: 4,
    pointer: 4,
    qword: 8,
    tword: 10,
    tbyte: 10,
    oword: 16,
    xword: 16,
    yword: 32,
    zword: 64,
  }),
);

/** By the special symbol after `wrt`, then by size; a negative size is a relative fixup's. */
const RELOCATIONS: Record<string, Record<number, number | undefined> | undefined> = {
  '': { 1: R_386.ABS8, 2: R_386.ABS16, 4: R_386.ABS32, [-1]: R_386.PC8, [-2]: R_386.PC16, [-4]: R_386.PC32 },
  '..sym': { 1: R_386.ABS8, 2: R_386.ABS16, 4: R_386.ABS32 },
  '..plt': { [-4]: R_386.PLT32 },
  '..got': { 4: R_386.GOT32 },
  '..gotoff': { 4: R_386.GOTOFF },
  '..gotpc': { 4: R_386.GOTPC },
  '..tlsie': { 4: 15 },
};

export function relocationType({ wrt = '', size, isRelative }: Fixup): number | undefined {
  return RELOCATIONS[wrt]?.[isRelative ? -size : Math.min(size, 4)];
}

export function checkAlignment(alignment: bigint | undefined): number {
  if (alignment !== undefined && isPowerOfTwo(alignment) && alignment < 2 ** 31) return Number(alignment);
  throw new Problem('bad-alignment', 'an alignment must be a power of two, below 2 GB');
}

function usualSettings({ name }: SectionBuilder): Settings {
  return { alloc: true, type: 'progbits', ...KNOWN_SECTIONS.get(name) };
}

function readSettings(text: ByteString, reporter: Reporter): Settings {
  const settings: Settings = {};
  for (const word of text
    .toLowerCase()
    .replace(/\s*=\s*/g, '=')
    .split(/\s+/)
    .filter(Boolean)) {
    const [name, value = ''] = word.replace('readonly', 'nowrite').split(/[=*]/);
    const flag = FLAGS.find((each) => name === each || name === `no${each}`);
    const entrySize = ENTRY_SIZES.get(name);
    if (flag) settings[flag] = name === flag;
    else if (name === 'align')
      settings.alignment = Math.max(settings.alignment ?? 0, checkAlignment(parseNumber(value) || 1n));
    else if (name === 'progbits' || name === 'nobits' || Object.hasOwn(ELF_TYPES, name)) settings.type = name;
    else if (entrySize) settings.entrySize = entrySize * Number(parseNumber(value) ?? 1);
    else reporter.warn(new Problem('other', `the section attribute '${word}' is unknown, and is ignored`));
  }
  if (settings.type?.endsWith('_array')) settings.entrySize ??= 4;
  // Any attribute at all sets aside a well-known section's usual alignment.
  if (text)
    settings.alignment ??= settings.entrySize ? Math.min(64, settings.entrySize & -settings.entrySize) : 1;
  return settings;
}

export class ElfFormat implements Format {
  readonly defaultBits = 32;
  readonly text = new SectionBuilder('.text');
  private named: SectionBuilder[] = [];
  private usesText = false;
  private textAlignment = 1;
  private readonly byName = new Map([['.text', this.text]]);
  private readonly settings = new Map<SectionBuilder, Settings>();

  /** `.text` comes last if it is used but never named. */
  get sections(): SectionBuilder[] {
    return this.usesText && !this.settings.has(this.text) ? [...this.named, this.text] : this.named;
  }

  startPass(): void {
    // A draft pass fills `.text` without noting that it is used.
    for (const section of [this.text, ...this.named]) section.clear();
    this.named = [];
    this.usesText = false;
    this.textAlignment = 1;
    this.settings.clear();
  }

  touch(section: SectionBuilder): void {
    this.usesText ||= section === this.text;
  }

  openSection(name: ByteString, attributes: ByteString, reader: DirectiveReader): SectionBuilder {
    if (/^\.(shstrtab|strtab|symtab(_shndx)?)$/.test(name)) {
      throw new Problem('bad-section', `ELF keeps the name ${name} for itself`);
    }
    const wanted = readSettings(attributes, reader);
    let section = this.byName.get(name);
    if (!section) this.byName.set(name, (section = new SectionBuilder(name)));
    if (this.named.length >= LIMITS.sections && !this.settings.has(section)) throw tooManySections();
    const settings = this.settings.get(section) ?? this.add(section, wanted);
    const differs =
      FLAGS.some((flag) => wanted[flag] === !settings[flag]) ||
      (wanted.type ?? settings.type) !== settings.type;
    if (differs) reader.warn(new Problem('other', `${name} keeps the attributes that it was first given`));
    this.alignSection(section, wanted.alignment ?? 1);
    settings.entrySize ??= wanted.entrySize;
    if (wanted.merge && !settings.entrySize) {
      if (!settings.strings)
        throw new Problem('bad-section', 'merge needs an entry size, such as dword, or strings');
      settings.entrySize = 1;
    }
    return section;
  }

  alignSection(section: SectionBuilder, alignment: number): void {
    const settings = this.settings.get(section);
    if (settings) settings.alignment = Math.max(settings.alignment ?? 1, alignment);
    else if (section === this.text) this.textAlignment = Math.max(this.textAlignment, alignment);
  }

  attributesOf(section: SectionBuilder): SectionAttributes {
    const {
      alloc,
      exec,
      write,
      tls,
      merge,
      strings,
      type = '',
      entrySize,
      alignment = 1,
    } = this.settings.get(section) ?? usualSettings(section);
    return {
      alignment: section === this.text ? Math.max(alignment, this.textAlignment) : alignment,
      allocated: alloc === true,
      writable: write === true,
      executable: exec === true,
      ...(ELF_TYPES[type] && { elfType: ELF_TYPES[type] }),
      ...(entrySize && { entrySize }),
      ...(merge && { merge: strings ? 'strings' : 'entries' }),
      ...(tls && { threadLocal: true }),
    };
  }

  directive(name: string): boolean {
    return name === 'osabi';
  }

  checkFixup(fixup: Fixup, span: Span, reporter: Reporter): void {
    const { wrt, size } = fixup;
    if (wrt !== undefined && !Object.hasOwn(RELOCATIONS, wrt)) {
      const near = nearMiss(wrt, Object.keys(RELOCATIONS));
      throw new Problem('bad-relocation', `ELF32 has no wrt ${wrt}`, span, {
        hint: near && `Did you mean ${near}?`,
      });
    }
    if (relocationType(fixup) === undefined) {
      const kind = `${fixup.isRelative ? 'relative ' : ''}${8 * size}-bit address${wrt ? ` wrt ${wrt}` : ''}`;
      throw new Problem('bad-relocation', `an ELF32 object cannot hold a ${kind}`, span);
    }
    if (size > 4)
      reporter.warn(new Problem('zext-reloc', 'this 32-bit address is extended with zeros', span));
  }

  private add(section: SectionBuilder, wanted: Settings): Settings {
    const settings = { ...usualSettings(section), ...wanted };
    section.isReserved = settings.type === 'nobits';
    this.named.push(section);
    this.settings.set(section, settings);
    return settings;
  }
}
