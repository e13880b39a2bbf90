import type { Host, ToolResult } from '../host/host';
import { canonicalPath } from '../host/paths';
import { nodeFiles } from './files';

const TOOL_TIMEOUT_MS = 60_000;
const TOOL_OUTPUT_BYTES = 64 * 1024 * 1024;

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
    runTool: mayRunTools ? runTool : undefined,
  };
}

async function runTool(command: string, args: string[], folder: string): Promise<ToolResult> {
  // Loaded late: few runs need it, and it costs start-up time.
  const { execFile } = await import('node:child_process');
  const options = {
    cwd: folder,
    encoding: 'buffer',
    timeout: TOOL_TIMEOUT_MS,
    maxBuffer: TOOL_OUTPUT_BYTES,
  } as const;
  return new Promise((resolve) => {
    const tool = execFile(command, args, options, (error, stdout, stderr) => {
      const exitStatus = typeof error?.code === 'number' ? error.code : error ? 1 : 0;
      resolve({
        status: tool.pid === undefined ? undefined : exitStatus,
        stdout: new Uint8Array(stdout),
        stderr: error?.killed
          ? `${command} was stopped: it ran too long or wrote too much`
          : stderr.toString(),
      });
    });
    tool.stdin?.end();
  });
}
