import { spawnSync, type SpawnSyncOptions } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { canonicalPath } from '../../src/host/paths';

/** The checkout. Tests and benchmarks are run from it. */
export const PROJECT = canonicalPath(process.cwd());

/** No window and no network, and port F4h ends QEMU. */
export const QEMU_FLAGS =
  '-display none -no-reboot -nic none -device isa-debug-exit,iobase=0xf4,iosize=4'.split(' ');

const folders: string[] = [];

export function removeTemporaryFolders() {
  for (const folder of folders.splice(0)) fs.rmSync(folder, { recursive: true, force: true });
}
process.on('exit', removeTemporaryFolders);

/** A new folder that holds the given files. It is removed when the test file ends. */
export function temporaryFolder(files: Record<string, string | Uint8Array> = {}): string {
  const folder = canonicalPath(fs.realpathSync.native(fs.mkdtempSync(path.join(os.tmpdir(), 'csd-'))));
  folders.push(folder);
  for (const [name, content] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), content);
  }
  return folder;
}

/** Runs an outside tool to its end. A missing tool, or one that hangs, fails the test. */
export function runTool(command: string, args: string[], options: SpawnSyncOptions = {}) {
  const result = spawnSync(command, args, { timeout: 120_000, maxBuffer: 1 << 30, ...options });
  const code = (result.error as NodeJS.ErrnoException | undefined)?.code;
  // A tool may end without reading all of its input.
  if (result.error && code !== 'EPIPE') {
    throw new Error(
      code === 'ENOENT' ? `${command} is not installed` : `${command}: ${result.error.message}`,
    );
  }
  return {
    /** 128 + n if signal n ended it, as a shell has it. */
    status: result.status ?? 128 + os.constants.signals[result.signal!],
    stdout: Buffer.from(result.stdout ?? ''),
    stderr: String(result.stderr ?? ''),
  };
}

/** Like `runTool`, for a tool that must succeed. Gives its standard output. */
export function mustRun(command: string, args: string[], options: SpawnSyncOptions = {}): Buffer {
  const { status, stdout, stderr } = runTool(command, args, options);
  if (status !== 0) throw new Error(`${command} ${args.join(' ')} ended with ${status}:\n${stderr}`);
  return stdout;
}

/** Runs the built `csd` command. */
export function runCsd(args: string[], options: SpawnSyncOptions = {}) {
  return runTool(process.execPath, [path.join(PROJECT, 'dist/csd.js'), ...args], options);
}
