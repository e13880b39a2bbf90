import { beforeEach, describe, expect, test } from 'vitest';
import { call, EXIT, program } from '../support/programs';
import { finalOutput, isDebugging, step, tidy } from './support/debugging';
import { ECHO, HELLO, lineOf, readIn } from './support/samples';
import { eventually, useWorkbench } from './support/suite';
import { textsOf } from './support/workbench';

const FILES = {
  'hello.asm': HELLO,
  'echo.asm': ECHO,
  'broken.asm': program(`mov eax, nowhere | ${EXIT}`),
  'unlinked.asm': program(`extern elsewhere | call elsewhere | ${EXIT}`),
  'ödev 1/ışık.asm': program(
    `${call(8, 'name', '644o')} | ${call(4, 'eax', 'text', 5)} | ${EXIT}`,
    'name: db "çıktı.txt", 0 | %include "söz.inc"',
  ),
  'ödev 1/söz.inc': 'text: db "saved"\n',
};

describe.each(['desktop', 'web'] as const)('in the %s extension host, with no launch.json', (host) => {
  const shared = useWorkbench(FILES, { host });
  beforeEach(() => tidy(shared.workbench));

  test('F5 follows a system call through the gate', async () => {
    const { workbench } = shared;
    await workbench.openFile('hello.asm');
    const colours = () =>
      workbench.editor
        .locator('.view-line span span')
        .evaluateAll((all) => new Set(all.map((span) => span.className)).size);
    await eventually(colours).toBeGreaterThan(3);
    await workbench.clickGutter(lineOf(HELLO, 'int     80h'));
    await workbench.editor.locator('.codicon-debug-breakpoint').waitFor();
    await step(workbench, 'F5', 'hello.asm: int 80h');
    await eventually(() => workbench.rows('Variables')).toContainEqual(
      expect.stringMatching(/^eax = 0x00000004/i),
    );
    await eventually(() => workbench.statusBar()).toContain('Ring 3 · pid 1');

    await step(workbench, 'F11', 'syscall.asm: push eax');
    await eventually(() => workbench.statusBar()).toContain('Ring 0 · pid 1 · write');
    await eventually(() => workbench.rows('Call Stack')).toEqual([
      expect.stringMatching(/^SystemCall_ASM syscall\.asm \d+/),
      expect.stringMatching(/ring 3.*ring 0|ring 0.*ring 3/i),
      expect.stringMatching(`^greet hello.asm ${lineOf(HELLO, 'int     80h')}`),
      expect.stringMatching(`^_start hello.asm ${lineOf(HELLO, 'call    greet')}`),
    ]);
    await eventually(() => workbench.rows('System Call Table')).toContainEqual(
      expect.stringMatching(/^4 write ?in progress.*SYS_write/),
    );
    const gate = await workbench.webview('Gate');
    await eventually(() => textsOf(gate.locator('.lit .title'))).toEqual(['SystemCall_ASM']);
    expect(await textsOf(gate.locator('.stack.kernel .name'))).toEqual(['SS', 'ESP', 'EFLAGS', 'CS', 'EIP']);

    await step(workbench, 'Shift+F11', 'hello.asm: ret');
    await eventually(() => workbench.terminal()).toBe('Hello, world!');
    await workbench.page.keyboard.press('F5');
    expect(await finalOutput(workbench)).toBe('Hello, world!\nThe program exited with code 7.');

    await workbench.command('CSD: Show Ring Transitions');
    const transitions = await workbench.webview('Ring Transitions');
    await eventually(() => textsOf(transitions.locator('.rows .what'))).toEqual([
      'start of process 1',
      'write(1, "Hello, world!\\n", 14)',
      'write(1, "Hello, world!\\n", 14) = 14',
      'exit(7)',
    ]);
  });

  test('Step Over runs a whole call, and a function breakpoint stops in the gate', async () => {
    const { workbench } = shared;
    await workbench.openFile('hello.asm');
    await workbench.clickGutter(lineOf(HELLO, 'int     80h'));
    await step(workbench, 'F5', 'hello.asm: int 80h');
    await step(workbench, 'F10', 'hello.asm: ret');
    await eventually(() => workbench.terminal()).toBe('Hello, world!');
    await workbench.pane('Breakpoints').hover();
    await workbench.pane('Breakpoints').getByLabel('Add Function Breakpoint').click();
    await workbench.pane('Breakpoints').locator('input[type=text]').fill('SystemCall_ASM');
    await workbench.page.keyboard.press('Enter');
    await eventually(() => workbench.rows('Breakpoints')).toContainEqual(
      expect.stringContaining('SystemCall_ASM'),
    );
    await step(workbench, 'F5', 'syscall.asm: push eax');
    await eventually(() => workbench.statusBar()).toContain('Ring 0 · pid 1 · exit');
  });

  test('the terminal takes edited lines, and Ctrl+D', async () => {
    const { workbench } = shared;
    const { keyboard } = workbench.page;
    await workbench.openFile('echo.asm');
    await keyboard.press('F5');
    await eventually(() => workbench.terminal()).toContain('waiting for input');
    await eventually(() => workbench.statusBar()).toContain('Waiting for input');
    await workbench.page.locator('.terminal-wrapper.active .xterm.focus').waitFor();
    await keyboard.type('ışıx');
    await keyboard.press('Backspace');
    await keyboard.type('k\n');
    await eventually(() => workbench.terminal()).toContain('ışık\n[ışık\n]');
    await keyboard.press('Control+D');
    expect(await finalOutput(workbench)).toBe('ışık\n[ışık\n]\nThe program exited with code 0.');
  });

  test('a program includes and writes files whose names have spaces and Turkish letters', async () => {
    const { workbench, folder } = shared;
    await workbench.openFile('ödev 1/ışık.asm');
    await workbench.clickGutter(4);
    await step(workbench, 'F5', 'ışık.asm: mov ebx, name');
    await workbench.page.keyboard.press('F5');
    await finalOutput(workbench);
    await eventually(() => readIn(folder, 'ödev 1/çıktı.txt')).toBe('saved');
    expect(await workbench.statusBar()).toMatch(/\| 0 0 \|/);
  });

  test('an error is in Problems once, with its file and line', async () => {
    const { workbench } = shared;
    const problems = async () => (await workbench.problems()).join('\n');
    await workbench.openFile('broken.asm');
    // This comes from the language server, before any build.
    await workbench.editor.locator('.squiggly-error').waitFor();
    await workbench.page.keyboard.press('F5');
    await eventually(problems).toMatch(/^broken\.asm.*\n.*nowhere.*\[Ln 4, Col \d+\].*$/);
    await eventually(() => workbench.notifications()).toEqual([
      expect.stringMatching(/^The build failed. broken.asm:4: /),
    ]);
    await eventually(() => isDebugging(workbench)).toBe(false);
    await tidy(workbench);

    await workbench.openFile('unlinked.asm');
    await workbench.page.keyboard.press('F5');
    await eventually(problems).toMatch(/unlinked\.asm.*\n.*elsewhere.*\[Ln 5, Col \d+\]/);
  });

  test(`the extension is running in that host, and has logged no error`, async () => {
    const { workbench } = shared;
    await workbench.command('Developer: Show Running Extensions');
    const row = workbench.page.locator('.runtime-extensions-editor .monaco-list-row', {
      hasText: 'CSD Debugger',
    });
    await eventually(async () => (await textsOf(row))[0]).toMatch(
      host === 'web' ? /web worker/ : /127\.0\.0\.1/,
    );
    expect(workbench.errors.filter((error) => /csd|nasm/i.test(error))).toEqual([]);
  });
});
