/** Bits of a descriptor's high word. The CPU works on the two raw words; `Descriptor` is for people. */
export const ACCESSED = 0x100;
/** Writable for data, readable for code. */
export const READ_WRITE = 0x200;
/** Conforming for code, expand-down for data. */
export const CONFORMING = 0x400;
export const CODE = 0x800;
export const CODE_OR_DATA = 0x1000;
export const PRESENT = 0x8000;
export const BIG = 0x400000;
export const GRANULAR = 0x800000;

export const SystemType = {
  tss16: 1,
  ldt: 2,
  busyTss16: 3,
  callGate16: 4,
  taskGate: 5,
  interruptGate16: 6,
  trapGate16: 7,
  tss: 9,
  busyTss: 11,
  callGate: 12,
  interruptGate: 14,
  trapGate: 15,
} as const;

export function privilegeOf(high: number): number {
  return (high >> 13) & 3;
}

/** The type with the S bit, so that no code or data segment equals a `SystemType`. */
export function typeOf(high: number): number {
  return (high >> 8) & 0x1f;
}

export function isCode(high: number): boolean {
  return (high & (CODE_OR_DATA | CODE)) === (CODE_OR_DATA | CODE);
}

export function isConformingCode(high: number): boolean {
  return isCode(high) && (high & CONFORMING) !== 0;
}

export function isWritable(high: number): boolean {
  return (high & (CODE_OR_DATA | CODE | READ_WRITE)) === (CODE_OR_DATA | READ_WRITE);
}

export function isReadable(high: number): boolean {
  return (high & CODE_OR_DATA) !== 0 && (high & (CODE | READ_WRITE)) !== CODE;
}

export function baseOf(low: number, high: number): number {
  return ((low >>> 16) | ((high & 0xff) << 16) | (high & 0xff000000)) >>> 0;
}

export function limitOf(low: number, high: number): number {
  const limit = (low & 0xffff) | (high & 0xf0000);
  return high & GRANULAR ? ((limit << 12) | 0xfff) >>> 0 : limit;
}

/** Set in the type of a 32-bit gate or TSS. */
export function isWideSystemType(high: number): boolean {
  return (high & CODE) !== 0;
}

export function gateOffsetOf(low: number, high: number): number {
  return isWideSystemType(high) ? (low & 0xffff) | (high & 0xffff0000) : low & 0xffff;
}

interface Common {
  low: number;
  high: number;
  present: boolean;
  dpl: number;
}
interface Extent {
  base: number;
  /** In bytes, with the granularity applied. */
  limit: number;
  bits: 16 | 32;
}
type GateKind = 'callGate' | 'interruptGate' | 'trapGate' | 'taskGate';

export type Descriptor = Common &
  (
    | (Extent & { kind: 'code'; readable: boolean; conforming: boolean; accessed: boolean })
    | (Extent & { kind: 'data'; writable: boolean; expandDown: boolean; accessed: boolean })
    | (Extent & { kind: 'tss'; busy: boolean })
    | (Extent & { kind: 'ldt' })
    | { kind: GateKind; selector: number; offset: number; bits: 16 | 32; parameters: number }
    | { kind: 'reserved' }
  );

const GATE_KINDS: readonly GateKind[] = ['callGate', 'taskGate', 'interruptGate', 'trapGate'];

export function parseDescriptor(low: number, high: number): Descriptor {
  const has = (bit: number): boolean => (high & bit) !== 0;
  const common = { low: low >>> 0, high: high >>> 0, present: has(PRESENT), dpl: privilegeOf(high) };
  const bits = has(has(CODE_OR_DATA) ? BIG : CODE) ? 32 : 16;
  const extent = { ...common, base: baseOf(low, high), limit: limitOf(low, high), bits } as const;
  if (has(CODE_OR_DATA)) {
    const accessed = has(ACCESSED);
    return has(CODE)
      ? { kind: 'code', ...extent, readable: has(READ_WRITE), conforming: has(CONFORMING), accessed }
      : { kind: 'data', ...extent, writable: has(READ_WRITE), expandDown: has(CONFORMING), accessed };
  }
  const type = typeOf(high);
  if (type === SystemType.ldt) return { kind: 'ldt', ...extent };
  if ((type & 5) === 1) return { kind: 'tss', ...extent, busy: has(READ_WRITE) };
  if ((type & 4) === 0 || type === 13) return { kind: 'reserved', ...common };
  const offset = gateOffsetOf(low, high) >>> 0;
  return { kind: GATE_KINDS[type & 3], ...common, selector: low >>> 16, offset, bits, parameters: high & 31 };
}
