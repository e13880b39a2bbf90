import fs from 'node:fs';
import { expect, test } from 'vitest';
import { libraryIndex } from '../../../src/system/toolchain/library-index';
import { loadObjects } from '../../../src/system/toolchain/load';
import { buildProgram } from '../../../src/system/toolchain/program';
import { SYSTEM_CALLS } from '../../../src/calls/catalogue';
import { runSource, testHost } from '../../support/run';
import { runCsd, temporaryFolder } from '../../support/tools';

const lines = (text: string) => text.replaceAll(' | ', '\n');

async function built(source: string) {
  return buildProgram(testHost, { files: [`${temporaryFolder({ 'a.asm': lines(source) })}/a.asm`] });
}

test('the index lists what each file exports, and there is a wrapper for every call', async () => {
  const folder = `${testHost.guestRoot}/library`;
  const files = fs.readdirSync(folder).filter((name) => name.endsWith('.asm'));
  const { objects, diagnostics } = await loadObjects(testHost, {
    files: files.map((name) => `${folder}/${name}`),
  });
  const exported = objects!.flatMap(({ symbols }, index) =>
    symbols
      .filter(({ binding, section }) => binding !== 'local' && section !== 'undefined')
      .map(({ name }) => `${name} ${files[index].replace('.asm', '')}`),
  );
  const listed = [...libraryIndex('program'), ...libraryIndex('kernel')].map((pair) => pair.join(' '));
  expect(diagnostics).toEqual([]);
  expect(new Set(listed)).toEqual(new Set(exported));
  expect(SYSTEM_CALLS.filter(({ name }) => !libraryIndex('program').has(name))).toEqual([]);
});

test.each(['main', '_main', 'asm_main', '_asm_main'])(
  '%s gets argc, argv and envp, and its result is the status',
  async (name) => {
    const source = `global ${name} | extern _puts, getenv | ${name}:
    mov eax, [esp + 8] | push dword [eax + 4] | call _puts
    mov eax, [esp + 16] | push dword [eax] | call _puts
    push key | call getenv | push eax | call _puts
    add esp, 16 | mov eax, [esp + 4] | ret | key: db "KEY", 0`;
    const run = await runSource(lines(source), { args: ['one', 'two'], env: { KEYS: 'no', KEY: 'yes' } });
    expect(run).toMatchObject({ stdout: 'one\nKEYS=no\nyes\n', status: 3, diagnostics: [] });
  },
);

test('a program that needs nothing gets nothing, and one that needs exit gets only that', async () => {
  const objectsIn = async (source: string) => {
    const { symbols } = (await built(source)).executable!;
    return [...new Set(symbols.map(({ object }) => object.replace(/.*\//, '')))];
  };
  expect(await objectsIn('global _start, main | _start: | main: ret')).toEqual(['a.asm']);
  expect(await objectsIn('global _start | extern exit | _start: call exit')).toEqual(['a.asm', 'exit.asm']);
});

test("a program's own strlen is the one it calls, and does not break puts", async () => {
  const source = `global main, strlen | extern puts | main: push text | call puts | pop eax | call strlen | ret
    strlen: mov eax, 77 | ret | text: db "four", 0`;
  expect(await runSource(lines(source))).toMatchObject({ stdout: 'four\n', status: 77 });
});

test('output is not lost when a program leaves with a bare int 80h', async () => {
  const source =
    'global _start | extern printf | _start: push text | call printf | mov eax, 1 | int 80h | text: db "kept", 0';
  expect((await runSource(lines(source))).stdout).toBe('kept');
});

test('errno is a variable that NASM can read, and perror tells it', async () => {
  const source = `global main | extern close, errno, perror | main: push 99 | call close | push text | call perror
    add esp, 8 | mov eax, [errno] | ret | text: db "close", 0`;
  expect(await runSource(lines(source))).toMatchObject({ stderr: 'close: Bad file descriptor\n', status: 9 });
});

test('freed memory is used again, whatever the order and the sizes', async () => {
  // 200 rounds of 64 blocks ask for 400 MiB in all. Each block is marked at both ends.
  const source = `global main | extern malloc, free | main: pushad | mov ebp, 200 * 64 | mov esi, 1
    .next: imul esi, 1103515245 | add esi, 12345 | mov ebx, esi | shr ebx, 26
    mov eax, [blocks + 8 * ebx] | test eax, eax | jz .empty
    mov ecx, [blocks + 8 * ebx + 4] | cmp [eax], ebx | jne .bad | cmp [eax + ecx - 4], ebx | jne .bad
    .empty: push eax | call free | mov edi, esi | shr edi, 8 | and edi, 0FFFFh | add edi, 8 | push edi | call malloc | add esp, 8
    test eax, eax | jz .bad | test al, 15 | jnz .bad
    mov [eax], ebx | mov [eax + edi - 4], ebx | mov [blocks + 8 * ebx], eax | mov [blocks + 8 * ebx + 4], edi
    dec ebp | jnz .next | popad | xor eax, eax | ret
    .bad: popad | mov eax, 1 | ret
    section .bss | blocks: resd 128`;
  expect((await runSource(lines(source))).status).toBe(0);
});

test.each([
  ['global main | extern pritnf | main: call pritnf', 'Did you mean `printf`?'],
  ['main: ret', 'a.asm:1 defines it, but does not export it: add `global main` there.'],
  ['global main | extern sqrt | main: call sqrt', expect.stringContaining('built-in library')],
  ['global main | extern _ExitProcess@4 | main: call _ExitProcess@4', expect.stringContaining('Windows')],
])('%s', async (source, hint) => {
  expect((await built(source)).diagnostics).toMatchObject([{ hint }]);
});

test('the built command has the library ready made, with its lines', () => {
  const source =
    'global asm_main | extern puts | asm_main: push text | call puts | push 0 | call puts | text: db "hi", 0';
  const { stdout, stderr } = runCsd(['run', `${temporaryFolder({ 'a.asm': lines(source) })}/a.asm`]);
  expect(stdout.toString()).toBe('hi\n');
  expect(stderr).toMatch(/puts\.asm:\d+[^]*a\.asm:6/);
});
