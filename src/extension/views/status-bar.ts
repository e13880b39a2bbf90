import * as vscode from 'vscode';
import type { Sessions } from '../session/sessions';

/** Shows the current ring and process. */
export function provideStatusBar(sessions: Sessions): vscode.Disposable {
  const item = vscode.window.createStatusBarItem('csd.ring', vscode.StatusBarAlignment.Left, 2);
  item.name = 'CSD Ring and Process';
  item.command = 'csd.showGate';

  async function refresh(): Promise<void> {
    const session = sessions.active;
    const status = await session?.ask('csd/status');
    if (!status || session !== sessions.active) return item.hide();
    const { ring, pid, call, step, inPast } = status;
    const facts = [`Ring ${ring}`, pid !== undefined && `pid ${pid}`, call].filter(Boolean).join(' · ');
    item.text = `$(${ring === 0 ? 'shield' : 'account'}) ${facts}${inPast ? ' $(history) in the past' : ''}`;
    item.tooltip = `The CPU is in ring ${ring}, at step ${step.toLocaleString('en')}. Click to show the gate.`;
    item.show();
  }

  return vscode.Disposable.from(item, sessions.onDidChange(refresh));
}
