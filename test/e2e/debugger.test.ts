import { beforeEach, expect, test } from 'vitest';
import { call, EXIT, program } from '../support/programs';
import { step, stopsAt, tidy } from './support/debugging';
import { lineOf } from './support/samples';
import { eventually, useWorkbench } from './support/suite';
import { textsOf } from './support/workbench';

const SUM = program(
  `.again: | inc esi | add [total], esi | cmp esi, 4 | jb .again | nop | ${call(4, 1, 65, 1)} | ${EXIT}`,
  'total: dd 0',
);

const shared = useWorkbench(
  { 'sum.asm': SUM, 'unbalanced.asm': program(`call work | ${EXIT} | work: | push 7 | ret`) },
  { viewport: { width: 1500, height: 1400 } },
);
beforeEach(() => tidy(shared.workbench));

async function stopAfterLoop() {
  const { workbench } = shared;
  await workbench.openFile('sum.asm');
  await workbench.clickGutter(lineOf(SUM, 'nop'));
  await step(workbench, 'F5', 'sum.asm: nop');
  return workbench;
}

test('a data breakpoint and Reverse Continue find who wrote a value, and the console sets it', async () => {
  const workbench = await stopAfterLoop();
  const { page } = workbench;
  const row = (name: string) => workbench.pane('Variables').locator('.monaco-list-row', { hasText: name });
  await row('Data').click();
  await row('total').click({ button: 'right' });
  await page.getByRole('menuitem', { name: 'Break on Value Change' }).hover();
  await page.keyboard.press('Enter');
  await eventually(() => workbench.rows('Breakpoints')).toContainEqual(
    expect.stringContaining('total (4 bytes)'),
  );
  await page.locator('.debug-toolbar').getByLabel('Reverse').click();
  await stopsAt(workbench, 'sum.asm: add [total], esi');
  await eventually(() => workbench.pane('Call Stack').innerText()).toContain('total 6 → 10');

  await workbench.command('Debug Console: Focus on Debug Console View');
  await page.keyboard.type('set [total] = 2 * 50 ');
  await page.keyboard.press('Enter');
  await eventually(() => textsOf(row('total'))).toEqual([expect.stringContaining('100')]);
  await workbench.screenshot('debugger data');
});

test('the Disassembly view shows source, and steps by instruction into the gate', async () => {
  const workbench = await stopAfterLoop();
  const { page } = workbench;
  await workbench.pane('Call Stack').getByText('_start').click({ button: 'right' });
  await page.getByRole('menuitem', { name: 'Open Disassembly View' }).hover();
  await page.keyboard.press('Enter');
  const rows = page.locator('.disassembly-view .monaco-list-row');
  const current = rows.filter({ has: page.locator('.codicon-debug-stackframe') });
  await eventually(async () => (await textsOf(rows)).join('\n')).toContain('add [total], esi');
  for (const next of [
    'mov ebx, 1',
    'mov ecx, 0x41',
    'mov edx, 1',
    'mov eax, 4',
    'int 0x80',
    'push eax',
    'push es',
  ]) {
    await page.keyboard.press('F11');
    await eventually(() => textsOf(current)).toEqual([expect.stringContaining(next)]);
  }
  await workbench.screenshot('debugger disassembly');
});

test('Run to Cursor and Jump to Cursor move the program, and hover shows a register', async () => {
  const workbench = await stopAfterLoop();
  await workbench.goToLine(lineOf(SUM, 'mov edx, 1'));
  await workbench.command('Debug: Run to Cursor');
  await stopsAt(workbench, 'sum.asm: mov edx, 1');
  await workbench.goToLine(lineOf(SUM, 'mov ecx, 65'), 6);
  await workbench.command('Debug: Show Hover');
  await eventually(() => textsOf(workbench.page.locator('.debug-hover-widget'))).toEqual([
    expect.stringMatching(/0x00000041.*'A'/),
  ]);
  await workbench.screenshot('debugger hover');
  await workbench.goToLine(lineOf(SUM, 'inc esi'));
  await workbench.command('Debug: Jump to Cursor');
  await stopsAt(workbench, 'sum.asm: inc esi');
});

test('a failing call stops with its error, and a bad ret on its line', async () => {
  const workbench = await stopAfterLoop();
  const widget = () => textsOf(workbench.page.locator('.exception-widget'));
  const failing = workbench
    .pane('Breakpoints')
    .locator('.monaco-list-row', { hasText: 'Failing system calls' });
  await failing.getByRole('checkbox').click();
  await step(workbench, 'F5', 'sum.asm: mov eax, 1');
  await eventually(widget).toEqual([expect.stringContaining('write(1, 0x41, 1) = -14 EFAULT')]);
  await workbench.screenshot('debugger failing call');
  await tidy(workbench);
  await workbench.openFile('unbalanced.asm');
  await step(workbench, 'F5', 'unbalanced.asm: ret');
  await eventually(widget).toEqual([expect.stringContaining('Likely fix')]);
  await workbench.screenshot('debugger unbalanced');
});
