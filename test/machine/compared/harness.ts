/** Packs cases behind harness.asm as one Multiboot image, and reads what that image prints. */
import { Random } from '../random';

/** Gives the flat binary of a source that may include this folder's files. */
export type Assemble = (text: string) => Uint8Array;

// As in layout.inc.
const HARNESS = 0x013f0000;
const CASES = 0x01400000;
const MOST_BYTES = 16 << 20;
const ARENA_DWORDS = 0x5000 / 4;
export const CODE = CASES + 0x2000;
export const DONE = 0x30;
export const Selector = { kernel: 0x08, code: 0x3b, data: 0x43, code16: 0x5b, stack16: 0x63, shifted: 0x6b };

export const REGISTERS = ['eax', 'ecx', 'edx', 'ebx', 'esp', 'ebp', 'esi', 'edi'] as const;
const SEGMENTS = ['cs', 'ss', 'ds', 'es', 'fs', 'gs'] as const;
const FIELDS = [
  ...REGISTERS,
  'eip',
  'eflags',
  ...SEGMENTS,
  'vector',
  'error',
  'cr2',
  'handlerFlags',
] as const;
export type State = Record<(typeof FIELDS)[number], number>;

/** Ring 3, with flat segments. */
const DEFAULTS: Partial<State> = {
  ...Object.fromEntries(SEGMENTS.map((name) => [name, Selector.data])),
  ...{ cs: Selector.code, eflags: 2, vector: DONE, handlerFlags: 2 },
};

/** The state as the handler of the first interrupt found it. `int DONE` is the ordinary end. */
export interface Outcome extends State {
  window: Buffer;
  /** The dwords that changed, by their offsets in the arena. */
  memory: Record<number, number>;
}

export interface Case {
  /** Cases of one name are recorded together. */
  name: string;
  state: Partial<State>;
  /** The base of the 16-bit code segment. */
  codeBase?: number;
  /** Put at linear address 0, and printed afterwards. */
  window?: Uint8Array;
  /** Clears what is not to be compared. */
  blur?(outcome: Outcome): void;
}

export interface Batch {
  /** Placed at `CODE`. */
  code: Uint8Array;
  cases: Case[];
  /** Whether the cases may change the descriptor and page tables. */
  system?: boolean;
}

const harnesses = new Map<Assemble, Uint8Array>();

function dwords(values: number[]) {
  return new Uint8Array(Int32Array.from(values).buffer);
}

function initialState({ state }: Case) {
  return FIELDS.map((field) => (state[field] ?? DEFAULTS[field] ?? 0) >>> 0);
}

/** The outcome of a case that changes nothing. */
export function plainOutcome(one: Case) {
  const outcome = { memory: {} } as Outcome;
  initialState(one).forEach((value, index) => (outcome[FIELDS[index]] = value));
  return outcome;
}

export function imageOf({ code, cases, system }: Batch, assemble: Assemble) {
  if (!harnesses.has(assemble)) harnesses.set(assemble, assemble('%include "harness.asm"'));
  const packed = Buffer.concat(
    cases.flatMap((one) => {
      const { codeBase = 0, window = new Uint8Array(0) } = one;
      return [dwords([...initialState(one), codeBase, window.length]), window];
    }),
  );
  const first = (CODE + code.length + 0xfff) & ~0xfff;
  if (first + packed.length > CASES + MOST_BYTES)
    throw new Error('The batch is larger than the harness maps');
  const random = new Random(1);
  const data = Array.from({ length: 1024 }, () => random.operand());
  const image = new Uint8Array(first - HARNESS + packed.length);
  image.set(harnesses.get(assemble)!);
  image.set(dwords([first, first + packed.length, system ? ARENA_DWORDS : 1024, ...data]), CASES - HARNESS);
  image.set(code, CODE - HARNESS);
  image.set(packed, first - HARNESS);
  return image;
}

export function outcomesOf({ cases }: Batch, printed: Uint8Array): Outcome[] {
  const bytes = Buffer.from(printed);
  let at = 0;
  const take = (length: number) => bytes.subarray(at, (at += length));
  return cases.map((one) => {
    if (at >= bytes.length) throw new Error(`The machine stopped in the case "${one.name}"`);
    const changed = take(4).readUInt32LE();
    const outcome = plainOutcome(one);
    FIELDS.forEach((field, index) => {
      if (changed & (1 << index)) outcome[field] = take(4).readUInt32LE();
    });
    outcome.window = take(one.window?.length ?? 0);
    for (let offset; (offset = take(2).readUInt16LE()) !== 0xffff;) {
      outcome.memory[offset] = take(4).readUInt32LE();
    }
    return outcome;
  });
}

const RF = 0x10000;

/** One line with all of an outcome that is compared. QEMU 7.2 does not set RF in a fault's frame. */
export function lineOf(one: Case, outcome: Outcome) {
  const { eflags, memory, window } = outcome;
  const blurred = { ...outcome, eflags: eflags & ~RF, memory: { ...memory }, window: Buffer.from(window) };
  one.blur?.(blurred);
  const hex = (value: number | string) => (Number(value) >>> 0).toString(16);
  return [
    ...FIELDS.map((field) => `${field}=${hex(blurred[field])}`),
    ...Object.entries(blurred.memory).map(([offset, value]) => `[${hex(offset)}]=${hex(value)}`),
    blurred.window.toString('hex'),
  ].join(' ');
}

/** The first few cases whose outcomes differ, each with the fields that do. */
export function differences({ cases }: Batch, expected: Outcome[], found: Outcome[]) {
  const differing = cases.flatMap((one, index) => {
    const lines = [expected[index], found[index]].map((outcome) => lineOf(one, outcome));
    if (lines[0] === lines[1]) return [];
    const [theirs, ours] = lines.map((line) => line.split(' '));
    return {
      name: one.name,
      before: lineOf(one, { ...plainOutcome(one), window: Buffer.from(one.window ?? []) }),
      expected: theirs.filter((field) => !ours.includes(field)).join(' '),
      found: ours.filter((field) => !theirs.includes(field)).join(' '),
    };
  });
  return differing.slice(0, 10);
}
