/** Seeded sequences of integer instructions. They are random bytes, which the decoder has accepted. */
import { Code, CpuidFeature, FlowControl, RflagsBits, type Instruction } from 'iced-x86';
import { formatInstruction, withInstruction } from '../../../src/machine/disassemble';
import { Random } from '../random';
import { CODE, DONE, REGISTERS, Selector, type Batch, type Case, type Outcome } from './harness';

export const STATES_PER_SEQUENCE = 10;
const PAGE = 0x1000;
const [OPERAND_SIZE, ADDRESS_SIZE, LOCK] = [0x66, 0x67, 0xf0];
const SEGMENT_PREFIXES = [0x26, 0x2e, 0x36, 0x3e, 0x64, 0x65];
/** Each holds up to eight instructions, so each is drawn more often. */
const GROUPS = [0x80, 0x81, 0x83, 0xc0, 0xc1, 0xd0, 0xd1, 0xd2, 0xd3, 0xf6, 0xf7];
const FEATURES = 'INTEL8086 INTEL186 INTEL286 INTEL386 INTEL486 CMOV CX8 MULTIBYTENOP'.split(' ');
/** These have probes of their own. */
const LEFT_OUT = /^(cpuid|popf|wait|l[defgs]s|lar|lsl|ver[rw]|s[gil]dt|str|smsw|(pop|mov) [cdefgs]s,?( |$))/;
const UNDOCUMENTED = /^Reservednop|^Test.*r1$/;
const FLAGS: [iced: number, eflags: number][] = [
  [RflagsBits.CF, 0x1],
  [RflagsBits.PF, 0x4],
  [RflagsBits.AF, 0x10],
  [RflagsBits.ZF, 0x40],
  [RflagsBits.SF, 0x80],
  [RflagsBits.OF, 0x800],
];
const ARITHMETIC_FLAGS = 0x8d5;
const DF = 0x400;
const PAGE_FAULT = 14;
/** Two of these are no instruction, so the translator reads no further. */
const FILLER = 0xff;

interface Piece {
  bytes: number[];
  text: string;
  /** As bits of EFLAGS. */
  reads: number;
  defines: number;
  undefines: number;
}

function toEflags(bits: number) {
  return FLAGS.reduce((flags, [iced, bit]) => (bits & iced ? flags | bit : flags), 0);
}

function littleEndian(value: number, size: number) {
  return Array.from({ length: size }, (_, index) => (value >> (8 * index)) & 0xff);
}

class Sequence {
  readonly bytes: number[] = [];
  readonly texts: string[] = [];
  /** By the offset at which a run may stop: the flags that the manual leaves undefined there. */
  readonly undefinedAt: number[] = [0];
  readonly textAt: string[] = [];
  private undefinedFlags = 0;

  /** @param origin The EIP of the first byte. */
  constructor(
    private readonly random: Random,
    private readonly bits: 16 | 32,
    private readonly origin: number,
  ) {
    for (let count = 1 + random.below(4); count > 0; count--) {
      const kind = random.below(100);
      if (kind < 8) this.addBranch();
      else if (kind < 11) this.addCall();
      else if (kind < 13) this.addLoop();
      else this.addPlain();
    }
    this.emit([0xcd, DONE]);
  }

  private describe(decoded: Instruction, bytes: number[]): Piece {
    const text = formatInstruction(decoded);
    // A count of zero leaves the flags as they were, defined or not.
    const mayDoNothing = /rep|(sh|sa|ro|rc).*, cl$/.test(text);
    const undefines = toEflags(decoded.rflagsUndefined);
    return {
      bytes: bytes.slice(0, decoded.length),
      text: text.replace(/^((o16|o32|a16|a32|[cdefgs]s) )+/, ''),
      reads: toEflags(decoded.rflagsRead),
      defines: mayDoNothing ? 0 : toEflags(decoded.rflagsModified) & ~undefines,
      undefines,
    };
  }

  private decode(bytes: number[]) {
    return withInstruction(Uint8Array.from(bytes), 0, (decoded) => this.describe(decoded, bytes), this.bits);
  }

  private add(piece: Piece, mayBeSkipped = false) {
    this.textAt[this.bytes.length] = piece.text;
    this.bytes.push(...piece.bytes);
    this.texts.push(piece.text);
    this.undefinedFlags = (this.undefinedFlags & ~(mayBeSkipped ? 0 : piece.defines)) | piece.undefines;
    this.undefinedAt[this.bytes.length] = this.undefinedFlags;
  }

  private emit(bytes: number[]) {
    this.add(this.decode(bytes));
  }

  private candidate() {
    const { random } = this;
    const optional = (percent: number, byte: number) => (random.chance(percent) ? [byte] : []);
    const opcode = random.chance(20) ? [random.pick(GROUPS)] : [...optional(50, 0x0f), random.below(256)];
    const isString = opcode[0] >= 0xa4 && opcode[0] <= 0xaf && opcode[0] >> 1 !== 0xa8 >> 1;
    const operands = [random.operand(), random.operand(), random.operand()].flatMap((word) =>
      littleEndian(word, 4),
    );
    return [
      ...optional(30, OPERAND_SIZE),
      ...optional(15, ADDRESS_SIZE),
      ...optional(10, random.pick(SEGMENT_PREFIXES)),
      ...(isString ? optional(60, random.pick([0xf2, 0xf3])) : optional(5, LOCK)),
      ...opcode,
      random.below(256) | (random.chance(30) ? 0xc0 : 0),
      ...operands,
    ];
  }

  private draw(suits: (piece: Piece) => boolean = () => true): Piece {
    for (;;) {
      const bytes = this.candidate();
      const inspect = (decoded: Instruction) =>
        !decoded.isInvalid &&
        !decoded.isPrivileged &&
        !UNDOCUMENTED.test(Code[decoded.code]) &&
        decoded.flowControl === FlowControl.Next &&
        FEATURES.includes(CpuidFeature[decoded.cpuidFeatures()[0]]) &&
        this.describe(decoded, bytes);
      const piece = withInstruction(Uint8Array.from(bytes), 0, inspect, this.bits);
      if (piece && !(piece.reads & this.undefinedFlags) && isComparable(piece) && suits(piece)) return piece;
    }
  }

  private addPlain() {
    const { random } = this;
    const piece = this.draw();
    if (piece.text.includes('rep')) this.setCounter(random.below(6));
    if (isDoubleShift16(piece) && piece.text.endsWith('cl')) this.emit([0xb1, random.below(17) + 32]);
    // QEMU 7.2 gets the other flags wrong unless this begins one of its blocks.
    if (piece.text.includes('cmpxchg8b')) this.emit([0xeb, 0]);
    // It does not check the final stack pointer, so that is kept off the missing pages.
    if (piece.text.startsWith('enter'))
      this.emit([...(this.bits === 32 ? [OPERAND_SIZE] : []), 0xbc, random.word(), 0xc8]);
    this.add(piece);
  }

  private setCounter(count: number) {
    this.emit([...(this.bits === 16 ? [OPERAND_SIZE] : []), 0xb9, ...littleEndian(count, 4)]);
  }

  private addBranch() {
    const { random } = this;
    const skipped = this.draw(standsAlone);
    const distance = littleEndian(skipped.bytes.length, this.bits / 8);
    const condition = random.below(16);
    const branch = this.decode(
      random.pick([
        [0x70 + condition, distance[0]],
        [0x0f, 0x80 + condition, ...distance],
        [0xe0 + random.below(4), distance[0]],
        [ADDRESS_SIZE, 0xe0 + random.below(4), distance[0]],
        random.pick([
          [0xeb, distance[0]],
          [0xe8, ...distance],
          [0xe9, ...distance],
        ]),
      ]),
    );
    if (!(branch.reads & this.undefinedFlags)) this.add(branch);
    this.add(skipped, true);
  }

  /** A return, or an indirect jump or call, to the next instruction. */
  private addCall() {
    const { random } = this;
    const register = random.below(8);
    const [load, transfer] = random.pick([
      [0x68, [0xc3]],
      [0x68, [0xc2, random.below(256), random.below(128)]],
      [0xb8 + register, [0xff, 0xd0 + register]],
      [0xb8 + register, [0xff, 0xe0 + register]],
    ] as [number, number[]][]);
    const size = this.bits / 8;
    this.emit([load, ...littleEndian(this.origin + this.bytes.length + 1 + size + transfer.length, size)]);
    this.emit(transfer);
  }

  private addLoop() {
    const body = this.draw(
      (piece) => standsAlone(piece) && !/c[xlh]|popa/.test(piece.text) && !(piece.reads & piece.undefines),
    );
    this.setCounter(1 + this.random.below(4));
    this.undefinedAt[this.bytes.length] |= body.undefines;
    this.add(body);
    this.emit([0xe2, -2 - body.bytes.length]);
  }
}

function isDoubleShift16({ text }: Piece) {
  return /^sh[lr]d .*, (?!e)\w\w, \w+$/.test(text);
}

function standsAlone(piece: Piece) {
  return !/rep|cmpxchg8b|enter/.test(piece.text) && !isDoubleShift16(piece);
}

function isComparable(piece: Piece) {
  const { text, bytes } = piece;
  // The manual defines no result for these two.
  if (
    /^bswap [^e]/.test(text) ||
    (isDoubleShift16(piece) && !text.endsWith('cl') && bytes.at(-1)! % 32 > 16)
  ) {
    return false;
  }
  if (text.startsWith('enter') && bytes.at(-2)! >= 0xc0) return false;
  // QEMU lets a program write through CS.
  return !LEFT_OUT.test(text) && !(text.includes('cs:') && !/^(mov|add|cmp) \w+, \[/.test(text));
}

/** Where QEMU 7.2 departs from the manual. Each of these has a probe that holds us to the manual. */
function blurPageFault(outcome: Outcome, instruction: string) {
  const WRITE = 2;
  const readsThenWrites = /^(?!mov|set|pop|push|cmp |test|bt |i?mul|i?div)[^,]*\[|^(lock )?xchg/.test(
    instruction,
  );
  if (readsThenWrites) outcome.error |= WRITE;
  if (/^(sh|sa|ro|rc|set)/.test(instruction)) outcome.eflags = outcome.handlerFlags = 0;
  // The order of these stores is not defined.
  if (/^(pusha|enter)/.test(instruction)) Object.assign(outcome, { cr2: 0, memory: {} });
}

/** Each sequence has a page of its own, and one in eight runs on into the next. */
export function sequenceBatch(seed: number, sequences: number): Batch {
  const random = new Random(seed);
  const code = new Uint8Array((sequences + 1) * PAGE).fill(FILLER);
  const cases: Case[] = [];
  for (let index = 0; index < sequences; index++) {
    const offset = index * PAGE + (random.chance(12) ? PAGE - 1 - random.below(12) : 0x100);
    const is16 = random.chance(12);
    const eip = is16 ? 0 : CODE + offset;
    const { bytes, texts, undefinedAt, textAt } = new Sequence(random, is16 ? 16 : 32, eip);
    code.set(bytes, offset);
    const name = `${is16 ? 'bits 16; ' : ''}${texts.slice(0, -1).join('; ')}`;
    const segments = {
      cs: is16 ? Selector.code16 : Selector.code,
      ss: random.chance(is16 ? 70 : 4) ? Selector.stack16 : Selector.data,
      gs: Selector.shifted,
    };
    const blur = (outcome: Outcome) => {
      outcome.eflags &= ~undefinedAt[outcome.eip - eip];
      if (outcome.vector === PAGE_FAULT) blurPageFault(outcome, textAt[outcome.eip - eip]);
    };
    for (let count = 0; count < STATES_PER_SEQUENCE; count++) {
      const registers = Object.fromEntries(REGISTERS.map((register) => [register, random.operand()]));
      const eflags = (random.word() & (ARITHMETIC_FLAGS | DF)) | 2;
      cases.push({ name, state: { ...registers, ...segments, eip, eflags }, codeBase: CODE + offset, blur });
    }
  }
  return { code, cases };
}
