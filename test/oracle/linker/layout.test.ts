import fs from 'node:fs';
import { expect, test } from 'vitest';
import { writeObject } from '../../../src/objects/elf/write-object';
import { describeImage, digest, objectOf } from '../../objects/images';
import {
  PROGRAMS,
  randomPrograms,
  RECORDED_RANDOM_PROGRAMS,
  recordingOf,
} from '../../objects/linker/programs';
import { mustRun, temporaryFolder } from '../../support/tools';
import { expectSameAsLd, linkWithLd } from './ld';

/** What ld makes of NASM's objects, once our linker is seen to make the same of them. */
function imageByLd(sources: string[]) {
  const cwd = temporaryFolder(Object.fromEntries(sources.map((text, index) => [`${index}.asm`, text])));
  for (const index of sources.keys()) mustRun('nasm', ['-f', 'elf32', `${index}.asm`], { cwd });
  const objects = sources.map((_, index) => `${index}.o`);
  return describeImage(expectSameAsLd(cwd, objects, sources.join('\n-----\n')));
}

test.each(Object.keys(PROGRAMS))('the recording is what ld does: %s', async (name) => {
  const image = imageByLd(PROGRAMS[name]);
  await expect(`${image.join('\n')}\n`).toMatchFileSnapshot(recordingOf(name));

  const folder = temporaryFolder();
  const objects = PROGRAMS[name].map((source, index) => {
    fs.writeFileSync(`${folder}/${index}.o`, writeObject(objectOf(source)));
    return `${index}.o`;
  });
  expect(describeImage(linkWithLd(folder, objects)), 'from the objects that we write').toEqual(image);
});

test('the recording is what ld does: random sections', async () => {
  const digests = RECORDED_RANDOM_PROGRAMS.map((sources) => digest(imageByLd(sources).join('\n')));
  await expect(`${digests.join('\n')}\n`).toMatchFileSnapshot(recordingOf('random'));
});

test('more random sections get the addresses, permissions and bytes that ld gives them', () => {
  for (const sources of randomPrograms(2, Number(process.env.LAYOUT_RUNS ?? 150))) imageByLd(sources);
});
