import fs from 'node:fs';
import { expect, test } from 'vitest';
import { SYSTEM_CALLS } from '../../../src/calls/catalogue';
import { launchFiles } from '../../support/run';
import { temporaryFolder } from '../../support/tools';
import { kernelVariable, PROGRAMS } from './programs';

const UD2 = Uint8Array.of(0x0f, 0x0b);
const implemented = [0, 0, 0, 0];
for (const { number } of SYSTEM_CALLS) implemented[number >> 5] |= 1 << (number & 31);

/** Random modes would keep the folder from being removed. */
function openUp(path: string) {
  fs.chmodSync(path, 0o700);
  if (fs.statSync(path).isDirectory()) for (const name of fs.readdirSync(path)) openUp(`${path}/${name}`);
}

async function survive(seed: number, rounds: number) {
  const outer = temporaryFolder({ 'root/kept': '' });
  const { system } = await launchFiles([`${PROGRAMS}/random-calls.asm`], {
    root: `${outer}/root`,
    defines: [`SEED=${seed}`, `ROUNDS=${rounds}`, `IMPLEMENTED=${implemented.join(',')}`],
  });
  const { machine } = system;
  const numbers = new Set<number>();
  system.calls.listen({ entered: ({ number }) => (numbers.add(number), false), returned: () => false });
  let stop = machine.run(2e9);
  // Random bytes may be SSE or the like, at which the machine stops to say that it lacks them.
  while (stop.kind === 'unsupported' && stop.what === 'instruction') {
    machine.linear.write(machine.cpu.pc, UD2);
    stop = machine.run(2e9);
  }
  await system.guest.dispose();
  openUp(outer);
  expect(system.outcomeOf(stop)).toEqual({ kind: 'exited', status: 77 });
  expect(fs.readdirSync(outer)).toEqual(['root']);
  return { numbers, freePages: kernelVariable(system, 'g_freePageCount') };
}

test.each([1, 2])('the kernel survives random calls and code, and loses no page (seed %i)', async (seed) => {
  const { numbers, freePages } = await survive(seed, 40);
  expect(SYSTEM_CALLS.filter(({ number }) => !numbers.has(number))).toEqual([]);
  expect(freePages).toBe((await survive(seed, 1)).freePages);
});
