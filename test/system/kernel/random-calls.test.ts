import fs from 'node:fs';
import { expect, test } from 'vitest';
import { SYSTEM_CALLS } from '../../../src/calls/catalogue';
import { temporaryFolder } from '../../support/tools';
import { kernelVariable, runProgram } from './programs';

const implemented = [0, 0, 0, 0];
for (const { number } of SYSTEM_CALLS) implemented[number >> 5] |= 1 << (number & 31);

async function survive(seed: number, rounds: number) {
  const outer = temporaryFolder({ 'root/kept': '' });
  const defines = [`SEED=${seed}`, `ROUNDS=${rounds}`, `IMPLEMENTED=${implemented.join(',')}`];
  const numbers = new Set<number>();
  const { outcome, system } = await runProgram('random-calls', `${outer}/root`, {
    defines,
    maxSteps: Infinity,
    prepare: ({ calls }) =>
      calls.listen({ entered: ({ number }) => (numbers.add(number), false), returned: () => false }),
  });
  expect(outcome).toEqual({ kind: 'exited', status: 77 });
  expect(fs.readdirSync(outer)).toEqual(['root']);
  return { numbers, freePages: kernelVariable(system, 'g_freePageCount') };
}

test.each([1, 2, 3])(
  'the kernel survives random calls and random code, and loses no page (seed %i)',
  async (seed) => {
    const { numbers, freePages } = await survive(seed, 30);
    expect(SYSTEM_CALLS.filter(({ number }) => !numbers.has(number))).toEqual([]);
    expect(freePages).toBe((await survive(seed, 1)).freePages);
  },
);
