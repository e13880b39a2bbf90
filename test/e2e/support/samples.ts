import fs from 'node:fs';
import path from 'node:path';
import { call, EXIT, program } from '../../support/programs';
import { PROJECT } from '../../support/tools';

export const HELLO = `section .data
message:    db      "Hello, world!", 10
LENGTH      equ     $ - message

section .text
global _start

_start:
    call    greet
    mov     eax, 1
    mov     ebx, 7
    int     0x80

greet:
    mov     eax, 4
    mov     ebx, 1
    mov     ecx, message
    mov     edx, LENGTH
    int     80h
    ret
`;

/** Writes each thing that it reads between brackets, until the input ends. */
export const ECHO = program(
  `.again: | ${call(3, 0, 'buffer + 1', 64)} | test eax, eax | jz .done
mov word [buffer + 1 + eax], \`]\\n\` | lea esi, [eax + 3] | ${call(4, 1, 'buffer', 'esi')} | jmp .again
.done: | ${EXIT}`,
  'buffer: db "[" | times 80 db 0',
);

/** Prints `text`, which may use NASM's escapes, and then does `ending`. */
export function printing(text: string, ending = EXIT) {
  return program(`${call(4, 1, 'text', 'LENGTH')}\n${ending}`, `text: db \`${text}\` | LENGTH equ $ - text`);
}

export function launchFile(...configurations: object[]) {
  const complete = configurations.map((each) => ({ type: 'csd', request: 'launch', ...each }));
  return JSON.stringify({ version: '0.2.0', configurations: complete });
}

export function readIn(folder: string, file: string) {
  return fs.existsSync(path.join(folder, file))
    ? fs.readFileSync(path.join(folder, file), 'utf8')
    : undefined;
}

export const EXAMPLES = path.join(PROJECT, 'examples');

/** The number of the first line of `source` that holds `text`. */
export function lineOf(source: string, text: string): number {
  const index = source.split('\n').findIndex((line) => line.includes(text));
  if (index < 0) throw new Error(`No line holds ${text}`);
  return index + 1;
}
