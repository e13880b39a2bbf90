import { beforeEach, describe, expect, test } from 'vitest';
import { call, editedGate, EXIT, moduleWith, program } from '../support/programs';
import { finalOutput, step, stopsAt, tidy } from './support/debugging';
import { HELLO, lineOf, launchFile, printing, readIn } from './support/samples';
import { eventually, useWorkbench } from './support/suite';
import { textsOf } from './support/workbench';

const MARKUP = '<img src=x><b>bold</b>';
const CALLS = program(
  `${call(4, 1, 'text', 2)} | ${call(4, 1, 7, 2)} | ${call(20)} | mov ecx, 30000000 | .spin: loop .spin | nop | ${EXIT}`,
  'text: db "a", 10',
);
const MILLION = program(`mov esi, 500000 | .again: | ${call(20)} | dec esi | jnz .again | nop | ${EXIT}`);
const MODULE = moduleWith('mov eax, 42 | ret', 100);
const SPOILER = moduleWith('ret').replace(
  'module_init:',
  'module_init:\nmov dword [ga_systemCallTable + 4 * 2], 0\nmov dword [ga_systemCallTable + 4 * 3], 1234h',
);

const shared = useWorkbench({
  'hello.asm': HELLO,
  'calls.asm': CALLS,
  'million.asm': MILLION,
  'markup.asm': printing(MARKUP),
  'mine.asm': program(`${call(100)} | ${EXIT}`),
  'module.asm': MODULE,
  'spoilt.asm': HELLO,
  'spoiler.asm': SPOILER,
  'faulty.asm': program(`${call(200)} | ${call(200)} | ${EXIT}`),
  'gate.asm': editedGate([/mov +dword \[esp \+ REG_EAX\], -ENOSYS/, 'mov eax, -ENOSYS']),
  '.vscode/launch.json': launchFile(
    { name: 'The open file', program: '${file}' },
    { name: 'Mine', program: 'mine.asm', modules: ['module.asm'] },
    { name: 'Spoilt', program: 'spoilt.asm', modules: ['spoiler.asm'] },
    { name: 'Faulty', program: 'faulty.asm', gate: 'gate.asm' },
  ),
});
beforeEach(() => tidy(shared.workbench));

async function runTo(file: string, source: string, code: string) {
  await shared.workbench.openFile(file);
  await shared.workbench.clickGutter(lineOf(source, code));
  await step(shared.workbench, 'F5', `${file}: ${code.replace(/\s+/g, ' ')}`);
}

async function showTransitions() {
  await shared.workbench.command('CSD: Show Ring Transitions');
  const view = await shared.workbench.webview('Ring Transitions');
  return { view, titles: () => textsOf(view.locator('.rows .title')) };
}

describe('the System Call Table', () => {
  const rows = () => shared.workbench.rows('System Call Table');
  const row = (text: string) =>
    shared.workbench.pane('System Call Table').locator('.monaco-list-row', { hasText: text });
  const filter = async (text: string) => {
    await shared.workbench.command('CSD: Filter the System Call Table');
    await shared.workbench.answer(text);
  };
  const clearFilter = () => filter('');

  test('says how to start while no program runs', async () => {
    await shared.workbench.command('CSD: Show the System Call Table');
    await shared.workbench.pane('System Call Table').getByText('press F5').waitFor();
  });

  test('counts calls and errors, describes a call, and leads to its handler', async () => {
    const { workbench } = shared;
    await runTo('calls.asm', CALLS, 'nop');
    await filter('called');
    await workbench.pane('System Call Table').getByText('2 of 128 slots').waitFor();
    await eventually(rows).toEqual([
      expect.stringMatching(/^4 write ?2 calls · 1 error · SYS_write [\dA-F]{8}$/),
      expect.stringMatching(/^20 getpid ?1 call · SYS_getpid/),
    ]);
    await row('4 write').locator('.label-name').hover();
    await eventually(() => textsOf(workbench.page.locator('.monaco-hover:visible'))).toContainEqual(
      expect.stringMatching(/write\(.*EAX 4.*EBX fd.*ECX.*EDX/),
    );
    await row('20 getpid').click();
    await workbench.editor.getByText('SYS_getpid').first().waitFor();
    await clearFilter();
    await eventually(async () => {
      await workbench.pane('System Call Table').locator('.monaco-list').press('End');
      return (await rows()).at(-1);
    }).toMatch(/^\d+ unimplemented slots/);
  });

  test('keeps a breakpoint on a call from one run to the next', async () => {
    const { workbench } = shared;
    await runTo('hello.asm', HELLO, 'call    greet');
    await filter('exit');
    // VS Code loses a click on a row that it is about to draw again.
    await eventually(rows).toHaveLength(1);
    await row('1 exit').hover();
    await row('1 exit').getByLabel('Break on This Call').click();
    await eventually(() => workbench.rows('Breakpoints')).toContainEqual(
      expect.stringContaining('syscall exit'),
    );
    await step(workbench, 'F5', 'syscall.asm: push eax');
    await workbench.page.keyboard.press('F5');
    await finalOutput(workbench);
    await step(workbench, 'F5', 'hello.asm: call greet');
    await step(workbench, 'F5', 'syscall.asm: push eax');
    await eventually(() => workbench.statusBar()).toContain('Ring 0 · pid 1 · exit');
    await clearFilter();
  });

  test('marks the slot that a module has just changed', async () => {
    const { workbench } = shared;
    await runTo('module.asm', MODULE, 'call SetSystemCall_ASM');
    await step(workbench, 'F10', 'module.asm: add esp, 8');
    await eventually(rows).toContainEqual(expect.stringMatching(/^100 mine ?changed · SYS_mine/));
  });

  test('warns of a null and of an invalid pointer', async () => {
    await runTo('spoilt.asm', HELLO, 'call    greet');
    await shared.workbench.pane('System Call Table').locator('.monaco-list').press('Home');
    const warned = row('').filter({ has: shared.workbench.page.locator('.codicon-warning') });
    await eventually(() => textsOf(warned)).toEqual([
      expect.stringMatching(/^1 null slot ?calling one faults/),
      expect.stringMatching(/^3 read ?invalid · 00001234$/),
    ]);
    await shared.workbench.screenshot('table warnings');
  });
});

describe('the Gate view', () => {
  test('lights each stage, and grows the frame through SAVE_ALL', async () => {
    const { workbench } = shared;
    await runTo('hello.asm', HELLO, 'int     80h');
    const gate = await workbench.webview('Gate');
    const stage = () => gate.locator('.lit').getAttribute('data-stage');
    const names = () => textsOf(gate.locator('.stack.kernel .name'));
    await eventually(stage).toBe('int');
    expect(await names()).toEqual([]);

    await step(workbench, 'F11', 'syscall.asm: push eax');
    await step(workbench, 'F11', 'syscall.asm: SAVE_ALL');
    await step(workbench, 'F11', 'syscall.asm: push es');
    const frame = ['SS', 'ESP', 'EFLAGS', 'CS', 'EIP', 'number'];
    for (const register of ['ES', 'DS', 'EAX', 'EBP', 'EDI', 'ESI', 'EDX', 'ECX', 'EBX']) {
      await eventually(names).toEqual(frame);
      await stopsAt(workbench, `syscall.asm: push ${register.toLowerCase()}`);
      await workbench.page.keyboard.press('F11');
      frame.push(`REG_${register}`);
    }
    await eventually(names).toEqual(frame);
    expect(await stage()).toBe('gate');
    expect(await textsOf(gate.locator('.stack.kernel .argument'))).toEqual([...'654321']);
    expect((await textsOf(gate.locator('.stack.kernel .pusher'))).join()).toMatch(
      /the CPU.*push eax.*SAVE_ALL/,
    );
    expect((await textsOf(gate.locator('.stack.kernel .top')))[0]).toMatch(/00000001 REG_EBX .*fd = 1/);

    await gate.locator('[data-stage=handler]').press('Enter');
    await workbench.editor.getByText('SYS_write').first().waitFor();
  });

  test('keeps its ring colours in each theme', async () => {
    const { workbench } = shared;
    await runTo('hello.asm', HELLO, 'int     80h');
    await step(workbench, 'F11', 'syscall.asm: push eax');
    await showTransitions();
    const ring = (await workbench.webview('Gate')).locator('.ring');
    const themes = {
      'Light Modern': 'rgb(168, 84, 0)',
      'Dark High Contrast': 'rgb(255, 194, 102)',
      'Dark Modern': 'rgb(242, 165, 65)',
    };
    for (const [theme, colour] of Object.entries(themes)) {
      await workbench.setTheme(theme);
      await eventually(() => ring.evaluate((element) => getComputedStyle(element).backgroundColor)).toBe(
        colour,
      );
      await workbench.screenshot(theme);
    }
  });
});

describe('Ring Transitions', () => {
  test('hides the timer at first, filters, and exports', async () => {
    const { workbench, folder } = shared;
    await runTo('calls.asm', CALLS, 'nop');
    const { view, titles } = await showTransitions();
    await eventually(titles).toContain('write(1, 0x7, 2) = -14 EFAULT');
    expect((await titles()).join()).not.toContain('timer');
    const toggle = async (...names: string[]) => {
      for (const name of names) await view.getByRole('button', { name, exact: true }).click();
    };
    await toggle('Timer', 'Calls', 'Returns');
    await eventually(async () => [...new Set(await titles())].sort()).toEqual([
      'IRQ 0 timer',
      'return from IRQ 0 timer',
    ]);
    await toggle('Timer', 'Calls', 'Returns');

    await workbench.command('CSD: Export Ring Transitions as JSON Lines');
    await eventually(() => workbench.page.locator('.quick-input-box input').inputValue()).toContain(
      'transitions.jsonl',
    );
    await workbench.page.keyboard.press('Enter');
    await eventually(() => readIn(folder, 'transitions.jsonl')).toMatch(/\n$/);
    const exported = readIn(folder, 'transitions.jsonl')!
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    const calls = exported.filter(({ cause }) => cause === 'syscall');
    expect(calls.map(({ from, to, syscall }) => [from, to, syscall.number])).toEqual([
      [3, 0, 4],
      [3, 0, 4],
      [3, 0, 20],
    ]);
  });

  test('goes to the source, and travels, by mouse and by keyboard', async () => {
    const { workbench } = shared;
    await runTo('calls.asm', CALLS, 'nop');
    const { view } = await showTransitions();
    const failed = view.locator('.rows .row', { hasText: 'EFAULT' });
    await failed.locator('.rings').click();
    await eventually(() => workbench.statusBar()).toContain(`Ln ${lineOf(CALLS, 'mov eax, 20')},`);
    await failed.getByText('Travel here').click();
    await stopsAt(workbench, 'calls.asm: mov eax, 20');
    await eventually(() => workbench.statusBar()).toMatch(/Ring 3 · pid 1.*in the past/);
    await eventually(() => workbench.rows('Variables')).toContainEqual(expect.stringMatching(/^eax = .*-14/));
    await eventually(() => textsOf(view.locator('.future .title'))).toEqual(['getpid()', 'getpid() = 1']);

    await view.getByRole('listbox').press('ArrowDown');
    await view.getByRole('listbox').press('t');
    await stopsAt(workbench, 'syscall.asm: push eax');
    const gate = await workbench.webview('Gate');
    await eventually(() => textsOf(gate.locator('.call'))).toEqual(['getpid()']);
    await eventually(() => workbench.rows('System Call Table')).toContainEqual(
      expect.stringMatching(/^20 getpid ?in progress/),
    );
  });

  test('holds only the rows in view, after a million', async () => {
    await runTo('million.asm', MILLION, 'nop');
    const { view, titles } = await showTransitions();
    await eventually(async () => (await titles()).at(-1)).toBe('getpid() = 1');
    expect((await textsOf(view.locator('.summary')))[0]).toMatch(/[\d,]{7} older not kept/);
    await view.getByRole('listbox').press('Home');
    await view.locator('#row-0').waitFor();
    expect(await view.locator('*').count()).toBeLessThan(1000);
  });
});

test("the guest's strings stay text in the webviews", async () => {
  await runTo('markup.asm', printing(MARKUP), 'int 80h');
  await step(shared.workbench, 'F11', 'syscall.asm: push eax');
  for (const view of [(await showTransitions()).view, await shared.workbench.webview('Gate')]) {
    await view.locator('.code', { hasText: MARKUP }).first().waitFor();
    expect(await view.locator('img').count()).toBe(0);
    expect(await view.locator('meta[http-equiv]').getAttribute('content')).toMatch(/^default-src 'none';/);
  }
});

test('a fault of the gate is in Problems once, with its code and line', async () => {
  const { workbench, folder } = shared;
  await workbench.openFile('gate.asm');
  await workbench.page.keyboard.press('F5');
  await finalOutput(workbench);
  await workbench.command('Problems: Focus on Problems View');
  const line = lineOf(readIn(folder, 'gate.asm')!, 'mov eax, -ENOSYS');
  await eventually(async () => (await workbench.problems()).filter((row) => row.includes('gate/'))).toEqual([
    expect.stringMatching(`gate/lost-result.*Ln ${line},`),
  ]);
});
