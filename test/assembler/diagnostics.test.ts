import { describe, expect, test } from 'vitest';
import type { Diagnostic } from '../../src/objects/diagnostic';
import { assembleText } from './support';

const codes = (text: string, options = {}) =>
  assembleText(text, options).diagnostics.map(({ origin, code }) => `${origin?.line} ${code}`);

function mended(text: string, { origin, column, endColumn, replacement }: Diagnostic): string {
  const lines = text.split('\n');
  const line = lines[origin!.line - 1];
  return lines
    .with(origin!.line - 1, line.slice(0, column! - 1) + replacement + line.slice(endColumn! - 1))
    .join('\n');
}

test.each([
  ['mvo eax, 1', 'mov eax, 1'],
  ['MOVE EAX, 1', 'MOV EAX, 1'],
  ['start: pussh eax', 'start: push eax'],
  ['msg bd "x"', 'msg db "x"'],
  ['mov eax 1', 'mov eax, 1'],
  ['mov eax, dword ptr [ebx]', 'mov eax, dword [ebx]'],
  ['x: mov eax, offset x', 'x: mov eax, x'],
  ['mov [eax], 1', 'mov dword [eax], 1'],
  ['x: inc x', 'x: inc [x]'],
  ['mov eax, FFh', 'mov eax, 0FFh'],
  ['mov eax, 1F', 'mov eax, 0x1F'],
  ['mov exa, 1', 'mov eax, 1'],
  ['print: call prnit', 'print: call print'],
  ['msg: push Msg', 'msg: push msg'],
  ['f: jmp x\n.x:', 'f: jmp .x\n.x:'],
  ['g: jmp .x\nf:\n.x:', 'g: jmp f.x\nf:\n.x:'],
  ['section.data', 'section .data'],
  ['rte', 'ret'],
  ['done', 'done:'],
  ['str db "x"', 'str: db "x"'],
  ['count dword 5', 'count dd 5'],
  ['text: BYTE "x", 0', 'text: db "x", 0'],
  ['size = 5', 'size equ 5'],
  ['#include "x.inc"', '%include "x.inc"'],
  ['nop // rest', 'nop ; rest'],
  ['mov eax,\u00a01', 'mov eax, 1'],
  ['db “hi”, 10', 'db "hi", 10'],
  ['çık: push çik ; ü', 'çık: push çık ; ü'],
  ['%define R eax\n  mov R, exb', '%define R eax\n  mov R, ebx'],
])('mends %j', (text, expected) => {
  const { diagnostics } = assembleText(text);
  expect(diagnostics).toHaveLength(1);
  expect(mended(text, diagnostics[0])).toBe(expected);
});

test.each([
  ['mov eax, bl', 'size-mismatch', 'dword and byte', 'movzx'],
  ['mov [eax], [ebx]', 'bad-operands', 'only one operand can be in memory', 'register'],
  ['mov 5, eax', 'bad-operands', 'cannot be a number', 'destination comes first'],
  ['div eax, ebx', 'operand-count', 'div takes one operand, not 2', 'edx'],
  ['shl eax, ebx', 'bad-operands', 'a number or cl', 'cl'],
  ['mov ds, 5', 'bad-operands', 'ds cannot be loaded', 'ax'],
  ['mov eax, ebx+4', 'register-arithmetic', 'inside brackets', 'lea'],
  ['mov eax, [ebx-ecx]', 'bad-address', 'subtracted', 'neg'],
  ['mov eax, [ebx*3+ecx]', 'bad-address', 'multiplied by 3', '1, 2, 4 or 8'],
  ['call printf', 'undefined-symbol', "'printf' is not defined", 'extern printf'],
  ['a: nop\na: nop', 'duplicate-symbol', "'a' is already defined", 'line 1'],
  ['loop a\ntimes 128 nop\na:', 'jump-range', 'out of range by 1 byte', 'jnz'],
  ['times n nop\nn equ 2', 'forward-count', 'later line', 'above'],
  ['%if n\n%endif\nn equ 2', 'not-yet-defined', "'n' must be defined before", '%ifdef'],
  ['struc a\ndb 1\nendstruc', 'code-in-absolute', 'no section', 'resb'],
  ['x: push x * 2', 'not-relocatable', 'linker cannot compute', 'address'],
  ['vaddps xmm0, xmm1, xmm2', 'unsupported', 'vaddps is not supported', 'SSE'],
  ['fld st(1)', 'syntax', 'st0 to st7', 'parentheses'],
  ['end start', 'syntax', 'no end directive', '_start'],
  ['rep: nop', 'bad-label', 'reserved word', 'another name'],
  ['push eip', 'undefined-symbol', "'eip'", 'jmp'],
  ['mov rax, 1', '64-bit', 'only in 64-bit mode', 'eax'],
  ['org 0x7c00', 'syntax', 'flat binary', '-f bin'],
  ['cpu 386\nbswap eax', 'cpu-level', 'needs cpu 486', 'cpu directive'],
  ['incbin "none"', 'file-not-found', "'none'", '/src'],
  ['a equ a + 1', 'unsettled', "'a' still changes", 'depends on itself'],
])('explains %j', (text, code, message, hint) => {
  const { diagnostics, object } = assembleText(text);
  expect(object).toBeUndefined();
  expect(diagnostics).toMatchObject([
    {
      severity: 'error',
      code,
      message: expect.stringContaining(message),
      hint: expect.stringContaining(hint),
    },
  ]);
});

test('reports errors of every stage in one run, in order', () => {
  expect(
    codes('mov eax, [\n%bogus\njmp nowhere\nmov al, ebx\njmp short a\ntimes 200 nop\na:\n%error stop'),
  ).toEqual([
    '1 syntax',
    '2 unknown-directive',
    '3 undefined-symbol',
    '4 size-mismatch',
    '5 jump-range',
    expect.stringMatching(/^8 /),
  ]);
});

test('one mistake is one error', () => {
  expect(codes('f: mvo eax, 1\nmvo eax, 2\n.x: jmp f.x')).toEqual([
    '1 unknown-instruction',
    '2 unknown-instruction',
  ]);
  expect(codes('table dbb 1\npush table')).toEqual(['1 unknown-instruction']);
  expect(codes('a equ 1 / 0\npush a')).toEqual(['1 division-by-zero']);
  expect(codes('%rep 50\ninc [eax]\n%endrep')).toEqual(['2 size-missing']);
  expect(codes('call helper\n%include "helper.inc"')).toEqual([expect.stringMatching(/^2 /)]);
});

test('a real instruction is never called unknown', () => {
  expect(codes('times 16 - ($ - $$)%16 db 1')).not.toContain('1 unknown-instruction');
});

test('an error in a macro has the calls that led to it', () => {
  const [{ origin }] = assembleText(
    '%macro in1 0\ninc [eax]\n%endmacro\n%macro out1 0\nin1\n%endmacro\nout1',
  ).diagnostics;
  expect(origin).toMatchObject({
    line: 2,
    expansion: {
      macro: 'in1',
      calledFrom: { line: 5, expansion: { macro: 'out1', calledFrom: { line: 7 } } },
    },
  });
});

test('[warning] and -w silence a warning or make it an error', () => {
  expect(codes('db 256\n[warning push]\n[warning -number-overflow]\ndb 256\n[warning pop]\ndb 256')).toEqual([
    '1 number-overflow',
    '6 number-overflow',
  ]);
  expect(codes('done', { warnings: ['-orphan-labels'] })).toEqual([]);
  expect(assembleText('db 256').object).toBeDefined();
  expect(assembleText('db 256', { warnings: ['+error'] }).object).toBeUndefined();
  expect(assembleText('db 256', { warnings: ['+error=zeroing'] }).object).toBeDefined();
});

test.each([
  ['extern x\ndd x', 'external symbol'],
  ['section a start=0\ndd 0\nsection b start=2\ndd 0', 'overlap'],
  ['org 1\norg 2', 'already set'],
  ['section a follows=none\ndb 0', 'cannot follow'],
])('a flat binary refuses %j', (text, message) => {
  const { binary, diagnostics } = assembleText(text, { format: 'bin' });
  expect(binary).toBeUndefined();
  expect(diagnostics).toMatchObject([{ message: expect.stringContaining(message) }]);
});

describe('other dialects', () => {
  test.each([
    ['a 64-bit program', 'global _start\n_start: mov rax, 60\nxor rdi, rdi\nsyscall'],
    ['a 64-bit program', 'bits 64\nret'],
    ['a 64-bit program', 'main: push rbp\nmov rbp, rsp\nret'],
    ['GAS', '.text\n.globl _start\n_start: movl $1, %eax\nint $0x80'],
    ['MASM', '.386\n.model flat\n.code\nmain proc\nret\nmain endp\nend main'],
    ['MASM', 'data segment\nx db 1\ndata ends\ncode segment\nassume cs:code\nint 21h\ncode ends'],
    ['FASM', 'format ELF executable 3\nentry start\nsegment readable executable\nstart: ret'],
    ['GAS', '.section .text\n.globl _start\n_start: movl $1, %eax\nint $0x80'],
    ['DOS', 'org 100h\nmov ah, 4ch\nint 21h'],
    ['another processor', '.text\nmain: \nli $v0, 4\nla $a0, text\nsyscall'],
  ])('%s gets one sentence', (kind, text) => {
    expect(assembleText(text).diagnostics).toMatchObject([
      { code: 'foreign-dialect', message: expect.stringContaining(kind) },
    ]);
  });

  test('slips in a NASM source, and its comments, are not another dialect', () => {
    expect(
      codes('.data\nx: mov eax, dword ptr [x]\nmov eax, offset x\nmov rax, 1\n; bits 64\ndb "movl %eax"'),
    ).toEqual(['1 label-orphan', '2 syntax', '3 syntax', '4 64-bit']);
  });
});

describe('limits', () => {
  test.each([
    'times 1000000000 db 0',
    'db 100000 dup (100000 dup (1))',
    'section .bss\nresq 1 << 40',
    'x: times 1000000 dd x',
    `push ${'('.repeat(10_000)}1`,
    `push ${'1+'.repeat(10_000)}1`,
  ])('refuses runaway %#', (text) => {
    expect(assembleText(text).diagnostics).toMatchObject([{ severity: 'error', code: 'limit' }]);
  });

  test('reserved space takes no memory', () => {
    expect(assembleText('section .bss\nresb 3 << 30').object?.sections).toMatchObject([
      { size: 3 * 2 ** 30 },
    ]);
  });

  test('a size that is huge only until its symbols settle is no runaway', () => {
    expect(assembleText('a equ b\nsection .bss\nresb (a - 1) / 2\nb equ 9').object?.sections).toMatchObject([
      { size: 4 },
    ]);
  });

  test('a flood of errors is cut short, but not the reason for stopping', () => {
    const flood = Array.from({ length: 6000 }, (_, index) => `inc [eax + ${index}]\n`).join('');
    expect(codes(flood)).toHaveLength(201);
    expect(assembleText(`${flood}%fatal enough`).diagnostics.at(-2)?.message).toContain('enough');
  });
});
