import fs from 'node:fs';
import { expect, test } from 'vitest';
import { describeImage, digest, linkSources } from '../images';
import { PROGRAMS, RECORDED_RANDOM_PROGRAMS, recordingOf } from './programs';

const recorded = (name: string) => fs.readFileSync(recordingOf(name), 'utf8').trimEnd().split('\n');
const imageOf = (sources: string[]) => describeImage(linkSources(sources).executable!);

test.each(Object.keys(PROGRAMS))('links as ld did: %s', (name) => {
  expect(imageOf(PROGRAMS[name])).toEqual(recorded(name));
});

test('links as ld did: random sections', () => {
  const digests = RECORDED_RANDOM_PROGRAMS.map((sources) => digest(imageOf(sources).join('\n')));
  expect(digests).toEqual(recorded('random'));
});

test('a kernel has each kind of section on its own pages, and a table of the labels of one name', () => {
  const module = 'section .text\nnop\nmodule_init: ret';
  const { executable } = linkSources(
    [
      'extern first, last\nglobal entry\nentry: dd first, last\nsection .data\ndb 1',
      module,
      `global module_init\n${module}`,
    ],
    {
      entry: 'entry',
      kernel: { address: 0xc0100000, loadAddress: 0x100000 },
      tables: [{ symbol: 'module_init', start: 'first', end: 'last' }],
    },
  );
  const { segments, entry } = executable!;
  const dwords = (bytes: Uint8Array) => [...new Uint32Array(bytes.slice(0, 8).buffer)];
  expect(entry).toBe(0xc0100000);
  expect(segments.map(({ address, physicalAddress }) => [address, physicalAddress])).toEqual([
    [0xc0100000, 0x100000],
    [0xc0101000, 0x101000],
    [0xc0102000, 0x102000],
  ]);
  expect(dwords(segments[0].bytes)).toEqual([0xc0101000, 0xc0101008]);
  expect(dwords(segments[1].bytes)).toEqual([0xc0100011, 0xc0100021]);
});
