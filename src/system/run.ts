import type { Host } from '../host/host';
import type { Outcome } from './guest';
import type { System } from './system';

/** Some milliseconds of work, between which input and Ctrl+C get in. */
const SLICE_STEPS = 5_000_000;

export type Ending = Outcome | { kind: 'stepLimit'; steps: number };

export interface RunOptions {
  maxSteps?: number;
  /** Called whenever the machine pauses. */
  betweenSlices?(): void;
}

/** Runs with no debugger. A hook that asks for a stop only ends the slice. */
export async function runToEnd(system: System, host: Host, options: RunOptions = {}): Promise<Ending> {
  const { machine } = system;
  const { maxSteps = Infinity } = options;
  for (;;) {
    const stop = machine.run(Math.min(SLICE_STEPS, maxSteps - machine.steps));
    options.betweenSlices?.();
    const outcome = system.outcomeOf(stop);
    if (outcome) return outcome;
    if (machine.steps >= maxSteps) return { kind: 'stepLimit', steps: maxSteps };
    await (stop.kind === 'waiting' ? machine.ready : host.breathe());
  }
}
