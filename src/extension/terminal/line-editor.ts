/** As on Linux, a line holds at most 4,095 characters. */
const MAX_LINE = 4095;
const MAX_HISTORY = 100;

const WIDE =
  /[\p{Emoji_Presentation}\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\u3000-\u303f\uac00-\ud7a3\uff01-\uff60]/u;
// eslint-disable-next-line no-control-regex
const KEY = /\x1b(?:\[[0-?]*[ -/]*[@-~]|O[A-Z]|\x7f)|\r\n|\P{M}\p{M}*|./gsu;

/** Cuts typed or pasted text into keys: a character with its accents, or an escape sequence. */
export function splitKeys(text: string): string[] {
  return text.match(KEY) ?? [];
}

/** A control character is echoed in caret notation. A tab has one column, so that it can be rubbed out. */
export function echoOf(key: string): string {
  if (key === '\t') return ' ';
  return key < ' ' ? `^${String.fromCharCode(key.charCodeAt(0) + 64)}${key.slice(1)}` : key;
}

function widthOf(keys: string[]): number {
  return keys.reduce(
    (sum, key) => sum + (WIDE.test(key) || (echoOf(key) !== key && key !== '\t') ? 2 : 1),
    0,
  );
}

/** With reverse wraparound on, a backspace also crosses to the row above. */
function back(columns: number): string {
  if (columns === 0) return '';
  return `\x1b[?45h${'\b'.repeat(columns)}\x1b[?45l`;
}

/** The line that is being typed. Each method returns what must be echoed. */
export class LineEditor {
  private keys: string[] = [];
  private cursor = 0;
  private readonly history: string[][] = [];
  private recalled = 0;

  get isEmpty(): boolean {
    return this.keys.length === 0;
  }

  /** Takes any key but those that end a line. */
  press(key: string): string {
    const { cursor, keys } = this;
    switch (key.replace('\x1bO', '\x1b[')) {
      case '\x7f':
      case '\b':
        return this.replace(Math.max(cursor - 1, 0), cursor);
      case '\x1b[3~':
        return this.replace(cursor, cursor + 1);
      case '\x15':
        return this.replace(0, cursor);
      case '\x0b':
        return this.replace(cursor, keys.length);
      case '\x17':
      case '\x1b\x7f':
        return this.replace(this.wordStart(), cursor);
      case '\x1b[D':
        return this.moveTo(Math.max(cursor - 1, 0));
      case '\x1b[C':
        return this.moveTo(Math.min(cursor + 1, keys.length));
      case '\x01':
      case '\x1b[H':
        return this.moveTo(0);
      case '\x05':
      case '\x1b[F':
        return this.moveTo(keys.length);
      case '\x1b[A':
        return this.recall(this.recalled - 1);
      case '\x1b[B':
        return this.recall(this.recalled + 1);
      default:
        return key.startsWith('\x1b') || keys.length >= MAX_LINE ? '' : this.replace(cursor, cursor, [key]);
    }
  }

  /** Ends the line. A line that was not echoed, such as a password, is not remembered. */
  take(remember: boolean): { text: string; echo: string } {
    const taken = { text: this.keys.join(''), echo: this.moveTo(this.keys.length) };
    if (remember && !this.isEmpty) this.history.push(this.keys);
    if (this.history.length > MAX_HISTORY) this.history.shift();
    this.recalled = this.history.length;
    this.keys = [];
    this.cursor = 0;
    return taken;
  }

  private wordStart(): number {
    let start = this.cursor;
    while (start > 0 && this.keys[start - 1].trim() === '') start--;
    while (start > 0 && this.keys[start - 1].trim() !== '') start--;
    return start;
  }

  private recall(index: number): string {
    if (index < 0 || index > this.history.length) return '';
    this.recalled = index;
    return this.replace(0, this.keys.length, this.history[index]);
  }

  private moveTo(position: number): string {
    const from = this.cursor;
    this.cursor = position;
    if (position < from) return back(widthOf(this.keys.slice(position, from)));
    return this.keys.slice(from, position).map(echoOf).join('');
  }

  private replace(start: number, end: number, inserted: string[] = []): string {
    const toStart = this.moveTo(start);
    const removed = this.keys.splice(start, end - start, ...inserted);
    const blanks = Math.max(widthOf(removed) - widthOf(inserted), 0);
    const redrawn = this.moveTo(this.keys.length) + ' '.repeat(blanks) + back(blanks);
    return toStart + redrawn + this.moveTo(start + inserted.length);
  }
}
