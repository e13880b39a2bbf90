import { TERMINAL_WINDOW } from '../../dap/protocol';

/** A terminal answers this query once it has drawn all that came before, which paces a flood of output. */
const STATUS_QUERY = '\x1b[5n';
const STATUS_REPLY = '\x1b[0n';
const REPLY_TIMEOUT_MS = 15_000;
const BATCH_MS = 30;
// eslint-disable-next-line no-control-regex
const UNFINISHED_ESCAPE = /\x1b(?:\[[0-?]{0,64})?[ -/]?$/;

export interface DisplayPeer {
  write(text: string): void;
  shown(bytes: number): void;
}

/** The output side of a Unix terminal: bytes in, text with CR LF out, no faster than it can be drawn. */
export class Display {
  private readonly decoder = new TextDecoder();
  private text = '';
  private unreported = 0;
  private query?: { bytes: number; timer: ReturnType<typeof setTimeout> };
  private owedReplies = 0;
  private batch?: ReturnType<typeof setTimeout>;
  private atLineStart = true;
  private hasHint = false;

  constructor(private readonly peer: DisplayPeer) {}

  output(bytes: Uint8Array): void {
    this.unreported += bytes.length;
    this.append(this.decoder.decode(bytes, { stream: true }));
    this.batch ??= setTimeout(() => this.flush(), BATCH_MS);
  }

  echo(text: string): void {
    this.append(text);
    this.flush();
  }

  /** A message of ours, on a line of its own, in the style that the SGR parameters give. */
  note(text: string, style = '2'): void {
    this.append(this.decoder.decode());
    this.echo(`${this.atLineStart ? '' : '\n'}\x1b[0;${style}m${text}\x1b[0m\n`);
  }

  /** Faint text after the cursor, until something else is written. */
  hint(text: string): void {
    if (this.hasHint) return;
    // Without wrapping it cannot scroll the screen, so the saved cursor stays right.
    this.text += `\x1b7\x1b[?7l\x1b[0;2;3m${text}\x1b[?7h\x1b8`;
    this.hasHint = true;
    this.flush();
  }

  /** Takes the answers to our queries out of what the terminal sends, and returns the rest. */
  withoutReplies(input: string): string {
    return input.replaceAll(STATUS_REPLY, (reply) => {
      if (this.owedReplies === 0) return reply;
      this.owedReplies--;
      this.reportShown();
      return '';
    });
  }

  dispose(): void {
    clearTimeout(this.batch);
    clearTimeout(this.query?.timer);
  }

  private append(text: string): void {
    if (text === '') return;
    if (this.hasHint) this.text += '\x1b[K';
    this.hasHint = false;
    this.text += text.replaceAll('\n', '\r\n');
    this.atLineStart = text.endsWith('\n');
  }

  private flush(): void {
    clearTimeout(this.batch);
    this.batch = undefined;
    // A query inside an escape sequence would break it, so the start of one waits for its end.
    const held = UNFINISHED_ESCAPE.exec(this.text.slice(-80))?.[0] ?? '';
    let text = this.text.slice(0, this.text.length - held.length);
    this.text = held;
    if (!this.query && this.unreported >= TERMINAL_WINDOW / 4) {
      this.query = { bytes: this.unreported, timer: setTimeout(() => this.reportShown(), REPLY_TIMEOUT_MS) };
      this.unreported = 0;
      this.owedReplies++;
      text += STATUS_QUERY;
    }
    if (text !== '') this.peer.write(text);
  }

  private reportShown(): void {
    if (!this.query) return;
    const { bytes, timer } = this.query;
    clearTimeout(timer);
    this.query = undefined;
    this.peer.shown(bytes);
    this.flush();
  }
}
