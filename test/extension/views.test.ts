import { describe, expect, test } from 'vitest';
import { isSystemCall, memoryOperandsOf, registersOf } from '../../src/extension/views/operands';
import { glyphOf } from '../../src/host/code-page';
import { scanCodesOf } from '../../src/extension/webview/scan-codes';

describe('inline values', () => {
  test.each([
    ['mov EAX, [ebx + ecx*4] ; edx', ['eax', 'ebx', 'ecx'], ['dword [ebx + ecx*4]']],
    ["next: cmp byte [esi], 'al'", ['esi'], ['byte [esi]']],
    ['mov [count], al', ['al'], ['byte [count]']],
    ['movzx eax, word [esp]', ['eax', 'esp'], ['word [esp]']],
    ['shl [value], cl', ['cl'], []],
    ['lea edi, [esp + 4]', ['edi', 'esp'], []],
    ['call print.eax', [], []],
    ['jmp çal', [], []],
    ['[bits 32]', [], []],
  ])('%s', (line, registers, memory) => {
    expect(registersOf(line)).toEqual(registers);
    expect(memoryOperandsOf(line)).toEqual(memory);
  });

  test('know a system call', () => {
    const lines = ['int 80h', 'go: INT 0x80', 'int 128', 'int 80', '; int 80h'];
    expect(lines.map(isSystemCall)).toEqual([true, true, true, false, false]);
  });
});

describe('the screen', () => {
  test("has code page 437's glyphs", () => {
    const bytes = [0x01, 0x1f, 0x41, 0x7f, 0x80, 0xb0, 0xc9, 0xdb, 0xe1, 0xfe];
    expect(bytes.map(glyphOf).join('')).toBe('☺▼A⌂Ç░╔█ß■');
    expect(Array.from({ length: 256 }, (_, byte) => glyphOf(byte)).join('')).toHaveLength(256);
  });

  test.each([
    ['Escape', [0x01], [0x81]],
    ['Enter', [0x1c], [0x9c]],
    ['KeyA', [0x1e], [0x9e]],
    ['ShiftRight', [0x36], [0xb6]],
    ['Space', [0x39], [0xb9]],
    ['F12', [0x58], [0xd8]],
    ['ArrowUp', [0xe0, 0x48], [0xe0, 0xc8]],
    ['Delete', [0xe0, 0x53], [0xe0, 0xd3]],
    ['AudioVolumeUp', [], []],
  ])('sends scan code set 1 for %s', (key, pressed, released) => {
    expect([scanCodesOf(key, true), scanCodesOf(key, false)]).toEqual([pressed, released]);
  });
});
