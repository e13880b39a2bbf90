/**
 * Seeded x87 instructions. Each case loads a whole state with `frstor`, runs, and saves it with `fnsave`.
 * The code is valid in 64-bit mode too, so that the host's processor can run it.
 */
import { RflagsBits, type Instruction } from 'iced-x86';
import { formatInstruction, withInstruction } from '../../../src/machine/disassemble';
import { Random } from '../random';
import { CODE, DONE, type Batch, type Case, type Outcome } from './harness';

/** The window: the image of `fnsave`, and then the memory operand. */
export const [STATUS, POINTERS, STACK, OPERAND, WINDOW_SIZE] = [4, 12, 28, 108, 120];
export const CODE_SIZE = 16;
const FRSTOR_ESI = [0xdd, 0x26];
const FNSAVE_ESI = [0xdd, 0x36];
const EBX_OPERAND = 3;
const BIAS = 16383;
const TOP_BIT = 1n << 63n;
const [C0, C1, C2, C3, DENORMAL] = [0x100, 0x200, 0x400, 0x4000, 2];

const NOT_I686 = /^(fisttp|fnstenv|fldenv|fnsave|frstor)/;
export const TRANSCENDENTAL = /^(fsin|fcos|fptan|fpatan|fyl2x|f2xm1)/;

interface Form {
  bytes: number[];
  text: string;
  mnemonic: string;
  /** Bits of the status word. */
  undefines: number;
}

export interface X87Case extends Case {
  form: Form;
  /** Without the `int` that ends it. */
  code: number[];
  window: Uint8Array;
}

function describe(decoded: Instruction, bytes: number[]): Form[] {
  const text = decoded.isInvalid ? '' : formatInstruction(decoded);
  if (!text || NOT_I686.test(text)) return [];
  const codes = { [RflagsBits.C0]: C0, [RflagsBits.C1]: C1, [RflagsBits.C2]: C2, [RflagsBits.C3]: C3 };
  const undefines = Object.entries(codes).reduce(
    (bits, [iced, bit]) => (decoded.rflagsUndefined & Number(iced) ? bits | bit : bits),
    0,
  );
  // Intel's manual has these clear C1, and AMD's processors leave it.
  const disputed = /^fu?comi/.test(text) ? C1 : 0;
  return [{ bytes, text, mnemonic: text.split(' ')[0], undefines: undefines | disputed }];
}

/** Every encoding, by mnemonic. A memory operand is always `[ebx]`. */
function allForms(): Form[][] {
  const byMnemonic = new Map<string, Form[]>();
  for (let escape = 0xd8; escape <= 0xdf; escape++) {
    for (let second = 0; second < 0x100; second++) {
      if (second < 0xc0 && (second & 0xc7) !== EBX_OPERAND) continue;
      const bytes = [escape, second];
      for (const form of withInstruction(Uint8Array.from(bytes), 0, (decoded) => describe(decoded, bytes))) {
        const key = second < 0xc0 ? form.text : form.mnemonic;
        byMnemonic.set(key, [...(byMnemonic.get(key) ?? []), form]);
      }
    }
  }
  return [...byMnemonic.values()];
}

function significand(random: Random) {
  const bits = BigInt.asUintN(64, (BigInt(random.word()) << 32n) ^ BigInt(random.word()));
  const dropped = BigInt(random.pick([0, 0, 11, 11, 40, 39, 10, random.below(64), 63]));
  const kept = (bits >> dropped) << dropped;
  return (random.chance(10) ? kept | ((1n << dropped) - 1n) : kept) | TOP_BIT;
}

/** `strange` allows every encoding; without it there are only normal numbers and zeros. */
function extended(random: Random, strange: boolean) {
  const near = (centre: number, reach: number) => centre - reach + random.below(2 * reach + 1);
  let [exponent, bits] = [random.pick([near(BIAS, 2), near(BIAS, 12), near(BIAS, 70)]), significand(random)];
  if (random.chance(5)) [exponent, bits] = [0, 0n];
  else if (strange && random.chance(40)) {
    const edges = [-1022, -1074, 1023, -126, -149, 127, 15, 31, 63, 8191, -8191].map((edge) => BIAS + edge);
    [exponent, bits] = random.pick<[number, bigint]>([
      [near(random.pick(edges), 2), bits],
      [near(random.pick(edges), 2), bits],
      [1 + random.below(0x7ffe), bits],
      [random.pick([1, 2, 60, 0x7ffd, 0x7ffe]), bits],
      [0, bits >> BigInt(random.below(64))],
      [0x7fff, TOP_BIT],
      [0x7fff, bits],
      [random.pick([exponent, 0x7fff]), bits >> BigInt(random.below(3))],
    ]);
  }
  const bytes = Buffer.alloc(10);
  bytes.writeBigUInt64LE(bits);
  bytes.writeUInt16LE(exponent | (random.chance(40) ? 0x8000 : 0), 8);
  return bytes;
}

function memoryOperand(random: Random, { text }: Form, strange: boolean) {
  const bytes = Buffer.from(random.bytes(WINDOW_SIZE - OPERAND));
  const number = (random.operand() / 2 ** random.below(40)) * (1 + 1 / random.pick([3, Infinity]));
  const special = strange && random.chance(30);
  if (text.startsWith('fbld')) {
    const digits = String(significand(random) % 10n ** BigInt(random.below(19))).padStart(18, '0');
    bytes.set(Buffer.from(digits, 'hex').reverse());
    bytes[9] &= 0x80;
  } else if (text.includes('tword')) bytes.set(extended(random, strange));
  else if (text.startsWith('fldcw')) bytes.writeUInt16LE(controlWord(random, strange));
  else if (text.startsWith('fi')) bytes.writeInt32LE(random.operand());
  else if (text.includes('dword')) {
    if (special) bytes.writeInt32LE((random.operand() & ~0x7f800000) | random.pick([0, 0x7f800000]));
    else bytes.writeFloatLE(number);
  } else if (special) bytes.writeInt32LE((random.operand() & ~0x7ff00000) | random.pick([0, 0x7ff00000]), 4);
  else bytes.writeDoubleLE(number);
  return bytes;
}

function controlWord(random: Random, strange: boolean) {
  const masks = strange && random.chance(30) ? random.below(64) : 0x3f;
  // QEMU applies a lower precision to loads and to comparisons too.
  const precision = strange ? random.pick([0, 2, 3, 3]) : 3;
  return masks | 0x40 | (precision << 8) | (random.pick([0, 0, 1, 2, 3]) << 10);
}

/** Gives an operand for which the manual defines the result. */
function tame(random: Random, { mnemonic }: Form, window: Buffer) {
  const [top, next] = [window.readUInt16LE(STACK + 8), window.readUInt16LE(STACK + 18)];
  const limit = (greatest: number) => {
    if ((top & 0x7fff) > greatest && (top & 0x7fff) < 0x7fff) {
      window.writeUInt16LE((top & 0x8000) | (greatest - random.below(4)), STACK + 8);
    }
  };
  if (mnemonic === 'f2xm1') limit(BIAS - 1);
  if (mnemonic === 'fyl2xp1') limit(BIAS - 3);
  // How far a partial remainder gets is left to each processor.
  if (mnemonic.startsWith('fprem')) {
    if ((next & 0x7fff) === 0) window.writeUInt16LE(next + 4, STACK + 18);
    limit((next & 0x7fff) + 62);
  }
}

function initialWindow(random: Random, form: Form, strange: boolean) {
  const window = Buffer.alloc(WINDOW_SIZE);
  const top = random.below(8);
  const control = controlWord(random, strange);
  const depth = strange && random.chance(15) ? random.below(9) : 7;
  let tags = 0;
  for (let index = 0; index < 8; index++) {
    window.set(extended(random, strange), STACK + 10 * index);
    if (index >= depth) tags |= 3 << (2 * ((top + index) & 7));
  }
  if (random.chance(10)) window.copy(window, STACK + 10, STACK + random.pick([0, 0, 1]), STACK + 10);
  if (!strange && !window[STACK + 17]) window.fill(0, STACK + 10, STACK + 20);
  window.writeUInt16LE(control);
  window.writeUInt16LE((top << 11) | (random.word() & (C0 | C1 | C2 | C3)), STATUS);
  window.writeUInt16LE(tags, 8);
  window.set(memoryOperand(random, form, strange), OPERAND);
  tame(random, form, window);
  return window;
}

/** What QEMU 7.2 leaves out: the direction of rounding in C1, and the denormal flag. */
const NOT_IN_QEMU = C1 | DENORMAL;
/** It knows no empty register, and gives these remainders other quotient bits than processors do. */
const WRONG_IN_QEMU = /st7|^fprem/;
/** Its `fcomi` does not clear OF, SF and AF. */
const FLAGS_FOR = { qemu: 0x45, processor: 0x8d5 };

/**
 * `processor` is for the host's own x87: it has every encoding of a number, stack faults and unmasked
 * exceptions. `qemu` keeps to what QEMU emulates.
 */
export function x87Batch(
  seed: number,
  count: number,
  oracle: 'processor' | 'qemu',
  wanted: (text: string) => boolean,
) {
  const random = new Random(seed);
  const strange = oracle === 'processor';
  const forms = allForms()
    .map((kin) => kin.filter(({ text }) => wanted(text) && (strange || !WRONG_IN_QEMU.test(text))))
    .filter((kin) => kin.length > 0);
  const all = forms.flat();
  const bodyOf = (form: Form) => [...FRSTOR_ESI, ...form.bytes, ...FNSAVE_ESI];
  const code = new Uint8Array(all.length * CODE_SIZE);
  all.forEach((form, index) => code.set([...bodyOf(form), 0xcd, DONE], index * CODE_SIZE));

  const cases = Array.from({ length: count }, (_, index): X87Case => {
    const form = random.pick(forms[index % forms.length]);
    const ignored = form.undefines | (strange ? 0 : NOT_IN_QEMU);
    const eflags = (random.word() & FLAGS_FOR[oracle]) | 2;
    return {
      name: form.mnemonic,
      form,
      code: bodyOf(form),
      state: { eip: CODE + all.indexOf(form) * CODE_SIZE, ebx: OPERAND, eflags },
      window: initialWindow(random, form, strange),
      blur({ window }: Outcome) {
        window.writeUInt16LE(window.readUInt16LE(STATUS) & ~ignored, STATUS);
        window.fill(0, POINTERS, STACK);
        for (const unused of [2, 6, 10]) window.writeUInt16LE(0, unused);
      },
    };
  });
  return { code, cases } satisfies Batch;
}
