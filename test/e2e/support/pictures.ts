// Makes the icon, and takes the pictures of the manual and the walkthrough: npm run pictures
import fs from 'node:fs';
import type { Locator } from 'playwright-core';
import { temporaryFolder } from '../../support/tools';
import { EXAMPLES, lineOf, readIn } from './samples';
import { Workbench } from './workbench';

const SOURCE = readIn(EXAMPLES, 'fork-pipe/fork-pipe.asm')!;
const THEMES = { light: 'Light Modern', dark: 'Dark Modern' };
const SETTLE_MS = 2000;

async function drawIcon({ page }: Workbench) {
  const sheet = await page.context().browser()!.newPage();
  await sheet.setContent(fs.readFileSync('media/icon.svg', 'utf8'));
  await sheet.locator('svg').screenshot({ path: 'media/icon.png', omitBackground: true });
  await sheet.close();
}

/** Drags the top or left edge of a part of the window. */
async function resize({ page }: Workbench, part: Locator, size: { width: number } | { height: number }) {
  const { x, y, width, height } = (await part.boundingBox())!;
  const from = 'width' in size ? { x: x - 2, y: y + 200 } : { x: x + 150, y: y - 1 };
  const shift = 'width' in size ? { x: width - size.width, y: 0 } : { x: 0, y: height - size.height };
  await page.mouse.move(from.x, from.y);
  await page.mouse.down();
  await page.mouse.move(from.x + shift.x, from.y + shift.y, { steps: 4 });
  await page.mouse.up();
}

/** Stops where the gate is about to call the handler of the parent's first write. */
async function stopInGate(workbench: Workbench) {
  const { page } = workbench;
  await workbench.openFile('fork-pipe.asm');
  await workbench.clickGutter(lineOf(SOURCE, 'jmp     .copy') - 1);
  await page.keyboard.press('F5');
  const gate = await workbench.webview('Gate');
  await gate.locator('.lit[data-stage=int]').waitFor();
  for (let key = 'F11'; (await gate.locator('.lit[data-stage=slot]').count()) === 0; key = 'F10') {
    await page.keyboard.press(key);
    await page.waitForTimeout(SETTLE_MS);
  }
}

async function arrange(workbench: Workbench) {
  await workbench.command('CSD: Show Ring Transitions');
  for (const title of ['Watch', 'Breakpoints', 'Loaded Scripts']) {
    const header = workbench.pane(title).locator('> .pane-header[aria-expanded=true]');
    if (await header.isVisible()) await header.click({ position: { x: 10, y: 10 } });
  }
  await resize(workbench, workbench.pane('System Call Table'), { height: 250 });
  await resize(workbench, workbench.pane('Call Stack'), { height: 130 });
  await resize(workbench, workbench.page.locator('.part.auxiliarybar'), { width: 350 });
  await workbench.page.locator('.statusbar').focus();
}

async function main() {
  const folder = `${temporaryFolder({ 'examples/fork-pipe.asm': SOURCE })}/examples`;
  const settings = {
    'editor.stickyScroll.enabled': false,
    'breadcrumbs.enabled': false,
    'editor.fontSize': 13,
  };
  const workbench = await Workbench.start({ folder, settings, viewport: { width: 1480, height: 900 } });
  const { page } = workbench;
  const inEachTheme = async (take: (theme: string) => Promise<unknown>) => {
    for (const [theme, name] of Object.entries(THEMES)) {
      await workbench.setTheme(name);
      await page.mouse.move(0, 0);
      await page.locator(`.monaco-workbench.${theme === 'dark' ? 'vs-dark' : 'vs'}`).waitFor();
      await page.waitForTimeout(SETTLE_MS);
      await take(theme);
    }
  };
  try {
    await drawIcon(workbench);
    await stopInGate(workbench);
    await arrange(workbench);
    await inEachTheme(async (theme) => {
      await page.screenshot({ path: `docs/images/overview-${theme}.png` });
      const view = (await workbench.webview('Ring Transitions')).locator('body');
      await view.screenshot({ path: `media/walkthrough/transitions-${theme}.png` });
    });
    await resize(workbench, page.locator('.part.auxiliarybar'), { width: 780 });
    await inEachTheme(async (theme) => {
      const view = (await workbench.webview('Gate')).locator('main');
      await view.screenshot({ path: `media/walkthrough/gate-${theme}.png` });
    });
  } finally {
    await workbench.close();
  }
}

void main();
