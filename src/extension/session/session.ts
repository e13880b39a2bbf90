import type { DebugProtocol } from '@vscode/debugprotocol';
import * as vscode from 'vscode';
import type { DebugAdapter, Message } from '../../dap/adapter';
import type { Events, LaunchAttributes, Problem, Requests } from '../../dap/protocol';
import type { Locations } from '../files/locations';
import { withSourcePaths } from './source-paths';

type SessionRequests = Requests & {
  pause: { arguments: undefined; body: undefined };
  evaluate: { arguments: DebugProtocol.EvaluateArguments; body: DebugProtocol.EvaluateResponse['body'] };
};

type SessionEvents = Events & {
  output: DebugProtocol.OutputEvent['body'];
  invalidated: DebugProtocol.InvalidatedEvent['body'];
  exited: DebugProtocol.ExitedEvent['body'];
  /** Not of the protocol: a `launch` or `restart` is about to reach the adapter. */
  launching: undefined;
  /** Not of the protocol. It precedes whatever VS Code does about the change. */
  state: SessionState;
};

export type SessionState = 'starting' | 'running' | 'stopped' | 'ended';

const RESUMING = new Set(['continue', 'next', 'stepIn', 'stepOut', 'stepBack', 'reverseContinue']);
/** Far above the numbers of VS Code's own requests. */
const FIRST_OWN_SEQUENCE = 2 ** 30;

export function isSourceError({ severity, source }: Problem): boolean {
  return severity === 'error' && source !== undefined;
}

function reasonOf(refusal?: DebugProtocol.ErrorResponse): string {
  if (!refusal) return 'The program has ended.';
  return (refusal.message === 'notStopped' ? refusal.body.error?.format : refusal.message) ?? '';
}

/**
 * Joins VS Code to a debug adapter in this process. The terminal and the views are a second client of
 * that adapter: their messages skip the round trip through the window, which may be on another machine.
 */
export class Session implements vscode.DebugAdapter {
  state: SessionState = 'starting';
  private adapter?: DebugAdapter;
  /** Whether the latest build failed at a line of source. */
  private hasSourceError = false;
  private sequence = FIRST_OWN_SEQUENCE;
  private readonly pending = new Map<number, (response?: DebugProtocol.Response) => void>();
  private readonly toWindow = new vscode.EventEmitter<vscode.DebugProtocolMessage>();
  private readonly events = new vscode.EventEmitter<{ event: string; body?: unknown }>();
  readonly onDidSendMessage = this.toWindow.event;

  constructor(
    readonly debugSession: vscode.DebugSession,
    connect: (send: (message: Message) => void) => DebugAdapter,
    private readonly locations: Locations,
  ) {
    this.adapter = connect((message) => this.receive(message));
    this.on('csd/buildDiagnostics', ({ diagnostics }) => {
      this.hasSourceError = diagnostics.some(isSourceError);
    });
  }

  get attributes(): LaunchAttributes {
    return this.debugSession.configuration as LaunchAttributes;
  }

  /** Listens until the session is disposed of. */
  on<Name extends keyof SessionEvents>(name: Name, listener: (body: SessionEvents[Name]) => void): void {
    this.events.event(({ event, body }) => event === name && listener(body as SessionEvents[Name]));
  }

  /** Rejects with the adapter's message if it refuses. */
  request<Name extends keyof SessionRequests>(
    command: Name,
    args?: SessionRequests[Name]['arguments'],
  ): Promise<SessionRequests[Name]['body']> {
    return new Promise((resolve, reject) => {
      const settle = (response?: DebugProtocol.Response): void =>
        response?.success
          ? resolve(response.body)
          : reject(new Error(reasonOf(response as DebugProtocol.ErrorResponse | undefined)));
      if (!this.adapter) return settle();
      const seq = this.sequence++;
      this.pending.set(seq, settle);
      this.adapter.handleMessage({ seq, type: 'request', command, arguments: args });
    });
  }

  /** For a request whose refusal needs no report, since the program may end at any moment. */
  ask<Name extends keyof SessionRequests>(
    command: Name,
    args?: SessionRequests[Name]['arguments'],
  ): Promise<SessionRequests[Name]['body'] | undefined> {
    return this.request(command, args).catch(() => undefined);
  }

  /** Settles once the program is no longer running. */
  pause(): Promise<void> {
    return new Promise((resolve) => {
      if (this.state !== 'running') return resolve();
      this.on('state', () => resolve());
      void this.ask('pause');
    });
  }

  handleMessage(message: vscode.DebugProtocolMessage): void {
    const { command } = message as DebugProtocol.Request;
    if (command === 'launch' || command === 'restart') {
      this.setState('starting');
      this.hasSourceError = false;
      this.events.fire({ event: 'launching' });
    }
    if (command === 'terminate' || command === 'disconnect') this.setState('ended');
    this.adapter?.handleMessage(withSourcePaths(message, (path) => this.locations.fromSourcePath(path)));
  }

  dispose(): void {
    this.setState('ended');
    this.adapter?.dispose();
    // VS Code may hold on to this object; the machine and its history must not stay with it.
    this.adapter = undefined;
    for (const settle of this.pending.values()) settle();
    this.pending.clear();
    this.events.dispose();
    this.toWindow.dispose();
  }

  private receive(message: Message): void {
    if ('event' in message) {
      this.events.fire(message);
      if (message.event === 'stopped') this.setState('stopped');
      if (message.event === 'continued') this.setState('running');
      if (message.event === 'terminated') this.setState('ended');
      if (message.event === 'csd/terminalOutput') return;
    } else {
      const settle = this.pending.get(message.request_seq);
      if (this.pending.delete(message.request_seq)) return settle?.(message);
      const launched = this.state === 'starting' && ['launch', 'restart'].includes(message.command);
      if (message.success && (launched || RESUMING.has(message.command))) this.setState('running');
    }
    if (this.hasSourceError) {
      // Problems has it. VS Code would cover that with the Debug Console, and offer to edit launch.json.
      if ('event' in message && message.event === 'output') return;
      const { error } = (message as Partial<DebugProtocol.ErrorResponse>).body ?? {};
      if (error) error.showUser = false;
    }
    this.toWindow.fire(withSourcePaths(message, (path) => this.locations.toSourcePath(path)));
  }

  private setState(state: SessionState): void {
    if (state === this.state && state !== 'stopped') return;
    this.state = state;
    this.events.fire({ event: 'state', body: state });
  }
}
