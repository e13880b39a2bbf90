import { expect, test } from 'vitest';
import { assembleText } from '../support';

const doubling = (line: (level: number) => string) =>
  Array.from({ length: 40 }, (_, level) => line(level)).join('\n');

test.each([
  ['a file that includes itself', '%include "main.asm"', /includes are nested more than 200/],
  ['a huge count', '%rep 1000001\n%endrep', /%rep 1,000,001 is more than 1,000,000/],
  ['nested repeats', '%rep 1000000\n%rep 1000000\n;\n%endrep\n%endrep', /more than 1,000,000 lines/],
  ['a macro that calls itself', '%rmacro m 0\nm\n%endmacro\nm', /nested more than 500/],
  ['pasting that spells itself', '%define ab a %+ b\nab', /nested more than 500/],
  [
    'macros that double',
    `${doubling((n) => `%define m${n} m${n + 1} m${n + 1}`)}\nm0`,
    /more than 500,000 tokens/,
  ],
  ['a string that doubles', '%define s "x"\n%rep 60\n%strcat s s, s\n%endrep', /tokens in all/],
  ['a name that doubles', '%define s x\n%rep 60\n%xdefine s s %+ s\n%endrep', /tokens in all/],
])('%s is refused', (_, source, message) => {
  expect(assembleText(source).diagnostics).toMatchObject([
    { severity: 'error', code: 'limit', message: expect.stringMatching(message) },
  ]);
});

test('a runaway is blamed on the line that started it', () => {
  const [{ origin }] = assembleText('%rmacro m 0\nm\n%endmacro\nnop\nm').diagnostics;
  expect(origin).toEqual({ file: '/src/main.asm', line: 5 });
});

test('a recursion that ends is no runaway', () => {
  const source = '%rmacro down 1\n%if %1\ndb 1\n%assign next %1 - 1\ndown next\n%endif\n%endmacro\ndown 400';
  expect(assembleText(source, { format: 'bin' }).binary).toHaveLength(400);
});
