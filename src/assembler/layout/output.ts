import { LIMITS, refusal } from '../limits';
import { Problem, type Span } from '../problem';
import { sizeName } from '../syntax/keywords';
import type { Field } from '../values/field';
import type { Base } from '../values/value';
import type { Format } from './format';
import type { Pass } from './pass';
import { SectionBuilder } from './section';

const BOUNDS = [0, 1, 2, 3, 4].map((bytes) => 1n << BigInt(8 * bytes));

/** The place where one pass puts its bytes. */
export class Output {
  section: SectionBuilder;
  /** Set by `absolute`, where labels have addresses but no bytes are made. */
  absolute: { base: Base | undefined; start: bigint } | undefined;
  /** Counts what makes bytes depend on their place, so that they cannot be copied. */
  placeDependencies = 0;
  private bytesElsewhere = 0;
  private repetitions = 0;

  constructor(
    private readonly pass: Pass,
    private readonly format: Format,
  ) {
    this.section = format.text;
  }

  get base(): Base | undefined {
    return this.absolute ? this.absolute.base : this.section;
  }

  addressAt(offset: number): bigint {
    return this.absolute ? BigInt.asIntN(64, this.absolute.start + BigInt(offset)) : BigInt(offset);
  }

  enter(section: SectionBuilder): void {
    this.bytesElsewhere += this.section.bytes.length - section.bytes.length;
    this.section = section;
    this.absolute = undefined;
  }

  enterAbsolute(base: Base | undefined, start: bigint): void {
    const space = new SectionBuilder('');
    space.isReserved = true;
    this.enter(space);
    this.absolute = { base, start };
  }

  /** Refuses before the memory is taken. */
  requireRoom(bytes: number): void {
    const { isReserved, size } = this.section;
    if (isReserved && size + bytes > LIMITS.reservedBytes) throw refusal('a section reserves 4 GB or more');
    if (!isReserved && this.bytesElsewhere + size + bytes > LIMITS.outputBytes) {
      throw refusal(
        `the output is larger than ${LIMITS.outputBytes >> 20} MB`,
        'Put large buffers in section .bss, with resb.',
      );
    }
  }

  /** Makes the bytes once and copies them, unless they depend on their place. */
  repeat(count: number, make: () => void): void {
    if (count === 0) return;
    const { section, placeDependencies } = this;
    const start = section.size;
    make();
    this.requireRoom((section.size - start) * (count - 1));
    if (placeDependencies === this.placeDependencies)
      return section.repeatFrom(start, section.size > start ? count - 1 : 0);
    this.repetitions += count - 1;
    this.pass.work += count - 1;
    if (this.repetitions > LIMITS.repetitions) {
      throw refusal(`times and dup repeat addresses more than ${LIMITS.repetitions / 1000},000 times`);
    }
    for (let made = 1; made < count; made++) make();
  }

  reserve(bytes: number): void {
    this.requireRoom(bytes);
    this.section.zeros(bytes);
  }

  field(field: Field, size: number, span: Span): void {
    const { section } = this;
    const { number, base, selfRelative, wrt } = field;
    if (base === undefined && !selfRelative) {
      if (size <= 4 && (number >= BOUNDS[size] || number < -BOUNDS[size]))
        this.warnOfOverflow(number, size, span);
      return section.integer(number, size);
    }
    const countsOwnOffset = selfRelative || wrt === '..gotpc';
    this.fixup(field, countsOwnOffset ? number + BigInt(section.size) : number, size, selfRelative, span);
  }

  distance(field: Field, size: number, span: Span): void {
    const { section } = this;
    this.placeDependencies++;
    if (field.selfRelative)
      throw new Problem('not-relocatable', 'a branch target cannot subtract an address', span);
    if (field.unknown) return section.zeros(size);
    if (field.base !== section || field.wrt)
      return this.fixup(field, field.number - BigInt(size), size, true, span);
    const distance = field.number - BigInt(section.size + size);
    if (size === 1 && (distance < -128n || distance > 127n)) {
      const excess = distance < 0n ? -128n - distance : distance - 127n;
      const message = `this short jump is out of range by ${excess} byte${excess === 1n ? '' : 's'}`;
      this.pass.error(new Problem('jump-range', message, span));
    } else if (size === 2 && BigInt.asIntN(this.pass.bits === 16 ? 17 : 16, distance) !== distance) {
      this.warnOfOverflow(distance, size, span);
    }
    section.integer(distance, size);
  }

  private warnOfOverflow(number: bigint, size: number, span: Span): void {
    const message = `${number} does not fit in a ${sizeName(8 * size)}, and becomes ${BigInt.asUintN(8 * size, number)}`;
    this.pass.warn(new Problem('number-overflow', message, span));
  }

  private fixup(field: Field, addend: bigint, size: number, isRelative: boolean, span: Span): void {
    const { section, pass } = this;
    const fixup = {
      offset: section.size,
      size,
      base: field.base,
      addend,
      isRelative,
      wrt: field.wrt,
      origin: pass.line.origin,
    };
    this.placeDependencies++;
    this.format.checkFixup(fixup, span, pass);
    if (!section.isReserved && !pass.isDraft) section.fixups.push(fixup);
    section.integer(size > 4 ? BigInt.asUintN(32, addend) : addend, size);
  }
}
