import { expect, test } from 'vitest';
import { assembleLine, assembleText, describeAssembly, REFUSED } from '../../assembler/support';
import { Generator } from './generate';
import { describeOutput, nasmLines, nasmText } from './nasm';

const SEED = Number(process.env.CSD_SEED ?? 1);

/** What NASM refuses and we accept, as docs/nasm.md says. */
const TOLERATED =
  /\b(pmuludq|psubq|pdistib|pmachriw|pshuf\w+|palignr|pblendvb|cmpsd)\b.*word|\benter .*word|\bbnd(mk|ldx|stx) .*\*|\bpinsrb \w+, [a-d]h|\b(jmp|call) \w+ \S+:/;
/** Sizes that NASM accepts although the instruction does not have them. */
const NOT_TOLERATED = /\b(pmuludq|psubq|cmpsd)\b.*oword|\blea\b.*\bnear\b/;

function compare(lines: string[], bits: number): void {
  const expected = nasmLines(lines, bits);
  const differences = lines.flatMap((line, slot) => {
    const ours = assembleLine(line, bits, slot);
    const isExcused =
      (ours === REFUSED && NOT_TOLERATED.test(line)) || (expected[slot] === REFUSED && TOLERATED.test(line));
    return ours === expected[slot] || isExcused ? [] : [`${line}: NASM ${expected[slot]}, ours ${ours}`];
  });
  expect(differences).toEqual([]);
  expect(expected.filter((bytes) => bytes !== REFUSED).length).toBeGreaterThan(lines.length / 50);
}

test.each([16, 32])('every form of every instruction, in %i bits', (bits) => {
  compare(new Generator(SEED + bits).forms(5), bits);
});

test.each([16, 32])('operands chosen blindly, in %i bits', (bits) => {
  compare(new Generator(SEED + bits).blind(8), bits);
});

test.each([16, 32])('address algebra, in %i bits', (bits) => {
  const generator = new Generator(SEED + bits);
  compare(
    generator.several(3000, () => `mov eax, ${generator.address()}`),
    bits,
  );
});

test('expressions', () => {
  const generator = new Generator(SEED);
  compare(
    generator.several(3000, () => `dq (${generator.expression()})`),
    32,
  );
});

test('floats', () => {
  const generator = new Generator(SEED);
  // Just past the largest number NASM makes a NaN, where we warn and make infinity.
  const inRange = (line: string) => assembleText(line).diagnostics.length === 0;
  compare(generator.several(3000, () => generator.float()).filter(inRange), 32);
});

test.each([0, 1, 2] as const)('sizes that depend on each other, at optimization %i', (optimization) => {
  const generator = new Generator(SEED + optimization);
  for (let round = 0; round < (optimization === 2 ? 150 : 20); round++) {
    const source = generator.tangle(150);
    const expected = describeOutput(nasmText(source, 'bin', [`-O${optimization}`]), 'bin');
    expect(describeAssembly(assembleText(source, { format: 'bin', optimization })), source).toEqual(expected);
  }
});

test.each(['elf32', 'bin'] as const)('definitions and sections in any order, as %s', (format) => {
  const generator = new Generator(SEED);
  let compared = 0;
  for (let round = 0; round < 80; round++) {
    const source = generator.shuffledProgram();
    const expected = nasmText(source, format);
    if (!expected.bytes) continue;
    compared++;
    expect(describeAssembly(assembleText(source, { format })), source).toEqual(
      describeOutput(expected, format),
    );
  }
  expect(compared).toBeGreaterThan(40);
});
