import fs from 'node:fs';
import { expect, test } from 'vitest';
import { buildCsd, type CsdBuildOptions } from '../../../src/system/csd-guest';
import { runFiles, testHost } from '../../support/run';
import { PROJECT, QEMU_FLAGS, runTool, temporaryFolder } from '../../support/tools';
import {
  ARGUMENTS,
  ENVIRONMENT,
  failure,
  PROGRAMS,
  recordingOf,
  sourceOf,
} from '../../system/kernel/programs';

const EXAMPLES = `${PROJECT}/examples`;

async function imageOf(options: CsdBuildOptions) {
  const { file } = await buildCsd(testHost, { includePaths: [PROGRAMS], ...options });
  return `${temporaryFolder({ 'image.elf': file })}/image.elf`;
}

/** QEMU exits with twice the status plus one, so it loses the status's top bit. */
async function boot(options: CsdBuildOptions, input = '') {
  const { stdout, status } = runTool(
    'qemu-system-i386',
    [...QEMU_FLAGS, '-serial', 'stdio', '-kernel', await imageOf(options)],
    {
      input,
      timeout: 60_000,
    },
  );
  return { stdout: stdout.toString(), status: status >> 1 };
}

function fileOf(lines: string) {
  return `${temporaryFolder({ 'program.asm': sourceOf(lines) })}/program.asm`;
}

test.each(['start', 'pipes', 'faults', 'identity'])(
  '%s prints in QEMU what it does on Linux',
  async (name) => {
    const [, stdout, status] = /^([^]*)status (\d+)\n$/.exec(fs.readFileSync(recordingOf(name), 'utf8'))!;
    const booted = await boot({ files: [`${PROGRAMS}/${name}.asm`], args: ARGUMENTS, env: ENVIRONMENT });
    expect(booted).toEqual({ stdout, status: Number(status) & 0x7f });
  },
);

test.each<[string, Partial<CsdBuildOptions>]>([
  [`${EXAMPLES}/input/greet.asm`, {}],
  [`${EXAMPLES}/add-system-call/main.asm`, { modules: [`${EXAMPLES}/add-system-call/module.asm`] }],
  [`${EXAMPLES}/repair-gate/main.asm`, { gate: `${EXAMPLES}/repair-gate/syscall.asm` }],
])('an example runs in QEMU as it does here (%#)', async (file, options) => {
  const { stdout, status } = await runFiles([file], { ...options, files: undefined, input: 'Ada\n' });
  expect(await boot({ ...options, files: [file] }, 'Ada\n')).toEqual({ stdout, status });
});

test("QEMU's timer preempts, and its clock gives the date", async () => {
  const { stdout } = await boot({
    files: [
      fileOf('CHILD\njmp $\nEND_CHILD\nCALL_KERNEL kill, [child], 0\nCALL_KERNEL kill, [child], 9\nTRY time'),
    ],
  });
  expect(Math.abs(Number(/= (\d+)/.exec(stdout)![1]) - Date.now() / 1000)).toBeLessThan(60);
});

test('file calls fail cleanly where there is no host', async () => {
  const calls = ['open', 'creat', 'unlink', 'mkdir', 'rmdir', 'chdir', 'access', 'execve'].map(
    (name) => `${name}, "a"`,
  );
  const file = fileOf([...calls, 'rename, "a", "b"'].map((call) => `TRY ${call}`).join('\n'));
  const { stdout, status } = await boot({ files: [file] });
  expect([stdout.match(/-\d+/g), status]).toEqual([Array(9).fill(`${failure('ENODEV')}`), 0]);
});

test('the image boots on our own machine too, over its serial port', async () => {
  const kernel = await imageOf({ files: [`${EXAMPLES}/input/greet.asm`] });
  expect(await runFiles([], { kernel, input: 'Ada\n' })).toMatchObject({
    stdout: 'What is your name? Hello, Ada\n',
    status: 0,
  });
});
