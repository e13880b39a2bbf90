import * as vscode from 'vscode';
import type { Eventually, Host } from '../../host/host';
import { setContext } from '../context-keys';
import type { Locations } from '../files/locations';
import { Session } from './session';

export const DEBUG_TYPE = 'csd';

const RUNNING_REFRESH_MS = 500;

/** Makes the sessions, and knows which one the views show. */
export class Sessions implements vscode.DebugAdapterDescriptorFactory, vscode.Disposable {
  private readonly live = new Map<string, Session>();
  private readonly started = new vscode.EventEmitter<Session>();
  private readonly changed = new vscode.EventEmitter<void>();
  private readonly subscriptions: vscode.Disposable;
  private timer?: ReturnType<typeof setTimeout>;

  readonly onDidStart = this.started.event;
  /** At each stop, edit of the guest, start, end and change of session, and twice a second while the program runs. */
  readonly onDidChange = this.changed.event;

  constructor(
    private readonly createHost: () => Eventually<Host>,
    private readonly locations: Locations,
  ) {
    this.subscriptions = vscode.Disposable.from(
      vscode.debug.registerDebugAdapterDescriptorFactory(DEBUG_TYPE, this),
      vscode.debug.onDidChangeActiveDebugSession(() => this.announce()),
    );
  }

  /** The session chosen in Call Stack, or else the newest. */
  get active(): Session | undefined {
    return this.live.get(vscode.debug.activeDebugSession?.id ?? '') ?? [...this.live.values()].at(-1);
  }

  async createDebugAdapterDescriptor(
    debugSession: vscode.DebugSession,
  ): Promise<vscode.DebugAdapterDescriptor> {
    const host = await this.createHost();
    // Loaded at the first F5: editing needs no machine.
    const { DebugAdapter } = await import('../../dap/adapter');
    const session = new Session(debugSession, (send) => new DebugAdapter(host, send), this.locations);
    this.live.set(debugSession.id, session);
    this.started.fire(session);
    session.on('state', (state) => {
      if (state === 'ended') this.live.delete(debugSession.id);
      else this.live.set(debugSession.id, session);
      // A step is over before the views could show that it runs.
      this.announceIn(state === 'running' ? RUNNING_REFRESH_MS : 0);
    });
    session.on('invalidated', () => this.announceIn(0));
    return new vscode.DebugAdapterInlineImplementation(session);
  }

  dispose(): void {
    for (const session of this.live.values()) session.dispose();
    clearTimeout(this.timer);
    this.subscriptions.dispose();
  }

  private announceIn(milliseconds: number): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.announce(), milliseconds);
  }

  private announce(): void {
    const { active } = this;
    setContext('csd.inSession', active !== undefined);
    setContext('csd.hasScreen', active?.attributes.kernel !== undefined);
    this.changed.fire();
    if (active?.state === 'running') this.announceIn(RUNNING_REFRESH_MS);
  }
}
