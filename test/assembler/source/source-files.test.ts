import { describe, expect, test } from 'vitest';
import { assembleText, hex, type Files } from '../support';

const bytesOf = (source: Files[string], files: Files = {}, options = {}) => {
  const { binary, diagnostics } = assembleText(source, { format: 'bin', ...options }, files);
  return binary ? hex(binary) : diagnostics.map(({ message }) => message).join('\n');
};

const TEXT = "şu: db 'ş'\ndb \\\n1\n";

test.each([
  ['UTF-8', Buffer.from(TEXT)],
  ['no final newline', Buffer.from(TEXT.trimEnd())],
  ['CRLF', Buffer.from(TEXT.replaceAll('\n', '\r\n'))],
  ['CR', Buffer.from(TEXT.replaceAll('\n', '\r'))],
  ['a final Ctrl+Z', Buffer.from(`${TEXT}\x1a`)],
  ['a byte-order mark', Buffer.from(`\ufeff${TEXT}`)],
  ['UTF-16LE', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
  ['UTF-16BE', Buffer.from(`\ufeff${TEXT}`, 'utf16le').swap16()],
  ['UTF-16 with no mark', Buffer.from(`; \n${TEXT}`, 'utf16le')],
])('a source with %s, also when it is included', (_, source) => {
  expect(bytesOf(source)).toBe('c59f01');
  expect(bytesOf('%include "çok güzel.inc"', { 'çok güzel.inc': source })).toBe('c59f01');
});

test('the bytes of a legacy code page stay as they were saved, and messages show its letters', () => {
  expect(bytesOf(Buffer.from("%define \xfe '\xfd\xf0\x85\xa0'\ndb \xfe", 'latin1'))).toBe('fdf085a0');
  expect(bytesOf(Buffer.from('jmp \xe7\xfdk', 'latin1'))).toContain('çık');
});

test('a binary file, and one that is too large, are refused in a sentence', () => {
  expect(bytesOf(Buffer.from('\x7fELF\x01\x01\x01'.padEnd(52, '\0') + 'x', 'latin1'))).toMatch(
    /is a binary file/,
  );
  expect(bytesOf(new Uint8Array(33 << 20))).toMatch(/larger than 32 MB/);
});

test("includes are looked for in NASM's order, then beside the including file, then at the workspace root", () => {
  const places = ['work', 'first', 'second', 'lib', 'root'];
  const options = {
    workingFolder: '/src/work',
    includePaths: ['../first', '/src/second'],
    workspaceRoot: '/src/root',
  };
  places.forEach((_, skipped) => {
    const files = Object.fromEntries(
      places.map((place, at) => [`${place}/x.inc`, `db ${at}`]).slice(skipped),
    );
    expect(bytesOf('%include "/src/lib/a.inc"', { ...files, 'lib/a.inc': '%include "x.inc"' }, options)).toBe(
      `0${skipped}`,
    );
  });
});

test('%require reads a file once, and -D and -P come before the first line', () => {
  const files = { 'a.inc': 'db N' };
  expect(
    bytesOf('%require "a.inc"\n%include "a.inc"', files, { defines: ['N=7'], preIncludes: ['a.inc'] }),
  ).toBe('0707');
});

describe('pasted characters', () => {
  test.each([
    ['mov\u00a0eax,\u00a01', 'a no-break space (U+00A0)', 'mov eax, 1'],
    ['db \u201cdon\u2019t\u201d, 0', 'a curly quote (U+201C)', 'db "don\u2019t", 0'],
    ['dd 4 \u2013 1 ; \u2013', 'an en dash (U+2013)', 'dd 4 - 1 ; \u2013'],
    ['%define\u00a0N 1', 'a no-break space (U+00A0)', '%define N 1'],
    ['%include \u201ca.inc\u201d', 'a curly quote (U+201C)', '%include "a.inc"'],
    ['%macro m\u00a01\n%endmacro', 'a no-break space (U+00A0)', '%macro m 1\n%endmacro'],
  ])('%s', (line, name, mended) => {
    const [{ message, column, endColumn, replacement }, ...others] = assembleText(line).diagnostics;
    expect(others).toEqual([]);
    expect(message).toContain(name);
    expect(line.slice(0, column! - 1) + replacement + line.slice(endColumn! - 1)).toBe(mended);
  });

  test('are left alone in strings and comments', () => {
    expect(bytesOf('db "\u00a0" ; \u201c')).toBe('c2a0');
  });
});
