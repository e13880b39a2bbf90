import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Binding } from '../debugger/breakpoints/model';
import { filesOf } from '../debugger/breakpoints/lines';
import { Debugger, type DebuggerListener } from '../debugger/debugger';
import { explanationText, type Explanation } from '../debugger/explain/explanation';
import { explainOutcome } from '../debugger/explain/outcome';
import type { StopCause } from '../debugger/run/cause';
import { backtrace } from '../debugger/stack/call-stack';
import { currentThreadId, Thread } from '../debugger/thread';
import { basename } from '../host/paths';
import { exitStatusOf } from '../system/exit-status';
import type { Outcome } from '../system/guest';
import type { Image } from '../system/image';
import type { System } from '../system/system';
import { Allowance } from './allowance';
import { asRequestError } from './connection';
import { Inspection } from './inspection';
import { problemOf, problemText } from './problems';
import type { ProgramConsole } from './program-console';
import type { LaunchAttributes } from './protocol';
import type { Session } from './session';

/** How many ring transitions are sent at once, and how many a second in a flood. */
const TRANSITIONS = { burst: 4096, perSecond: 1000 };
/** Milliseconds between two reports on a running machine. */
const REPORT_INTERVAL = 100;
const SHOWN_FRAMES = 8;

export function moduleOf({ executable: { path, lines }, role }: Image): DebugProtocol.Module {
  return {
    id: `${role} ${path}`,
    name: basename(path),
    path,
    isUserCode: role === 'program',
    symbolStatus: lines.length > 0 ? 'Symbols and lines loaded' : 'No lines',
  };
}

/** One launch of the program, and the events that tell the client of it. */
export class Run implements DebuggerListener {
  readonly debugger: Debugger;
  readonly inspection: Inspection;
  private readonly transitions = new Allowance(TRANSITIONS.burst, TRANSITIONS.perSecond);
  private readonly explainedSignals = new Set<string | undefined>();
  private threadIds = new Set<number>();
  private reportedAt = 0;

  constructor(
    private readonly session: Session,
    readonly system: System,
    readonly console: ProgramConsole,
    readonly attributes: LaunchAttributes,
  ) {
    this.debugger = new Debugger(session.host, system, this, attributes.noDebug ?? false);
    this.inspection = new Inspection(this.debugger);
    console.onFull = () => system.machine.requestStop();
    system.checks.listen(({ diagnostic }) => {
      console.print('console', `${problemText(diagnostic)} [${diagnostic.code}]\n`);
      this.event('csd/gateCheck', problemOf(diagnostic));
      return false;
    });
  }

  betweenSlices(): Promise<void> | undefined {
    this.console.flush();
    if (performance.now() - this.reportedAt > REPORT_INTERVAL || this.console.isWaiting) {
      this.report(Math.max(0, Math.floor(this.transitions.available)));
    }
    return this.console.congestion() ?? this.session.connection.congestion();
  }

  stopped({ reason, description, explanation, breakpointIds, atFault }: StopCause): void {
    this.inspection.clear();
    // An editor shows the explanation only beside a source line, and only until the next step.
    if (atFault && explanation) this.log(explanationText(explanation));
    this.console.flush();
    this.report(TRANSITIONS.burst);
    const isWaiting = reason === 'pause' && this.console.isWaiting;
    this.explainedSignals.add(explanation?.signal);
    this.event('stopped', {
      reason,
      description: description ?? (isWaiting ? 'Paused while waiting for input' : undefined),
      text: explanation?.cause ?? description,
      threadId: currentThreadId(this.system),
      allThreadsStopped: true,
      hitBreakpointIds: breakpointIds,
    } satisfies DebugProtocol.StoppedEvent['body']);
  }

  ended(outcome: Outcome): void {
    this.console.finish();
    const explanation = explainOutcome(this.system, outcome);
    if (explanation && !(outcome.kind === 'killed' && this.explainedSignals.has(explanation.signal))) {
      this.console.print('stderr', `${explanationText(explanation)}\n`);
    }
    if (outcome.kind === 'halted') this.log('The CPU has halted, and no interrupt can wake it.');
    this.console.flush();
    this.report(TRANSITIONS.burst);
    // The client may look at the files as soon as it hears of the end.
    void this.closeFiles().then(() => {
      this.event('exited', { exitCode: exitStatusOf(outcome) });
      this.event('terminated');
    });
  }

  faulted(explanation: Explanation): void {
    const frames = backtrace(this.system, SHOWN_FRAMES).map(({ name, origin }) =>
      origin ? `  at ${name} (${origin.file}:${origin.line})\n` : `  ${name}\n`,
    );
    this.explainedSignals.add(explanation.signal);
    this.console.print('stderr', `${explanationText(explanation)}\n${frames.join('')}`);
  }

  log(line: string): void {
    this.console.print('console', `${line}\n`);
  }

  programLoaded(image: Image, changed: Map<number, Binding>): void {
    const { client, breakpoints } = this.session;
    const isKnown = this.debugger.breakpoints.images.some(
      (other) => other !== image && other.executable.path === image.executable.path,
    );
    if (!isKnown) {
      this.event('module', { reason: 'new', module: moduleOf(image) });
      for (const { path } of filesOf(image).values())
        this.event('loadedSource', { reason: 'new', source: client.source(path) });
    }
    for (const [id, binding] of changed) breakpoints.announce(id, binding);
  }

  failed(error: unknown): void {
    this.console.print('stderr', `${asRequestError(error).message}\n`);
  }

  /** Stops the machine and closes its files. */
  async dispose(): Promise<void> {
    this.debugger.dispose();
    await this.closeFiles();
  }

  /** For a restart: of the threads that the client knows, only the first will be there again. */
  forgetThreads(): void {
    for (const threadId of [...this.threadIds].filter((id) => id !== 1))
      this.event('thread', { reason: 'exited', threadId });
  }

  private async closeFiles(): Promise<void> {
    await this.system.guest.dispose().catch((error: unknown) => this.failed(error));
    this.console.flush();
  }

  private event(name: string, body?: object): void {
    if (this.session.isCurrent(this)) this.session.connection.event(name, body);
  }

  private report(mostTransitions: number): void {
    this.reportedAt = performance.now();
    const batch = this.debugger.views.takeTransitions(mostTransitions);
    this.transitions.spend(Math.min(batch.transitions.length, Math.max(0, this.transitions.available)));
    if (batch.transitions.length > 0 || batch.dropped > 0) this.event('csd/ringTransition', batch);
    const [before, now] = [this.threadIds, new Set(Thread.all(this.system).map(({ id }) => id))];
    for (const threadId of before)
      if (!now.has(threadId)) this.event('thread', { reason: 'exited', threadId });
    for (const threadId of now)
      if (!before.has(threadId)) this.event('thread', { reason: 'started', threadId });
    this.threadIds = now;
  }
}
