import fs from 'node:fs';
import { PROJECT } from './tools';

export const EXIT = 'mov eax, 1\nxor ebx, ebx\nint 80h';

/** A whole program. In `code` and `data`, ` | ` also parts lines. */
export function program(code: string, data = '') {
  return `global _start\nsection .text\n_start:\n${code}\nsection .data\n${data}\n`.replaceAll(' | ', '\n');
}

/** The lines that make a system call. */
export function call(number: number | string, ...values: (number | string)[]) {
  const loads = values.map((value, index) => `mov ${['ebx', 'ecx', 'edx', 'esi', 'edi'][index]}, ${value}`);
  return [...loads, `mov eax, ${number}`, 'int 80h'].join('\n');
}

/** The built-in gate, with each pattern replaced. */
export function editedGate(...edits: [RegExp, string][]) {
  return edits.reduce(
    (text, [pattern, replacement]) => {
      if (!pattern.test(text)) throw new Error(`The gate has nothing like ${pattern}`);
      return text.replace(pattern, replacement);
    },
    fs.readFileSync(`${PROJECT}/src/guest/kernel/syscall.asm`, 'utf8'),
  );
}

/** A kernel module that installs `handler` in each of the slots. */
export function moduleWith(handler: string, ...slots: number[]) {
  const installs = slots.map((slot) => `push SYS_mine | push ${slot} | call SetSystemCall_ASM | add esp, 8`);
  return `%include "kernel.inc"
extern SetSystemCall_ASM, ga_systemCallTable
global module_init
section .text
module_init:
${installs.join('\n')}
ret
SYS_mine:
${handler}
`.replaceAll(' | ', '\n');
}

/** The line's text, without its comment and with single spaces. */
export function lineAt(origin?: { file: string; line: number }) {
  if (!origin) return undefined;
  const text = fs.readFileSync(origin.file, 'utf8').split('\n')[origin.line - 1];
  return text.replace(/;.*/, '').replace(/\s+/g, ' ').trim();
}
