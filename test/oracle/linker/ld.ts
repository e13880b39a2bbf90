import fs from 'node:fs';
import { expect } from 'vitest';
import { readElf, readExecutable } from '../../../src/objects/elf/read';
import { link } from '../../../src/objects/linker/link';
import { describeImage } from '../../objects/images';
import { mustRun } from '../../support/tools';

function readObject(path: string) {
  const contents = readElf(path, fs.readFileSync(path));
  if (contents.kind !== 'object') throw new Error(`${path} is not an object`);
  return contents.object;
}

export function linkWithLd(folder: string, objects: string[]) {
  mustRun('ld', ['-m', 'elf_i386', ...objects, '-o', 'by-ld'], { cwd: folder });
  return readExecutable(`${folder}/by-ld`, fs.readFileSync(`${folder}/by-ld`)).executable;
}

/** Links the objects with ld and with our linker, and expects the same image. */
export function expectSameAsLd(folder: string, objects: string[], context = '') {
  const theirs = linkWithLd(folder, objects);
  const inputs = objects.map((name) => readObject(`${folder}/${name}`));
  const { executable, diagnostics } = link(inputs, { path: `${folder}/ours` });
  expect(
    diagnostics.filter(({ code }) => code !== 'missing-entry'),
    context,
  ).toEqual([]);
  expect(describeImage(executable!), context).toEqual(describeImage(theirs));
  const reread = readExecutable('ours', executable!.file!).executable;
  expect(describeImage(reread), context).toEqual(describeImage(theirs));
  return theirs;
}
