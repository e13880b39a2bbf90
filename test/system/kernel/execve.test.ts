import fs from 'node:fs';
import { expect, test } from 'vitest';
import { buildProgram } from '../../../src/system/toolchain/program';
import { runFiles, runSource, testHost } from '../../support/run';
import { temporaryFolder } from '../../support/tools';
import { ARGUMENTS, failure, PROGRAMS, recordingOf, runLines, sourceOf, transcript } from './programs';

async function elfOf(path: string) {
  return Buffer.from((await buildProgram(testHost, { files: [path], includePaths: [PROGRAMS] })).elf!);
}

function elfOfLines(lines: string) {
  return elfOf(`${temporaryFolder({ 'other.asm': sourceOf(lines) })}/other.asm`);
}

function rootWith(programs: Record<string, Uint8Array>) {
  const root = temporaryFolder(programs);
  for (const name of Object.keys(programs)) fs.chmodSync(`${root}/${name}`, 0o755);
  return root;
}

test('the new program starts as it would on Linux, and is known to the debugger', async () => {
  const root = rootWith({ 'bin/start': await elfOf(`${PROGRAMS}/start.asm`) });
  const run = await runLines(
    `fldpi
    std
    CALL_KERNEL execve, "/bin/start", argv, envp
    section .data
    argv: dd first, first, second, 0
    envp: dd variable, 0
    first: db "${ARGUMENTS[0]}", 0
    second: db "${ARGUMENTS[1]}", 0
    variable: db "NAME=a value", 0`,
    { root, prepare: (system) => system.checks.start() },
  );
  expect(transcript(run)).toBe(fs.readFileSync(recordingOf('start'), 'utf8'));
  expect(run.system.checks.findings).toEqual([]);
  expect(run.system.guest.programs()[1].symbol('printList')).toBeDefined();
});

test('the pid and the descriptors stay, but for those marked O_CLOEXEC; the memory goes', async () => {
  const other = await elfOfLines(`
    SHOW "argc", [esp]
    TRY getpid
    TRY close, 3
    TRY close, 4
    TRY close, 5
    TRY write, 1, 0x20000000, 1`);
  const { results } = await runLines(
    `CALL_KERNEL open, "other", O_RDONLY
    CALL_KERNEL open, "other", O_RDONLY | O_CLOEXEC
    CALL_KERNEL dup, 4
    MAP 0x20000000, 4096, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS
    CALL_KERNEL execve, "other", 0, 0`,
    { root: rootWith({ other }) },
  );
  expect(results).toEqual([1, 1, 0, failure('EBADF'), 0, failure('EFAULT')]);
});

test('a refused execve leaves the old program running', async () => {
  const good = await elfOfLines('');
  const patched = (offset: number, value: number, size = 4) => {
    const bytes = Buffer.from(good);
    bytes.writeUIntLE(value, offset, size);
    return bytes;
  };
  const segment = good.readUInt32LE(28);
  const bad = {
    cutShort: good.subarray(0, 60),
    shared: patched(16, 3, 2),
    amd64: patched(18, 62, 2),
    noSegments: patched(44, 0, 2),
    dynamic: patched(segment, 3),
    atZero: patched(segment + 8, 0),
    inKernel: patched(segment + 8, 0xc0100000),
    wraps: patched(segment + 20, 0xffffffff),
  };
  const { results, status } = await runLines(
    `${Object.keys(bad)
      .map((name) => `TRY execve, "${name}", 0, 0`)
      .join('\n')}
    TRY execve, "good", UNMAPPED, 0
    TRY execve, "good", 0, wild
    TRY execve, "good", many, 0
    section .data
    wild: dd KERNEL_ADDRESS, 0
    many: times 200 dd long_text
          dd 0
    long_text: times 1000 db 'x'
          db 0`,
    { root: rootWith({ good, ...bad }) },
  );
  const errors = [...Object.keys(bad).map(() => 'ENOEXEC' as const), 'EFAULT', 'EFAULT', 'E2BIG'] as const;
  expect(results).toEqual(errors.map(failure));
  expect(status).toBe(0);
});

test('a program that is run many times is kept once', async () => {
  const { system, results } = await runLines(
    '%rep 3\nFATE "run", {CALL_KERNEL execve, "other", 0, 0}\n%endrep',
    {
      root: rootWith({ other: await elfOfLines('CALL_KERNEL exit, 1') }),
    },
  );
  expect(results).toEqual([256, 256, 256]);
  expect(system.guest.programs()).toHaveLength(2);
});

test('a static executable can be the first program', async () => {
  const root = rootWith({ ready: await elfOfLines('CALL_KERNEL exit, 5') });
  expect((await runFiles([`${root}/ready`])).status).toBe(5);
});

test('a first program that does not fit is refused with the reason', async () => {
  const { outcome } = await runSource('global _start\n_start: ret\nsection .bss\nresb 1 << 30');
  expect(outcome).toEqual({ kind: 'unloadable', message: expect.stringContaining('more memory') });
  await expect(runLines('', { args: ['x'.repeat(200_000)] })).rejects.toThrow(
    /arguments and the environment/,
  );
});
