/** The example kernel and a program for it, as NASM and ld build them. */
import fs from 'node:fs';
import { afterEach, expect, test } from 'vitest';
import { OWN_KERNEL, USER_PROGRAM } from '../../machine/own-kernel';
import { printedBy } from '../../machine/boot';
import { build, closeSessions } from '../../support/dap';
import { mustRun, temporaryFolder } from '../../support/tools';
import { printedByQemu } from './qemu';

afterEach(closeSessions);

const SOURCES = { 'kernel.asm': fs.readFileSync(OWN_KERNEL), 'user.asm': USER_PROGRAM };
const SCRIPT = `SECTIONS {
  . = 0xC0100000;
  .text : AT(0x100000) { *(.multiboot) *(.text) }
  .data : { *(.data) }
  .bss : { *(.bss) }
}`;

function built() {
  const cwd = temporaryFolder({ ...SOURCES, 'link.ld': SCRIPT });
  const [kernel, user] = Object.entries({ kernel: ['-T', 'link.ld'], user: [] }).map(([name, flags]) => {
    mustRun('nasm', ['-felf32', '-g', '-Fdwarf', '-DVIRTUAL_BASE=0xC0000000', `${cwd}/${name}.asm`], { cwd });
    mustRun('ld', ['-m', 'elf_i386', ...flags, '-o', name, `${name}.o`], { cwd });
    return fs.readFileSync(`${cwd}/${name}`);
  });
  return { cwd, kernel, user };
}

test('a higher-half kernel prints the same as on QEMU', () => {
  const { kernel, user } = built();
  const printed = printedBy(kernel, { modules: [{ bytes: user, commandLine: 'user' }] });
  expect([printed.toString(), printedByQemu(kernel, ['-initrd', 'user'], { user }).toString()]).toEqual([
    'ok',
    'ok',
  ]);
});

test('sources that have moved are found through sourceFileMap', async () => {
  const { cwd, kernel, user } = built();
  fs.rmSync(cwd, { recursive: true });
  const moved = temporaryFolder(SOURCES);
  const client = await build('', {
    ...{ kernel: 'kernel', modules: ['user'], symbols: ['user'], files: { kernel, user } },
    sourceFileMap: { [cwd]: moved },
  });
  await client.breakAt(['mov cr3, eax', 'call put_character'], `${moved}/kernel.asm`);
  expect(await client.start()).toBe('mov cr3, eax');
  await client.go('continue');
  expect(await client.stack()).toEqual([
    'sys_write: call put_character',
    'on_system_call: call [sys_call_table + 4 * eax]',
    'ring 3 → ring 0 (int 80h)',
    'say: int 80h',
    '_start: _start: call say',
  ]);
});
