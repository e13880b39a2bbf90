import type { ReadStream } from 'node:tty';
import type { TerminalMode } from '../host/host';
import { flush, STDERR, write } from './output';

const [CTRL_C, CTRL_D, BACKSPACE, NEWLINE, RETURN, CTRL_U, DELETE] = [3, 4, 8, 10, 13, 21, 127];

const isContinuationByte = (byte: number): boolean => (byte & 0xc0) === 0x80;

/**
 * Standard input on a terminal. Node offers only whole lines with echo, or raw keys with none; the modes
 * between are made here from raw keys.
 */
export class TerminalInput {
  private mode: TerminalMode = { canonical: true, echo: true };
  private stream?: ReadStream = process.stdin;
  private listening = false;
  /** An empty entry is the end of input. */
  private readonly ready: Uint8Array[] = [];
  private line: number[] = [];
  private wake?: () => void;

  async read(): Promise<Uint8Array> {
    await this.listen();
    while (this.ready.length === 0) await new Promise<void>((resolve) => (this.wake = resolve));
    // What is typed after the program's last read belongs to the shell.
    if (!this.isRaw) this.stream?.pause();
    return this.ready.shift()!;
  }

  setMode(mode: TerminalMode): void {
    this.mode = mode;
    this.stream?.setRawMode(this.isRaw);
    // In raw mode Ctrl+C is a key, which must be seen even while the program reads nothing.
    if (this.isRaw) void this.listen();
  }

  private get isRaw(): boolean {
    return !this.mode.canonical || !this.mode.echo;
  }

  private async listen(): Promise<void> {
    if (!this.stream) {
      // A stream ends at Ctrl+D, though the terminal can give more.
      const { ReadStream } = await import('node:tty');
      this.stream ??= new ReadStream(0).setRawMode(this.isRaw);
    }
    this.stream.resume();
    if (this.listening) return;
    this.listening = true;
    const end = (): void => {
      this.stream = undefined;
      this.listening = false;
      this.give([]);
    };
    this.stream.on('data', (keys: Buffer) => this.take(keys));
    this.stream.once('end', end).once('error', end);
  }

  private take(keys: Uint8Array): void {
    if (!this.isRaw) return this.give(keys);
    if (keys.includes(CTRL_C)) return void process.emit('SIGINT', 'SIGINT');
    const bytes = Uint8Array.from(keys, (key) => (key === RETURN ? NEWLINE : key));
    if (this.mode.echo) {
      write(STDERR, bytes);
      flush();
    }
    if (this.mode.canonical) bytes.forEach((byte) => this.edit(byte));
    else this.give(bytes);
  }

  private edit(byte: number): void {
    if (byte === BACKSPACE || byte === DELETE) while (isContinuationByte(this.line.pop() ?? 0));
    else if (byte === CTRL_U) this.line = [];
    else if (byte !== CTRL_D) this.line.push(byte);
    if (byte === NEWLINE || byte === CTRL_D) this.give(this.line.splice(0));
  }

  private give(bytes: ArrayLike<number>): void {
    this.ready.push(Uint8Array.from(bytes));
    this.wake?.();
  }
}
