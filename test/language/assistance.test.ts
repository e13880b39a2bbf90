import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import type { CompletionItem, InlayHint, SignatureHelp } from 'vscode-languageserver';
import { mnemonics } from '../../src/assembler/words';
import { helpFor } from '../../src/language/help/help';
import { call, EXIT, program } from '../support/programs';
import { PROJECT } from '../support/tools';
import { Client, editing } from './client';

const client = await Client.start({ files: { 'lib/io.inc': '', 'top.inc': '' } });

/** Types the source, and asks at its `^`. */
async function ask<Result>(method: string, source: string) {
  await client.type('main.asm', source.replace('^', ''));
  return client.at<Result>(method, 'main.asm', source);
}

async function hover(source: string) {
  await client.type('main.asm', source.replace('^', ''));
  return client.hover('main.asm', source);
}

describe('hover', () => {
  // Flags and encodings are those of the Intel manual's pages for these instructions.
  test.each([
    ['a^dc eax, ebx', 'Flags: Reads CF. Writes CF, PF, AF, ZF, SF, OF.', 'Bytes: 11 D8 (2 bytes)'],
    ['A^ND al, 1', 'Flags: Writes PF, ZF, SF. Clears CF, OF. Leaves undefined AF.', 'Bytes: 24 01 (2 bytes)'],
    ['j^le $', 'Flags: Reads ZF, SF, OF.', 'Bytes: 7E FE (2 bytes)'],
    [
      'x: m^ov ecx, x',
      'Flags: none read or changed.',
      'Bytes: B9 00 00 00 00 (5 bytes, before the linker fills in the address)',
    ],
  ])('on %s', async (source, flags, bytes) => {
    expect((await hover(source))?.split('\n\n').slice(1)).toEqual([flags, bytes]);
  });

  test('every instruction has its line of help', () => {
    expect(mnemonics().filter((name) => !/^[A-Z](?!.*undefined).*\.$/.test(helpFor(name) ?? ''))).toEqual([]);
  });

  test.each([
    ['s: db "abc"\nN equ $ - s ; its length\nmov eax, ^N', '3 = 0x3\n\nits length'],
    ['%define A 60\n%define B A + 5\nmov al, ^B', "65 = 0x41 = 'A'"],
    ['%assign i 1\n%assign i i + 1\ndb ^i\n%assign i 9', '2 = 0x2'],
    ['mov al, -1\nmov al, 1^01b', '5 = 0x5'],
    ['section .data\ndb 1\nt: times 3 dw 0\ndd ^t', 'In .data, at offset 0x1. 3 × 2 bytes.'],
    ['struc p\n.x: resd 1\n.y: resd 1\nendstruc\ndd p.^y', 'At offset 4.'],
    ['%define AT(n) [ebp + 4 * n]\nmov eax, A^T(2)', 'expands to:\n\nmov eax, [ebp + 4 * 2]'],
    [
      '%macro two 1\n%rep 2\npush %1\n%endrep\n%endmacro\nt^wo esi\ntwo edi',
      'expands to:\n\npush esi\npush esi',
    ],
  ])('on %j', async (source, expected) => {
    expect(await hover(source)).toContain(expected);
  });

  test('on int 80h names the call, and what each register means', async () => {
    const text = await hover(`SIZE equ 2\nm: ${call(4, 1, 'm', 'SIZE').replace('int', 'i^nt')}`);
    expect(text).toMatch(
      /write\(fd, buffer, count\)[^]*EBX {2}1 {2}fd: [^]*ECX {2}m {2}buffer: [^]*EDX {2}SIZE = 2 {2}count: /,
    );
    expect(await hover('mov eax, 102\nint 8^0h')).toContain("Linux's socketcall, which the CSD kernel lacks");
    expect(await hover('mov eax, 4\nagain: i^nt 80h')).toContain('uncertain');
  });

  test('says nothing in a comment', async () => {
    expect(await hover('nop ; m^ov')).toBeUndefined();
  });

  test("a user's text stays text in Markdown", async () => {
    const capabilities = { textDocument: { hover: { contentFormat: ['markdown' as const] } } };
    const own = await editing('; # [see](page) <b>\nx: db "```"\ndd x', { capabilities });
    const text = await own.hover('main.asm', 'dd ^x');
    expect(text).toContain('````nasm\nx: db "```"\n````');
    expect(text).toContain('\\# \\[see\\](page) \\<b\\>');
  });
});

describe('inlay hints', () => {
  async function hints(source: string) {
    await client.type('main.asm', source.replaceAll(' | ', '\n'));
    const range = { start: { line: 0, character: 0 }, end: { line: 99, character: 0 } };
    const found = await client.request<InlayHint[]>('inlayHint', 'main.asm', { range });
    return found.map(({ position, label }) => `${position.line + 1} ${label}`);
  }

  test('name the call and its arguments', async () => {
    expect(await hints(`m: ${call(4, 1, 'm', 2)}`)).toEqual([
      '1 fd',
      '2 buffer',
      '3 count',
      '4 write',
      '5 write(1, m, 2)',
    ]);
  });

  test.each([
    ['xor eax, eax | mov al, 1 | xor ebx, ebx | dec ebx | int 80h', '5 exit(-1)'],
    ['push 6 | pop eax | int 80h', '3 close(ebx)'],
    ['mov esi, 20 | cmp ebx, 0 | je $$ | mov eax, esi | int 80h', '5 getpid()'],
    [`%macro quit 0 | ${EXIT} | %endmacro | quit`, '6 exit(0)'],
    ['mov ebx, 3 | mov eax, 20 | int 80h | mov eax, 6 | int 80h', '5 close(3)'],
  ])('follow %s', async (source, last) => {
    expect((await hints(source)).at(-1)).toBe(last);
  });

  test.each([
    'mov al, 1 | int 80h',
    'mov eax, 1 | here: int 80h',
    'mov eax, 1 | call $$ | int 80h',
    'mov eax, 1 | lodsb | int 80h',
    'mov eax, 1 | cmovz eax, ebx | int 80h',
    'mov eax, 1 | mov ah, bl | int 80h',
    'mov eax, 1 | times 2 inc eax | int 80h',
    'mov eax, 1 | db 40h | int 80h',
    'jz $ + 7 | mov eax, 1 | int 80h',
  ])('are absent after %s', async (source) => {
    expect(await hints(source)).toEqual([]);
  });
});

describe('completion', () => {
  const SOURCE = '%macro say 1\n%%own: nop\n%endmacro\nSIZE equ 1\nother:\n.far: nop\nf:\n.near: nop\n';

  test.each([
    ['mo^', ['mov', 'say', 'section', 'db'], ['eax', 'SIZE', 'mo']],
    ['MO^', ['MOV'], ['mov']],
    ['x: a^', ['add'], ['eax']],
    ['count d^', ['db'], ['dx']],
    ['rep m^', ['movsb'], ['eax']],
    ['mov e^', ['eax', 'dword', 'SIZE', '.near', 'other.far'], ['mov', 'say', '.far', '%%own']],
    ['say e^', ['eax'], ['mov']],
    ['dd ^', ['f'], ['eax']],
    ['%en^', ['%endmacro'], ['mov']],
    ['%macro m 0\n%%mine: jmp %%^\n%endmacro', ['%%mine'], ['%%own']],
    ['section .^', ['.bss'], ['.near']],
    ['%include "^"', ['top.inc', 'lib/', 'calls.inc'], ['io.inc']],
    ['%include "lib/^', ['io.inc'], ['top.inc']],
  ])('at %j', async (typed, offered, absent) => {
    const labels = (await ask<CompletionItem[]>('completion', SOURCE + typed)).map(({ label }) => label);
    expect(labels).toEqual(expect.arrayContaining(offered));
    expect(labels.filter((label) => absent.includes(label))).toEqual([]);
  });

  test.each(['nop ; mo^', 'db "mo^"', 'int 80^', 'db 4/^', 'dd 1.^', '%define N^'])(
    'offers nothing at %j',
    async (typed) => {
      expect(await ask('completion', typed)).toEqual([]);
    },
  );

  test('replaces all that was typed of a name, its dot included', async () => {
    const items = await ask<CompletionItem[]>('completion', 'f:\n.near: jmp .n^');
    expect(items.find(({ label }) => label === '.near')?.textEdit).toEqual({
      range: { start: { line: 1, character: 11 }, end: { line: 1, character: 13 } },
      newText: '.near',
    });
  });
});

test.each([
  ['say 1, ^', 'say %1, [%2], [%3]', '[%2]'],
  ['say {1, 2}^', 'say %1, [%2], [%3]', '%1'],
  ['say 1, 2, 3, 4, 5, ^', 'say %1, %2, %3, %4, ...', '...'],
  ['say AT((1), ^', 'AT(base, index)', 'index'],
  ['say AT(1, 2), ^', 'say %1, [%2], [%3]', '[%2]'],
])('signature help at %j', async (typed, label, parameter) => {
  const source = '%macro say 1-3\n%endmacro\n%macro say 4-*\n%endmacro\n%define AT(base, index) base\n';
  const { signatures, activeSignature, activeParameter } = await ask<SignatureHelp>(
    'signatureHelp',
    source + typed,
  );
  expect(signatures[activeSignature!].label).toBe(label);
  expect(signatures[activeSignature!].parameters![activeParameter!].label).toBe(parameter);
});

test('each snippet assembles with no problem', async () => {
  const snippets = JSON.parse(fs.readFileSync(`${PROJECT}/syntaxes/snippets.json`, 'utf8'));
  for (const { body, isFileTemplate } of Object.values<{ body: string[]; isFileTemplate?: boolean }>(
    snippets,
  )) {
    const defaults: Record<string, string> = {};
    const text = body
      .join('\n')
      .replace(/\$\{(\d):([^}]*)\}|\$(\d)/g, (_, stop, value, again) =>
        stop ? (defaults[stop] = value) : (defaults[again] ?? ''),
      )
      .replaceAll('\\$', '$');
    const source = isFileTemplate
      ? text
      : program(`${EXIT}\n${text}`, 'message: | buffer: db 0 | LENGTH equ 1 | SIZE equ 1');
    expect(await client.type('main.asm', source), text).toEqual([]);
  }
});
