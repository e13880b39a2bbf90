/** Random programs that mostly keep running: operands are aimed at memory, and branches at instructions. */
import { decode } from '../../../src/machine/cpu/decode';
import type { Instruction } from '../../../src/machine/cpu/instruction';
import { EBX, ECX, EDI, EDX, ESI, ESP, ZERO } from '../../../src/machine/cpu/registers';
import type { Random } from '../random';
import { Address, entryOf, OPEN_PAGE, Selector } from '../rig';

export const DATA_PAGES = 4;

/** Its bytes depend on where the pieces begin, but their number does not. */
type Piece = (here: number, starts: readonly number[]) => number[];

export interface Program {
  origin: number;
  bytes: Uint8Array;
  starts: number[];
}

const range = (first: number, last: number) => Array.from({ length: last - first + 1 }, (_, n) => first + n);
const dword = (value: number) => [0, 8, 16, 24].map((shift) => (value >>> shift) & 0xff);
const load = (register: number, value: number) => [0xb8 + register, ...dword(value)];

const STRINGS = [0xa4, 0xa5, ...range(0xa4, 0xa7), ...range(0xaa, 0xaf)];
const ONE_BYTE = [
  ...range(0x00, 0x3f).filter((opcode) => opcode % 8 < 6),
  ...[
    ...range(0x40, 0x61),
    ...range(0x68, 0x6b),
    ...range(0x84, 0x99),
    ...range(0x9e, 0xa3),
    ...range(0xb0, 0xbf),
  ],
  ...[
    0x27, 0x3f, 0x8f, 0x9c, 0xa8, 0xa9, 0xc6, 0xc7, 0xd7, 0xf5, 0xf8, 0xf9, 0xfa, 0xfb, 0xfc, 0xfd, 0xfe,
    0xff,
  ],
  // These hold eight operations each.
  ...[0x80, 0x81, 0x83, 0xc0, 0xc1, 0xd0, 0xd1, 0xd2, 0xd3, 0xf6, 0xf7].flatMap((opcode) =>
    range(1, 6).fill(opcode),
  ),
];
const TWO_BYTE = [
  ...[...range(0x40, 0x4f), ...range(0x90, 0x9f), ...range(0xba, 0xc1), ...range(0xc7, 0xcb)],
  ...[0x1f, 0x31, 0xa3, 0xa4, 0xa5, 0xab, 0xac, 0xad, 0xaf, 0xb0, 0xb1, 0xb3, 0xb6, 0xb7],
];

/** Near the end of a page as often as not. */
function dataAddress(random: Random): number {
  const page = Address.data + 0x1000 * random.below(DATA_PAGES);
  return page + (random.chance(30) ? 0x1000 - random.below(12) : random.below(64));
}

function anyInstruction(random: Random): Instruction {
  for (;;) {
    const prefixes = random.chance(15) ? [0x66] : [];
    if (random.chance(4)) prefixes.push(random.pick([0x26, 0x2e, 0x36, 0x64, 0x65, 0x67, 0xf0]));
    const opcode = random.chance(25) ? [0x0f, random.pick(TWO_BYTE)] : [random.pick(ONE_BYTE)];
    const form = random.word() | (random.chance(40) ? 0xc0 : 0);
    const rest = [...dword(random.operand()), ...dword(random.operand()), ...dword(random.operand())];
    const instruction = decode(Uint8Array.of(...prefixes, ...opcode, form, ...rest), true);
    if (typeof instruction === 'string' || /^(jmp|call)/.test(instruction.mnemonic)) continue;
    const { first, second, base } = instruction;
    const usesStack =
      base === ESP || [first, second].some(({ kind, value }) => kind === 'register' && value === ESP);
    if (!usesStack || random.chance(10)) return instruction;
  }
}

function aimed(
  random: Random,
  { bytes, first, second, base, index, scale, displacement }: Instruction,
): number[] {
  if ((first.kind !== 'memory' && second.kind !== 'memory') || random.chance(3)) return [...bytes];
  const count = index === ZERO ? 0 : random.below(8);
  const setIndex = index === ZERO ? [] : load(index, count);
  const start = dataAddress(random) - (count << scale);
  if (base !== ZERO)
    return [...setIndex, ...(base === ESP ? [] : load(base, start - displacement)), ...bytes];
  const patched = Buffer.from(bytes);
  const at = patched.lastIndexOf(Buffer.from(dword(displacement)));
  if (at >= 0) patched.writeInt32LE(start, at);
  return [...setIndex, ...patched];
}

function stringOperation(random: Random): number[] {
  const source = dataAddress(random);
  return [
    ...load(ESI, source),
    ...load(EDI, random.chance(50) ? source + random.below(14) - 4 : dataAddress(random)),
    ...load(ECX, random.below(random.pick([3, 40, 300]))),
    ...random.pick([[], [], [0x66]]),
    ...random.pick([[], [0xf2], [0xf3], [0xf3]]),
    random.pick(STRINGS),
  ];
}

/** Sequences whose instructions make sense only together. */
function idiom(random: Random): number[] {
  const selector = random.pick([...Object.values(Selector), Selector.userData, Selector.userData, 0]);
  const page = dataAddress(random) & ~0xfff;
  const entry = (dataAddress(random) & ~0xfff) | (OPEN_PAGE & ~random.pick([0, 0, 1, 2, 4]));
  const division = [0xf7, random.pick([0xf3, 0xfb])];
  return random.pick([
    [0xcd, 0x80],
    [0xcd, 0x80],
    [0xcd, random.below(256)],
    // enter; leave
    [0xc8, random.below(64), 0, random.pick([0, 0, 2]), 0xc9],
    // cdq, or xor edx, edx; then a division by EBX
    [...load(EBX, random.operand()), ...random.pick([[0x99], [0x31, 0xd2]]), ...division],
    // push ds; mov ds, edx; pop es
    [0x1e, ...load(EDX, selector), 0x8e, random.pick([0xda, 0xc2, 0xe2, 0xea]), random.pick([0x07, 0x1f])],
    // push; popf
    [0x68, ...dword(random.word() & (random.chance(90) ? 0xed5 : -1)), 0x9d],
    // pushf; change the flags at the top of the stack; popf
    [0x9c, 0x81, 0x34, 0x24, ...dword(random.word() & 0xcd5), 0x9d],
    // A test of a bit at some distance from its operand
    [
      ...load(ECX, random.below(400) - 200),
      0x0f,
      random.pick([0xa3, 0xab, 0xb3, 0xbb]),
      0x0d,
      ...dword(page + 0x1000),
    ],
    // mov [entry], …; invlpg [page]
    [0xc7, 0x05, ...dword(entryOf(page)), ...dword(entry), 0x0f, 0x01, 0x3d, ...dword(page)],
    // mov eax, cr3; mov cr3, eax
    [0x0f, 0x20, 0xd8, 0x0f, 0x22, 0xd8],
  ]);
}

function branch(random: Random, index: number, count: number): Piece {
  const near = Math.min(count - 1, Math.max(0, index + random.below(9) - 2));
  const to = random.chance(75) ? near : random.below(count);
  const relative =
    (...opcode: number[]): Piece =>
    (here, starts) => [...opcode, ...dword(starts[to] - here - opcode.length - 4)];
  const through =
    (before: number[], after: number[]): Piece =>
    (_, starts) => [...before, ...dword(starts[to]), ...after];
  if (random.chance(60)) return relative(0x0f, 0x80 + random.below(16));
  return random.pick([
    relative(0xe9),
    relative(0xe8),
    // loop or jecxz, over a jump
    relative(0xe0 + random.below(4), 5, 0xe9),
    // jmp eax; call eax; push and ret; pushf, push cs, push and iret
    through([0xb8], [0xff, 0xe0]),
    through([0xb8], [0xff, 0xd0]),
    through([0x68], random.pick([[0xc3], [0xc2, 4, 0]])),
    through([0x9c, 0x0e, 0x68], [0xcf]),
    // A call to a routine that returns: call +2; jmp +2; inc eax; ret
    () => [0xe8, 2, 0, 0, 0, 0xeb, 2, 0x40, 0xc3],
  ]);
}

/** Adds to the immediate of the instruction that follows, or stores into any other. */
function selfModification(random: Random, count: number): Piece {
  const to = random.below(count);
  const distance = random.below(6);
  return random.pick<Piece>([
    (here) => [0x01, 0x0d, ...dword(here + 7), 0x05, ...dword(0)],
    (_, starts) => [0xa2, ...dword(starts[to] + distance)],
  ]);
}

/** It lies across a boundary of pages, and ends by starting again. */
export function randomProgram(random: Random, count: number, modifiesItself: boolean): Program {
  const fixed = (bytes: number[]) => () => bytes;
  const pieces = range(0, count - 1).map((index): Piece => {
    if (index === count - 1) return (here, starts) => [0xe9, ...dword(starts[0] - here - 5)];
    if (random.chance(22)) return branch(random, index, count);
    if (random.chance(8)) return fixed(idiom(random));
    if (random.chance(8)) return fixed(stringOperation(random));
    if (modifiesItself && random.chance(4)) return selfModification(random, count);
    return fixed(aimed(random, anyInstruction(random)));
  });
  const lengths = pieces.map((piece) => piece(0, []).length);
  const origin = Address.code + 0x1000 - random.below(8 * count);
  let end = origin;
  const starts = lengths.map((length) => (end += length) - length);
  const bytes = Uint8Array.from(pieces.flatMap((piece, index) => piece(starts[index], starts)));
  return { origin, bytes, starts };
}
