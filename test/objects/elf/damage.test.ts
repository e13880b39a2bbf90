/** Damaged copies of our own files: each gets a message or is used as far as it can be, and none a crash. */
import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import {
  afterPrologue,
  cFunctionStarts,
  cNames,
  compiledLink,
  cScopes,
  evaluateC,
} from '../../../src/debugger/c';
import { DebuggerError } from '../../../src/debugger/errors';
import { Thread } from '../../../src/debugger/thread';
import type { Variable, Viewpoint } from '../../../src/debugger/variables/model';
import { ElfError } from '../../../src/objects/elf/error';
import { ElfFile } from '../../../src/objects/elf/file';
import { readElf, readExecutable } from '../../../src/objects/elf/read';
import { link } from '../../../src/objects/linker/link';
import type { ObjectFile } from '../../../src/objects/model';
import { Image } from '../../../src/system/image';
import { KEPT_BUILDS, keptObjects, lineOf, stoppedAt, viewsOf } from '../../debugger/c/sample';
import { Random } from '../../machine/random';
import { runFiles } from '../../support/run';
import { temporaryFolder } from '../../support/tools';
import { linkSources } from '../images';

const ROUNDS = Number(process.env.DAMAGE_ROUNDS ?? 150);

function damaged(random: Random, file: Uint8Array, from = 0, size = file.length) {
  const bytes = Uint8Array.from(file);
  for (let count = 1 + random.below(4); count > 0; count--) {
    const at = from + random.below(size);
    if (random.chance(25)) bytes.fill(random.pick([0, 0xff]), at, Math.min(at + 4, from + size));
    else bytes[at] = random.chance(50) ? random.word() : bytes[at] + random.pick([1, -1]);
  }
  return bytes;
}

/** Runs work that may be refused with an error of that class, but with no other. */
function refusing<T>(kind: typeof ElfError | typeof DebuggerError, work: () => T) {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof kind)) throw error;
    return undefined;
  }
}

function objectIn(bytes: Uint8Array) {
  const contents = readElf('/project/a.o', bytes);
  return contents.kind === 'object' ? contents.object : undefined;
}

function lookAtEverything(view: Viewpoint, image: Image) {
  const expand = (rows: Variable[], depth: number) => {
    for (const row of depth < 2 ? rows : []) expand(row.children?.(0, 3) ?? [], depth + 1);
  };
  compiledLink(view.thread, view.frame);
  cFunctionStarts(image, 'square').map((address) => afterPrologue(image, address));
  refusing(DebuggerError, () => cNames(view));
  for (const scope of cScopes(view)) refusing(DebuggerError, () => expand(scope.variables(), 0));
  for (const text of ['head->next[0].values', 'sizeof mixed + (point *)0', 'GREEN + weight', 'measure'])
    refusing(DebuggerError, () => evaluateC(text, view));
}

describe.each(Object.keys(KEPT_BUILDS))('%s', (build) => {
  const [main, other] = keptObjects(build).map((path) => new Uint8Array(fs.readFileSync(path)));

  test('a damaged object is linked, or refused with a message', () => {
    const random = new Random(1);
    const sound = objectIn(other) as ObjectFile;
    const { offset, size } = new ElfFile('', main).sections().find(({ name }) => name === '.symtab')!;
    const parts = [
      [0, 52],
      [offset, size],
      [offset, main.length - offset],
      [0, main.length],
    ];
    const outcomes = new Set<string>();
    for (let round = 0; round < ROUNDS; round++) {
      const [from, size] = random.pick(parts);
      const object = refusing(ElfError, () => objectIn(damaged(random, main, from, size)));
      const linked = object && link([object, sound], { path: '/project/a' });
      if (linked && !linked.executable)
        expect(linked.diagnostics.map(({ severity }) => severity)).toContain('error');
      outcomes.add(!linked ? 'unread' : linked.executable ? 'linked' : 'unlinked');
    }
    expect(outcomes).toEqual(new Set(['unread', 'linked', 'unlinked']));
  });

  test('with damaged DWARF the symbols stay, and each question gets an answer or a message', async () => {
    const random = new Random(2);
    const system = await stoppedAt(keptObjects(build), lineOf('shifted += seed'));
    const { file, symbols } = system.guest.program!.executable;
    const sections = new ElfFile('', file!)
      .sections()
      .filter(({ name }) => /^\.(debug_|eh_frame)/.test(name));
    const views = viewsOf(system).slice(0, 2);
    let warned = 0;
    for (let round = 0; round < ROUNDS; round++) {
      const { offset, size } = random.chance(40)
        ? sections.find(({ name }) => name === '.debug_info')!
        : random.pick(sections);
      const { executable, warnings } = readExecutable('/project/a', damaged(random, file!, offset, size));
      expect(executable.symbols).toHaveLength(symbols.length);
      warned += Number(warnings.some(({ code }) => code === 'bad-debug-info'));
      const image = new Image('program', executable);
      const thread = Object.assign(new Thread(system), { imageAt: () => image, imagesFrom: () => [image] });
      for (const view of views) lookAtEverything({ ...view, thread }, image);
    }
    expect(warned).toBeGreaterThan(ROUNDS / 20);
  });
});

describe('an executable', () => {
  const file = linkSources(['global _start\n_start: mov eax, 1\nmov ebx, 7\nint 80h']).executable!.file!;
  const changed = (at: number, ...bytes: number[]) => file.map((byte, index) => bytes[index - at] ?? byte);
  const SECOND_SEGMENT = 52 + 32;

  test.each([
    [new Uint8Array(), 'a is empty, not an ELF file.'],
    [file.subarray(0, 30), 'a is truncated: it ends inside the ELF header.'],
    [
      file.subarray(0, 200),
      'a is truncated: it has 200 bytes, and the segment at 0x8049000 ends at byte 4108.',
    ],
    [changed(18, 62), 'a holds 64-bit code, and CSD runs only 32-bit x86.'],
    [changed(18, 40), 'a is built for ARM, and CSD runs only 32-bit x86.'],
    [changed(4, 2), 'a is damaged: it is for x86, yet not 32-bit little-endian.'],
    [
      changed(16, 3),
      'a is a shared library or a position-independent executable, and CSD has no dynamic loader.',
    ],
    [changed(16, 4), 'a is a core dump, not an object or an executable.'],
    [changed(52, 3), 'a is dynamically linked, and CSD has no dynamic loader.'],
    [
      changed(SECOND_SEGMENT + 20, 1),
      'a is damaged: the segment at 0x8049000 is larger in the file than in memory.',
    ],
    [Buffer.from('!<arch>\n'), 'a is an archive of objects, not an ELF file.'],
  ])('is refused: %#', (bytes, message) => {
    expect(() => readExecutable('/project/a', bytes)).toThrow(message);
  });

  test('runs without symbols if only they are cut off', async () => {
    const run = await runFiles([`${temporaryFolder({ a: file.subarray(0, 4108) })}/a`]);
    expect(run).toMatchObject({ status: 7, diagnostics: [{ severity: 'warning', code: 'elf-truncated' }] });
  });

  test('is read or refused at every length, and with any damage to its tables', () => {
    const random = new Random(3);
    const copies = [
      ...Array.from(file.keys(), (length) => file.subarray(0, length)).filter(
        ({ length }) => length < 200 || length > 4090,
      ),
      ...Array.from({ length: 10 * ROUNDS }, () =>
        damaged(
          random,
          file,
          ...random.pick([
            [0, 116],
            [4108, file.length - 4108],
          ]),
        ),
      ),
    ];
    const read = copies.filter((bytes) => refusing(ElfError, () => readElf('/project/a', bytes)));
    expect(read.length).toBeGreaterThan(copies.length / 2);
    expect(read.length).toBeLessThan(copies.length);
  });
});
