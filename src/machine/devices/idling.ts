import type { IdleHandler, SavedPart } from '../bus';
import type { Machine } from '../machine';
import { TIME_PER_SECOND } from './board';

const TIME_PER_MILLISECOND = TIME_PER_SECOND / 1000;
/** Sleeps are taken in lumps, so that a fast timer does not keep waking the host. */
const SHORTEST_SLEEP = 40;
/** Two polls further apart than this, in steps, have real work between them. */
const TIGHT_LOOP = 200;
/** The polls between two leaps of time. On a real bus they would take about a millisecond. */
const POLLS_PER_LEAP = 1000;
/** After so many polls the loop is no timeout, but a wait for the user, and it leaps further and more often. */
const PATIENCE = 200_000;
const PATIENT_POLLS_PER_LEAP = 10;
const PATIENT_LEAP = 100 * TIME_PER_MILLISECOND;

interface Polling {
  polls: number;
  lastStep: number;
}

/** Both answers must depend on saved state alone, for a replay to idle as the first run did. */
export interface Prospects {
  /** Whether the user may yet type something that the guest would notice, by polling or from a `hlt`. */
  expectsInput(halted: boolean): boolean;
  /** Whether some timer will lead to an interrupt. */
  expectsTimer(): boolean;
}

/**
 * What happens while the guest has nothing to do. Its time leaps ahead. If it is waiting for input, the
 * host sleeps through each leap, so that waiting costs nothing and the guest's clock keeps real time.
 */
export class Idling implements SavedPart<Polling> {
  private polling: Polling = { polls: 0, lastStep: 0 };
  /** Milliseconds leapt and not yet slept. The guest cannot see it, so it is not saved. */
  private sleepOwed = 0;

  constructor(
    private readonly machine: Machine,
    private readonly prospects: Prospects,
  ) {}

  readonly halted: IdleHandler = (nextDeadline) => {
    const expectsInput = this.prospects.expectsInput(true);
    if (!this.prospects.expectsTimer()) return expectsInput ? 'wait' : 'never';
    if (expectsInput) this.sleepThrough(nextDeadline - this.machine.time);
    return 'skip';
  };

  pollInVain(): void {
    const { machine, polling } = this;
    const { steps } = machine;
    // An interrupt's handler must not undo all that is known of the loop, but steady work must.
    const tight = steps - polling.lastStep <= TIGHT_LOOP;
    const polls = tight ? polling.polls + 1 : Math.max(1, Math.min(polling.polls, 2 * PATIENCE) - 3);
    const patient = polls > PATIENCE;
    if (tight && polls % (patient ? PATIENT_POLLS_PER_LEAP : POLLS_PER_LEAP) === 0) {
      if (this.prospects.expectsInput(false)) this.leap(patient ? PATIENT_LEAP : TIME_PER_MILLISECOND);
    }
    polling.polls = polls;
    polling.lastStep = steps;
  }

  progress(): void {
    this.polling.polls = 0;
  }

  save(): Polling {
    return { ...this.polling };
  }

  restore(polling: Polling): void {
    this.polling = { ...polling };
  }

  private leap(longest: number): void {
    const { cpu, timers, time } = this.machine;
    const duration = Math.max(0, Math.floor(Math.min(longest, timers.next - time)));
    this.sleepThrough(duration);
    cpu.system.idleTime += duration;
    cpu.endSlice();
  }

  /** May abandon the step. Input ends the sleep at once. */
  private sleepThrough(duration: number): void {
    const { machine, sleepOwed } = this;
    if (machine.outside.replaying) return;
    if (sleepOwed >= SHORTEST_SLEEP) {
      this.sleepOwed = 0;
      machine.wait(machine.outside.nextArrival(sleepOwed));
    }
    this.sleepOwed += duration / TIME_PER_MILLISECOND;
  }
}
