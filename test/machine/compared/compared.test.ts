import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import type { FaultReason } from '../../../src/machine/cpu/fault';
import { assembleFlat, bootPc, printedBy } from '../boot';
import { DONE, imageOf, outcomesOf, type Batch } from './harness';
import { probeBatch } from './probe';
import { PROBES } from './probes';
import { RECORDED_FROM_QEMU, recordedFromProcessor, recordingOf, recordingPath } from './recorded';

function run(batch: Batch, translate: boolean | 'eager') {
  return outcomesOf(batch, printedBy(imageOf(batch, assembleFlat), { translate }));
}

function expectAsRecorded(name: string, batch: Batch, translate: boolean | 'eager') {
  const recorded = fs.readFileSync(recordingPath(name), 'utf8');
  expect(recordingOf(batch, run(batch, translate)), `translate: ${translate}`).toBe(recorded);
}

const { devices, ...instructions } = RECORDED_FROM_QEMU;

test.each(Object.entries(instructions))(
  'the interpreter and the translator do as QEMU did with the %s',
  (name, batchOf) => {
    const batch = batchOf(assembleFlat);
    expectAsRecorded(name, batch, false);
    expectAsRecorded(name, batch, 'eager');
  },
);

test("the devices do as QEMU's did", () => {
  expectAsRecorded('devices', devices(assembleFlat), true);
});

describe.each([
  ['the interpreter', false],
  ['the translator', 'eager'],
] as const)('%s', (_, translate) => {
  test('follows the manual where QEMU does not', () => {
    const probes = PROBES.filter(({ manual }) => manual);
    const batch = probeBatch(probes, assembleFlat);
    run(batch, translate).forEach((outcome, index) => {
      const { name, last } = batch.cases[index];
      const [place, expected] = probes[index].manual!;
      const faultsAt = probes[index].check ? { eip: last } : {};
      expect(outcome, `${name} (Intel SDM ${place})`).toMatchObject({
        vector: DONE,
        ...expected,
        ...faultsAt,
      });
    });
  });
});

test('the x87 does as a real one did', () => {
  expectAsRecorded('x87', recordedFromProcessor(), false);
});

test('each fault names the check that failed', () => {
  const batch = probeBatch(PROBES, assembleFlat);
  const { machine } = bootPc(imageOf(batch, assembleFlat));
  const checks: FaultReason['check'][][] = [];
  for (const { state } of batch.cases) {
    machine.addBreakpoint({ address: state.eip!, hit: () => checks.push([]) < 0 });
  }
  machine.addFaultHook(({ reason }) => checks.at(-1)!.push(reason.check) < 0);
  expect(machine.run(1e8).kind).toBe('exit');

  const named = (index: number, check?: string) => `${PROBES[index].name}: ${check}`;
  expect(checks.map(([first], index) => named(index, first))).toEqual(
    PROBES.map(({ check }, index) => named(index, check)),
  );
  const doubled = PROBES.filter((_, index) => checks[index].includes('doubleFault')).map(({ name }) => name);
  expect(doubled).toEqual(['two contributory faults', 'a page fault, and then a contributory one']);
});
