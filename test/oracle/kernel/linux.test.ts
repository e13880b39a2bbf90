import fs from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { runFiles } from '../../support/run';
import { mustRun, PROJECT, runTool, temporaryFolder } from '../../support/tools';
import {
  ARGUMENTS,
  ENVIRONMENT,
  failure,
  INPUT,
  PROGRAMS,
  RECORDED,
  recordingOf,
  runLines,
  runProgram,
  sourceOf,
  transcript,
} from '../../system/kernel/programs';

/** Builds with NASM and ld, and runs with real pipes and Linux's usual limits. */
function underQemu(source: string, cwd: string) {
  const program = `${temporaryFolder()}/program`;
  const includes = [`-I${PROGRAMS}`, `-I${PROJECT}/src/guest/include`];
  mustRun('nasm', ['-f', 'elf32', ...includes, source, '-o', `${program}.o`]);
  mustRun('ld', ['-m', 'elf_i386', `${program}.o`, '-o', program]);
  const variables = Object.entries(ENVIRONMENT).map((pair) => pair.join('='));
  const script = 'set -o pipefail; ulimit -c 0 -n 1024; cat | env -i "$@" | cat';
  const qemu = mustRun('sh', ['-c', 'command -v qemu-i386']).toString().trim();
  return transcript(
    runTool('bash', ['-c', script, 'bash', ...variables, qemu, program, ...ARGUMENTS], { cwd, input: INPUT }),
  );
}

// `vitest --update` records anew.
describe('the recording is what qemu-i386 prints', () => {
  test.each(RECORDED)('%s', async (name) => {
    await expect(underQemu(`${PROGRAMS}/${name}.asm`, temporaryFolder())).toMatchFileSnapshot(
      recordingOf(name),
    );
  });
});

test('links and permissions behave as under qemu-i386', async () => {
  const folderWithLinks = () => {
    const folder = temporaryFolder({ file: 'contents', 'outer/inner/kept': '' });
    const links = {
      'to-file': 'file',
      'to-inner': 'outer/inner',
      absolute: `${folder}/outer/../file`,
      chain: 'to-inner/../../to-file',
      loop: 'loop',
      dangling: 'made',
    };
    for (const [name, target] of Object.entries(links)) fs.symlinkSync(target, `${folder}/${name}`);
    return folder;
  };
  expect(transcript(await runProgram('links', folderWithLinks()))).toBe(
    underQemu(`${PROGRAMS}/links.asm`, folderWithLinks()),
  );
});

test.each(RECORDED)('our gate raises no check in %s', async (name) => {
  const { system } = await runProgram(name, temporaryFolder(), {
    prepare: (system) => system.checks.start(),
  });
  expect(system.checks.findings).toEqual([]);
});

test.each(['hello/hello', 'input/greet', 'exit-wrapper/exit', 'files/files', 'fork-pipe/fork-pipe'])(
  'the example %s runs the same on Linux',
  async (name) => {
    const source = `${PROJECT}/examples/${name}.asm`;
    const ours = await runFiles([source], { root: temporaryFolder(), input: INPUT });
    expect(transcript(ours)).toBe(underQemu(source, temporaryFolder()));
  },
);

test.each([1, 2, 3, 4, 5, 6])('random calls on files answer as under qemu-i386 (seed %i)', async (seed) => {
  // No path climbs more than it has descended, so on Linux too it stays in its folder.
  const name = fc.constantFrom('a', 'b', 'c', 'link');
  const rest = fc.constantFrom('', '', '', '', '', '/', '/.', '/..', '/a', '/b', '/a/', '/a/b', '/../b');
  const path = fc.tuple(name, rest).map((parts) => `"${parts.join('')}"`);
  const descriptor = fc.integer({ min: 3, max: 6 });
  const flags = fc
    .tuple(
      fc.constantFrom('O_RDONLY', 'O_WRONLY', 'O_RDWR'),
      fc.constantFrom('0', '0', 'O_CREAT', 'O_CREAT', 'O_CREAT | O_EXCL', 'O_DIRECTORY'),
      fc.constantFrom('0', '0', 'O_TRUNC', 'O_APPEND', 'O_NOFOLLOW'),
    )
    .map((parts) => parts.join(' | '));
  const call = (text: string, ...parts: fc.Arbitrary<string | number>[]) =>
    fc.tuple(...parts).map((values) => `TRY ${text}, ${values.join(', ')}`);
  const [mode, buffer, count] = [fc.constant('755q'), fc.constant('buffer'), fc.nat(20)];
  const anyCall = fc.oneof(
    call('open', path, flags, mode),
    call('mkdir', path, mode),
    call('rename', path, path),
    call('unlink', path),
    call('rmdir', path),
    call('access', path, fc.constant(0)),
    call('close', descriptor),
    call('dup2', descriptor, descriptor),
    call('read', descriptor, buffer, count),
    call('write', descriptor, buffer, count),
    call('lseek', descriptor, fc.integer({ min: -9, max: 9 }), fc.nat(1)),
  );
  const lines = fc.sample(anyCall, { seed, numRuns: 300 });
  const closing = Array.from({ length: 60 }, (_, index) => `CALL_KERNEL close, ${3 + index}`);
  const source = `${temporaryFolder({ 'random.asm': sourceOf([...closing, ...lines].join('\n')) })}/random.asm`;
  const [ours, theirs] = [temporaryFolder(), temporaryFolder()];
  for (const folder of [ours, theirs]) fs.symlinkSync('c', `${folder}/link`);
  expect(transcript(await runFiles([source], { root: ours, includePaths: [PROGRAMS] }))).toBe(
    underQemu(source, theirs),
  );
});

test('no real link leads out of the root', async () => {
  const outer = temporaryFolder({ secret: 'secret', 'root/folder/kept': '' });
  const links = { relative: '../secret', absolute: `${outer}/secret`, up: '..', dangling: '../made' };
  for (const [name, target] of Object.entries(links)) fs.symlinkSync(target, `${outer}/root/${name}`);
  const { results } = await runLines(
    `TRY open, "relative", O_RDONLY
    TRY open, "absolute", O_WRONLY | O_TRUNC
    TRY creat, "dangling", 644q
    TRY chdir, "up"
    TRY unlink, "up/secret"
    TRY rename, "up/secret", "taken"
    TRY mkdir, "up/made", 755q
    TRY execve, "absolute", 0, 0
    ; The working directory is removed, and a link takes its name.
    CALL_KERNEL chdir, "folder"
    CALL_KERNEL unlink, "kept"
    CALL_KERNEL rmdir, "/folder"
    CALL_KERNEL rename, "/up", "/folder"
    TRY open, "secret", O_RDONLY`,
    { root: `${outer}/root` },
  );
  expect(results).toEqual(Array(9).fill(failure('EACCES')));
  expect(fs.readdirSync(outer)).toEqual(['root', 'secret']);
  expect(fs.readFileSync(`${outer}/secret`, 'utf8')).toBe('secret');
});
