import type { History, Note } from '../../machine/history/history';
import type { System } from '../../system/system';
import { DebuggerError } from '../errors';
import { mergeCauses, type StopCause } from '../run/cause';
import type { HitCount } from './hit-count';
import { Muting } from './muting';

/** How many hits pass between two looks at the clock. */
const HITS_PER_LOOK = 64;
/** The most that logpoints print for one run in reverse. */
const MOST_REVERSE_LOGS = 1000;

/** What a breakpoint does when it is met. */
export interface Trigger {
  /** May throw a `DebuggerError`. */
  condition?: () => boolean;
  count?: HitCount;
  /** Makes it a logpoint. */
  message?: () => string;
  cause(): StopCause;
}

/** A hit of a stretch of the past. It can be counted only when all the later ones have been. */
interface PastHit {
  step: number;
  count?: HitCount;
  effect: StopCause | string;
}

/** Decides what each hit of a breakpoint leads to, in either direction of time. */
export class Hits {
  /** Nothing that is met before an instruction stops the run at this step, where the user already is. */
  resumedAt = -1;
  /** When the slice should end, by `performance.now()`. Slow conditions must not outlast it. */
  deadline = 0;
  /** On while the machine only travels, and under `noDebug`. */
  readonly muting = new Muting();

  private readonly causes: StopCause[] = [];
  private past?: PastHit[];
  private untilLook = HITS_PER_LOOK;

  constructor(
    private readonly system: System,
    private readonly log: (line: string) => void,
  ) {}

  get isReversing(): boolean {
    return this.past !== undefined;
  }

  /** True stops the run. `step` is where a run in reverse should end for it. */
  meet(trigger: Trigger, mayStop = true, step?: number): boolean {
    if (this.muting.isOn) return false;
    if (--this.untilLook === 0) this.lookAtClock();
    try {
      if (trigger.condition?.() === false) return false;
    } catch (error) {
      if (!(error instanceof DebuggerError)) throw error;
      const description = `The breakpoint's condition failed: ${error.message}`;
      if (mayStop && !this.past) this.log(description);
      return mayStop && this.offer({ ...trigger.cause(), description }, step);
    }
    const { count, message } = trigger;
    step ??= this.system.machine.steps;
    if (this.past) {
      this.past.push({ step, count, effect: message?.() ?? trigger.cause() });
      return false;
    }
    if (count && !count.pass(step)) return false;
    if (message) this.log(message());
    return !message && mayStop && this.offer(trigger.cause());
  }

  /** A reason to stop that has no condition. True stops the run. */
  offer(cause: StopCause, step = this.system.machine.steps): boolean {
    if (this.muting.isOn) return false;
    if (this.past) this.past.push({ step, effect: cause });
    else this.causes.push(cause);
    return !this.past;
  }

  meetDebugInstruction(instruction: string): void {
    if (this.past || this.system.machine.steps !== this.resumedAt) {
      this.offer({ reason: 'breakpoint', description: `Paused on ${instruction}`, depth: Infinity });
    }
  }

  /** Why the machine has just stopped, if it was for the user. */
  take(): StopCause | undefined {
    return this.causes.length > 0 ? mergeCauses(this.causes.splice(0)) : undefined;
  }

  /**
   * Goes back to the latest hit, but no further than `from`. The hits are muted before and after.
   * `beginStretch` is called with the machine at the start of each stretch that is replayed.
   */
  async reverse(
    history: History,
    { from, cancelled, beginStretch }: { from: number; cancelled(): boolean; beginStretch(): void },
  ): Promise<StopCause | undefined> {
    const origin = this.system.machine.steps;
    const logs: { step: number; line: string }[] = [];
    const endStretch = (note: Note<StopCause>): void => {
      const hits = this.past!.filter(({ step }) => step < origin).sort((a, b) => b.step - a.step);
      const stops: PastHit[] = [];
      for (const hit of hits) {
        const { step, count, effect } = hit;
        if (step < (stops[0]?.step ?? 0)) break;
        if (count && !count.passBackwards(step)) continue;
        if (typeof effect !== 'string') stops.push(hit);
        else if (logs.length <= MOST_REVERSE_LOGS) logs.push({ step, line: effect });
      }
      if (stops.length > 0) note(stops[0].step, mergeCauses(stops.map(({ effect }) => effect as StopCause)));
      this.past = undefined;
      this.muting.set(true);
    };
    const found = await history.searchBack<StopCause>({
      from,
      cancelled,
      watch: (note) => {
        this.past = [];
        this.muting.set(false);
        beginStretch();
        return () => endStretch(note);
      },
      stopped: (stop) => stop.kind === 'debugInstruction' && this.meetDebugInstruction(stop.instruction),
    });
    const passed = logs.filter(({ step }) => step >= this.system.machine.steps);
    for (const { line } of passed.slice(0, MOST_REVERSE_LOGS)) this.log(line);
    if (passed.length > MOST_REVERSE_LOGS) this.log('Earlier messages of logpoints are left out.');
    return found?.value;
  }

  private lookAtClock(): void {
    this.untilLook = HITS_PER_LOOK;
    if (performance.now() > this.deadline) this.system.machine.requestStop();
  }
}
