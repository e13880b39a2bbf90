import * as vscode from 'vscode';
import type { Session } from '../session/session';
import type { Sessions } from '../session/sessions';
import type { FromScreen, ToScreen } from '../webview/messages';
import { loadPage } from './page';

const FRAME_MS = 50;

/** The VGA text screen and the keyboard of a user's own kernel, in an editor. It outlasts its session. */
class ScreenPanel {
  readonly panel: vscode.WebviewPanel;
  session?: Session;
  private shown: ToScreen = { state: 'running' };
  private timer?: ReturnType<typeof setTimeout>;
  private isClosed = false;

  constructor(extensionUri: vscode.Uri) {
    const place = { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true };
    this.panel = vscode.window.createWebviewPanel('csd.screen', 'Screen', place);
    this.panel.webview.onDidReceiveMessage((message: FromScreen) => {
      if (message.type === 'ready') void this.panel.webview.postMessage(this.shown);
      else void this.session?.ask('csd/keyboard', { scanCodes: message.scanCodes });
    });
    this.panel.onDidDispose(() => {
      this.isClosed = true;
      clearTimeout(this.timer);
    });
    loadPage(this.panel.webview, extensionUri, 'screen', 'Screen');
  }

  attach(session: Session): void {
    this.session = session;
    this.shown = { state: 'running' };
    this.panel.title = `Screen: ${session.debugSession.name}`;
    session.on('state', () => void this.refresh(session));
    void this.refresh(session);
  }

  private async refresh(session: Session): Promise<void> {
    if (this.isClosed || this.session !== session) return;
    const screen = (await session.ask('csd/screen')) ?? this.shown.screen;
    if (this.isClosed || this.session !== session) return;
    const next: ToScreen = { screen, state: session.state === 'starting' ? 'running' : session.state };
    if (JSON.stringify(next) !== JSON.stringify(this.shown)) void this.panel.webview.postMessage(next);
    this.shown = next;
    clearTimeout(this.timer);
    if (session.state === 'ended') this.session = undefined;
    // Also while stopped, since the user can write to video memory.
    else
      this.timer = setTimeout(
        () => void this.refresh(session),
        next.state === 'running' ? FRAME_MS : 10 * FRAME_MS,
      );
  }
}

export function provideScreens(extensionUri: vscode.Uri, sessions: Sessions): vscode.Disposable {
  const screens = new Set<ScreenPanel>();

  function show(session: Session | undefined, preserveFocus: boolean): void {
    if (session?.attributes.kernel === undefined) return;
    let screen =
      [...screens].find((open) => open.session === session) ?? [...screens].find((open) => !open.session);
    if (!screen) {
      const created = (screen = new ScreenPanel(extensionUri));
      screens.add(created);
      created.panel.onDidDispose(() => screens.delete(created));
    }
    if (screen.session !== session) screen.attach(session);
    screen.panel.reveal(undefined, preserveFocus);
  }

  return vscode.Disposable.from(
    vscode.commands.registerCommand('csd.showScreen', () => show(sessions.active, false)),
    sessions.onDidStart((session) => {
      let isLaunching = false;
      session.on('state', (state) => {
        if (isLaunching && (state === 'running' || state === 'stopped')) show(session, true);
        isLaunching = false;
      });
      session.on('launching', () => (isLaunching = true));
    }),
  );
}
