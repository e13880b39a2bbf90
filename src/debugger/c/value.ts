/** C values: where their bytes are, and what number those stand for. */
import { decodeExtended, fromNumber } from '../../machine/cpu/x87/display';
import { toBytes } from '../../machine/cpu/x87/extended';
import { integerOf, littleEndian, viewOf } from '../../objects/bytes';
import type { Member, Type } from '../../objects/dwarf/types';
import { hex } from '../../system/format';
import { DebuggerError } from '../errors';
import type { Held } from '../stack/frame';
import type { Thread } from '../thread';
import { writeMemory, writeRegister } from '../variables/write';
import { plain, sizeOf, typeName } from './types';

export type Storage =
  | { kind: 'memory'; address: number }
  /** Of `contents`, only the bits that are set in `known` count. `register` is set if they are all of one. */
  | { kind: 'copy'; contents: bigint; known: bigint; register?: Held }
  | { kind: 'unavailable'; reason: string };

/** Nothing is read until it is needed, so a bad pointer's target still has a type and an address. */
export interface Value {
  type: Type;
  storage: Storage;
  bits?: Member['bits'];
}

/** A `bigint` for an integer or a pointer, and a `number` for a float. */
export type Scalar = bigint | number;

export const OPTIMIZED_OUT: Storage = { kind: 'unavailable', reason: 'optimized out' };

/** A value cannot be had. In a list of variables its `reason` is shown in place of it. */
export class Unavailable extends DebuggerError {
  constructor(readonly reason: string) {
    super(`The value is not available: ${reason}.`);
  }
}

export function maskOf({ shift, width }: { shift: number; width: number }): bigint {
  return ((1n << BigInt(width)) - 1n) << BigInt(shift);
}

export function copyOf(bytes: Uint8Array, register?: Held): Storage {
  return {
    kind: 'copy',
    contents: integerOf(bytes),
    known: maskOf({ shift: 0, width: 8 * bytes.length }),
    register,
  };
}

/** The part of a value that begins `offset` bytes into it. */
export function partOf({ storage }: Value, type: Type, offset: number, bits?: Member['bits']): Value {
  if (storage.kind === 'unavailable') return { type, storage };
  if (storage.kind === 'memory')
    return { type, bits, storage: { kind: 'memory', address: (storage.address + offset) >>> 0 } };
  if (offset < 0) return { type, storage: OPTIMIZED_OUT };
  const shift = 8n * BigInt(offset);
  return {
    type,
    bits,
    storage: { kind: 'copy', contents: storage.contents >> shift, known: storage.known >> shift },
  };
}

/** How many bytes hold the value. */
export function extentOf({ type, bits }: Value): number {
  return bits ? Math.ceil((bits.shift + bits.width) / 8) : (sizeOf(type) ?? 0);
}

export function bytesOf(thread: Thread, value: Value, size = extentOf(value)): Uint8Array {
  const { storage } = value;
  if (storage.kind === 'unavailable') throw new Unavailable(storage.reason);
  if (storage.kind === 'memory') {
    const bytes = thread.memory.read(storage.address, size);
    if (bytes.length < size) throw new Unavailable(`no memory at ${hex(storage.address + bytes.length, 8)}`);
    return bytes;
  }
  const needed = maskOf(value.bits ?? { shift: 0, width: 8 * size });
  if ((storage.known & needed) !== needed) throw new Unavailable('optimized out');
  return littleEndian(storage.contents, size);
}

export function scalarOf(thread: Thread, value: Value): Scalar {
  const type = plain(value.type);
  if (type.kind !== 'integer' && type.kind !== 'pointer' && type.kind !== 'float')
    throw notANumber(value.type);
  const bytes = bytesOf(thread, value);
  if (type.kind === 'float' && !value.bits) {
    if (type.size > 8) return decodeExtended(bytes).value;
    return type.size === 4 ? viewOf(bytes).getFloat32(0, true) : viewOf(bytes).getFloat64(0, true);
  }
  const { shift, width } = value.bits ?? { shift: 0, width: 8 * bytes.length };
  const isSigned = type.kind === 'integer' && type.signed;
  return (isSigned ? BigInt.asIntN : BigInt.asUintN)(width, integerOf(bytes) >> BigInt(shift));
}

function notANumber(type: Type): DebuggerError {
  return new DebuggerError(`A value of type ${typeName(type)} is not a number.`);
}

/** The bytes of a number, converted to a type as C converts it. */
export function encode(type: Type, scalar: Scalar): Uint8Array {
  const bare = plain(type);
  if (bare.kind === 'float') {
    const bytes = new Uint8Array(bare.size);
    if (bare.size === 4) viewOf(bytes).setFloat32(0, Number(scalar), true);
    else if (bare.size === 8) viewOf(bytes).setFloat64(0, Number(scalar), true);
    else bytes.set(toBytes(fromNumber(Number(scalar))));
    return bytes;
  }
  if (bare.kind !== 'integer' && bare.kind !== 'pointer') throw notANumber(type);
  const size = bare.kind === 'pointer' ? 4 : bare.size;
  if (bare.kind === 'integer' && bare.shownAs === 'truth')
    return littleEndian(Number(scalar) === 0 ? 0n : 1n, size);
  if (typeof scalar === 'bigint') return littleEndian(scalar, size);
  if (!Number.isFinite(scalar)) throw new DebuggerError(`No integer is ${scalar}.`);
  return littleEndian(BigInt(Math.trunc(scalar)), size);
}

export function valueFrom(type: Type, scalar: Scalar): Value {
  return { type, storage: copyOf(encode(type, scalar)) };
}

export function isAssignable({ type, storage }: Value): boolean {
  const isKept =
    storage.kind === 'memory' || (storage.kind === 'copy' && storage.register?.home !== undefined);
  return isKept && ['integer', 'pointer', 'float'].includes(plain(type).kind);
}

/** Stores into a value that `isAssignable`. The rest of its register, or of a bit-field's bytes, stays. */
export function assign(thread: Thread, target: Value, scalar: Scalar): void {
  const { storage, type } = target;
  const bytes = encode(type, scalar);
  const { shift, width } = target.bits ?? { shift: 0, width: 8 * bytes.length };
  const mask = maskOf({ shift, width });
  const merged = (old: bigint): bigint => (old & ~mask) | ((integerOf(bytes) << BigInt(shift)) & mask);
  if (storage.kind === 'memory') {
    const old = bytesOf(thread, target);
    writeMemory(thread, storage.address, littleEndian(merged(integerOf(old)), old.length));
  } else if (storage.kind === 'copy' && storage.register) {
    writeRegister(thread, storage.register, Number(merged(BigInt(storage.register.value))));
  }
}
