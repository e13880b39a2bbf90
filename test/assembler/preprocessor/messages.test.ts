import { expect, test } from 'vitest';
import { assembleText } from '../support';

test.each([
  ['nop\n%if 1\nnop', 2, 'this %if has no %endif', undefined],
  ['%macro m 0\nnop', 1, 'this %macro has no %endmacro', undefined],
  ['%defin N 1', 1, '`%defin` is not a preprocessor directive', '%define'],
  ['%include <io.inc>', 1, '%include needs a file name in quotes', '"io.inc"'],
  ['%include "io.inc"\nprint 1', 1, 'cannot find the include file `io.inc`', undefined],
  [
    '%if 0\n%elif UNKNOWN\n%endif',
    2,
    'this %elif cannot be tested, so no branch from here on is taken',
    undefined,
  ],
  ['endstruc', 1, 'this `endstruc` belongs to no `struc`', undefined],
])('%j', (source, line, message, replacement) => {
  const { diagnostics } = assembleText(source);
  expect(diagnostics.map((each) => [each.origin?.line, each.message, each.replacement])).toEqual([
    [line, message, replacement],
  ]);
});

test('a line in a macro knows the calls that led to it', () => {
  const files = { 'lib.inc': '%macro inner 0\n%error no\n%endmacro\n%macro outer 0\ninner\n%endmacro' };
  const [{ origin }] = assembleText('%include "lib.inc"\nouter', {}, files).diagnostics;
  const outer = { macro: 'outer', calledFrom: { file: '/src/main.asm', line: 2 } };
  const inner = { macro: 'inner', calledFrom: { file: '/src/lib.inc', line: 5, expansion: outer } };
  expect(origin).toEqual({ file: '/src/lib.inc', line: 2, expansion: inner });
});
