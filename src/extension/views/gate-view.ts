import * as vscode from 'vscode';
import type { Locations } from '../files/locations';
import type { Sessions } from '../session/sessions';
import type { FromGate, ToGate } from '../webview/messages';
import { openSource } from './open-source';
import { loadPage } from './page';

const VIEW = 'csd.gate';

export function provideGateView(
  extensionUri: vscode.Uri,
  sessions: Sessions,
  locations: Locations,
): vscode.Disposable {
  let view: vscode.WebviewView | undefined;
  let hasBeenShown = false;

  async function describe(): Promise<ToGate> {
    const session = sessions.active;
    if (!session || session.state === 'starting') return { type: 'idle' };
    try {
      return {
        type: 'picture',
        picture: await session.request('csd/gate'),
        running: session.state === 'running',
      };
    } catch (error) {
      return { type: 'unavailable', reason: (error as Error).message };
    }
  }

  async function refresh(): Promise<void> {
    if (!view?.visible) return;
    const message = await describe();
    await view?.webview.postMessage(message);
  }

  function showAtFirstStop(): void {
    if (hasBeenShown || sessions.active?.state !== 'stopped') return;
    hasBeenShown = true;
    if (!vscode.workspace.getConfiguration('csd').get('showGateOnStop')) return;
    void vscode.commands.executeCommand(`${VIEW}.open`, { preserveFocus: true });
  }

  function receive(message: FromGate): void {
    if (message.type === 'ready') void refresh();
    else if (message.type === 'open') openSource(locations, message.source);
    else void vscode.commands.executeCommand('csd.copyExample');
  }

  return vscode.Disposable.from(
    vscode.window.registerWebviewViewProvider(VIEW, {
      resolveWebviewView(resolved) {
        view = resolved;
        hasBeenShown = true;
        resolved.webview.onDidReceiveMessage(receive);
        resolved.onDidChangeVisibility(refresh);
        resolved.onDidDispose(() => (view = undefined));
        loadPage(resolved.webview, extensionUri, 'gate', 'Gate');
      },
    }),
    vscode.commands.registerCommand('csd.showGate', () => vscode.commands.executeCommand(`${VIEW}.focus`)),
    sessions.onDidChange(() => {
      showAtFirstStop();
      void refresh();
    }),
  );
}
