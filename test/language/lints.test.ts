import { beforeAll, describe, expect, test } from 'vitest';
import manifest from '../../package.json';
import { WARNING_CODES } from '../../src/language/lints/finding';
import { call, EXIT, program } from '../support/programs';
import { Client, codes, editing } from './client';

const DATA = 'text: db "hi" | number: dd 7 | pointer: dd text | slot: dd 0 | small: db 0';
const whole = (code: string) => program(`${code}\n${EXIT}`, DATA);
const lines = (text: string) => text.replaceAll(' | ', '\n');

/** A source, and what the first quick fix changes in it. */
const MISTAKES: [code: string, source: string, before: string, after: string][] = [
  ['hash-directive', `#include <a.inc> ; io\n${whole('')}`, '#include <a.inc>', '%include "a.inc"'],
  ['hash-directive', whole('# define N 3'), '# define', '%define'],
  ['section-space', whole('').replace('section .data', 'section.data'), 'section.data', 'section .data'],
  ['masm-ptr', whole('mov eax, DWORD PTR [ebx+4]'), 'PTR ', ''],
  ['masm-ptr', whole('mov dword ptr number, 1'), 'ptr number', '[number]'],
  ['operand-size', whole('inc [small]'), '[small]', 'byte [small]'],
  ['operand-size', whole('mov [number], 1'), '[number]', 'dword [number]'],
  ['operand-size', whole('movzx eax, [esi]'), '[esi]', 'byte [esi]'],
  ['missing-global', whole('').replace('global _start\n', ''), '_start:', 'global _start | _start:'],
  ['missing-global', 'main: ret', 'main:', 'global main | main:'],
  ['decimal-interrupt', whole('mov eax, 20 | int 80 ; pid'), '80 ;', '80h ;'],
  ['div-edx', whole('mov eax, 9 | mov ebx, 2 | div ebx'), 'div', 'xor edx, edx | div'],
  ['div-edx', whole('mov eax, -9 | IDIV dword [number]'), 'IDIV', 'CDQ | IDIV'],
  ['div-edx', whole(`${call(4, 1, 'text', 2)} | mov ax, 9 | div bx`), 'div', 'xor dx, dx | div'],
  [
    'div-edx',
    whole('xor edx, edx | .digit: div ebx | test eax, eax | jnz .digit'),
    'div',
    'xor edx, edx |         div',
  ],
  ['value-for-pointer', whole(call(4, 1, '[text]', 2)), '[text]', 'text'],
  ['value-for-pointer', whole(call(3, 0, '[number]', 2)), '[number]', 'number'],
  [
    'value-for-pointer',
    whole(call(4, 1, "'A'", 1)),
    'int 80h',
    'push ecx | mov ecx, esp | int 80h | pop ecx',
  ],
  [
    'value-for-pointer',
    whole(`add esi, '0' | ${call(4, 1, 'esi', 1)}`),
    'int 80h',
    'push ecx | mov ecx, esp | int 80h | pop ecx',
  ],
  ['missing-exit', program(call(4, 1, 'text', 2), DATA), 'int 80h', `int 80h | ${EXIT}`],
  [
    'missing-exit',
    program('jmp last | work: ret | last: call work'),
    'call work',
    `call work\n${EXIT.replace(/^/gm, '      ')}`,
  ],
  ['missing-exit', program('mov eax, 0 | ret'), 'ret', `${EXIT} | ret`],
];

let client: Client;
beforeAll(async () => {
  client = await Client.start({ files: { 'a.inc': '' } });
});

describe.each(MISTAKES)('%s %#', (code, source, before, after) => {
  test('is reported once, and its fix leaves nothing to report', async () => {
    const found = await client.type('main.asm', source);
    expect(found.map((each) => each.code)).toEqual([code]);
    const [fix] = await client.fixes('main.asm', found[0]);
    const mended = client.edited(fix.edit!)['main.asm'];
    expect(mended).toBe(source.replace(before, lines(after)));
    expect(await client.type('main.asm', mended)).toEqual([]);
  });

  test('can be switched off', async () => {
    const quiet = await editing(source, { settings: { warnings: { [code]: false } } });
    expect(quiet.diagnostics('main.asm').map((each) => each.code)).not.toContain(code);
  });
});

test('a mistake that stops F5 stays an error, with the warning on or off', async () => {
  for (const isOn of [true, false]) {
    const each = await editing(whole('inc [small]'), { settings: { warnings: { 'operand-size': isOn } } });
    expect(each.diagnostics('main.asm')).toMatchObject([{ severity: 1 }]);
  }
});

test('an EDX that is still zero from the start is only a hint, and in main a warning', async () => {
  const source = whole('mov eax, 9 | div ebx');
  expect(await client.type('main.asm', source)).toMatchObject([{ code: 'div-edx', severity: 4 }]);
  expect(await client.type('main.asm', source.replaceAll('_start', 'main'))).toMatchObject([
    { code: 'div-edx', severity: 2 },
  ]);
});

test('the setting lists every warning', () => {
  const { properties } = manifest.contributes.configuration.properties['csd.warnings'];
  expect(Object.keys(properties)).toEqual(WARNING_CODES);
});

test('a fix keeps the line ends and the columns of the file', async () => {
  const source = program(`\tmov eax, 9\n    div     ebx\n${EXIT}`).replaceAll('\n', '\r\n');
  const [found] = await client.type('main.asm', source);
  const [fix] = await client.fixes('main.asm', found);
  expect(client.edited(fix.edit!)['main.asm']).toContain('\r\n    xor     edx, edx\r\n    div     ebx\r\n');
});

test.each([
  ['EDX is cleared far away', whole('xor edx, edx | jmp .on | .on: mov eax, 9 | div ebx')],
  ['a product is divided', whole('mov eax, 9 | mul ecx | div ebx')],
  ['a long division', whole('xor edx, edx | .next: lodsd | div ebx | stosd | loop .next')],
  [
    'a loop that sets EDX may be skipped',
    whole('call f | jmp done | f: mov eax, 0 | jecxz .end | mul ebx | .end: div ebx | ret | done:'),
  ],
  ['a byte division', whole('mov ax, 9 | div bl')],
  ['a function gets EDX:EAX', whole('call divide | jmp done | divide: div ebx | ret | done:')],
  ['a function sets EDX', whole('call wide | mov eax, 1 | div ebx | jmp done | wide: cdq | ret | done:')],
  ['a stored pointer is passed', whole(call(4, 1, '[pointer]', 2))],
  ['a pointer is saved, then passed', whole(`pop eax | mov [slot], eax | ${call(4, 1, '[slot]', 2)}`)],
  ['a null pointer is allowed', whole(call(13, 0))],
  ['the exit is in a function', program(`jmp last | quit: ${EXIT} | ret | last: call quit`)],
  ['the C library ends it', program('extern exit | push 0 | call exit')],
  ['the call is not certain', program('pop ebx | pop eax | int 80h')],
  ['EAX is built in steps', program('xor eax, eax | inc eax | int 80h')],
  ['a ret goes to a pushed address', program(`push done | jecxz done | ret | done: ${EXIT}`)],
  ['it never ends', program('jmp $')],
  ['main returns', 'global main\nmain: xor eax, eax\nret\n'],
  ['a library has a label named main', 'global other\nother:\nmain: ret\n'],
  ['a macro makes ptr good NASM', `%define ptr\n${whole('mov eax, dword ptr [ebx]')}`],
])('nothing is said when %s', async (_, source) => {
  expect(codes(await client.type('main.asm', source))).toEqual([]);
});
