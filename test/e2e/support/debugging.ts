import { eventually } from './suite';
import type { Workbench } from './workbench';

/** The file and the code of the line that the editor marks as the next to run, such as `a.asm: int 80h`. */
function stoppedLine({ page }: Workbench): Promise<string | undefined> {
  return page.evaluate(() => {
    const mark = document.querySelector('.editor-group-container .debug-top-stack-frame-line');
    const editor = mark?.closest<HTMLElement>('.monaco-editor');
    const lines = [...(editor?.querySelectorAll<HTMLElement>('.view-line') ?? [])];
    const line = lines.find(({ style }) => style.top === mark!.parentElement!.style.top);
    if (!line) return undefined;
    const code = line.textContent!.replace(/;.*/, '').replace(/\s+/g, ' ').trim();
    return `${decodeURIComponent(editor!.dataset.uri!).replace(/.*[/:]/, '')}: ${code}`;
  });
}

/** Waits for a stop on a line that begins so. Inline values follow the code. */
export function stopsAt(workbench: Workbench, start: string) {
  return eventually(async () => (await stoppedLine(workbench))?.slice(0, start.length)).toBe(start);
}

/** Presses a key of the debugger, and waits for the stop. */
export async function step(workbench: Workbench, key: string, start: string) {
  await workbench.page.keyboard.press(key);
  await stopsAt(workbench, start);
}

export function isDebugging({ page }: Workbench): Promise<boolean> {
  return page.locator('.debug-toolbar').isVisible();
}

/** Waits until the program has ended, and gives what its terminal shows. */
export async function finalOutput(workbench: Workbench): Promise<string> {
  await eventually(() => workbench.terminal()).toContain('The program exited with code');
  await eventually(() => isDebugging(workbench)).toBe(false);
  return workbench.terminal();
}

/** Leaves nothing of a test for the next: no session, breakpoint, editor, terminal or message. */
export async function tidy(workbench: Workbench) {
  const { page } = workbench;
  await page.keyboard.press('Escape');
  await eventually(async () => {
    if (await isDebugging(workbench)) await page.keyboard.press('Shift+F5');
    return isDebugging(workbench);
  }).toBe(false);
  await workbench.tidy();
}
