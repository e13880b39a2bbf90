import { describe, expect, test } from 'vitest';
import type {
  DocumentLink,
  DocumentSymbol,
  FoldingRange,
  Location,
  SemanticTokens,
  SymbolInformation,
  WorkspaceEdit,
} from 'vscode-languageserver';
import { LEGEND } from '../../src/language/features/semantic-tokens';
import { Client, editing } from './client';

const FILES = {
  'io.inc': `%define TWICE(n) (2 * n)
%imacro Say 1
%%again: push %1
    jmp %%again
%endmacro
%macro routine 1
%1:
%1_end:
%%again:
%endmacro
struc point
.x: resd 1
endstruc
`,
  'main.asm': `%include "io.inc"
global _start
extern helper, printf
n equ 4
_start:
.loop: say n ; n
    call helper
    jmp .loop
routine made
.loop:
    jmp _start.loop
    mov eax, TWICE(point_size) + point.x
    db "n"
%if 0
    jmp made
%endif
    jmp made_end
`,
  'helper.asm': 'global helper\nhelper: ret\n',
  'second.asm': '%include "io.inc"\nglobal _start\n_start: SAY 1\n',
  'far/away/helper.asm': 'global helper\nhelper: ret\n',
};

const client = await editing(FILES['main.asm'], { files: FILES });
const definition = async (file: string, place: string) =>
  client.describe(await client.at<Location[]>('definition', file, place));
const references = async (file: string, place: string) =>
  client.describe(
    await client.at<Location[]>('references', file, place, { context: { includeDeclaration: true } }),
  );
const rename = async (file: string, place: string, newName: string) =>
  client.edited(await client.at<WorkspaceEdit>('rename', file, place, { newName }));

test.each([
  ['main.asm', 'jmp .l^oop', 'main.asm:6 .loop'],
  ['main.asm', '_start.l^oop', 'main.asm:6 .loop'],
  ['main.asm', '_st^art.loop', 'main.asm:5 _start'],
  ['main.asm', 's^ay', 'io.inc:2 Say'],
  ['main.asm', 'say n^', 'main.asm:4 n'],
  ['main.asm', 'call h^elper', 'helper.asm:2 helper'],
  ['main.asm', 'point.^x', 'io.inc:12 .x'],
  ['main.asm', 'jmp m^ade\n', 'main.asm:9 made'],
  ['main.asm', 'm^ade_end', 'main.asm:9 routine made'],
  ['main.asm', 'i^o.inc', 'io.inc:1'],
  ['io.inc', 'jmp %%a^gain', 'io.inc:3 %%again'],
  ['io.inc', '* ^n', 'io.inc:1 n'],
])('definition in %s of %s', async (file, place, expected) => {
  expect(await definition(file, place)).toEqual([expected]);
});

describe('references', () => {
  test('leave out comments, strings and a parameter of the same name', async () => {
    expect(await references('main.asm', '^n equ')).toEqual(['main.asm:4 n', 'main.asm:6 n']);
  });

  test('reach every program that includes the definition, in any case if the macro ignores it', async () => {
    expect(await references('main.asm', 's^ay')).toEqual([
      'io.inc:2 Say',
      'main.asm:6 say',
      'second.asm:3 SAY',
    ]);
  });

  test('follow global and extern, but not to an unrelated program', async () => {
    const expected = ['helper.asm:1 helper', 'helper.asm:2 helper', 'main.asm:3 helper', 'main.asm:7 helper'];
    expect(await references('helper.asm', 'h^elper:')).toEqual(expected);
    expect(await references('main.asm', 'call h^elper')).toEqual(expected);
  });

  test('may leave out the declaration', async () => {
    const found = await client.at<Location[]>('references', 'main.asm', '^n equ', {
      context: { includeDeclaration: false },
    });
    expect(client.describe(found)).toEqual(['main.asm:6 n']);
  });
});

describe('rename', () => {
  const main = FILES['main.asm'];

  test('of a label changes the full names of its local labels, and no other program', async () => {
    expect(await rename('main.asm', '_s^tart:', 'başla')).toEqual({
      'main.asm': main.replaceAll('_start', 'başla'),
    });
  });

  test.each(['.next', 'next'])('of a local label to %s keeps to its own routine', async (name) => {
    const expected = main
      .replace('.loop: say', '.next: say')
      .replace('jmp .loop', 'jmp .next')
      .replace('_start.loop', '_start.next');
    expect(await rename('main.asm', 'jmp .l^oop', name)).toEqual({ 'main.asm': expected });
  });

  test('of a macro-local label keeps to its own macro', async () => {
    const expected = FILES['io.inc']
      .replace('%%again: push', '%%more: push')
      .replace('jmp %%again', 'jmp %%more');
    expect(await rename('io.inc', 'jmp %%a^gain', 'more')).toEqual({ 'io.inc': expected });
  });

  test('of a local label that is declared in full keeps its owner', async () => {
    const own = await editing('f: jmp f.a\ndd .a\nf.a: ret');
    const edit = await own.at<WorkspaceEdit>('rename', 'main.asm', 'dd .^a', { newName: '.b' });
    expect(own.edited(edit)).toEqual({ 'main.asm': 'f: jmp f.b\ndd .b\nf.b: ret' });
  });

  test('of a structure changes its size too', async () => {
    expect(await rename('io.inc', 'p^oint', 'spot')).toEqual({
      'io.inc': FILES['io.inc'].replace('point', 'spot'),
      'main.asm': main.replaceAll('point', 'spot'),
    });
  });

  test.each([
    ['^n equ', 'eax', /word of NASM/],
    ['^n equ', '9lives', /cannot be the name/],
    ['^n equ', '.local', /cannot be the name/],
    ['^n equ', 'made', /already/],
    ['p^rintf', 'show', /not defined in your files/],
    ['m^ade_end', 'other', /puts the name/],
    ['routine m^ade', 'other', /made_end/],
    ['e^ax', 'other', /Only labels/],
  ])('of %s to %s is refused', async (place, name, message) => {
    await expect(rename('main.asm', place, name)).rejects.toThrow(message);
  });
});

test('the outline nests local labels, and each entry spans its code', async () => {
  const flatten = (symbols: DocumentSymbol[], indent = ''): string[] =>
    symbols.flatMap(({ name, range, children = [] }) => [
      `${indent}${name} ${range.start.line + 1}-${range.end.line + 1}`,
      ...flatten(children, `${indent}  `),
    ]);
  const source =
    'N equ 1\n%macro m 0\n%%a: nop\n%endmacro\nf:\n.x: nop\nnop\n.y: ret\n\n; g\ng ret\nsection .data\nv db 1\n';
  const own = await editing(source);
  expect(flatten(await own.request('documentSymbol', 'main.asm'))).toEqual([
    'N 1-1',
    'm 2-4',
    '  %%a 3-3',
    'f 5-8',
    '  .x 6-7',
    '  .y 8-8',
    'g 11-11',
    'v 13-13',
  ]);
  const folds = await own.request<FoldingRange[]>('foldingRange', 'main.asm');
  expect(folds.map(({ startLine, endLine }) => `${startLine + 1}-${endLine + 1}`)).toEqual([
    '2-3',
    '5-8',
    '6-7',
    '12-13',
  ]);
});

test('workspace symbols come from closed files too', async () => {
  const found = await client.connection.sendRequest<SymbolInformation[]>('workspace/symbol', {
    query: 'hlp',
  });
  expect(client.describe(found.map(({ location }) => location))).toEqual([
    'far/away/helper.asm:2 helper',
    'helper.asm:2 helper',
  ]);
});

test('an %include is a link, even through a macro', async () => {
  const own = await editing('%include "a b.inc"\n%define NAME "c.inc"\n%include NAME\n', {
    files: { 'a b.inc': '', 'c.inc': '' },
  });
  const links = await own.request<DocumentLink[]>('documentLink', 'main.asm');
  expect(links.map(({ range, target }) => [own.textIn('main.asm', range), own.nameOf(target!)])).toEqual([
    ['a b.inc', 'a b.inc'],
    ['NAME', 'c.inc'],
  ]);
});

test('semantic tokens tell what each name is', async () => {
  const own = await editing('%define M 1\nC equ M\nv: dd C\nloop: jmp loop\nmov eax, [v]');
  const { data } = await own.request<SemanticTokens>('semanticTokens/full', 'main.asm');
  const kinds = Array.from(
    { length: data.length / 5 },
    (_, at) => `${LEGEND.tokenTypes[data[5 * at + 3]]} ${data[5 * at + 4]}`,
  );
  expect(kinds).toEqual([
    'macro 1',
    'variable 3',
    'macro 0',
    'variable 1',
    'variable 2',
    'function 1',
    'function 0',
    'variable 0',
  ]);
  expect(data.slice(0, 3)).toEqual([0, 8, 1]);
});

test('names are found after a fatal error, and in a 64-bit source', async () => {
  const own = await Client.start();
  for (const first of ['%include "gone.inc"', 'bits 64']) {
    await own.type('main.asm', `${first}\nf: mov rax, 1\n.a: jmp .a\n`);
    expect(own.describe(await own.at('definition', 'main.asm', 'jmp .^a'))).toEqual(['main.asm:3 .a']);
  }
});
