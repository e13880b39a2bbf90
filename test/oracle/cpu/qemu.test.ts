/** The same Multiboot images run on QEMU, on our interpreter and on our translator, and must print the same. */
import { describe, expect, test } from 'vitest';
import { bootPc, printedBy } from '../../machine/boot';
import { GRIDS } from '../../machine/compared/grids';
import { differences, imageOf, outcomesOf, type Batch } from '../../machine/compared/harness';
import { probeBatch } from '../../machine/compared/probe';
import { isAlgebraic, RECORDED_FROM_QEMU, recordingOf, recordingPath } from '../../machine/compared/recorded';
import { sequenceBatch, STATES_PER_SEQUENCE } from '../../machine/compared/sequences';
import { x87Batch } from '../../machine/compared/x87-cases';
import { nasmFlat, printedByQemu } from './qemu';

const SEEDS = [1, 2, 3, 4, 5];
const CASES_PER_SEED = 20_000;
/** Makes QEMU's devices follow its instructions, and not the host's clock. */
const COUNTED_TIME = ['-icount', 'shift=3,sleep=off', '-rtc', 'clock=vm'];

function compare(batch: Batch, flags: string[] = []) {
  const image = imageOf(batch, nasmFlat);
  const expected = outcomesOf(batch, printedByQemu(image, flags));
  for (const translate of [false, 'eager'] as const) {
    const found = outcomesOf(batch, printedBy(image, { translate }));
    expect(differences(batch, expected, found), translate ? 'translated' : 'interpreted').toEqual([]);
  }
  return expected;
}

test.each(SEEDS)(`${CASES_PER_SEED} cases of random integer instructions, from seed %i`, (seed) => {
  compare(sequenceBatch(seed, CASES_PER_SEED / STATES_PER_SEQUENCE));
});

test('5000 cases of x87 instructions', () => {
  compare(x87Batch(1, 5000, 'qemu', isAlgebraic));
});

test('every combination of type and privilege', () => {
  compare(probeBatch(GRIDS, nasmFlat));
});

test('a triple fault ends both machines', () => {
  const probes = [
    { name: 'before', code: 'nop' },
    { name: 'triple fault', code: 'ABSENT IDT; ABSENT IDT + 8 * 8; div ecx' },
  ];
  const image = imageOf(probeBatch(probes, nasmFlat), nasmFlat);
  const { machine, printed } = bootPc(image);
  expect(machine.run(1e6)).toMatchObject({
    kind: 'tripleFault',
    chain: [0, 11, 8, 11].map((vector) => ({ vector })),
  });
  expect(printed()).toEqual(printedByQemu(image));
});

describe('the recordings of the unit suite', () => {
  test.each(Object.entries(RECORDED_FROM_QEMU))('%s', async (name, batchOf) => {
    const batch = batchOf(nasmFlat);
    const outcomes = compare(batch, name === 'devices' ? COUNTED_TIME : []);
    await expect(recordingOf(batch, outcomes)).toMatchFileSnapshot(recordingPath(name));
  });
});
