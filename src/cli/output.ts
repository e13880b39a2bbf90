import fs from 'node:fs';
import { FAILURE_STATUS } from '../system/exit-status';

export const STDOUT = 1;
export const STDERR = 2;

/** What a shell reports of a process that SIGPIPE ended. */
const CLOSED_PIPE_STATUS = 141;
const FLUSH_BYTES = 64 * 1024;

let pending: Uint8Array[] = [];
let pendingBytes = 0;
let pendingDescriptor = STDOUT;

/** Writes all of the bytes before it returns, so that a slow reader slows the guest and memory stays flat. */
export function writeFully(descriptor: number, bytes: Uint8Array): void {
  for (let done = 0; done < bytes.length;) {
    try {
      done += fs.writeSync(descriptor, bytes, done);
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      if (code === 'EPIPE' || code === 'EOF') process.exit(CLOSED_PIPE_STATUS);
      if (code !== 'EAGAIN') {
        if (descriptor !== STDERR)
          writeFully(STDERR, Buffer.from(`csd: cannot write the output: ${message}\n`));
        process.exit(FAILURE_STATUS);
      }
      // The descriptor does not block, and its reader is behind.
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
    }
  }
}

export function flush(): void {
  if (pending.length === 0) return;
  const bytes = Buffer.concat(pending);
  pending = [];
  pendingBytes = 0;
  writeFully(pendingDescriptor, bytes);
}

/** Gathers small writes until `flush`. The two streams stay in order. */
export function write(descriptor: number, content: Uint8Array | string): void {
  if (descriptor !== pendingDescriptor) flush();
  const bytes = Buffer.from(content);
  pendingDescriptor = descriptor;
  pending.push(bytes);
  pendingBytes += bytes.length;
  if (pendingBytes >= FLUSH_BYTES) flush();
}

export function isTerminal(descriptor: number): boolean {
  // Asking node:tty would load all of Node's streams, and only a character device can be a terminal.
  try {
    if (process.platform !== 'win32' && !fs.fstatSync(descriptor).isCharacterDevice()) return false;
  } catch {
    return false;
  }
  return [() => process.stdin, () => process.stdout, () => process.stderr][descriptor]().isTTY === true;
}

export function exit(status: number): never {
  flush();
  process.exit(status);
}
