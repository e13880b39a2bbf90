import type { Console, Eventually } from '../host/host';
import { Log } from './history/log';

/** What the boundary needs of the machine. */
export interface Inside {
  readonly steps: number;
  /** Abandons the instruction in progress, to be retried once the promise settles. */
  wait(until: Promise<void>): never;
}

/** How far the guest has come through the record. It is saved and restored with the machine. */
export interface Position {
  answers: number;
  arrivals: number;
  outputs: number;
}

/** A device that takes console input as it comes, without making the machine wait for it. */
export interface ConsoleListener {
  /** Must depend on saved state alone. */
  wantsInput(): boolean;
  /** No bytes mean end of input. */
  receive(bytes: Uint8Array): void;
}

interface Arrival {
  accept(value: unknown): void;
  value: unknown;
}

/** An answer that was promised. It outlives the attempt that asked for it. */
class Awaited<T> {
  private outcome?: { value: T } | { error: unknown };
  readonly settled: Promise<void>;

  constructor(promise: Promise<T>) {
    this.settled = promise.then(
      (value) => void (this.outcome = { value }),
      (error: unknown) => void (this.outcome = { error }),
    );
  }

  get ready(): boolean {
    return this.outcome !== undefined;
  }

  take(): T {
    const outcome = this.outcome!;
    if ('error' in outcome) throw outcome.error;
    return outcome.value;
  }
}

/**
 * The one boundary between the guest and the world. What comes in is recorded, so that a replay is
 * given the same at the same steps; what goes out, goes out once.
 */
export class Outside {
  position: Position = { answers: 0, arrivals: 0, outputs: 0 };
  /** The furthest step reached. Before it the machine is replaying. */
  frontier = 0;

  private readonly answers = new Log<unknown>();
  private readonly arrivals = new Log<Arrival>();
  private outputsMade = 0;
  private lastChangeStep = -1;
  private readonly inbox: Arrival[] = [];
  private readonly listeners: ConsoleListener[] = [];
  private awaitedAnswer?: Awaited<unknown>;
  private awaitedInput?: Awaited<Uint8Array>;
  /** Set while an abandoned instruction has yet to collect its answer. */
  private retrying = false;
  private wake?: () => void;

  constructor(
    private readonly inside: Inside,
    readonly console: Console,
    private readonly recording: boolean,
  ) {}

  get replaying(): boolean {
    return this.inside.steps < this.frontier;
  }

  /**
   * Asks the world something, from a port handler. If the answer is a promise this does not return:
   * the machine stops as waiting, and the port access is made again later. So ask at most once in an
   * access, before changing any state. The answer must be plain data that nobody alters afterwards,
   * with failures as values. A replay gets the recorded answer, and `question` is not called.
   */
  ask<T>(question: () => Eventually<T>): T {
    if (this.position.answers < this.answers.end) return this.answers.at(this.position.answers++).value as T;
    if (!this.awaitedAnswer) {
      const answer = question();
      if (!(answer instanceof Promise)) return this.record(answer);
      this.awaitedAnswer = new Awaited(answer);
    }
    const awaited = this.awaitedAnswer as Awaited<T>;
    if (!awaited.ready) this.waitFor(awaited);
    this.awaitedAnswer = undefined;
    return this.record(awaited.take());
  }

  /** Like `ask`, for a request that changes the host's files, which going back cannot undo. */
  change<T>(request: () => Eventually<T>): T {
    return this.ask(() => {
      this.lastChangeStep = this.inside.steps;
      return request();
    });
  }

  /** Does something that the guest cannot see, such as writing to the console, unless this is a replay. */
  emit(effect: () => void): void {
    if (++this.position.outputs <= this.outputsMade) return;
    this.outputsMade = this.position.outputs;
    effect();
  }

  /**
   * Gives a function by which the host may send values at any time. `accept` gets each between two
   * steps, in the present, and again at the same step of a replay.
   */
  inlet<T>(accept: (value: T) => void): (value: T) => void {
    return (value) => {
      this.inbox.push({ accept, value });
      this.wake?.();
    };
  }

  /** The listener is served at the start of each run, and whenever the guest idles. */
  listen(listener: ConsoleListener): void {
    this.listeners.push(listener);
  }

  get listening(): boolean {
    return this.listeners.some((listener) => listener.wantsInput());
  }

  /** Settles when there is something to admit, or after a time. */
  nextArrival(milliseconds: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = milliseconds === Infinity ? undefined : setTimeout(resolve, milliseconds);
      this.wake = () => {
        clearTimeout(timer);
        resolve();
      };
      if (this.inbox.length > 0 || (this.listening && this.awaitedInput?.ready !== false)) this.wake();
    });
  }

  /** Hands over all that arrives before the next step, and gives the step at which to call again. */
  admit(): number {
    const { arrivals, position } = this;
    for (; position.arrivals < arrivals.end; position.arrivals++) {
      const { step, value: arrival } = arrivals.at(position.arrivals);
      if (step > this.inside.steps) return step;
      arrival.accept(arrival.value);
    }
    if (this.replaying) return this.frontier;
    // An interrupt now would come between a question and its answer.
    if (this.retrying) return this.inside.steps + 1;
    const listener = this.listeners.find((candidate) => candidate.wantsInput());
    const input = listener && this.takeInput();
    if (input) this.inbox.push({ accept: (bytes: Uint8Array) => listener.receive(bytes), value: input });
    for (const arrival of this.inbox.splice(0)) {
      if (this.recording) position.arrivals = arrivals.add(this.inside.steps, arrival);
      arrival.accept(arrival.value);
    }
    return Infinity;
  }

  /** About how much memory the record takes. */
  get bytes(): number {
    return this.answers.bytes + this.arrivals.bytes;
  }

  forgetBefore(position: Position): void {
    this.answers.forgetBefore(position.answers);
    this.arrivals.forgetBefore(position.arrivals);
  }

  /** Makes the present step the frontier. True if files were changed in what was dropped. */
  dropFuture(): boolean {
    const { steps } = this.inside;
    const filesChanged = this.lastChangeStep >= steps;
    if (filesChanged) this.lastChangeStep = steps - 1;
    this.answers.truncate(this.position.answers);
    this.arrivals.truncate(this.position.arrivals);
    this.outputsMade = this.position.outputs;
    this.frontier = steps;
    this.awaitedAnswer = undefined;
    this.retrying = false;
    return filesChanged;
  }

  private record<T>(answer: T): T {
    this.retrying = false;
    if (this.recording) this.position.answers = this.answers.add(this.inside.steps, answer);
    return answer;
  }

  private waitFor(awaited: Awaited<unknown>): never {
    this.retrying = true;
    return this.inside.wait(awaited.settled);
  }

  /** One read is outstanding at most, and what it brings is kept for whoever wants input next. */
  private takeInput(): Uint8Array | undefined {
    if (!this.awaitedInput) {
      const input = this.console.read();
      if (!(input instanceof Promise)) return input;
      this.awaitedInput = new Awaited(input);
      void this.awaitedInput.settled.then(() => this.wake?.());
    }
    const awaited = this.awaitedInput;
    if (!awaited.ready) return undefined;
    this.awaitedInput = undefined;
    return awaited.take();
  }
}
