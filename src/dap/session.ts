import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Host } from '../host/host';
import { launch } from '../system/launch';
import { launchOptions, readAttributes } from './attributes';
import { ClientBreakpoints } from './breakpoints';
import { Client } from './client';
import type { Connection } from './connection';
import { hasEnded, launchFailed, notLaunched, notStopped } from './errors';
import { problemOf, problemText } from './problems';
import { ProgramConsole } from './program-console';
import { Run } from './run';
import { threadsOf } from './threads';

/** Answers one request, with the body of its response. */
export type Handler = (session: Session, args: unknown) => unknown;

/** The state of one debug session: its client, its breakpoints, and the run in progress. */
export class Session {
  client = new Client();
  readonly breakpoints = new ClientBreakpoints(this);
  /** As the latest `launch` or `restart` gave them. */
  launchArguments?: unknown;

  private current?: Run;
  private lastThreads: DebugProtocol.Thread[] = [];
  private isConfigured = false;
  private isClosed = false;
  private sequels: (() => void)[] = [];

  constructor(
    readonly host: Host,
    readonly connection: Connection,
  ) {}

  /** The run, in any state. */
  get run(): Run {
    if (!this.current) throw notLaunched();
    return this.current;
  }

  get runIfAny(): Run | undefined {
    return this.current;
  }

  /** The run, if its machine is at rest or going forwards, so that what is read from it belongs together. */
  get readable(): Run {
    const { kind } = this.run.debugger.state;
    return kind === 'running' || kind === 'new' ? this.run : this.stopped;
  }

  get stopped(): Run {
    const { kind } = this.run.debugger.state;
    if (kind !== 'stopped') throw kind === 'ended' ? hasEnded() : notStopped();
    return this.run;
  }

  /**
   * The list outlives its run. If a stopped thread leaves it with no event, VS Code later focuses that thread's
   * frame in the dead session, and the next session gets no toolbar.
   */
  get threads(): DebugProtocol.Thread[] {
    return this.current ? threadsOf(this.current.system) : this.lastThreads;
  }

  isCurrent(run: Run): boolean {
    return run === this.current;
  }

  /** Puts off what causes events until the request in hand has been answered. */
  afterResponse(sequel: () => void): void {
    this.sequels.push(sequel);
  }

  /** Call it when a response has been sent. */
  runSequels(): void {
    for (const sequel of this.sequels.splice(0)) sequel();
    if (this.current?.debugger.state.kind === 'stopped') this.current.console.flush();
  }

  say(category: 'console' | 'stderr', line: string): void {
    this.connection.event('output', { category, output: `${line}\n` });
  }

  /** Ends the run in progress, if any, and builds a new one. It starts once the client has sent its breakpoints. */
  async launch(given: unknown): Promise<void> {
    const { attributes, warnings } = readAttributes(given);
    this.launchArguments = given;
    await this.endRun();
    for (const warning of warnings) this.say('console', warning);
    const console = new ProgramConsole(this.connection, attributes);
    const { system, diagnostics } = await launch(this.host, {
      ...(await launchOptions(this.host, attributes)),
      console,
      onNotice: (message) => console.print('console', `${message}\n`),
    });
    this.connection.event('csd/buildDiagnostics', { diagnostics: diagnostics.map(problemOf) });
    for (const diagnostic of diagnostics) this.say('console', problemText(diagnostic));
    if (!system) {
      const [first, ...others] = diagnostics.filter(({ severity }) => severity === 'error');
      const text = first.origin ? problemText(first) : [first.message, first.hint].filter(Boolean).join(' ');
      throw launchFailed(others.length > 0 ? `${text}\n(and ${others.length} more)` : text);
    }
    const run = new Run(this, system, console, attributes);
    if (this.isClosed) return run.dispose();
    this.current = run;
    await run.debugger.rememberSources();
    await this.breakpoints.attach(attributes.noDebug ? undefined : run.debugger);
    this.startIfReady();
  }

  noteConfigured(): void {
    this.isConfigured = true;
    this.startIfReady();
  }

  async endRun(): Promise<void> {
    const run = this.current;
    this.lastThreads = this.threads;
    this.current = undefined;
    this.breakpoints.detach();
    await run?.dispose();
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await this.endRun();
  }

  private startIfReady(): void {
    const run = this.current;
    if (!this.isConfigured || run?.debugger.state.kind !== 'new') return;
    this.afterResponse(run.debugger.start(run.attributes.stopOnEntry ?? false));
  }
}
