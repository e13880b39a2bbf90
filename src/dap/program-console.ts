import { toBase64 } from '../host/byte-strings';
import type { Console, Eventually, TerminalMode } from '../host/host';
import { Allowance } from './allowance';
import type { Connection } from './connection';
import { TERMINAL_WINDOW, type LaunchAttributes } from './protocol';

type Stream = 'stdout' | 'stderr';

/** What is gathered before the guest is made to wait. */
const MOST_PENDING = 32 * 1024;
/** An editor pays for each line and each event much as for this many bytes. */
const LINE_COST = 16;
const EVENT_COST = 256;
/** Bytes a second. VS Code's Debug Console takes far less than a client that only collects them. */
const RATES = { shown: 128 * 1024, collected: 8 * 1024 * 1024 };
const NO_INPUT =
  'The program reads its standard input, which is empty here. Name a file with "stdin", or run it in a terminal.';

/** Gathers what the guest and the logpoints print into few events, and holds the guest back in a flood. */
export class ProgramConsole implements Console {
  /** Called when enough has gathered that the machine should pause for a `flush`. */
  onFull: () => void = () => undefined;

  private readonly pending: ({ category: Stream | 'console'; text: string } | { bytes: Uint8Array[] })[] = [];
  private pendingCost = 0;
  private readonly decoders = { stdout: newDecoder(), stderr: newDecoder() };
  private readonly allowance: Allowance;
  private readonly isClientTerminal: boolean;
  private mode: TerminalMode = { canonical: true, echo: true };
  private unshown = 0;
  private onShown?: () => void;
  private deliver?: (bytes: Uint8Array) => void;
  private hasSaidNoInput = false;

  constructor(
    private readonly connection: Connection,
    { clientTerminal = false, console }: LaunchAttributes,
  ) {
    this.isClientTerminal = clientTerminal;
    const rate = clientTerminal || console !== undefined ? RATES.shown : RATES.collected;
    this.allowance = new Allowance(rate, rate);
  }

  get isWaiting(): boolean {
    return this.deliver !== undefined;
  }

  isTerminal(): boolean {
    return this.isClientTerminal;
  }

  write(stream: Stream, bytes: Uint8Array): void {
    if (!this.isClientTerminal)
      return this.print(stream, this.decoders[stream].decode(bytes, { stream: true }));
    const last = this.pending.at(-1);
    if (last && 'bytes' in last) last.bytes.push(bytes.slice());
    else this.pending.push({ bytes: [bytes.slice()] });
    this.charge(bytes.length);
  }

  read(): Eventually<Uint8Array> {
    if (!this.isClientTerminal) {
      if (!this.hasSaidNoInput) this.print('console', `${NO_INPUT}\n`);
      this.hasSaidNoInput = true;
      return new Uint8Array();
    }
    return new Promise((resolve) => {
      this.deliver = resolve;
      this.announce();
    });
  }

  setMode(mode: TerminalMode): void {
    this.mode = mode;
    this.announce();
  }

  print(category: Stream | 'console', text: string): void {
    if (text === '') return;
    const last = this.pending.at(-1);
    const isJoined = last !== undefined && 'text' in last && last.category === category;
    if (isJoined) last.text += text;
    else this.pending.push({ category, text });
    this.charge(text.length + LINE_COST + (isJoined ? 0 : EVENT_COST));
  }

  /** Answers the read that waits. False if there is none. */
  receive(bytes: Uint8Array): boolean {
    const { deliver } = this;
    if (!deliver) return false;
    this.deliver = undefined;
    deliver(bytes);
    this.announce();
    return true;
  }

  noteShown(bytes: number): void {
    this.unshown = Math.max(0, this.unshown - bytes);
    if (this.unshown <= TERMINAL_WINDOW) this.onShown?.();
  }

  flush(): void {
    this.pendingCost = 0;
    for (const item of this.pending.splice(0)) {
      if ('bytes' in item) {
        const bytes = joined(item.bytes);
        this.unshown += bytes.length;
        this.connection.event('csd/terminalOutput', { data: toBase64(bytes) });
      } else {
        const { category, text } = item;
        this.allowance.spend(text.length + LINE_COST * text.split('\n').length + EVENT_COST);
        this.connection.event('output', { category, output: text });
      }
    }
  }

  /** At the end of the run: a character that was left unfinished is sent as it is. */
  finish(): void {
    for (const stream of ['stdout', 'stderr'] as const) this.print(stream, this.decoders[stream].decode());
    this.flush();
  }

  /** Settles when the client is ready for more. Undefined if it is now. */
  congestion(): Promise<void> | undefined {
    if (this.unshown > TERMINAL_WINDOW) return new Promise((resolve) => (this.onShown = resolve));
    return this.allowance.recovery();
  }

  private charge(cost: number): void {
    this.pendingCost += cost;
    if (this.pendingCost > MOST_PENDING) this.onFull();
  }

  private announce(): void {
    if (!this.isClientTerminal) return;
    this.flush();
    this.connection.event('csd/terminalState', { waiting: this.isWaiting, ...this.mode });
  }
}

function newDecoder(): TextDecoder {
  return new TextDecoder('utf-8', { ignoreBOM: true });
}

function joined(pieces: readonly Uint8Array[]): Uint8Array {
  const bytes = new Uint8Array(pieces.reduce((sum, { length }) => sum + length, 0));
  pieces.reduce((offset, piece) => (bytes.set(piece, offset), offset + piece.length), 0);
  return bytes;
}
