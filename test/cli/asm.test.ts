import fs from 'node:fs';
import { expect, test } from 'vitest';
import { runCsd, temporaryFolder } from '../support/tools';

function project(files: Record<string, string>) {
  const cwd = temporaryFolder(files);
  return {
    asm: (...args: string[]) => runCsd(['asm', ...args], { cwd }),
    read: (name: string, encoding: BufferEncoding = 'hex') => fs.readFileSync(`${cwd}/${name}`, encoding),
  };
}

test("takes NASM's flags and chooses NASM's names", () => {
  const { asm, read } = project({
    'mes données/é 1.asm': '%include "x.inc"\ndb A, B, C\npush 1',
    'inc/x.inc': 'A equ 1',
    'first.inc': 'C equ 3',
  });
  const flags = ['-iinc/', '-DB=2', '-P', 'first.inc', 'mes données/é 1.asm'];
  expect(asm(...flags)).toMatchObject({ status: 0, stderr: '' });
  expect(read('mes données/é 1')).toBe('0102036a01');
  expect(asm('-O0', '-o', 'long', '-l', 'list', ...flags).status).toBe(0);
  expect(read('long')).toBe('010203680100');
  expect(read('list', 'utf8')).toMatch(/2 00000000 010203 +db A, B, C/);
  expect(asm('-felf', ...flags).status).toBe(0);
  expect(read('mes données/é 1.o')).toMatch(/^7f454c4601/);
});

test('-E prints text that assembles to the same bytes', () => {
  const { asm, read } = project({ 'a.asm': '%define N 2\n%rep N\ndb N\n%endrep\nalign 4' });
  expect(String(asm('-E', 'a.asm').stdout)).toContain('db 2');
  asm('-E', 'a.asm', '-o', 'b.asm');
  asm('b.asm');
  expect(read('b')).toBe('02029090');
});

test('a failed build leaves the output alone', () => {
  const { asm, read } = project({ 'a.asm': 'nop\n  mvo eax, 1', out: 'old', list: 'old' });
  const { status, stderr } = asm('a.asm', '-o', 'out', '-l', 'list');
  expect(status).toBe(125);
  expect(stderr).toContain("a.asm:2:3: error: 'mvo' is not an instruction");
  expect([read('out', 'utf8'), read('list', 'utf8')]).toEqual(['old', 'old']);
});

test.each(['a.asm', 'x.inc'])('refuses to write over %s', (output) => {
  const { asm, read } = project({ 'a.asm': '%include "x.inc"', 'x.inc': 'nop' });
  const before = read(output);
  expect(asm('a.asm', '-o', output)).toMatchObject({
    status: 125,
    stderr: expect.stringContaining('is an input'),
  });
  expect(read(output)).toBe(before);
});

test.each([
  [['none.asm'], 'none.asm'],
  [['a.asm', '-f', 'elf64'], 'bin or elf32'],
  [['a.asm', '-o', 'no/such/folder'], 'cannot write'],
])('%j is refused with a reason', (args, reason) => {
  expect(project({ 'a.asm': 'nop' }).asm(...args)).toMatchObject({
    status: 125,
    stderr: expect.stringContaining(reason),
  });
});
