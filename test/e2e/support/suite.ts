import { afterAll, afterEach, beforeAll, expect } from 'vitest';
import { temporaryFolder } from '../../support/tools';
import { PATIENCE_MS, Workbench, type WorkbenchOptions } from './workbench';

/** An assertion that is tried again until it holds: `await eventually(() => workbench.terminal()).toContain('Hi')`. */
export function eventually<T>(read: () => T | Promise<T>) {
  return expect.poll(read, { timeout: PATIENCE_MS, interval: 100 });
}

/** One workbench for the tests of a file or a `describe`, on a new folder that holds `files`. */
export function useWorkbench(
  files: Record<string, string | Uint8Array>,
  options: Omit<WorkbenchOptions, 'folder'> = {},
) {
  const shared = {} as { workbench: Workbench; folder: string };
  beforeAll(async () => {
    shared.folder = temporaryFolder(files);
    shared.workbench = await Workbench.start({ ...options, folder: shared.folder });
  });
  afterEach(async ({ task }) => {
    if (task.result?.state === 'fail') await shared.workbench.screenshot(`failed ${task.name}`);
  });
  afterAll(() => shared.workbench?.close());
  return shared;
}
