/** QEMU's x87 has no stack faults and no unmasked exceptions, so ours is also held to the host's own. */
import { expect, test } from 'vitest';
import { printedBy } from '../../machine/boot';
import { differences, imageOf, outcomesOf, type Batch, type Outcome } from '../../machine/compared/harness';
import {
  isAlgebraic,
  recordedFromProcessor,
  recordingOf,
  recordingPath,
} from '../../machine/compared/recorded';
import { STACK, STATUS, x87Batch } from '../../machine/compared/x87-cases';
import { outcomesOnProcessor } from './processor';
import { nasmFlat } from './qemu';

const ROUNDED_UP = 0x200;

const onOurs = (batch: Batch) => outcomesOf(batch, printedBy(imageOf(batch, nasmFlat)));

test('40000 cases of x87 instructions give the same bits', () => {
  const batch = x87Batch(1, 40_000, 'processor', isAlgebraic);
  expect(differences(batch, outcomesOnProcessor(batch.cases), onOurs(batch))).toEqual([]);
});

/** Neighbouring values of one sign give neighbouring integers. */
function rank({ window }: Outcome, at: number) {
  return (BigInt(window.readUInt16LE(at + 8)) << 63n) + BigInt.asUintN(63, window.readBigUInt64LE(at));
}

test('10000 cases of transcendental instructions differ by one unit in the last place at most', () => {
  const batch = x87Batch(1, 10_000, 'processor', (text) => !isAlgebraic(text));
  const [expected, found] = [outcomesOnProcessor(batch.cases), onOurs(batch)];
  found.forEach((ours, index) => {
    const theirs = expected[index];
    for (const at of [STACK, STACK + 10]) {
      if ((rank(ours, at) - rank(theirs, at)) ** 2n <= 1n) theirs.window.copy(ours.window, at, at, at + 10);
    }
    for (const { window } of [ours, theirs])
      window.writeUInt16LE(window.readUInt16LE(STATUS) & ~ROUNDED_UP, STATUS);
  });
  expect(differences(batch, expected, found)).toEqual([]);
});

test('the recording of the unit suite', async () => {
  const batch = recordedFromProcessor();
  await expect(recordingOf(batch, outcomesOnProcessor(batch.cases))).toMatchFileSnapshot(
    recordingPath('x87'),
  );
});
