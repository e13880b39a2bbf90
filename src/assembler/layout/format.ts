import type { Section } from '../../objects/model';
import type { Reporter, Span } from '../problem';
import type { ByteString } from '../source/text';
import type { Fixup, SectionBuilder } from './section';

export type SectionAttributes = Omit<Section, 'name' | 'size' | 'bytes' | 'relocations' | 'lines'>;

/** What a format needs of the pass while it reads a directive. */
export interface DirectiveReader extends Reporter {
  /** The value of an expression that must be a plain number, known by now. */
  constant(text: ByteString): bigint;
}

/** All that differs between ELF objects and flat binaries while a source is read. */
export interface Format {
  readonly defaultBits: 16 | 32;
  /** In the order of their first mention. */
  readonly sections: readonly SectionBuilder[];
  /** Where lines go before any `section` directive. */
  readonly text: SectionBuilder;
  startPass(): void;
  /** Called when something is put into a section. */
  touch(section: SectionBuilder): void;
  openSection(name: ByteString, attributes: ByteString, reader: DirectiveReader): SectionBuilder;
  alignSection(section: SectionBuilder, alignment: number): void;
  attributesOf(section: SectionBuilder): SectionAttributes;
  /** False if the format has no such directive. */
  directive(name: string, argument: ByteString, reader: DirectiveReader): boolean;
  /** Throws a `Problem` if the format cannot express the fixup. */
  checkFixup(fixup: Fixup, span: Span, reporter: Reporter): void;
}
