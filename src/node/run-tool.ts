import { execFile } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { TOOL_OUTPUT, type ToolResult } from '../host/host';

const TIMEOUT_MS = 60_000;
const OUTPUT_BYTES = 64 * 1024 * 1024;

function execute(command: string, args: string[], folder: string): Promise<ToolResult> {
  // In the C locale its messages are in the English that we can parse.
  const env = { ...process.env, LC_ALL: 'C' };
  const options = {
    cwd: folder,
    env,
    encoding: 'buffer',
    timeout: TIMEOUT_MS,
    maxBuffer: OUTPUT_BYTES,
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

export async function runTool(command: string, args: string[], folder: string): Promise<ToolResult> {
  if (!args.includes(TOOL_OUTPUT)) return execute(command, args, folder);
  const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'csd-'));
  const file = path.join(scratch, 'output.o');
  try {
    const result = await execute(
      command,
      args.map((argument) => (argument === TOOL_OUTPUT ? file : argument)),
      folder,
    );
    return fs.existsSync(file) ? { ...result, output: new Uint8Array(fs.readFileSync(file)) } : result;
  } finally {
    fs.rmSync(scratch, { recursive: true, force: true });
  }
}
