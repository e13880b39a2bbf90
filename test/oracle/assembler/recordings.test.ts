// Checks the unit suite's recordings against NASM. `vitest --update` writes them anew.
import fs from 'node:fs';
import { expect, test } from 'vitest';
import { assemble } from '../../../src/assembler/assemble';
import { writeObject } from '../../../src/objects/elf/write-object';
import { PROGRAMS, RECORDED } from '../../assembler/programs';
import { assembleText, describeAssembly } from '../../assembler/support';
import { mustRun, PROJECT, temporaryFolder } from '../../support/tools';
import { Generator } from './generate';
import { describeOutput, nasm, nasmLines } from './nasm';

const read = (file: string) => (fs.existsSync(file) ? fs.readFileSync(file) : undefined);

test.each(PROGRAMS)('$name', async ({ file, format, recording }) => {
  await expect(`${describeOutput(nasm(file, format), format).join('\n')}\n`).toMatchFileSnapshot(recording);
});

test.each([16, 32])('instructions in %i bits', async (bits) => {
  const generator = new Generator(bits);
  const forms = generator
    .forms(1)
    .filter(
      (line, index) =>
        (bits === 32 || index % 4 === 0) && !/ [qo]word .*mm|mm.* [qo]word |enter word/.test(line),
    );
  const lines = [...forms, ...generator.several(200, () => `lea eax, ${generator.address()}`)];
  const rows = nasmLines(lines, bits).map((bytes, index) => `${lines[index]}\t${bytes}\n`);
  await expect(rows.join('')).toMatchFileSnapshot(`${RECORDED}/instructions-${bits}.txt`);
});

test('the listing', async () => {
  const output = `${temporaryFolder()}/listing`;
  nasm(`${PROJECT}/test/assembler/programs/symbols.elf32.asm`, 'elf32', ['-l', output]);
  await expect(fs.readFileSync(output, 'utf8')).toMatchFileSnapshot(`${RECORDED}/symbols.lst`);
});

const GUEST_SOURCES = [
  'src/guest/kernel/kernel.asm',
  'src/guest/kernel/syscall.asm',
  ...['src/guest/library', 'examples'].flatMap((folder) =>
    fs
      .readdirSync(folder, { recursive: true, encoding: 'utf8' })
      .flatMap((name) => (name.endsWith('.asm') ? `${folder}/${name}` : [])),
  ),
];

test.each(GUEST_SOURCES)('%s is the same as from NASM', (source) => {
  const path = `${PROJECT}/${source}`;
  const includes = `${PROJECT}/src/guest/include`;
  const expected = describeOutput(nasm(path, 'elf32', ['-I', includes]), 'elf32');
  expect(describeAssembly(assemble({ path, read, includePaths: [includes] }))).toEqual(expected);
});

test('GNU ld links our objects into a program that runs', () => {
  const objectOf = (text: string) => writeObject(assembleText(text).object!);
  const cwd = temporaryFolder({
    'main.o': objectOf(
      `global _start\nextern say\n_start: mov ecx, text\ncall say\nmov eax, 1\nxor ebx, ebx\nint 80h\nsection .data\ntext db 'hi'`,
    ),
    'say.o': objectOf('global say\nsay: mov eax, 4\nmov ebx, 1\nmov edx, 2\nint 80h\nret'),
  });
  mustRun('ld', ['-m', 'elf_i386', '-o', 'program', 'main.o', 'say.o'], { cwd });
  expect(String(mustRun('qemu-i386', ['./program'], { cwd }))).toBe('hi');
});
