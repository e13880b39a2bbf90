import { describe, expect, test } from 'vitest';
import { call, EXIT } from '../support/programs';
import { lineOf } from './support/samples';
import { eventually, useWorkbench } from './support/suite';
import { textsOf } from './support/workbench';

const indented = (code: string) => code.replace(/^/gm, '    ');

const MAIN = `%include "limits.inc"

section .data
message:    db      "Hello", 10

section .text
global _start
_start:
%ifdef QUIET
    nop
%else
${indented(call(4, 1, 'message', 'LENGTH'))}
%endif
${indented(EXIT.replace('80h', '80'))}
`;

const FILES = {
  'main.asm': MAIN,
  'headers/limits.inc': '; The bytes in the message.\nLENGTH equ 6\nFIRST equ message\n',
  'notes.md': '# Notes\n\n- A list:\n\n  ```nasm\n  again: dec ecx ; count\n  ```\n\ndec ecx\n',
  '.vscode/settings.json': JSON.stringify({ 'csd.includePaths': ['headers'] }),
};

describe.each(['desktop', 'web'] as const)('in the %s extension host', (host) => {
  const shared = useWorkbench(FILES, { host });
  const lines = () => textsOf(shared.workbench.editor.locator('.view-line'));

  test('a mistake is marked, and a quick fix mends it', async () => {
    const { workbench } = shared;
    await workbench.openFile('main.asm');
    await workbench.command('Problems: Focus on Problems View');
    await eventually(() => workbench.problems()).toContainEqual(
      expect.stringContaining('This 80 is decimal'),
    );
    await eventually(lines).toContainEqual(expect.stringMatching(/^int 80h.*write\(1, message, LENGTH\)$/));
    await eventually(() =>
      textsOf(workbench.editor.locator('.view-line:has(.squiggly-inline-unnecessary)')),
    ).toEqual(['nop']);
    await workbench.screenshot(`language ${host} problems`);

    await workbench.goToLine(MAIN.trimEnd().split('\n').length, 10);
    const fix = workbench.page.locator('.action-widget').getByText('Change to 80h');
    // The editor drops the request if its own, for the cursor's move, comes after it.
    await eventually(async () => {
      if (!(await fix.isVisible())) await workbench.page.keyboard.press('Control+.');
      return fix.waitFor({ timeout: 3000 }).then(() => true);
    }).toBe(true);
    await workbench.page.keyboard.press('Enter');
    await eventually(() => workbench.problems()).toEqual([]);
    await workbench.page.keyboard.press('Control+s');
  });

  test('hover explains a system call, and a definition leads into an include file', async () => {
    const { workbench } = shared;
    await workbench.goToLine(lineOf(MAIN, 'int 80h'), 6);
    await workbench.command('Show or Focus Hover');
    await eventually(() => textsOf(workbench.page.locator('.monaco-hover tr'))).toContain(
      'EDX LENGTH = 6 count: how many bytes to write',
    );
    await workbench.screenshot(`language ${host} hover`);

    await workbench.goToLine(lineOf(MAIN, 'LENGTH'), 16);
    await workbench.page.keyboard.press('F12');
    await eventually(lines).toContain('FIRST equ message');
    await workbench.goToLine(4);
    await workbench.page.keyboard.type('SECOND equ mess');
    await eventually(() => workbench.problems()).toContainEqual(
      expect.stringContaining("'mess' is not defined"),
    );
    // Keys that come faster than its answer close the list that opens by itself.
    await workbench.page.keyboard.press('Control+Space');
    await eventually(() => textsOf(workbench.page.locator('.suggest-widget .label-name'))).toContain(
      'message',
    );
    await workbench.screenshot(`language ${host} completion`);
    await workbench.page.keyboard.press('Tab');
    await eventually(() => workbench.problems()).toEqual([]);
    await workbench.page.keyboard.press('Control+s');
  });

  // The grammar and the language's configuration do not depend on the host.
  if (host === 'web') return;
  test('typing is indented, comments toggle, and Markdown is coloured', async () => {
    const { workbench } = shared;
    const { keyboard } = workbench.page;
    const raw = async () =>
      (await workbench.editor.locator('.view-line').allInnerTexts()).map((text) =>
        text.replaceAll('\u00a0', ' '),
      );
    // The editor indents only after a line that it has had time to colour.
    await keyboard.type('\nfinish:\nret\n', { delay: 120 });
    await eventually(raw).toContain('    ret');
    await keyboard.press('ArrowUp');
    await keyboard.press('Control+/');
    await eventually(raw).toContain('    ; ret');
    await keyboard.press('Control+s');

    await workbench.openFile('notes.md');
    const colours = (text: string) =>
      workbench.editor
        .locator('.view-line', { hasText: text })
        .last()
        .evaluate(
          (line) => new Set([...line.querySelectorAll('span span')].map(({ className }) => className)).size,
        );
    await eventually(() => colours('count')).toBeGreaterThanOrEqual(4);
    expect(await colours('ecx')).toBe(1);
    await workbench.screenshot('language markdown');
  });
});
