import type { Host } from '../host/host';
import type { History } from '../machine/history/history';
import type { Remove } from '../machine/observers';
import type { Outcome } from '../system/guest';
import type { Image } from '../system/image';
import type { System } from '../system/system';
import { Binder } from './breakpoints/binder';
import { Filters } from './breakpoints/filters';
import { Hits } from './breakpoints/hits';
import { filesOf } from './breakpoints/lines';
import type { Binding } from './breakpoints/model';
import { Sites } from './breakpoints/sites';
import { afterPrologue } from './c';
import { DebuggerError } from './errors';
import type { Explanation } from './explain/explanation';
import { explainFault } from './explain/fault';
import { explainOutcome } from './explain/outcome';
import { GateViews } from './gate/views';
import { Backwards } from './run/backwards';
import type { StopCause } from './run/cause';
import { runTo, type Move } from './run/moves';
import { Runner, type Pacer } from './run/runner';
import { planStep, type StepRequest } from './run/stepping';
import { Sources } from './sources/sources';
import type { MachineFrame } from './stack/frame';
import { shownDepth } from './stack/position';
import type { Thread } from './thread';

/** How many source files are read at launch, so that later edits can be told. Others are read when first shown. */
const MOST_FILES_READ = 200;
const MOST_STEPS_REMEMBERED = 1000;
/** A program that forks may fault without end. */
const MOST_FAULTS_REPORTED = 10;
const MAIN_NAMES = ['main', '_main', 'asm_main'];
/** These endings leave a machine that is worth a look, and a step back. */
const INSPECTED_OUTCOMES: readonly Outcome['kind'][] = ['tripleFault', 'unsupported', 'deadlock'];

export interface DebuggerListener extends Pacer {
  stopped(cause: StopCause): void;
  ended(outcome: Outcome): void;
  /** A fault that ends a process, and at which the run does not stop. */
  faulted(explanation: Explanation): void;
  /** A line from a logpoint, or a remark for the user. */
  log(line: string): void;
  programLoaded(image: Image, changed: Map<number, Binding>): void;
  /** A fault of the debugger's own. The machine is left stopped. */
  failed(error: unknown): void;
}

/** Begins a run. It is given out first, so that a request can be answered before the events that it causes. */
export type Start = () => void;

/** Controls one launched system: where it runs to, in which direction, and why it has stopped. */
export class Debugger {
  readonly views: GateViews;
  readonly sources: Sources;
  readonly breakpoints: Binder;
  readonly filters: Filters;
  state: { kind: 'new' | 'running' | 'reversing' | 'ended' } | { kind: 'stopped'; cause: StopCause } = {
    kind: 'new',
  };

  private readonly hits: Hits;
  private readonly sites: Sites;
  private readonly runner: Runner;
  /** The step of the program's first instruction. */
  private entryStep: number;
  /** Where the latest steps by line began and ended, so that Step Back retraces them exactly. */
  private readonly trail: { from: number; depth: number; to: number }[] = [];
  private outcomeShownAt = -1;
  private stopsOnEntry = false;
  private isCancelled = false;

  /** With `observesOnly`, nothing but a pause stops the program. */
  constructor(
    host: Host,
    readonly system: System,
    private readonly listener: DebuggerListener,
    private readonly observesOnly: boolean,
  ) {
    const { machine, guest } = system;
    this.views = new GateViews(system);
    this.sources = new Sources(host, (path) =>
      listener.log(`${path} has changed since it was built. The old text runs until you restart.`),
    );
    this.hits = new Hits(system, (line) => listener.log(line));
    this.hits.muting.set(observesOnly);
    this.sites = new Sites(system, this.hits);
    this.filters = new Filters(system, this.hits, this.views);
    this.runner = new Runner(host, system, this.hits, this.filters, listener);
    this.breakpoints = new Binder(
      system,
      { hits: this.hits, sites: this.sites, sources: this.sources },
      () => machine.steps > this.entryStep,
      (image, changed) => listener.programLoaded(image, changed),
    );
    machine.stopOnDebugInstructions = !observesOnly;
    machine.passesOverInt3 = guest.kind === 'csd';
    this.entryStep = guest.kind === 'csd' ? Infinity : 0;
    if (guest.kind === 'csd') this.watchCsd();
  }

  /** Call it straight after the build. */
  async rememberSources(): Promise<void> {
    const paths = this.breakpoints.images.flatMap((image) =>
      [...filesOf(image).values()].map(({ path }) => path),
    );
    const own = paths.filter((path) => !this.sources.isBuiltIn(path)).slice(0, MOST_FILES_READ);
    await Promise.all(own.map((path) => this.sources.refresh(path)));
  }

  /** How many macros deep a thread's next instruction is shown. */
  depthOf(thread: Thread): number {
    if (!thread.isCurrent) return Infinity;
    const depth = this.state.kind === 'stopped' ? this.state.cause.depth : undefined;
    return depth ?? shownDepth(thread, thread.linkedAddress(this.system.machine.cpu.pc));
  }

  start(stopOnEntry: boolean): Start {
    this.stopsOnEntry = stopOnEntry && !this.observesOnly;
    return this.forwards(this.stopsOnEntry ? this.toEntry() : forever());
  }

  /** A breakpoint in the kernel's start-up does not cost the stop on entry. */
  resume(): Start {
    return this.forwards(this.stopsOnEntry && this.entryStep === Infinity ? this.toEntry() : forever());
  }

  step(thread: Thread, kind: StepRequest['kind'], byInstruction: boolean): Start {
    const { machine } = this.system;
    const depth = this.depthOf(thread);
    const atFault = this.state.kind === 'stopped' && this.state.cause.atFault === true;
    const plan = planStep(this.system, { kind, byInstruction, thread, depth, atFault });
    const from = machine.steps;
    return this.forwards(plan, ({ reason }) => {
      if (reason !== 'step' || byInstruction || !thread.isCurrent) return;
      if (this.trail.push({ from, depth, to: machine.steps }) > MOST_STEPS_REMEMBERED) this.trail.shift();
    });
  }

  stepBack(thread: Thread, byInstruction: boolean): Start {
    const { machine } = this.system;
    if (!thread.isCurrent) throw new DebuggerError('Only the process that is on the CPU can step back.');
    const depth = this.depthOf(thread);
    return this.backwards(async (history, walk) => {
      if (machine.steps === history.earliest && depth === 0) return { reason: 'step' };
      const last = this.trail.pop();
      if (byInstruction || last?.to !== machine.steps || last.from < history.earliest) {
        this.trail.length = 0;
        return byInstruction ? walk.instruction() : walk.line(depth);
      }
      await history.goTo(last.from);
      return { reason: 'step', depth: last.depth };
    });
  }

  /** Goes back to the latest hit of a breakpoint; failing that, to the program's start, and then the machine's. */
  reverse(): Start {
    const from = this.system.machine.steps > this.entryStep ? this.entryStep : 0;
    return this.backwards(async (history) => {
      const cause = await this.hits.reverse(history, {
        from,
        cancelled: () => this.isCancelled,
        beginStretch: () => {
          this.sites.forgetPasses();
          this.filters.offerPastChecks();
        },
      });
      return cause ?? { reason: 'entry' };
    });
  }

  /** Goes back to the first instruction of a frame that was called. */
  restartFrame(thread: Thread, { base, crossing }: MachineFrame): Start {
    const returnAddress = base === undefined || crossing ? undefined : thread.memory.read32(base);
    if (!thread.isCurrent || base === undefined || returnAddress === undefined) {
      throw new DebuggerError('Only a routine that the running process has called can be restarted.');
    }
    return this.backwards(async (history, walk) => {
      if (await walk.toCall(returnAddress, base)) await history.goTo(this.system.machine.steps + 1);
      else this.listener.log('The call of that routine is no longer in the history.');
      return { reason: 'restart' };
    });
  }

  /** Goes to a recorded step, earlier or later. */
  travel(step: number): Start {
    const { earliest, latest } = this.requireHistory();
    if (step < earliest || step > latest) {
      throw new DebuggerError(
        `Step ${step} is not in the history, which holds steps ${earliest} to ${latest}.`,
      );
    }
    return this.backwards(async (history) => {
      await history.goTo(step);
      return { reason: 'goto', description: `Paused at step ${step}` };
    });
  }

  /** Makes another instruction the next one. */
  jump(change: () => void, depth: number): Start {
    this.edit(change);
    return () => this.stop({ reason: 'goto', depth });
  }

  pause(): void {
    this.isCancelled = true;
    this.runner.interrupt('pause');
  }

  /** Changes the guest by the user's wish. What had followed this step can no longer happen. */
  edit(change: () => void): void {
    const { history, machine } = this.system;
    change();
    const dropped = history?.dropFuture();
    this.system.noteEdit();
    this.breakpoints.dropFuture();
    this.filters.faultShownAt = this.outcomeShownAt = -1;
    machine.forgetReportedFault();
    if (this.state.kind === 'stopped') this.state.cause.atFault = false;
    if (!dropped?.steps) return;
    const count = dropped.steps.toLocaleString('en-US');
    this.listener.log(
      `The past has been changed, so what followed it (${count} steps) is forgotten. ` +
        `Output and files that were already written stay written${dropped.filesChanged ? ', and files had been changed' : ''}.`,
    );
  }

  /** Nothing is reported afterwards. */
  dispose(): void {
    this.state = { kind: 'ended' };
    this.isCancelled = true;
    this.runner.interrupt('end');
  }

  private watchCsd(): void {
    const { system, hits } = this;
    const { machine, guest } = system;
    const remove: Remove = machine.addTransferHook(({ toRing }) => {
      if (toRing === 3) {
        this.entryStep = machine.steps;
        remove();
      }
      return false;
    });
    let reported = 0;
    machine.addFaultHook((fault, earlier) => {
      const isNews = earlier.length === 0 && !machine.outside.replaying && !guest.isRoutineFault(fault);
      if (
        isNews &&
        !this.filters.stopsAtFault(fault) &&
        !hits.isReversing &&
        reported++ < MOST_FAULTS_REPORTED
      ) {
        this.listener.faulted(explainFault(system, fault));
      }
      return false;
    });
  }

  /** A program that begins with the library's start-up code is shown at its `main`. */
  private *toEntry(): Move<StopCause> {
    const { program } = this.system.guest;
    if (program) {
      const { entry } = program.executable;
      const file = program.lineAt(entry)?.origin.file;
      const main = MAIN_NAMES.map((name) => program.symbol(name)).find((symbol) => symbol !== undefined);
      const address = main && file !== undefined && this.sources.isBuiltIn(file) ? main.value : entry;
      yield* runTo(this.system, [afterPrologue(program, address)], () => this.system.machine.cpu.cpl === 3);
    }
    return { reason: 'entry' };
  }

  private forwards(plan: Move<StopCause>, onStop?: (cause: StopCause) => void): Start {
    const { machine } = this.system;
    this.hits.resumedAt = this.state.kind === 'new' ? -1 : machine.steps;
    this.state = { kind: 'running' };
    return this.guarded(async () => {
      const endResumption = this.sites.resume();
      const result = await this.runner.run(plan).finally(endResumption);
      if (this.state.kind === 'ended') return;
      if ('outcome' in result) return this.conclude(result.outcome);
      onStop?.(result.cause);
      this.stop(result.cause);
    });
  }

  private backwards(go: (history: History, walk: Backwards) => Promise<StopCause>): Start {
    const history = this.requireHistory();
    this.state = { kind: 'reversing' };
    this.isCancelled = false;
    return this.guarded(async () => {
      this.hits.muting.set(true);
      const walk = new Backwards(this.system, history, () => this.isCancelled);
      const cause = await go(history, walk).finally(() => this.hits.muting.set(false));
      if (this.state.kind === 'ended') return;
      this.sites.forgetPasses();
      const { steps } = this.system.machine;
      if (steps === history.earliest && !cause.breakpointIds) {
        cause.description =
          steps === 0 ? 'Paused at the start of the machine' : 'Paused at the start of the history';
      }
      this.stop(this.isCancelled ? { reason: 'pause' } : cause);
    });
  }

  private guarded(work: () => Promise<void>): Start {
    return () =>
      void work().catch((error: unknown) => {
        if (this.state.kind === 'ended') return;
        this.listener.failed(error);
        this.stop({ reason: 'pause' });
      });
  }

  private requireHistory(): History {
    const { history } = this.system;
    if (history) return history;
    throw new DebuggerError(
      this.observesOnly
        ? 'A run without debugging keeps no history.'
        : 'There is no history, since "historyMegabytes" is 0.',
    );
  }

  private conclude(outcome: Outcome): void {
    const { steps } = this.system.machine;
    const isWorthALook = INSPECTED_OUTCOMES.includes(outcome.kind) && !this.observesOnly;
    const explanation = isWorthALook && this.outcomeShownAt !== steps && explainOutcome(this.system, outcome);
    if (explanation) {
      this.outcomeShownAt = steps;
      return this.stop({ reason: 'exception', description: explanation.title, explanation, depth: Infinity });
    }
    this.state = { kind: 'ended' };
    this.listener.ended(outcome);
  }

  private stop(cause: StopCause): void {
    this.state = { kind: 'stopped', cause };
    const { steps } = this.system.machine;
    if (cause.atFault) this.filters.faultShownAt = steps;
    else if (steps < this.filters.faultShownAt) this.filters.faultShownAt = -1;
    if (steps < this.outcomeShownAt) this.outcomeShownAt = -1;
    this.views.noteStop();
    this.listener.stopped(cause);
  }
}

function* forever(): Move<StopCause> {
  for (;;) yield Infinity;
}
