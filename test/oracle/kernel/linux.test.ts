import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { mustRun, PROJECT, runTool, temporaryFolder } from '../../support/tools';
import {
  ARGUMENTS,
  ENVIRONMENT,
  INPUT,
  PROGRAMS,
  RECORDED,
  recordingOf,
  runProgram,
  transcript,
} from '../../system/kernel/programs';

/** Builds with NASM and ld, and runs with real pipes and Linux's usual limits. */
function underQemu(name: string, cwd: string) {
  const program = `${temporaryFolder()}/${name}`;
  const includes = [`-I${PROGRAMS}`, `-I${PROJECT}/src/guest/include`];
  mustRun('nasm', ['-f', 'elf32', ...includes, `${PROGRAMS}/${name}.asm`, '-o', `${program}.o`]);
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
    await expect(underQemu(name, temporaryFolder())).toMatchFileSnapshot(recordingOf(name));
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
    underQemu('links', folderWithLinks()),
  );
});
