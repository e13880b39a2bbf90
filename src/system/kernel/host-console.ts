import type { SavedPart } from '../../machine/bus';
import type { ConsoleListener, Outside } from '../../machine/outside';

/** The bits of a terminal's local modes. */
const ICANON = 2;
const ECHO = 8;
const STANDARD_ERROR = 2;

interface State {
  /** What has come and is not yet read. No bytes mean the end of the input. */
  input?: Uint8Array;
  wanted: boolean;
  interrupted: boolean;
}

/** The console half of the host device. Input never holds the machine up: an interrupt says when it has come. */
export class HostConsole implements ConsoleListener, SavedPart<State> {
  private state: State = { wanted: false, interrupted: false };

  constructor(
    private readonly outside: Outside,
    private readonly raiseInterrupt: () => void,
  ) {}

  save(): State {
    return { ...this.state };
  }

  restore(state: State): void {
    this.state = { ...state };
  }

  wantsInput(): boolean {
    return this.state.wanted;
  }

  receive(input: Uint8Array): void {
    this.state.input = input;
    this.state.wanted = false;
    this.raiseInterrupt();
  }

  /** Ctrl+C. */
  interrupt(): void {
    this.state.interrupted = true;
    this.raiseInterrupt();
  }

  takeInterrupt(): boolean {
    const { interrupted } = this.state;
    this.state.interrupted = false;
    return interrupted;
  }

  /** Undefined if nothing has come yet. */
  read(length: number): Uint8Array | undefined {
    const { state } = this;
    const { input } = state;
    state.wanted = !input;
    if (!input) return undefined;
    // A terminal may give more after its end; a pipe or a file stays ended.
    const staysEnded = input.length === 0 && !this.isTerminal(0);
    state.input = input.length > length || staysEnded ? input.subarray(length) : undefined;
    return input.subarray(0, length);
  }

  write(stream: number, bytes: Uint8Array): void {
    const { outside } = this;
    outside.emit(() => outside.console.write(stream === STANDARD_ERROR ? 'stderr' : 'stdout', bytes));
  }

  isTerminal(stream: number): boolean {
    return this.outside.ask(() => this.outside.console.isTerminal(stream));
  }

  setMode(localModes: number, discardsInput: boolean): void {
    const { outside } = this;
    if (discardsInput && this.isTerminal(0)) this.state.input = undefined;
    const mode = { canonical: (localModes & ICANON) !== 0, echo: (localModes & ECHO) !== 0 };
    outside.emit(() => outside.console.setMode(mode));
  }
}
