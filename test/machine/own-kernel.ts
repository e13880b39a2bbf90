/** The example kernel as a higher-half ELF file, and a program for it to run. */
import fs from 'node:fs';
import { assemble } from '../../src/assembler/assemble';
import { writeExecutable } from '../../src/objects/elf/write-executable';
import { link } from '../../src/objects/linker/link';
import type { KernelLayout } from '../../src/objects/linker/options';
import { PROJECT } from '../support/tools';

export const OWN_KERNEL = `${PROJECT}/examples/own-kernel/kernel.asm`;

/** Prints "ok", and ends with status 5. */
export const USER_PROGRAM = `global _start
_start: call say
        mov ebx, 5
        mov eax, 1
        int 80h
say:    mov ecx, text
        mov edx, 2
        mov eax, 4
        int 80h
        ret
section .data
text:   db 'ok'
`;

export function buildElf(text: string, kernel?: KernelLayout) {
  const path = '/built.asm';
  const { object } = assemble({ path, read: () => Buffer.from(text) });
  return writeExecutable(link([object!], { path, kernel }).executable!);
}

export function higherHalfKernel(loadAddress = 0x100000) {
  const text = `%define VIRTUAL_BASE 0xC0000000\n${fs.readFileSync(OWN_KERNEL, 'utf8')}`;
  return buildElf(text, { address: 0xc0100000, loadAddress, firstSection: '.multiboot' });
}
