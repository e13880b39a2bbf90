import { EBP, ESP } from '../../machine/cpu/registers';
import { integerOf, littleEndian } from '../../objects/bytes';
import type { Attribute } from '../../objects/dwarf/attributes';
import { AT, OP, TAG } from '../../objects/dwarf/constants';
import type { Entry, Unit } from '../../objects/dwarf/entries';
import { compute, locate, type Context, type Piece } from '../../objects/dwarf/expression';
import { expressionAt, rangesOf } from '../../objects/dwarf/lists';
import { describedBy, typeOf, type ArrayType, type Type } from '../../objects/dwarf/types';
import type { Image } from '../../system/image';
import { FRAME_EIP, stackPointerOf, type MachineFrame } from '../stack/frame';
import type { Thread } from '../thread';
import { afterPrologue, compiledLink, contextOf, DWARF_EIP } from './frames';
import type { Names } from './names';
import { plain, sizeOf } from './types';
import {
  copyOf,
  encode,
  maskOf,
  OPTIMIZED_OUT,
  scalarOf,
  Unavailable,
  type Storage,
  type Value,
} from './value';

const DWARF_ST0 = 11;
const POP = 0x58;
const RETURNS = [0xc2, 0xc3];
const LARGEST_COPY = 4096;
const LONGEST_VARIABLE_ARRAY = 2 ** 28;
const NOT_YET_STORED: Storage = { kind: 'unavailable', reason: 'the frame is not set up' };

/** One call of a C function: finds its variables' values. */
export class Activation {
  private readonly context: Context;
  private frameIsMissing = false;

  constructor(
    readonly thread: Thread,
    readonly frame: MachineFrame,
    readonly names: Names,
  ) {
    this.context = {
      ...contextOf(thread, frame),
      callFrameAddress: () => this.callFrameAddress(),
      frameBase: () => this.frameBase(),
    };
  }

  /** Of a variable or a function. */
  valueOf(entry: Entry, image = this.names.images[0]): Value {
    if (entry.tag === TAG.subprogram) {
      const address = rangesOf(entry).at(0)?.start;
      const storage: Storage = address === undefined ? linked(entry, image) : { kind: 'memory', address };
      return { type: describedBy(entry), storage };
    }
    const type = this.complete(typeOf(entry));
    return { type, storage: this.storageOf(entry, type, image) };
  }

  /** With the lengths that variable arrays have now, and the members of a struct that another file defines. */
  complete(type: Type): Type {
    if (type.kind === 'typedef' || type.kind === 'qualified')
      return { ...type, target: this.complete(type.target) };
    if (type.kind === 'array')
      return {
        kind: 'array',
        element: this.complete(type.element),
        length: type.length ?? this.lengthOf(type),
      };
    const defined =
      type.kind === 'record' && type.size === undefined ? this.names.find(type.name) : undefined;
    return defined?.kind === 'type' ? defined.type : type;
  }

  private lengthOf({ bound }: ArrayType): number | undefined {
    if (!bound) return undefined;
    const holder = bound.unit.follow(bound.attribute);
    const value = holder ? this.numberIn(holder) : this.compute(bound.unit, bound.attribute);
    // Before the array's declaration has run, its bound is whatever the stack held.
    const length = value === undefined ? undefined : (value + bound.extra) >>> 0;
    return length !== undefined && length <= LONGEST_VARIABLE_ARRAY ? length : undefined;
  }

  private numberIn(variable: Entry): number | undefined {
    const type = typeOf(variable);
    if (plain(type).kind !== 'integer') return undefined;
    try {
      return Number(
        scalarOf(this.thread, { type, storage: this.storageOf(variable, type, this.names.images[0]) }),
      );
    } catch (error) {
      if (error instanceof Unavailable) return undefined;
      throw error;
    }
  }

  private compute(unit: Unit, attribute: Attribute, context = this.context): number | undefined {
    const code = expressionAt(unit, attribute, this.frame.site);
    return code && compute(code, context, unit);
  }

  private callFrameAddress(): number | undefined {
    const base = compiledLink(this.thread, this.frame)?.base ?? this.frame.base;
    return base === undefined ? undefined : base + 4;
  }

  private frameBase(): number | undefined {
    const entry = this.names.function?.entry;
    const attribute = entry?.attributes.get(AT.frame_base);
    if (!entry || !attribute) return undefined;
    const base = this.compute(entry.unit, attribute, { ...this.context, frameBase: undefined });
    // clang names one register for the whole function, though it is the base only between prologue and epilogue.
    const register = attribute.kind === 'block' ? attribute.value[0] - OP.reg0 : undefined;
    if ((register !== EBP && register !== ESP) || base === undefined) return base;
    const isSetUp =
      register === EBP
        ? base >= stackPointerOf(this.frame) && base < (this.callFrameAddress() ?? Infinity)
        : !this.isInPrologue() && !this.isInEpilogue();
    this.frameIsMissing ||= !isSetUp;
    return isSetUp ? base : undefined;
  }

  private isInPrologue(): boolean {
    const start = this.names.function?.ranges[0].start;
    const { site } = this.frame;
    return start !== undefined && site >= start && site < afterPrologue(this.names.images[0], start);
  }

  /** Whether nothing but `pop`s is left before a `ret`, so that ESP has left the locals behind. */
  private isInEpilogue(): boolean {
    if (this.frame.site !== this.thread.linkedAddress(this.frame.pc)) return false;
    const next = this.thread.memory.read(this.frame.pc, 8).find((byte) => (byte & 0xf8) !== POP);
    return next !== undefined && RETURNS.includes(next);
  }

  private storageOf(entry: Entry, type: Type, image: Image): Storage {
    const owner = entry.ownerOf(AT.location);
    const size = sizeOf(type) ?? 0;
    if (!owner) {
      const constant = entry.ownerOf(AT.const_value);
      if (constant) return constantOf(constant, size);
      return entry.attributes.has(AT.declaration) ? linked(entry, image) : OPTIMIZED_OUT;
    }
    const code = expressionAt(owner.unit, owner.attributes.get(AT.location)!, this.frame.site);
    this.frameIsMissing = false;
    const pieces = code ? locate(code, this.context, owner.unit) : [];
    if (this.frameIsMissing) return NOT_YET_STORED;
    if (pieces.every(({ kind }) => kind === 'lost')) return OPTIMIZED_OUT;
    const [first] = pieces;
    if (first.kind === 'memory' && !first.bits) {
      // A prologue copies some parameters from where the caller put them.
      const isCopy = entry.tag === TAG.formal_parameter && first.address < (this.callFrameAddress() ?? 0);
      return isCopy && this.isInPrologue() ? NOT_YET_STORED : first;
    }
    const isOneRegister = pieces.length === 1 && first.kind === 'register' && first.register < DWARF_EIP;
    const register = isOneRegister && size <= 4 ? this.frame.registers[first.register] : undefined;
    return { kind: 'copy', ...this.join(pieces, size), register };
  }

  private join(pieces: Piece[], size: number): { contents: bigint; known: bigint } {
    let [contents, known, position] = [0n, 0n, 0];
    for (const piece of pieces) {
      const { width, shift } = piece.bits ?? { width: 8 * size, shift: 0 };
      if (position + shift + width > 8 * LARGEST_COPY) break;
      const bytes = this.bytesAt(piece, Math.ceil((shift + width) / 8)) ?? new Uint8Array();
      const mask = maskOf({ shift: position, width: Math.max(0, Math.min(width, 8 * bytes.length - shift)) });
      contents |= (integerOf(bytes) << BigInt(position - shift)) & mask;
      known |= mask;
      position += width;
    }
    return { contents, known };
  }

  private bytesAt(piece: Piece, size: number): Uint8Array | undefined {
    switch (piece.kind) {
      case 'memory':
        return this.thread.memory.read(piece.address, size);
      case 'bytes':
        return piece.bytes;
      case 'computed':
        return littleEndian(BigInt(piece.value), 4);
      case 'register': {
        const value = this.context.register(piece.register);
        return value === undefined
          ? this.x87Register(piece.register - DWARF_ST0, size)
          : littleEndian(BigInt(value), 4);
      }
      case 'lost':
        return undefined;
    }
  }

  /** Only the frame that is in the CPU has any. */
  private x87Register(index: number, size: number): Uint8Array | undefined {
    const home = this.frame.registers[FRAME_EIP]?.home;
    if (!home || !('register' in home) || index < 0 || index > 7) return undefined;
    const { empty, value, bytes } = this.thread.system.pc.x87.register(index);
    if (empty) return undefined;
    if (size === 4 || size === 8) return encode({ kind: 'float', name: '', size }, value);
    return Uint8Array.of(...bytes, 0, 0);
  }
}

/** What C only declares may be defined in assembly, where the symbol table knows it. */
function linked(entry: Entry, image: Image): Storage {
  const symbol = image.symbol(entry.name ?? '');
  return symbol ? { kind: 'memory', address: symbol.value } : OPTIMIZED_OUT;
}

function constantOf({ attributes, unit }: Entry, size: number): Storage {
  const constant = attributes.get(AT.const_value);
  if (constant?.kind === 'block') return copyOf(constant.value);
  if (constant?.kind === 'constant') return copyOf(littleEndian(BigInt(constant.value), Math.min(size, 8)));
  const text = unit.text(constant);
  return text === undefined ? OPTIMIZED_OUT : copyOf(new TextEncoder().encode(`${text}\0`));
}
