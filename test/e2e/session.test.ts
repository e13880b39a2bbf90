import fs from 'node:fs';
import { beforeEach, describe, expect, test } from 'vitest';
import { call, EXIT, program } from '../support/programs';
import { temporaryFolder } from '../support/tools';
import { finalOutput, step, stopsAt, tidy } from './support/debugging';
import { ECHO, HELLO, lineOf, launchFile, printing } from './support/samples';
import { eventually, useWorkbench } from './support/suite';
import { textsOf } from './support/workbench';

/** Shows a word, and then the scan code of each key in hex. */
const KERNEL = `bits 32
global _start
section .text
  dd 1BADB002h, 0, -1BADB002h
_start:
  mov edi, 0B8000h
  mov eax, 2F6B2F4Fh
  stosd
.key:
  in al, 64h
  test al, 1
  jz .key
  in al, 60h
  aam 16
  movzx ebx, ah
  movzx ecx, al
  mov ax, 0720h
  stosw
  mov al, [digits + ebx]
  stosw
  mov al, [digits + ecx]
  stosw
  jmp .key
digits: db "0123456789ABCDEF"
`;

const shared = useWorkbench({
  'hello.asm': HELLO,
  'echo.asm': ECHO,
  'edited.asm': HELLO,
  'colours.asm': program(
    `${call(4, 1, 'text', 6)} | ${call(4, 1, 'text + 6', 6)} | ${EXIT}`,
    'text: db 27, "[31mğ", 27, "[0m!"',
  ),
  'flood.asm': printing('flood\\n', 'jmp _start'),
  'divide.asm': program(`mov edx, 9 | mov ecx, 2 | div ecx | ${EXIT}`),
  'misspelt.asm': HELLO,
  'lonely.asm': HELLO,
  'kernel.asm': KERNEL,
  '.vscode/launch.json': launchFile(
    { name: 'The open file', program: '${file}' },
    { name: 'Misspelt', program: 'misspelt.asm', stopOnEntyr: true },
    { name: 'Missing', program: 'lonely.asm', sources: ['absent.asm'] },
  ),
});
beforeEach(() => tidy(shared.workbench));

async function start(file: string) {
  await shared.workbench.openFile(file);
  await shared.workbench.page.keyboard.press('F5');
}

describe('the terminal', () => {
  test('shows colours, and a letter that is split across writes', async () => {
    await start('colours.asm');
    expect(await finalOutput(shared.workbench)).toMatch(/^ğ!\n/);
    expect(await textsOf(shared.workbench.page.locator('.terminal-wrapper.active .xterm-fg-1'))).toEqual([
      'ğ',
    ]);
  });

  test('stays usable under a flood of output, which Pause and Ctrl+C stop', async () => {
    const { workbench } = shared;
    await start('flood.asm');
    await eventually(() => workbench.terminal()).toContain('flood\nflood');
    // Output can show before VS Code has fetched the threads, and until then its Pause sends nothing.
    await eventually(async () => {
      await workbench.page.keyboard.press('F6');
      return workbench.page.locator('.debug-top-stack-frame-line').count();
    }).toBeGreaterThan(0);
    await workbench.page.keyboard.press('F5');
    await workbench.page.locator('.terminal-wrapper.active').click();
    await workbench.page.keyboard.press('Control+C');
    expect(await finalOutput(workbench)).toContain('exited with code 130');
  });
});

test('a fault is explained where it happens, and Step Back leads to its cause', async () => {
  const { workbench } = shared;
  await start('divide.asm');
  await stopsAt(workbench, 'divide.asm: div ecx');
  await eventually(() => textsOf(workbench.page.locator('.exception-widget'))).toEqual([
    expect.stringContaining('EDX'),
  ]);
  await workbench.page.locator('.debug-toolbar').getByLabel('Step Back').click();
  await stopsAt(workbench, 'divide.asm: mov ecx, 2');
});

test('values stand beside the code', async () => {
  const { workbench } = shared;
  await workbench.openFile('hello.asm');
  await workbench.clickGutter(lineOf(HELLO, 'int     80h'));
  await workbench.page.keyboard.press('F5');
  const inline = () => textsOf(workbench.editor.locator('.debug-inline-value'));
  await eventually(async () => (await inline()).join('')).toMatch(
    /eax = .*4.*write\(1, "Hello, world!\\n", 14\)/,
  );
});

test.each([
  ['a misspelt attribute', 'misspelt.asm', /stopOnEntyr.*stopOnEntry/],
  ['a missing file', 'lonely.asm', /absent\.asm/],
])('%s is named', async (_, file, message) => {
  await start(file);
  await eventually(async () => (await shared.workbench.notifications()).join()).toMatch(message);
});

test('an untitled file runs', async () => {
  const { workbench } = shared;
  await workbench.command('File: New Untitled Text File');
  await workbench.command('Change Language Mode');
  await workbench.choose('NASM');
  await workbench.page.locator('.monaco-editor.focused').waitFor();
  await workbench.page.keyboard.insertText(printing('untitled'));
  await workbench.clickGutter(4);
  await step(workbench, 'F5', 'Untitled-1: mov ebx, 1');
  await workbench.page.keyboard.press('F5');
  expect(await finalOutput(workbench)).toMatch(/^untitled\n/);
  await workbench.command('View: Revert and Close Editor');
});

test('a file outside the workspace runs, through a symbolic link', async () => {
  const { workbench } = shared;
  const outside = temporaryFolder({ 'real/far.asm': HELLO });
  fs.symlinkSync(`${outside}/real`, `${outside}/link`);
  await workbench.openFile(`${outside}/link/far.asm`);
  await workbench.clickGutter(lineOf(HELLO, 'int     80h'));
  await step(workbench, 'F5', 'far.asm: int 80h');
  expect(await workbench.page.locator('.tabs-container .tab').count()).toBe(1);
});

test('a source that is edited during a session is built again by Restart', async () => {
  const { workbench } = shared;
  await workbench.openFile('edited.asm');
  await workbench.clickGutter(lineOf(HELLO, 'int     80h'));
  await step(workbench, 'F5', 'edited.asm: int 80h');
  await workbench.goToLine(lineOf(HELLO, 'mov     edx, LENGTH'), 99);
  await workbench.page.keyboard.insertText('\nmov edx, 5');
  await workbench.page.keyboard.press('Control+Shift+F5');
  await eventually(() => workbench.rows('Variables')).toContainEqual(
    expect.stringMatching(/^edx = 0x00000005/i),
  );
  await stopsAt(workbench, 'edited.asm: int 80h');
  await workbench.page.keyboard.press('F5');
  expect(await finalOutput(workbench)).toBe('Hello\nThe program exited with code 7.');
  await workbench.command('View: Revert and Close Editor');
});

test('two sessions run at once, each with its terminal', async () => {
  const { workbench } = shared;
  await start('echo.asm');
  await eventually(() => workbench.terminal()).toContain('waiting for input');
  await workbench.openFile('hello.asm');
  await workbench.clickGutter(lineOf(HELLO, 'int     0x80'));
  await workbench.command('CSD: Debug NASM File');
  await stopsAt(workbench, 'hello.asm: int 0x80');
  await eventually(() => workbench.terminal()).toBe('Hello, world!');
  await eventually(() => workbench.statusBar()).toContain('Ring 3 · pid 1');
  await workbench.page.locator('.statusbar-item', { hasText: 'Waiting for input' }).click();
  await workbench.page.locator('.terminal-wrapper.active .xterm.focus', { hasText: 'waiting' }).waitFor();
  await workbench.page.keyboard.type('two\n');
  await eventually(() => workbench.terminal()).toContain('two\n[two\n]');
});

test('a kernel has a screen and a keyboard', async () => {
  const { workbench } = shared;
  await start('kernel.asm');
  const screen = (await workbench.webview('Screen')).getByRole('application');
  await eventually(async () => (await textsOf(screen))[0]).toBe('Ok');
  expect(
    await screen
      .locator('span')
      .first()
      .evaluate((run) => getComputedStyle(run).backgroundColor),
  ).toBe('rgb(0, 170, 0)');
  await screen.click();
  await screen.press('a');
  await screen.press('ArrowUp');
  await eventually(async () => (await textsOf(screen))[0]).toBe('Ok 1E 9E E0 48 E0 C8');
});
