import {
  BIG,
  CODE,
  CODE_OR_DATA,
  CONFORMING,
  GRANULAR,
  PRESENT,
  baseOf,
  isReadable,
  isWritable,
  limitOf,
  parseDescriptor,
  type Descriptor,
} from './descriptor';
import { Fault, Vector, type Access, type FaultReason } from './fault';
import { SEGMENT_NAMES, SEGMENT_WORDS, SS } from './registers';

/** The words of one register, from `segmentWord`. */
export const SELECTOR = 0;
export const BASE = 1;
export const LIMIT = 2;
export const ATTRIBUTES = 3;

export function segmentWord(register: number, field: number): number {
  return SEGMENT_WORDS + 4 * register + field;
}

/** GDTR or IDTR. Values are unsigned. */
export class TableRegister {
  protected readonly at: number;

  constructor(
    protected readonly words: Int32Array,
    readonly index: number,
  ) {
    this.at = segmentWord(index, 0);
  }

  get base(): number {
    return this.words[this.at + BASE] >>> 0;
  }

  set base(base: number) {
    this.words[this.at + BASE] = base;
  }

  /** The last valid offset, in bytes. */
  get limit(): number {
    return this.words[this.at + LIMIT] >>> 0;
  }

  set limit(limit: number) {
    this.words[this.at + LIMIT] = limit;
  }
}

/** A selector with the descriptor that was cached when it was loaded. Set it with `cpu.setSegment`. */
export class Segment extends TableRegister {
  get selector(): number {
    return this.words[this.at + SELECTOR];
  }

  /** The descriptor's high word; 0 after a null selector. */
  get attributes(): number {
    return this.words[this.at + ATTRIBUTES];
  }

  get usable(): boolean {
    return (this.attributes & PRESENT) !== 0;
  }

  /** The D/B bit: 32-bit code, or a stack addressed by ESP. */
  get wide(): boolean {
    return (this.attributes & BIG) !== 0;
  }

  /** Undefined after a null selector. */
  get descriptor(): Descriptor | undefined {
    if (!this.usable) return undefined;
    const limit = this.attributes & GRANULAR ? this.limit >>> 12 : this.limit;
    return parseDescriptor((this.base << 16) | (limit & 0xffff), this.attributes);
  }

  load(selector: number, low: number, high: number): void {
    const { words, at } = this;
    words[at + SELECTOR] = selector;
    words[at + BASE] = baseOf(low, high);
    words[at + LIMIT] = limitOf(low, high);
    words[at + ATTRIBUTES] = high;
  }

  /** Gives the linear address of an access that the type and the limit allow. */
  check(offset: number, size: number, access: Access, errorCode = 0): number {
    const { attributes, limit } = this;
    const first = offset >>> 0;
    const last = first + size - 1;
    const allowed = access === 'write' ? isWritable(attributes) : access !== 'read' || isReadable(attributes);
    const expandsDown = (attributes & (CODE_OR_DATA | CODE | CONFORMING)) === (CODE_OR_DATA | CONFORMING);
    const inside = expandsDown
      ? first > limit && last <= (this.wide ? 0xffffffff : 0xffff)
      : last <= limit || limit === 0xffffffff;
    if (allowed && inside) return (this.base + offset) | 0;
    throw this.refusal(first, size, access, allowed, errorCode);
  }

  private refusal(offset: number, size: number, access: Access, allowed: boolean, errorCode: number): Fault {
    const { selector, limit } = this;
    const segment = SEGMENT_NAMES[this.index];
    let reason: FaultReason = { check: 'segmentLimit', segment, selector, offset, size, limit, access };
    if (!this.usable) reason = { check: 'nullSegment', segment, access };
    else if (!allowed) reason = { check: 'segmentAccess', segment, selector, access };
    return new Fault(this.index === SS ? Vector.stackFault : Vector.generalProtection, errorCode, reason);
  }
}
