import type { TerminalState } from '../../dap/protocol';
import { echoOf, LineEditor, splitKeys } from './line-editor';

const CTRL_C = '\x03';
const CTRL_D = '\x04';
const ENTER = new Set(['\r', '\n', '\r\n']);

export interface KeyboardPeer {
  echo(text: string): void;
  /** Answers the read that waits. No text means end of input. */
  deliver(text: string): void;
  interrupt(): void;
}

/** The input side of a Unix terminal: edited lines or single keys, kept until the program reads them. */
export class Keyboard {
  private state: TerminalState = { waiting: false, canonical: true, echo: true };
  private readonly line = new LineEditor();
  private ready: string[] = [];

  constructor(private readonly peer: KeyboardPeer) {}

  get isWaiting(): boolean {
    return this.state.waiting;
  }

  /** Whether the program waits for a line of which nothing has been typed. */
  get awaitsLine(): boolean {
    return this.state.waiting && this.state.canonical && this.line.isEmpty;
  }

  setState(state: TerminalState): void {
    this.state = { ...state };
    if (!state.canonical && !this.line.isEmpty) this.ready.push(this.line.take(false).text);
    this.answer();
  }

  type(text: string): void {
    const { canonical, echo } = this.state;
    let echoed = '';
    for (const key of splitKeys(text)) {
      if (key === CTRL_C) {
        this.ready = [];
        echoed += this.line.take(false).echo;
        this.peer.echo(`${echo ? echoed : ''}^C\n`);
        return this.peer.interrupt();
      }
      echoed += canonical ? this.edit(key) : this.pass(key);
    }
    if (echo) this.peer.echo(echoed);
    this.answer();
  }

  private edit(key: string): string {
    if (key !== CTRL_D && !ENTER.has(key)) return this.line.press(key);
    const { text, echo } = this.line.take(this.state.echo);
    const ending = key === CTRL_D ? '' : '\n';
    this.ready.push(text + ending);
    return echo + ending;
  }

  private pass(key: string): string {
    this.ready.push(ENTER.has(key) ? '\n' : key);
    return ENTER.has(key) ? '\n' : echoOf(key);
  }

  private answer(): void {
    if (!this.state.waiting) return;
    const text = this.state.canonical ? this.ready.shift() : this.ready.splice(0).join('') || undefined;
    if (text === undefined) return;
    this.state.waiting = false;
    this.peer.deliver(text);
  }
}
