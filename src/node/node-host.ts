import type { Host } from '../host/host';
import { canonicalPath } from '../host/paths';
import { nodeFiles } from './files';

export interface NodeHostOptions {
  guestRoot: string;
  /** False in an untrusted workspace. */
  mayRunTools: boolean;
}

export function createNodeHost({ guestRoot, mayRunTools }: NodeHostOptions): Host {
  return {
    files: nodeFiles,
    guestRoot: canonicalPath(guestRoot),
    now: () => Date.now(),
    breathe: () => new Promise((resolve) => setImmediate(resolve)),
    // Loaded late: few runs need it, and it costs start-up time.
    runTool: mayRunTools ? async (...call) => (await import('./run-tool')).runTool(...call) : undefined,
  };
}
