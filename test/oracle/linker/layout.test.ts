import fc from 'fast-check';
import { test } from 'vitest';
import { mustRun, temporaryFolder } from '../../support/tools';
import { expectSameAsLd } from './ld';

const SECTIONS = [
  ...[
    '.text',
    '.text',
    '.data',
    '.data',
    '.bss',
    '.bss',
    '.rodata',
    '.text.startup',
    '.data.more',
    '.rodata.x',
  ],
  ...[
    'text',
    'data',
    'bss',
    '.code exec',
    'mine write',
    'both write exec',
    'room nobits write',
    '.data.rel.ro write',
  ],
  ...['.init exec', '.init_array write', '.comment', 'aside noalloc'],
  '.note.GNU-stack noalloc noexec nowrite progbits',
];

const section = fc.record({
  header: fc.constantFrom(...SECTIONS),
  alignment: fc.constantFrom('', '', '', ' align=1', ' align=32', ' align=4096'),
  size: fc.oneof(fc.nat(9), fc.nat(9), fc.integer({ min: 2000, max: 9000 })),
});
const file = fc.record({
  sections: fc.uniqueArray(section, { minLength: 1, maxLength: 6, selector: ({ header }) => header }),
  commons: fc.uniqueArray(
    fc.tuple(fc.constantFrom('c', 'count', 'buffer', 'x1'), fc.integer({ min: 1, max: 40 })),
    {
      maxLength: 3,
      selector: ([name]) => name,
    },
  ),
});

test('random sets of sections get the addresses, permissions and bytes that ld gives them', () => {
  const programs = fc.sample(fc.tuple(fc.array(file, { minLength: 1, maxLength: 3 }), fc.boolean()), {
    seed: 1,
    numRuns: Number(process.env.LAYOUT_RUNS ?? 120),
  });
  const folder = temporaryFolder();
  for (const [files, hasStart] of programs) {
    const sources = files.map(({ sections, commons }, index) => {
      const lines = commons.map(([name, size]) => `common ${name} ${size}:${size & -size}`);
      sections.forEach(({ header, alignment, size }, number) => {
        lines.push(`section ${header}${alignment}`);
        if (header.startsWith('.note')) return;
        const label = `label${index}_${number}`;
        lines.push(
          `${label}:`,
          /^\.bss|nobits/.test(header) ? `resb ${size}` : `times ${size} db ${number + 1}`,
        );
        if (size % 3 === 1 && !/^\.bss|nobits/.test(header)) lines.push(`dd ${label} + 1`);
      });
      if (index === 0 && hasStart) lines.push('section .text', 'global _start', '_start: ret');
      else if (index === 0) lines.push('section tail', 'db 1');
      return lines.join('\n');
    });
    const sourceFolder = temporaryFolder(
      Object.fromEntries(sources.map((text, index) => [`${index}.asm`, text])),
    );
    const objects = sources.map((_, index) => {
      mustRun('nasm', ['-f', 'elf32', `${sourceFolder}/${index}.asm`, '-o', `${folder}/${index}.o`]);
      return `${index}.o`;
    });
    expectSameAsLd(folder, objects, sources.join('\n-----\n'));
  }
});
