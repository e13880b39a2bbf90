import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { basename } from '../../../src/host/paths';
import { EXPRESSIONS, EXPRESSIONS_RECORDING } from '../../debugger/c/expressions';
import {
  compare,
  joinAnswers,
  KEPT_BUILDS,
  keptObjects,
  lineOf,
  RECORDED_EVERY,
  recordingOf,
  SAMPLE,
  stoppedAt,
} from '../../debugger/c/sample';
import { launchFiles } from '../../support/run';
import { mustRun, temporaryFolder } from '../../support/tools';
import { compileSample } from './compile';
import { askBoth, askGdb, coreOf } from './gdb';

describe('the recordings are what GDB says of the kept objects', () => {
  // To make a build again, delete its folder and run with -u.
  test.each(Object.entries(KEPT_BUILDS))('%s', async (name, build) => {
    if (fs.mkdirSync(`${SAMPLE}/${name}`, { recursive: true })) compileSample(build, `${SAMPLE}/${name}`);
    const { theirs } = await askBoth(keptObjects(name), RECORDED_EVERY);
    await expect(joinAnswers(theirs)).toMatchFileSnapshot(recordingOf(name));
  });

  test('expressions', async () => {
    const core = coreOf(await stoppedAt(keptObjects('gcc'), lineOf('the end')));
    const answers = askGdb(
      keptObjects('gcc'),
      [core],
      [`describe_expressions("0.core", ${JSON.stringify(EXPRESSIONS)})`],
    );
    await expect(joinAnswers(answers)).toMatchFileSnapshot(EXPRESSIONS_RECORDING);
  });
});

test.each([
  'gcc -m32 -gdwarf-2 -gstrict-dwarf',
  'gcc -m32 -gdwarf-3 -O1',
  'gcc -m32 -gdwarf-4 -Og -gz -fdebug-types-section -fno-asynchronous-unwind-tables',
  'gcc -m32 -gdwarf-5 -O3',
  'clang --target=i386-elf -march=i686 -gdwarf-2 -O2',
  'clang --target=i386-elf -march=i686 -gdwarf-3',
  'clang --target=i386-elf -march=i686 -gdwarf-4 -O1',
  'clang --target=i386-elf -march=i686 -gdwarf-5 -fPIC -fomit-frame-pointer',
])('frames, lines, types, values and breakpoints are those of GDB: %s', async (build) => {
  const { ours, theirs } = await askBoth(compileSample(build).objects, Number(process.env.STOP_EVERY ?? 7));
  const { differences, values, declined } = compare(ours, theirs);
  expect(differences).toEqual([]);
  expect(values).toBeGreaterThan(400);
  expect(declined).toBeLessThanOrEqual(build.includes(' -O') ? values / 50 : 0);
});

test.each([
  ['.', 'src/main.asm'],
  ['src', 'main.asm'],
  ['src/build', '../main.asm'],
])('an executable from nasm -g and ld has the lines that GDB sees: %s, %s', async (folder, source) => {
  const root = temporaryFolder({
    'src/main.asm':
      '%macro TWO 0\nnop\ninc eax\n%endmacro\nglobal _start\n_start:\nTWO\n%include "more.inc"\nTWO\nint 80h\nsection .data\ndd 1',
    'src/more.inc': '\nxor ebx, ebx\n',
    'src/build/empty': '',
  });
  const cwd = `${root}/${folder}`;
  mustRun(
    'nasm',
    [
      '-f',
      'elf32',
      '-g',
      '-F',
      'dwarf',
      `-I${source.replace('main.asm', './')}`,
      source,
      '-o',
      `${root}/main.o`,
    ],
    { cwd },
  );
  mustRun('ld', ['-m', 'elf_i386', 'main.o', '-o', 'main'], { cwd: root });
  const addresses = Array.from({ length: 8 }, (_, offset) => 0x8049000 + offset);
  const [theirs] = askGdb([`${root}/main.o`], [], [`describe_lines(${JSON.stringify(addresses)})`]);
  for (const file of ['main', 'main.o']) {
    const { system, diagnostics } = await launchFiles([`${root}/${file}`]);
    const origins = addresses.map((address) => system.guest.program!.lineAt(address)!.origin);
    expect(diagnostics).toEqual([]);
    expect(origins.map(({ file, line }) => `${basename(file)}:${line}`)).toEqual(theirs);
    expect(new Set(origins.map(({ file }) => file))).toEqual(
      new Set([`${root}/src/main.asm`, `${root}/src/more.inc`]),
    );
  }
});
