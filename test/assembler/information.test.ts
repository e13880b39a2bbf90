// What the debugger and the language server learn of a source.
import { expect, test } from 'vitest';
import { assembleText, hex } from './support';

test('each byte knows its line and its macro call', () => {
  const source = '%macro twice 0\nnop\nret\n%endmacro\ntwice\njmp a\ntwice\na: times 3 dw 1';
  const spans = assembleText(source).object!.sections[0].lines;
  expect(
    spans.map(({ start, size, kind, origin }) => [
      start,
      size,
      kind,
      origin.line,
      origin.expansion?.calledFrom.line,
    ]),
  ).toEqual([
    [0, 1, 'code', 2, 5],
    [1, 1, 'code', 3, 5],
    [2, 2, 'code', 6, undefined],
    [4, 1, 'code', 2, 7],
    [5, 1, 'code', 3, 7],
    [6, 6, 'data', 8, undefined],
  ]);
});

test('each data label knows its elements', () => {
  const source = `
    code: nop
    text: db 'hello', 10
          db 'again', 0
    length equ $ - text
    table:
    alias: dd 1, 2
           dd 3
           align 16, db 0
    real dq 1.5
    grid times 4 dw 1, 2
         db 0
    lone db 1
         align 4, db 0
    last:
    section .bss
    space resd 10`;
  const { symbols } = assembleText(source).object!;
  const shapes = symbols.flatMap(({ name, shape }) =>
    shape ? `${name}: ${shape.count} x ${shape.elementSize} ${shape.element}` : [],
  );
  expect(shapes).toEqual([
    'text: 12 x 1 text',
    'table: 3 x 4 integer',
    'alias: 3 x 4 integer',
    'real: 1 x 8 float',
    'grid: 8 x 2 integer',
    'lone: 1 x 1 integer',
    'space: 10 x 4 integer',
  ]);
});

test('the index is made even when there are errors', () => {
  const source = 'global f\nextern puts\nN equ 4\nf: mov eax, [ebx + .x]\n.x: inc [eax]\npush N';
  const { definitions, statements } = assembleText(source, { index: true }).index!;
  expect(definitions).toMatchObject([
    { name: 'puts', kind: 'external' },
    { name: 'N', kind: 'constant', value: 4n },
    { name: 'f', kind: 'label', section: '.text', isGlobal: true, origin: { line: 4 } },
    { name: 'f.x', kind: 'label', value: 6n },
  ]);
  const instructions = statements.filter(({ kind }) => kind === 'instruction');
  expect(instructions.map(({ bytes }) => hex(bytes))).toEqual(['8b8306000000', '', '6a04']);
  expect(instructions[0].operands[1]).toEqual({
    kind: 'memory',
    text: '[ebx + .x]',
    registers: ['ebx'],
    symbols: ['f.x'],
  });
  expect(instructions[2].operands).toMatchObject([{ kind: 'immediate', value: 4n, symbols: ['N'] }]);
});

const SOURCE = 'çık: db "é", 10\njmp çık';
test.each([
  ['CRLF', Buffer.from(`${SOURCE.replace('\n', '\r\n')}\r\n`), 'c3a90aebfb'],
  ['a byte-order mark', Buffer.from(`\ufeff${SOURCE}`), 'c3a90aebfb'],
  ['UTF-16', Buffer.from(`\ufeff${SOURCE}`, 'utf16le'), 'c3a90aebfb'],
  ['Windows-1254', Buffer.from(SOURCE.replaceAll('ı', '\xfd'), 'latin1'), 'e90aebfc'],
])('a source saved with %s keeps its strings and its names', (_, bytes, expected) => {
  const { sections, symbols } = assembleText(bytes).object!;
  expect(hex(sections[0].bytes!)).toBe(expected);
  expect(symbols.at(-1)?.name).toBe('çık');
});
