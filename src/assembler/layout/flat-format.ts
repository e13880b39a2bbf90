import { LIMITS, tooManySections } from '../limits';
import { Problem, type Span } from '../problem';
import type { ByteString } from '../source/text';
import type { Base } from '../values/value';
import { checkAlignment } from './elf-format';
import type { DirectiveReader, Format, SectionAttributes } from './format';
import { isSection, SectionBuilder, type Fixup } from './section';
import type { SymbolTable } from './symbols';

/** Where a section is asked to be: in the file, or in memory, where its labels point. */
export interface Position {
  start?: number;
  align?: number;
  follows?: ByteString;
}

export class FlatSection extends SectionBuilder {
  file: Position = {};
  memory: Position = {};
  hasType = false;
  /** What `section.NAME.start` refers to. The section itself stands for its address in memory. */
  readonly fileStart = new FileStart(this);
}

export class FileStart implements Base {
  constructor(readonly section: FlatSection) {}

  get name(): ByteString {
    return `section.${this.section.name}.start`;
  }
}

const ATTRIBUTE = /([^\s=]+)(?:=(\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)|\S*))?/g;

export class FlatFormat implements Format {
  readonly defaultBits = 16;
  readonly text = new FlatSection('.text');
  sections: FlatSection[] = [];
  origin: number | undefined;
  private readonly byName = new Map([['.text', this.text]]);
  private readonly opened = new Set<SectionBuilder>();

  constructor(private readonly symbols: SymbolTable) {}

  startPass(): void {
    this.sections = [];
    this.opened.clear();
    this.origin = undefined;
    this.add(this.text);
  }

  touch(): void {}

  openSection(name: ByteString, attributes: ByteString, reader: DirectiveReader): SectionBuilder {
    let section = this.byName.get(name);
    if (!section) this.byName.set(name, (section = new FlatSection(name)));
    if (!this.opened.has(section)) this.add(section);
    for (const [whole, word, value = ''] of attributes.matchAll(ATTRIBUTE)) {
      const [, isVirtual, key] = /^(v?)(.*)/.exec(word.toLowerCase()) ?? [];
      const position = isVirtual ? section.memory : section.file;
      if (/^(no|prog)bits$/i.test(whole)) setType(section, key === 'nobits');
      else if (key === 'align' && value)
        position.align = Math.max(position.align ?? 1, checkAlignment(reader.constant(value)));
      else if (key === 'start' && value)
        position.start = once(position.start, reader.constant(value), `${name}'s ${word}`);
      else if (key === 'follows' && value) position.follows = value;
      else reader.warn(new Problem('other', `the section attribute '${whole}' is unknown, and is ignored`));
      if (position.start !== undefined && position.follows) {
        throw new Problem('bad-section', `${name} cannot both have a start and follow another section`);
      }
      if (key !== 'follows' && (position.start ?? 0) % (position.align ?? 1) !== 0) {
        throw new Problem('bad-section', `the start of ${name} does not have its alignment`);
      }
    }
    section.hasType = true;
    return section;
  }

  alignSection(section: SectionBuilder, alignment: number): void {
    if (section instanceof FlatSection) section.file.align = Math.max(section.file.align ?? 1, alignment);
  }

  attributesOf(): SectionAttributes {
    return { alignment: 1, allocated: true, writable: true, executable: true };
  }

  directive(name: string, argument: ByteString, reader: DirectiveReader): boolean {
    if (name === 'org') this.origin = once(this.origin, reader.constant(argument), 'the origin');
    else if (name === 'map') reader.warn(new Problem('other', 'no map file is written'));
    else return false;
    return true;
  }

  checkFixup({ base, wrt }: Fixup, span: Span): void {
    if (wrt) throw new Problem('bad-relocation', 'a flat binary cannot use wrt', span);
    if (base && !isSection(base) && !(base instanceof FileStart)) {
      const hint = 'Define it in this file, or assemble with -f elf32 and link.';
      throw new Problem(
        'bad-relocation',
        `a flat binary cannot use the external symbol '${base.name}'`,
        span,
        { hint },
      );
    }
  }

  private add(section: FlatSection): void {
    const { name } = section;
    if (this.sections.length >= LIMITS.sections) throw tooManySections();
    section.clear();
    section.file = {};
    section.memory = {};
    section.isReserved = name === '.bss';
    section.hasType = /^\.(text|data|bss)$/.test(name);
    this.sections.push(section);
    this.opened.add(section);
    this.symbols.define(this.symbols.get(section.fileStart.name), section.fileStart, 0n, undefined);
    this.symbols.define(this.symbols.get(`section.${name}.vstart`), section, 0n, undefined);
  }
}

function setType(section: FlatSection, isReserved: boolean): void {
  if (section.hasType && section.isReserved !== isReserved) {
    throw new Problem('bad-section', `${section.name} cannot change between progbits and nobits`);
  }
  section.isReserved = isReserved;
}

function once(earlier: number | undefined, value: bigint, what: string): number {
  if (earlier === undefined || earlier === Number(value)) return Number(value);
  throw new Problem('bad-section', `${what} is already set to another address`, undefined, {
    hint: 'To move on to an address, pad with times ADDRESS-($-$$) db 0.',
  });
}
