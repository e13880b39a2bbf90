import { expect, test } from 'vitest';
import { finalOutput, isDebugging } from './support/debugging';
import { printing } from './support/samples';
import { eventually, useWorkbench } from './support/suite';

const shared = useWorkbench(
  { 'wrong.asm': 'add eax, nowhere\n', 'right.asm': printing('trusted') },
  { untrusted: true },
);

test('in Restricted Mode mistakes are marked, and F5 runs only once the folder is trusted', async () => {
  const { workbench } = shared;
  await eventually(() => workbench.statusBar()).toContain('Restricted Mode');
  await workbench.openFile('wrong.asm');
  await workbench.command('Problems: Focus on Problems View');
  await eventually(() => workbench.problems()).toContainEqual(expect.stringContaining('nowhere'));

  await workbench.openFile('right.asm');
  await workbench.page.keyboard.press('F5');
  const trust = workbench.page.getByRole('button', { name: /Trust Folder & Continue/ });
  await trust.waitFor();
  expect(await isDebugging(workbench)).toBe(false);
  await workbench.screenshot('untrusted');
  await trust.click();
  expect(await finalOutput(workbench)).toMatch(/^trusted\n/);
});
