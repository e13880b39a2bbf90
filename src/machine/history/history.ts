import type { Machine } from '../machine';
import type { Remove } from '../observers';
import type { Stop } from '../stop';
import { Snapshots } from './snapshots';

const DEFAULT_BUDGET = 256 << 20;
/** The most steps between two looks at the host's clock. Where steps are slow, the caller asks for fewer. */
const SLICE = 400_000;
const REPLAY_SLICE = 100_000;
/** Milliseconds of running between two snapshots, which is what one step back may have to repeat. */
const SPACING = { least: 15, most: 30, perSaving: 12 };
/** Milliseconds of replay between two chances for the host to answer. */
const BREATH = 20;
/** A replay leaves snapshots behind, this near to its goal and at growing distances, for the next step back. */
const NEAREST = 1000;
const GROWTH = 16;
/** Each stretch of a search is up to this many times as long as all before it. */
const STRETCHING = 4;
const RESUMABLE: readonly Stop['kind'][] = [
  'limit',
  'breakpoint',
  'watchpoint',
  'hook',
  'fault',
  'debugInstruction',
];

export interface HistoryOptions {
  /** In bytes, for the snapshots and the recorded inputs together. 256 MiB by default. */
  budget?: number;
  /** Lets the host answer during a long replay. */
  breathe?(): Promise<void>;
  /** A fixed number of steps between snapshots. By default they are spaced by running time. */
  interval?: number;
}

export interface Found<T> {
  step: number;
  value: T;
}

/** Offers a step to go back to. Of those before the start of the search, the latest wins. */
export type Note<T> = (step: number, value: T) => void;

/** The past is replayed in stretches: the latest first, each of them forwards, and the first ones short. */
export interface Search<T> {
  /** Sets hooks for one stretch, with the machine at its start, and gives what removes them. */
  watch?(note: Note<T>): Remove;
  /** Told of each stop within a stretch, with the machine at that stop. */
  stopped?(stop: Stop, note: Note<T>): void;
  /** The earliest step of interest. */
  from?: number;
  /** Asked now and then. True ends the search at the earliest step that it has ruled out. */
  cancelled?(): boolean;
}

/** Lets a machine go back, by restoring a snapshot and replaying. The machine must be `recording`. */
export class History {
  private readonly snapshots: Snapshots;
  private sliceEnd = 0;
  /** Milliseconds of running since the last snapshot, and how many call for the next. */
  private unsaved = 0;
  private spacing = SPACING.least;
  private lastBreath = 0;

  /** History begins at the machine's present step. Add every `SavedPart` first. */
  constructor(
    private readonly machine: Machine,
    private readonly options: HistoryOptions = {},
  ) {
    this.snapshots = new Snapshots(machine, options.budget ?? DEFAULT_BUDGET);
    this.beginSlice();
  }

  /** The first step that is still remembered. */
  get earliest(): number {
    return this.snapshots.earliest;
  }

  /** The furthest step reached. Running on from an earlier one replays. */
  get latest(): number {
    return this.machine.outside.frontier;
  }

  get bytes(): number {
    return this.snapshots.bytes;
  }

  /** Use it in place of `machine.run`. */
  run(maxSteps: number): Stop {
    const { machine } = this;
    const end = machine.steps + maxSteps;
    for (;;) {
      const edit = this.snapshots.editAfter(machine.steps);
      const began = performance.now();
      const stop = machine.run(Math.min(end, this.sliceEnd, edit?.steps ?? Infinity) - machine.steps);
      this.unsaved += performance.now() - began;
      if (machine.steps === edit?.steps) machine.restore(edit);
      if ((stop.kind === 'limit' && !this.options.interval) || machine.steps >= this.sliceEnd)
        this.endSlice();
      if (stop.kind !== 'limit' || machine.steps >= end) return stop;
    }
  }

  /** Goes to a step from `earliest` to `latest`, or the nearer of them. Breakpoints there are yet to be met. */
  async goTo(step: number): Promise<void> {
    const { machine, snapshots } = this;
    const goal = Math.max(this.earliest, Math.min(step, this.latest));
    const snapshot = snapshots.atOrBefore(goal);
    if (machine.steps >= goal || machine.steps < snapshot.steps) machine.restore(snapshot);
    let distance = NEAREST;
    while (distance < goal - machine.steps) distance *= GROWTH;
    try {
      for (; distance >= NEAREST; distance /= GROWTH) {
        if (2 * distance > goal - machine.steps) continue;
        await this.replay(goal - distance, {});
        snapshots.take();
      }
      await this.replay(goal, {});
    } finally {
      this.beginSlice();
    }
  }

  /** Goes to the latest earlier step that the search notes. If there is none, goes as far back as it looked. */
  async searchBack<T>(search: Search<T>): Promise<Found<T> | undefined> {
    const origin = this.machine.steps;
    const from = Math.max(this.earliest, search.from ?? 0);
    const best: { found?: Found<T> } = {};
    const note: Note<T> = (step, value) => {
      if (step < origin && step >= (best.found?.step ?? from)) best.found = { step, value };
    };
    let end = origin;
    while (end > from && !best.found) {
      const longest = STRETCHING * Math.max(NEAREST, origin - end);
      const start = Math.max(from, end - longest, this.snapshots.atOrBefore(end - 1).steps);
      await this.goTo(start);
      const unwatch = search.watch?.(note);
      const stopped = (stop: Stop): void => search.stopped?.(stop, note);
      const complete = await this.replay(end, { stopped, cancelled: search.cancelled }).finally(unwatch);
      if (!complete) {
        best.found = undefined;
        break;
      }
      end = start;
    }
    await this.goTo(best.found?.step ?? end);
    return best.found;
  }

  /**
   * Call it straight after the user has changed a register or memory. What had followed this step is
   * forgotten. `filesChanged` says that it had changed the host's files, which stay as they are.
   */
  dropFuture(): { steps: number; filesChanged: boolean } {
    const steps = this.latest - this.machine.steps;
    const filesChanged = this.machine.outside.dropFuture();
    this.snapshots.takeEdit();
    return { steps, filesChanged };
  }

  private beginSlice(): void {
    this.sliceEnd = this.machine.steps + (this.options.interval ?? SLICE);
  }

  private endSlice(): void {
    this.beginSlice();
    if (this.unsaved < this.spacing && !this.options.interval) return;
    const began = performance.now();
    this.snapshots.take();
    const saving = performance.now() - began;
    this.spacing = Math.min(Math.max(SPACING.least, SPACING.perSaving * saving), SPACING.most);
    this.unsaved = 0;
  }

  /** Runs up to a recorded step, with no edit on the way. False if it was cancelled. */
  private async replay(
    goal: number,
    { stopped, cancelled }: { stopped?(stop: Stop): void; cancelled?(): boolean },
  ): Promise<boolean> {
    const { machine } = this;
    while (machine.steps < goal) {
      if (performance.now() - this.lastBreath > BREATH) {
        await this.options.breathe?.();
        this.lastBreath = performance.now();
      }
      if (cancelled?.()) return false;
      const stop = machine.run(Math.min(goal - machine.steps, REPLAY_SLICE));
      if (stop.kind !== 'limit') stopped?.(stop);
      if (machine.steps < goal && !RESUMABLE.includes(stop.kind)) {
        throw new Error(
          `The replay stopped as "${stop.kind}" at step ${machine.steps}, which the first run passed.`,
        );
      }
    }
    return true;
  }
}
