import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { SYSTEM_CALLS } from '../../../src/calls/catalogue';
import { errorName } from '../../../src/calls/errors';
import type { Snapshot } from '../../../src/machine/machine';
import { exitStatusOf } from '../../../src/system/exit-status';
import { launch } from '../../../src/system/launch';
import { runToEnd } from '../../../src/system/run';
import { testConsole, testHost } from '../../support/run';
import { temporaryFolder } from '../../support/tools';
import { PROGRAMS, RECORDED, recordingOf, runProgram, transcript } from './programs';

describe('a program prints what it does on Linux', () => {
  test.each(RECORDED)('%s', async (name) => {
    const run = await runProgram(name, temporaryFolder());
    expect(transcript(run)).toBe(fs.readFileSync(recordingOf(name), 'utf8'));
  });
});

test('the catalogue lists every error that Linux gave', () => {
  const recorded = RECORDED.map((name) => fs.readFileSync(recordingOf(name), 'utf8')).join('');
  const failures = SYSTEM_CALLS.flatMap((call) =>
    [...recorded.matchAll(new RegExp(`^${call.name}, .* = -(\\d+)$`, 'gm'))].map(([, number]) => ({
      call,
      error: errorName(Number(number))!,
    })),
  );
  expect(failures.length).toBeGreaterThan(100);
  const unlisted = failures.filter(({ call, error }) => !call.errors.includes(error));
  expect(unlisted.map(({ call, error }) => `${call.name} ${error}`)).toEqual([]);
});

test('files work the same on a host that answers later', async () => {
  const later = <T extends object>(methods: T): T =>
    Object.fromEntries(
      Object.entries(methods).map(([name, method]) => [
        name,
        async (...args: unknown[]) => (name === 'open' ? later(method(...args)) : method(...args)),
      ]),
    ) as T;
  const host = { ...testHost, files: later(testHost.files) };
  for (const name of ['files', 'folders']) {
    const { console, bytes } = testConsole();
    const { system } = await launch(host, {
      files: [`${PROGRAMS}/${name}.asm`],
      root: temporaryFolder(),
      console,
    });
    const status = exitStatusOf(await runToEnd(system!, host));
    await system!.guest.dispose();
    expect(transcript({ stdout: bytes('stdout'), status })).toBe(fs.readFileSync(recordingOf(name), 'utf8'));
  }
});

test('a replay is given the same answers, and touches no file', async () => {
  const root = temporaryFolder();
  let start!: Snapshot;
  const { system } = await runProgram('files', root, {
    historyMegabytes: 64,
    prepare: ({ machine }) => void (start = machine.save()),
  });
  const { machine } = system;
  const state = () => ({
    steps: machine.steps,
    memory: createHash('sha1')
      .update(machine.memory.read(0, 16 << 20))
      .digest('hex'),
  });
  const end = state();
  fs.rmSync(`${root}/a`);
  machine.restore(start);
  expect(machine.run(1e9).kind).toBe('exit');
  expect(state()).toEqual(end);
  expect(fs.readdirSync(root)).toEqual([]);
});
