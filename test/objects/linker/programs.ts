import fc from 'fast-check';
import { PROJECT } from '../../support/tools';

/** What NASM and ld made of the programs. `npm run test:oracle -- -u` writes these again. */
export const recordingOf = (name: string) => `${PROJECT}/test/objects/linker/ld/${name}.txt`;

const START = 'global _start\nsection .text\n_start:';

/** Each is a list of sources. */
export const PROGRAMS: Record<string, string[]> = {
  'code-only': [`${START} ret`],
  usual: [
    `${START} mov ecx, text\nmov [room], eax\nsection .data\ntext: db "hi"\nsection .bss\nroom: resb 5`,
  ],
  'reserved-only': [`${START} inc dword [room]\nsection .bss\nroom: resd 1`],
  'sloppy-names': ['section text\nglobal _start\n_start: mov eax, [value]\nsection data\nvalue: dd 1'],
  'no-entry': ['section .text\nstart: jmp start'],
  'stack-note': [`${START} ret\nsection .note.GNU-stack noalloc noexec nowrite progbits`],
  'two-files': [
    `extern helper, table, SIZE\n${START} call helper\nmov eax, [table + 4]\nmov cx, SIZE\nmov cl, SIZE\njmp short helper`,
    'global helper, table, SIZE\nSIZE equ 12\nsection .text\nhelper: ret\nsection .rodata\ntable: dd helper, table',
  ],
  'weak-and-common': [
    `global f:weak\nextern nothing:weak\ncommon a 4:4\ncommon b 4:4\ncommon c 2\n${START} call f\nf: dd a, b, c, nothing`,
    'global f, c\ncommon a 40:16\nsection .text\nf: ret\nsection .data\nc: dw 7',
  ],
  'linker-symbols': [
    `extern _end, _edata, etext, __bss_start\n${START} dd _end, _edata, etext, __bss_start\nsection .data\ndb 1`,
  ],
  'empty-got': [
    `extern _GLOBAL_OFFSET_TABLE_\n${START} add ebx, _GLOBAL_OFFSET_TABLE_ wrt ..gotpc\nsection .rodata\ndb 1\nsection .data\ndb 2`,
  ],
  'unwind-table': [`${START} ret\nsection .gcc_except_table\ndd 1\nsection .data\ndb 2`],
  'position-independent': [
    `extern _GLOBAL_OFFSET_TABLE_, shared, helper\n${START} call .here\n.here: pop ebx
     add ebx, _GLOBAL_OFFSET_TABLE_ + $$ - .here wrt ..gotpc\nlea eax, [ebx + own wrt ..gotoff]
     mov eax, [ebx + shared wrt ..got]\ncall helper wrt ..plt\nsection .data\nown: dd 1`,
    'global shared:data 4, helper:function\nsection .text\nhelper: ret\nsection .data\nshared: dd 2',
  ],
};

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

/** Programs of one to three sources, with random sections, alignments, sizes and common symbols. */
export function randomPrograms(seed: number, numRuns: number): string[][] {
  const programs = fc.tuple(fc.array(file, { minLength: 1, maxLength: 3 }), fc.boolean());
  return fc.sample(programs, { seed, numRuns }).map(([files, hasStart]) => {
    return files.map(({ sections, commons }, index) => {
      const lines = commons.map(([name, size]) => `common ${name} ${size}:${size & -size}`);
      sections.forEach(({ header, alignment, size }, number) => {
        lines.push(`section ${header}${alignment}`);
        // ld lets an empty .init or .init_array move other sections; we do not.
        if (header.startsWith('.init')) size ||= 1;
        if (header.startsWith('.note') || size === 0) return;
        const label = `label${index}_${number}`;
        lines.push(
          `global ${label}`,
          `${label}:`,
          /^\.bss|nobits/.test(header) ? `resb ${size}` : `times ${size} db ${number + 1}`,
        );
        if (size % 3 === 1 && !/^\.bss|nobits/.test(header)) lines.push(`dd ${label} + 1`);
      });
      if (index === 0 && hasStart) lines.push('section .text', 'global _start', '_start: ret');
      else if (index === 0) lines.push('section tail', 'db 1');
      return lines.join('\n');
    });
  });
}

export const RECORDED_RANDOM_PROGRAMS = randomPrograms(1, 60);
