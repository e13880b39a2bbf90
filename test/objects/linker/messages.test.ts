import { expect, test } from 'vitest';
import { linkSources } from '../images';

const START = 'global _start\n_start:';

test.each([
  [
    [`extern pritn\n${START}\ncall pritn\ncall pritn`, 'global print\nprint: ret'],
    'error a.asm:4 `pritn` is used in a.asm, but no linked file defines it. Did you mean `print`?',
  ],
  [
    [`extern print\n${START} call print`, 'nop\nprint: ret'],
    'error a.asm:3 `print` is used in a.asm, but no linked file defines it. b.asm:2 defines it, but does not export it: add `global print` there.',
  ],
  [
    [`extern print\n${START} call print`],
    'error a.asm:3 `print` is used in a.asm, but no linked file defines it. It is not in the built-in library. Add the file that defines it: to `sources` in launch.json, or on the command line.',
  ],
  [
    [`${START} ret`, `nop\n${START} ret`],
    'error b.asm:3 `_start` is defined twice: in a.asm:2 and in b.asm:3. Keep one definition, and declare it `extern` in the other file; or export only one of them.',
  ],
  [
    [`${START}\nmov al, digit\nsection .data\ndigit: db 1`],
    'error a.asm:3 the address of a label in .data, 0x804a000, does not fit in 8 bits. A label stands for its 32-bit address. For the value stored there, put it in brackets: `[label]`.',
  ],
  [
    [`extern away\n${START} jmp short away`, 'global away\ntimes 200 nop\naway:'],
    'error a.asm:3 `away` is 214 bytes away, too far for a short jump. Use a near jump.',
  ],
  [
    ['nop\n_start: ret'],
    'warning a.asm:2 there is no global `_start`, so execution begins at the start of .text, 0x8049000. a.asm:2 defines it, but does not export it: add `global _start` there.',
  ],
  [
    ['global start\nstart: ret'],
    'warning a.asm:0 there is no global `_start`, so execution begins at the start of .text, 0x8049000. Rename `start` to `_start`, and add `global _start`.',
  ],
  [['; nothing'], 'error a.asm:0 there is no code or data to link'],
  [
    [`${START} ret\ncommon a 0x7fffffff\ncommon b 0x7fffffff`],
    'error a.asm:0 the code and data do not fit in 4 GiB of addresses',
  ],
  [
    [`${START} ret\nsection .tdata\ndd 1`],
    'error a.asm:0 a.asm has thread-local data, which CSD does not support',
  ],
])('%j', (sources, expected) => {
  const { executable, diagnostics } = linkSources(sources);
  const lines = diagnostics.map(({ severity, origin, message, hint }) =>
    [`${severity} ${origin?.file.replace('/project/', '')}:${origin?.line} ${message}`, hint]
      .filter(Boolean)
      .join('. '),
  );
  expect(lines).toEqual([expected]);
  expect(executable === undefined).toBe(expected.startsWith('error'));
});

test('an extern that is never used need not exist', () => {
  expect(linkSources([`extern unused\n${START} ret`]).diagnostics).toEqual([]);
});
