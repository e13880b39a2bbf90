/** What devices plug into: ports, timers and the interrupt line. */

export type AccessSize = 1 | 2 | 4;

export interface PortHandler {
  read?(port: number, size: AccessSize): number;
  write?(port: number, value: number, size: AccessSize): void;
}

/**
 * A port handler throws this, before it changes anything, when it needs something from outside. The run
 * stops as `waiting`, and the next run tries the instruction again.
 */
export const MUST_WAIT = Symbol('must wait');

export class Ports {
  private readonly handlers = new Map<number, PortHandler>();
  /** Told of each access to a port at which nothing is attached. */
  onMissing?: (port: number, written: boolean) => void;

  /** An access goes whole to the handler of its first port. */
  attach(first: number, count: number, handler: PortHandler): void {
    for (let port = first; port < first + count; port++) this.handlers.set(port, handler);
  }

  /** Where nothing answers, the bus reads as ones. */
  read(port: number, size: AccessSize): number {
    return this.handlerAt(port, false)?.read?.(port, size) ?? -1;
  }

  write(port: number, value: number, size: AccessSize): void {
    this.handlerAt(port, true)?.write?.(port, value, size);
  }

  private handlerAt(port: number, written: boolean): PortHandler | undefined {
    const handler = this.handlers.get(port);
    if (!handler) this.onMissing?.(port, written);
    return handler;
  }
}

/** Fires once, between two steps, as soon as `machine.time` has reached its deadline. */
export interface Timer {
  /** Infinity when it is off. Saved and restored with the machine. */
  readonly deadline: number;
  set(deadline: number): void;
  cancel(): void;
}

export class Timers {
  /** The earliest deadline. */
  next = Infinity;
  private readonly timers: { deadline: number; fire: () => void }[] = [];

  constructor(private readonly changed: () => void) {}

  create(fire: () => void): Timer {
    const timer = {
      deadline: Infinity,
      fire,
      set: (deadline: number): void => {
        timer.deadline = deadline;
        this.findNext();
      },
      cancel: (): void => timer.set(Infinity),
    };
    this.timers.push(timer);
    return timer;
  }

  fireDue(time: number): void {
    for (const timer of this.timers) {
      if (timer.deadline > time) continue;
      timer.deadline = Infinity;
      timer.fire();
    }
    this.findNext();
  }

  save(): number[] {
    return this.timers.map((timer) => timer.deadline);
  }

  restore(deadlines: readonly number[]): void {
    this.timers.forEach((timer, index) => (timer.deadline = deadlines[index] ?? Infinity));
    this.findNext();
  }

  private findNext(): void {
    this.next = Infinity;
    for (const timer of this.timers) this.next = Math.min(this.next, timer.deadline);
    this.changed();
  }
}

/** If it has state, `save` and `restore` let the machine take an acknowledgement back. */
export interface InterruptController extends Partial<SavedPart> {
  /** The CPU takes the interrupt: gives its vector, and updates the line. */
  acknowledge(): number;
}

/**
 * Asked when the CPU is halted with interrupts on and none is pending. `skip` moves time to the next
 * timer, `wait` stops the run as `waiting`, and `never` as `halted`. It may raise the line itself.
 */
export type IdleHandler = (nextDeadline: number) => 'skip' | 'wait' | 'never';

/** State outside the CPU and memory that travels with snapshots. `save` must return a private copy. */
export interface SavedPart<State = unknown> {
  save(): State;
  restore(state: State): void;
}
