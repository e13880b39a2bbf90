import * as vscode from 'vscode';
import { fromBase64, toBase64 } from '../../host/byte-strings';
import { counted } from '../../host/counted';
import type { Session } from '../session/session';
import { Display } from './display';
import { Keyboard } from './keyboard';

/** Leaves the alternate screen, resets colours and modes, and clears the screen and the scrollback. */
const RESET = '\x1b[?1047l\x1b[!p\x1b[H\x1b[2J\x1b[3J';
const [RED, YELLOW] = ['31', '33'];
const INPUT_HINT = 'waiting for input: type a line, or Ctrl+D to end it';

interface Run {
  session: Session;
  display: Display;
  keyboard: Keyboard;
  gateFaults: number;
}

/** One of VS Code's terminals, which serves one session after another. */
export class ProgramTerminal implements vscode.Pseudoterminal {
  private readonly written = new vscode.EventEmitter<string>();
  private readonly renamed = new vscode.EventEmitter<string>();
  readonly onDidWrite = this.written.event;
  readonly onDidChangeName = this.renamed.event;
  readonly terminal: vscode.Terminal;

  private run?: Run;
  /** VS Code drops what is written before it calls `open`. */
  private early?: string[] = [];
  private isClosed = false;

  constructor(
    private name: string,
    private readonly onWaitingChange: () => void,
  ) {
    const iconPath = new vscode.ThemeIcon('chip');
    this.terminal = vscode.window.createTerminal({ name, iconPath, pty: this, isTransient: true });
  }

  get isFree(): boolean {
    return !this.run && !this.isClosed;
  }

  get isWaiting(): boolean {
    return this.run?.keyboard.isWaiting ?? false;
  }

  attach(session: Session): void {
    this.name = session.debugSession.name;
    this.begin(session);
    session.on('launching', () => this.begin(session));
    session.on('csd/buildDiagnostics', ({ diagnostics }) => {
      if (!diagnostics.some(({ severity }) => severity === 'error')) this.terminal.show(true);
    });
    session.on('csd/terminalOutput', ({ data }) => this.runOf(session)?.display.output(fromBase64(data)));
    session.on('csd/terminalState', (state) => {
      const keyboard = this.runOf(session)?.keyboard;
      keyboard?.setState(state);
      if (keyboard?.isWaiting && session.attributes.kernel === undefined) this.terminal.show();
      this.showWaiting();
    });
    session.on('output', ({ category, output }) => {
      if (category === 'stderr') this.runOf(session)?.display.note(output.trimEnd(), RED);
    });
    session.on('csd/gateCheck', () => {
      const run = this.runOf(session);
      if (run) run.gateFaults++;
    });
    session.on('exited', ({ exitCode }) => this.end(session, `The program exited with code ${exitCode}.`));
    session.on('state', (state) => {
      if (state === 'ended') this.end(session, 'The session has ended.');
    });
  }

  open(): void {
    this.written.fire(this.early?.join('') ?? '');
    this.early = undefined;
    this.showWaiting();
  }

  /** Closing the terminal ends its program, as a hang-up would. */
  close(): void {
    this.isClosed = true;
    if (this.run) void vscode.debug.stopDebugging(this.run.session.debugSession);
  }

  handleInput(data: string): void {
    const typed = this.run?.display.withoutReplies(data);
    if (!typed) return;
    this.run?.keyboard.type(typed);
    this.showWaiting();
  }

  private runOf(session: Session): Run | undefined {
    return this.run?.session === session ? this.run : undefined;
  }

  private begin(session: Session): void {
    this.run?.display.dispose();
    const display = new Display({
      write: (text) => this.write(text),
      shown: (bytes) => void session.ask('csd/terminalShown', { bytes }),
    });
    const keyboard = new Keyboard({
      echo: (text) => display.echo(text),
      deliver: (text) =>
        void session.ask('csd/terminalInput', { data: toBase64(new TextEncoder().encode(text)) }),
      interrupt: () => void session.ask('csd/terminalInterrupt'),
    });
    this.run = { session, display, keyboard, gateFaults: 0 };
    this.write(RESET);
    this.showWaiting();
  }

  private end(session: Session, message: string): void {
    const run = this.runOf(session);
    if (!run) return;
    if (run.gateFaults > 0) {
      run.display.note(`The gate checks found ${counted(run.gateFaults, 'fault')}: see Problems.`, YELLOW);
    }
    run.display.note(message);
    run.display.dispose();
    this.run = undefined;
    this.showWaiting();
  }

  private showWaiting(): void {
    if (this.run?.keyboard.awaitsLine) this.run.display.hint(INPUT_HINT);
    this.renamed.fire(this.name);
    this.onWaitingChange();
  }

  private write(text: string): void {
    if (this.early) this.early.push(text);
    else this.written.fire(text);
  }
}
