import fs from 'node:fs';
import { strToU8, zipSync } from 'fflate';
import { beforeEach, describe, expect, test } from 'vitest';
import { call, EXIT, program } from '../support/programs';
import { mustRun, temporaryFolder } from '../support/tools';
import { finalOutput, step, tidy } from './support/debugging';
import { EXAMPLES, HELLO, lineOf, printing, readIn } from './support/samples';
import { eventually, useWorkbench } from './support/suite';
import { textsOf } from './support/workbench';

/** An extension that only defines the language `asm`, as the popular grammars do. */
function otherExtension(): string {
  const languages = [{ id: 'asm', aliases: ['Other Assembly'] }];
  const manifest = {
    name: 'other',
    publisher: 'test',
    version: '1.0.0',
    engines: { vscode: '*' },
    contributes: { languages },
  };
  const archive = zipSync({ 'extension/package.json': strToU8(JSON.stringify(manifest)) });
  return `${temporaryFolder({ 'other.vsix': archive })}/other.vsix`;
}

const shared = useWorkbench(
  {
    'hello.asm': HELLO,
    'plain.asm': HELLO,
    'lessons/deep.asm': '%include "common/body.inc"\n',
    'common/body.inc': printing('found'),
  },
  { extensions: [otherExtension()] },
);
beforeEach(() => tidy(shared.workbench));

/** The resident memory of the desktop extension host, in megabytes. */
function extensionHostMegabytes(): number {
  const list = mustRun('ps', ['-o', 'rss=,args=', '--sid', `${shared.workbench.server.processGroup}`]);
  const hosts = `${list}`.split('\n').filter((line) => line.includes('--type=extensionHost'));
  expect(hosts).toHaveLength(1);
  return parseInt(hosts[0]) / 1024;
}

test('the extension is not active until it is needed', async () => {
  const { workbench } = shared;
  await workbench.command('Developer: Show Running Extensions');
  const names = () => textsOf(workbench.page.locator('.runtime-extensions-editor .monaco-list-row .name'));
  await eventually(names).not.toEqual([]);
  expect(await names()).not.toContain('CSD Debugger');
});

test('the walkthrough copies an example, which runs', async () => {
  const { workbench, folder } = shared;
  await workbench.command('CSD: Get Started');
  await workbench.page.getByRole('button', { name: 'Copy Hello', exact: true }).click();
  await workbench.page.locator('.monaco-editor.focused[data-uri$="hello/hello.asm"]').waitFor();
  expect(readIn(folder, 'hello/hello.asm')).toBe(readIn(EXAMPLES, 'hello/hello.asm'));
  await workbench.page.keyboard.press('F5');
  expect(await finalOutput(workbench)).toMatch(/^Hello, world!\n/);
});

test('an example with a module sets up its launch, and a second copy replaces nothing', async () => {
  const { workbench, folder } = shared;
  const copy = async () => {
    await workbench.command('CSD: Copy an Example');
    await workbench.choose('Add your own system call');
    await workbench.page.locator('.monaco-editor.focused[data-uri$="main.asm"]').waitFor();
  };
  await copy();
  await workbench.page.keyboard.press('F5');
  expect(await finalOutput(workbench)).toMatch(/^[^a-z]+\nThe program exited with code 0/);
  await tidy(workbench);
  fs.appendFileSync(`${folder}/add-system-call/module.asm`, '; mine\n');
  await copy();
  expect(readIn(folder, 'add-system-call/module.asm')).toMatch(/; mine\n$/);
});

test('Customize the Gate makes F5 use a copy of the gate', async () => {
  const { workbench, folder } = shared;
  await workbench.openFile(`${folder}/hello.asm`);
  await workbench.command('CSD: Customize the Gate');
  await workbench.page.locator(`.monaco-editor.focused[data-uri$="${folder}/syscall.asm"]`).waitFor();
  await workbench.clickGutter(lineOf(readIn(folder, 'syscall.asm')!, '    cld'));
  await step(workbench, 'F5', 'syscall.asm: cld');
  await eventually(() => workbench.rows('Call Stack')).toContainEqual(
    expect.stringMatching(/^greet hello\.asm/),
  );
});

test('F5 finds an include at the workspace root', async () => {
  const { workbench } = shared;
  await workbench.openFile('lessons/deep.asm');
  await workbench.page.keyboard.press('F5');
  expect(await finalOutput(workbench)).toMatch(/^found\n/);
});

test('fifty restarts leave no memory behind', { timeout: 600_000 }, async () => {
  const { workbench } = shared;
  await workbench.openFile('plain.asm');
  await workbench.clickGutter(lineOf(HELLO, 'int     80h'));
  await step(workbench, 'F5', 'plain.asm: int 80h');
  const sizes: number[] = [];
  for (let restart = 0; restart < 50; restart++) {
    await step(workbench, 'F10', 'plain.asm: ret');
    await step(workbench, 'Control+Shift+F5', 'plain.asm: int 80h');
    sizes.push(extensionHostMegabytes());
  }
  // The least of each stretch, since garbage is collected only now and then.
  expect(Math.min(...sizes.slice(35)) - Math.min(...sizes.slice(10, 25))).toBeLessThan(50);
});

test('F5 and breakpoints work when another extension has claimed .asm', async () => {
  const { workbench } = shared;
  await workbench.openFile('plain.asm');
  await workbench.command('Change Language Mode');
  await workbench.choose('Other Assembly');
  await eventually(() => workbench.statusBar()).toContain('Other Assembly');
  await workbench.clickGutter(lineOf(HELLO, 'int     80h'));
  await step(workbench, 'F5', 'plain.asm: int 80h');
});

describe('in another window', () => {
  test('each root of a workspace has its own settings', async () => {
    const { workbench } = shared;
    const source = program(`${call(4, 1, 'text', 3)} | ${EXIT}`, '%include "word.inc"');
    const root = (name: string) => ({
      [`${name}/${name}.asm`]: source,
      [`${name}/include/word.inc`]: 'text: db WORD_\n',
      [`${name}/.vscode/settings.json`]: JSON.stringify({
        'csd.includePaths': ['include'],
        'csd.defines': [`WORD_="${name}"`],
      }),
    });
    const folders = [{ path: 'one' }, { path: 'two' }];
    const folder = temporaryFolder({
      ...root('one'),
      ...root('two'),
      'both.code-workspace': JSON.stringify({ folders }),
    });
    await workbench.open(`${folder}/both.code-workspace`);
    for (const name of ['two', 'one']) {
      await workbench.openFile(`${name}.asm`);
      await workbench.page.keyboard.press('F5');
      expect(await finalOutput(workbench)).toBe(`${name}\nThe program exited with code 0.`);
      expect(await workbench.editor.locator('.squiggly-error').count()).toBe(0);
      await tidy(workbench);
    }
  });

  test('a file runs with no folder open', async () => {
    const { workbench } = shared;
    await workbench.open();
    await workbench.openFile(`${temporaryFolder({ 'alone.asm': printing('alone') })}/alone.asm`);
    await workbench.page.keyboard.press('F5');
    expect(await finalOutput(workbench)).toMatch(/^alone\n/);
  });
});
