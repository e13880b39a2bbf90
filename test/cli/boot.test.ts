import { expect, test } from 'vitest';
import { runCsd, temporaryFolder } from '../support/tools';

const MAGIC = '0x1BADB002';
const TO_SCREEN = 'mov dword [0xB8000 + 160], 0x07820748';
const TO_COM1 = "mov dx, 0x3F8\nmov al, 'A'\nout dx, al";

function boot(code: string) {
  const source = `section .multiboot\ndd ${MAGIC}, 0, -${MAGIC}\nsection .text\nglobal _start\n_start:\n${code}\n`;
  const { status, stdout, stderr } = runCsd(['boot', 'k.asm'], { cwd: temporaryFolder({ 'k.asm': source }) });
  return { status, stdout: stdout.toString(), stderr };
}

test('a kernel that prints only on the screen has that shown at the end', () => {
  expect(boot(`${TO_SCREEN}\nhlt`)).toEqual({
    status: 0,
    stdout: '',
    stderr: 'csd: the screen shows:\n\nHé\n',
  });
  expect(boot(`${TO_SCREEN}\n${TO_COM1}\nhlt`)).toEqual({ status: 0, stdout: 'A', stderr: '' });
  expect(boot('hlt').stderr).toBe('');
});

test('a call of the BIOS is named as such', () => {
  const { status, stderr } = boot('int 10h');
  expect(status).toBe(125);
  expect(stderr).toMatch(/1\. General protection fault \(#GP\), while delivering int 10h/);
  expect(stderr).toMatch(/likely fix: int 10h calls the BIOS/);
});

test('a flat kernel, with its addresses in the header, boots without a word', () => {
  const header = `dd ${MAGIC}, 1 << 16, -${MAGIC} - (1 << 16), $$, $$, 0, 0, start`;
  const cwd = temporaryFolder({
    'k.asm': `bits 32\norg 0x100000\n${header}\nstart:\n${TO_COM1}\nout 0xF4, al`,
  });
  runCsd(['asm', '-f', 'bin', 'k.asm', '-o', 'k.bin'], { cwd });
  const { status, stdout, stderr } = runCsd(['boot', 'k.bin'], { cwd });
  expect([status, stdout.toString(), stderr]).toEqual([65, 'A', '']);
});
