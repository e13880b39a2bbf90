import type { Host } from '../../host/host';
import type { Stop } from '../../machine/stop';
import type { Outcome } from '../../system/guest';
import type { System } from '../../system/system';
import type { Filters } from '../breakpoints/filters';
import type { Hits } from '../breakpoints/hits';
import type { StopCause } from './cause';
import type { Move } from './moves';

/** Milliseconds of running between two chances for the client to be heard. */
const SLICE = 12;
/** Steps between two looks at the clock. Hooks can make a step a thousand times dearer, so it adapts. */
const CHUNK = { least: 1000, most: 400_000, milliseconds: 2 };
/** How far a pause goes on to find the program, when it comes while CSD's kernel runs. */
const SETTLING_STEPS = 100_000;

export interface Pacer {
  /** Called between slices. While its promise is pending, the guest waits. */
  betweenSlices(): Promise<void> | undefined;
}

export type RunResult = { cause: StopCause } | { outcome: Outcome };

/** Runs the machine forwards in short slices, so that the client is always heard. */
export class Runner {
  private chunk = CHUNK.least;
  private wanted?: 'pause' | 'end';
  private wake?: () => void;

  constructor(
    private readonly host: Host,
    private readonly system: System,
    private readonly hits: Hits,
    private readonly filters: Filters,
    private readonly pacer: Pacer,
  ) {}

  /** Makes the run in progress end as a pause: where the program runs next, or for `end`, at once. */
  interrupt(how: 'pause' | 'end'): void {
    this.wanted = how;
    this.wake?.();
  }

  /** Follows a plan to its end, unless something else stops the machine first. */
  async run(plan: Move<StopCause>): Promise<RunResult> {
    const { hits, system } = this;
    this.wanted = undefined;
    hits.deadline = performance.now() + SLICE;
    try {
      while (!this.wanted) {
        const next = plan.next();
        if (next.done) return { cause: next.value };
        const check = this.filters.nextPastCheck();
        const stop = this.advance(Math.min(next.value, (check?.step ?? Infinity) - system.machine.steps));
        if (check?.step === system.machine.steps) hits.offer(check.cause);
        const result = this.resultOf(stop);
        if (result) return result;
        if (stop.kind !== 'waiting' && stop.kind !== 'hook' && performance.now() < hits.deadline) continue;
        const congestion = this.pacer.betweenSlices();
        if (congestion) await this.waitFor(congestion);
        if (stop.kind === 'waiting') await this.waitFor(system.machine.ready);
        if (performance.now() < hits.deadline) continue;
        await this.host.breathe();
        hits.deadline = performance.now() + SLICE;
      }
    } finally {
      plan.return({ reason: 'pause' });
    }
    return (this.wanted === 'pause' && this.settle()) || { cause: { reason: 'pause' } };
  }

  private advance(most: number): Stop {
    const { machine, history } = this.system;
    if (most < this.chunk) return (history ?? machine).run(most);
    const began = performance.now();
    const stop = (history ?? machine).run(this.chunk);
    const isQuick = performance.now() - began < CHUNK.milliseconds;
    if (!isQuick) this.chunk = Math.max(CHUNK.least, this.chunk >> 1);
    else if (stop.kind === 'limit') this.chunk = Math.min(CHUNK.most, this.chunk << 1);
    return stop;
  }

  private resultOf(stop: Stop): RunResult | undefined {
    if (stop.kind === 'debugInstruction') this.hits.meetDebugInstruction(stop.instruction);
    const cause = this.hits.take();
    if (cause) return { cause };
    const outcome = this.system.outcomeOf(stop);
    return outcome && { outcome };
  }

  /** Someone who pauses a program wants to see its line, and not the middle of a timer tick. */
  private settle(): RunResult | undefined {
    const { machine, guest } = this.system;
    if (guest.kind !== 'csd') return undefined;
    const remove = machine.addTransferHook(({ toRing }) => toRing === 3);
    const [lastStep, deadline] = [machine.steps + SETTLING_STEPS, performance.now() + SLICE];
    try {
      while (machine.cpu.cpl !== 3 && machine.steps < lastStep && performance.now() < deadline) {
        const stop = this.advance(CHUNK.least);
        const result = this.resultOf(stop);
        if (result || stop.kind === 'waiting') return result;
      }
      return undefined;
    } finally {
      remove();
    }
  }

  private waitFor(promise: Promise<void>): Promise<void> {
    return new Promise((resolve) => {
      this.wake = resolve;
      if (this.wanted) resolve();
      void promise.then(resolve);
    });
  }
}
