// Our bytes against NASM's, as test/oracle/assembler recorded them.
import fs from 'node:fs';
import { expect, test } from 'vitest';
import { assemble } from '../../src/assembler/assemble';
import { PROJECT } from '../support/tools';
import { PROGRAMS, readRecording, RECORDED } from './programs';
import { assembleLine, describeAssembly } from './support';

const read = (file: string) => (fs.existsSync(file) ? fs.readFileSync(file) : undefined);

test.each(PROGRAMS)('$name', ({ file, format, recording }) => {
  for (const index of [false, true]) {
    expect(describeAssembly(assemble({ path: file, read, format, index }))).toEqual(readRecording(recording));
  }
});

test.each([16, 32])('instructions in %i bits', (bits) => {
  const rows = readRecording(`${RECORDED}/instructions-${bits}.txt`);
  const lines = rows.map((row) => row.split('\t')[0]);
  expect(lines.map((line, slot) => `${line}\t${assembleLine(line, bits, slot)}`)).toEqual(rows);
});

test('the listing', () => {
  const { listing } = assemble({
    path: `${PROJECT}/test/assembler/programs/symbols.elf32.asm`,
    read,
    listing: true,
  });
  expect(listing?.trimEnd().split('\n')).toEqual(readRecording(`${RECORDED}/symbols.lst`));
});
