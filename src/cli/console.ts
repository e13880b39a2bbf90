import fs from 'node:fs';
import type { Console, Eventually, TerminalMode } from '../host/host';
import { flush, isTerminal, STDERR, STDOUT, write } from './output';
import { TerminalInput } from './terminal-input';

const STDIN = 0;
const CHUNK_BYTES = 64 * 1024;
/** A larger one is not held in memory, and is read as a pipe is. */
const LARGEST_INPUT_FILE = 256 << 20;
const END_OF_INPUT = new Uint8Array(0);

/** Only a file of some bytes counts, since those of /proc claim to have none. */
function isInputFile(): boolean {
  try {
    const status = fs.fstatSync(STDIN);
    return status.isFile() && status.size > 0 && status.size <= LARGEST_INPUT_FILE;
  } catch {
    return false;
  }
}

function readWhole(): Uint8Array {
  try {
    return fs.readFileSync(STDIN);
  } catch {
    return END_OF_INPUT;
  }
}

/** Undefined if standard input is something that may keep us waiting. */
function readAtOnce(): Uint8Array | undefined {
  try {
    if (!fs.fstatSync(STDIN).isFile()) return undefined;
    const bytes = new Uint8Array(CHUNK_BYTES);
    return bytes.slice(0, fs.readSync(STDIN, bytes));
  } catch {
    return END_OF_INPUT;
  }
}

/** The guest's console, on this process's standard streams. Input is read only when the guest asks. */
export class StandardConsole implements Console {
  readonly inputFile = isInputFile() ? (): Uint8Array => (this.input ??= readWhole()) : undefined;

  private input?: Uint8Array;
  hasWritten = false;

  private terminal?: TerminalInput;
  private chunks?: AsyncIterator<Uint8Array>;

  isTerminal(descriptor: number): boolean {
    return isTerminal(descriptor);
  }

  write(stream: 'stdout' | 'stderr', bytes: Uint8Array): void {
    this.hasWritten = true;
    write(stream === 'stdout' ? STDOUT : STDERR, bytes);
  }

  read(): Eventually<Uint8Array> {
    flush();
    return readAtOnce() ?? this.openTerminal()?.read() ?? this.readPipe();
  }

  setMode(mode: TerminalMode): void {
    this.openTerminal()?.setMode(mode);
  }

  private openTerminal(): TerminalInput | undefined {
    return (this.terminal ??= isTerminal(STDIN) ? new TerminalInput() : undefined);
  }

  private async readPipe(): Promise<Uint8Array> {
    this.chunks ??= process.stdin[Symbol.asyncIterator]();
    const chunk = await this.chunks.next().catch(() => undefined);
    return chunk && !chunk.done ? Uint8Array.from(chunk.value) : END_OF_INPUT;
  }
}
