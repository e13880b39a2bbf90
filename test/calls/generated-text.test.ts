import fs from 'node:fs';
import { expect, test } from 'vitest';
import { SYSTEM_CALLS } from '../../src/calls/catalogue';
import { callsHeader, callsInclude, callsTable } from '../../src/calls/generated-text';
import { launchLines } from '../system/kernel/programs';
import { PROJECT } from '../support/tools';

const read = (path: string) => fs.readFileSync(`${PROJECT}/${path}`, 'utf8');

test('the generated files are up to date: `npm run generate`', () => {
  expect(read('src/guest/include/calls.inc')).toBe(callsInclude());
  expect(read('src/guest/include/csd/calls.h')).toBe(callsHeader());
  const withoutPadding = (text: string) => text.replace(/[ -]/g, '');
  expect(withoutPadding(read('docs/calls.md'))).toContain(withoutPadding(callsTable()));
});

test("the kernel installs the catalogue's calls, and no other", async () => {
  const { system } = await launchLines('');
  system.machine.run(1e6);
  const { kernel } = system.guest;
  const table = kernel.symbol('ga_systemCallTable')!.value;
  const slots = Array.from({ length: 128 }, (_, number) =>
    kernel.describe(system.machine.linear.read32(table + 4 * number)!),
  );
  const names = new Map(SYSTEM_CALLS.map(({ number, name }) => [number, `SYS_${name}`]));
  expect(slots).toEqual(slots.map((_, number) => names.get(number) ?? 'SYS_LINUX_ni_syscall'));
});
