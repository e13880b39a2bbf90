import type { Image } from '../../system/image';
import { decodeOperation, type CodeReader, type Operation } from './decode';
import { CDECL, effectOfRoutine, followRoutine, type CallEffect, type Code, type Routine } from './flow';

const DEEPEST_CALLEE = 12;
const LONGEST_JUMP_TABLE = 512;
const CALL_OPCODE = 0xe8;
/** Each routine holds a state for each instruction, so only so many are kept. */
const MOST_ROUTINES_KEPT = 2000;

const maps = new WeakMap<Image, CodeMap>();

function readerOf(image: Image): CodeReader {
  return (address, length) => {
    for (const { address: start, bytes } of image.executable.segments) {
      const offset = address - start;
      if (offset >= 0 && offset < bytes.length) return bytes.subarray(offset, offset + length);
    }
    return new Uint8Array();
  };
}

/** The routines of an image, or of code that belongs to none. Each is followed when first asked for. */
export class CodeMap implements Code {
  private readonly operations = new Map<number, Operation>();
  private readonly routines = new Map<number, Routine>();
  private readonly effects = new Map<number, CallEffect>();
  private called?: Set<number>;
  private depth = 0;

  constructor(
    readonly read: CodeReader,
    readonly image?: Image,
  ) {}

  static of(image: Image): CodeMap {
    if (!maps.has(image)) maps.set(image, new CodeMap(readerOf(image), image));
    return maps.get(image)!;
  }

  operationAt(address: number): Operation {
    let operation = this.operations.get(address);
    if (!operation) this.operations.set(address, (operation = decodeOperation(this.read, address)));
    return operation;
  }

  /** `isHandler` says that an interrupt leads here. */
  routineFrom(start: number, isHandler = false): Routine {
    const key = isHandler ? -start - 1 : start;
    let routine = this.routines.get(key);
    if (!routine) {
      if (this.routines.size >= MOST_ROUTINES_KEPT) this.routines.clear();
      this.routines.set(key, (routine = followRoutine(this, start, isHandler)));
    }
    return routine;
  }

  effectOf(target: number): CallEffect {
    const known = this.effects.get(target);
    if (known) return known;
    const symbol = this.image?.routineAt(target)?.symbol;
    const isCompiled = symbol?.type === 'function' && symbol.size > 0 && !symbol.origin;
    if (isCompiled || this.depth >= DEEPEST_CALLEE) return CDECL;
    // A routine that calls itself meets this first guess.
    this.effects.set(target, CDECL);
    this.depth++;
    const effect = effectOfRoutine(followRoutine(this, target, false));
    this.depth--;
    this.effects.set(target, effect);
    return effect;
  }

  isRoutine(address: number): boolean {
    return (this.called ??= this.findRoutines()).has(address);
  }

  jumpTable(address: number): number[] {
    const bytes = this.read(address, 4 * LONGEST_JUMP_TABLE);
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const targets: number[] = [];
    for (let offset = 0; offset + 4 <= bytes.length; offset += 4) {
      const target = view.getUint32(offset, true);
      if (!this.image?.isCode(target)) break;
      targets.push(target);
    }
    return targets;
  }

  /** Five bytes that read as a call of a label are hardly ever anything else, so nothing need be decoded. */
  private findRoutines(): Set<number> {
    const found = new Set<number>();
    if (!this.image) return found;
    const { labels, executable } = this.image;
    const labelled = new Set(labels.map(({ value }) => value));
    for (const { type, value } of labels) if (type === 'function') found.add(value);
    for (const { address, bytes } of executable.segments) {
      const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
      let at = bytes.indexOf(CALL_OPCODE);
      for (; at >= 0 && at + 5 <= bytes.length; at = bytes.indexOf(CALL_OPCODE, at + 1)) {
        const distance = view.getInt32(at + 1, true);
        const target = (address + at + 5 + distance) >>> 0;
        if (distance !== 0 && labelled.has(target)) found.add(target);
      }
    }
    return found;
  }
}
