import * as vscode from 'vscode';
import type { TransitionQuery } from '../../dap/protocol';
import { counted } from '../../host/counted';
import type { Locations } from '../files/locations';
import type { Session } from '../session/session';
import type { Sessions } from '../session/sessions';
import type { FromTransitions, ToTransitions } from '../webview/messages';
import { keepLastRun, type TransitionSource } from './last-run';
import { openSource } from './open-source';
import { loadPage } from './page';

const VIEW = 'csd.transitions';
const EXPORT_PAGE = 1000;

function sourceOf(session: Session): TransitionSource {
  return (query) => session.ask('csd/transitions', query);
}

/** The page asks for the rows that it can show, so neither it nor this holds more. */
export class TransitionsView implements vscode.WebviewViewProvider, vscode.Disposable {
  private view?: vscode.WebviewView;
  private lastRun?: Promise<TransitionSource | undefined>;
  private readonly subscriptions: vscode.Disposable;

  constructor(
    private readonly extensionUri: vscode.Uri,
    private readonly sessions: Sessions,
    private readonly locations: Locations,
  ) {
    this.subscriptions = vscode.Disposable.from(
      vscode.window.registerWebviewViewProvider(VIEW, this),
      vscode.commands.registerCommand('csd.showTransitions', () =>
        vscode.commands.executeCommand(`${VIEW}.focus`),
      ),
      vscode.commands.registerCommand('csd.exportTransitions', () => this.export()),
      sessions.onDidChange(() =>
        this.post({ type: 'changed', reveal: sessions.active?.state !== 'running' }),
      ),
      sessions.onDidStart((session) =>
        session.on('state', (state) => {
          if (state === 'ended') this.lastRun = keepLastRun(sourceOf(session));
        }),
      ),
    );
  }

  resolveWebviewView(view: vscode.WebviewView): void {
    this.view = view;
    view.webview.onDidReceiveMessage((message: FromTransitions) => {
      if (message.type === 'query') void this.answer(message.query);
      else if (message.type === 'open') openSource(this.locations, message.source);
      else void this.travel(message.step);
    });
    view.onDidDispose(() => (this.view = undefined));
    loadPage(view.webview, this.extensionUri, 'transitions', 'Ring Transitions');
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private async source(): Promise<TransitionSource | undefined> {
    const { active } = this.sessions;
    return active ? sourceOf(active) : this.lastRun;
  }

  private async answer(query: TransitionQuery): Promise<void> {
    const state = this.sessions.active?.state ?? 'ended';
    const page = await (await this.source())?.(query);
    this.post({ type: 'page', page, state: state === 'starting' ? 'running' : state });
  }

  private async travel(step: number): Promise<void> {
    try {
      const session = this.sessions.active;
      await session?.pause();
      await session?.request('csd/travel', { step });
    } catch (error) {
      void vscode.window.showWarningMessage((error as Error).message);
    }
  }

  private async export(): Promise<void> {
    const source = await this.source();
    const total = (await source?.({ count: 1 }))?.matching;
    if (!source || !total) {
      return void vscode.window.showInformationMessage(
        'There are no ring transitions yet. Run a program first.',
      );
    }
    const folder = vscode.workspace.workspaceFolders?.[0]?.uri;
    const target = await vscode.window.showSaveDialog({
      title: 'Export Ring Transitions',
      defaultUri: folder && vscode.Uri.joinPath(folder, 'transitions.jsonl'),
      filters: { 'JSON Lines': ['jsonl'] },
    });
    if (!target) return;
    const chunks: string[] = [];
    let count = 0;
    let lastIndex = -1;
    for (let start = 0; start < total; start += EXPORT_PAGE) {
      // While the program runs, pages shift as old rows are forgotten.
      const rows = (await source({ start, count: EXPORT_PAGE }))?.rows.filter(
        ({ index }) => index > lastIndex,
      );
      if (!rows)
        return void vscode.window.showWarningMessage('The program ended during the export. Export again.');
      chunks.push(rows.map((row) => `${JSON.stringify(row)}\n`).join(''));
      lastIndex = rows.at(-1)?.index ?? lastIndex;
      count += rows.length;
      await new Promise((resolve) => setTimeout(resolve));
    }
    await vscode.workspace.fs.writeFile(target, new Uint8Array(await new Blob(chunks).arrayBuffer()));
    vscode.window.setStatusBarMessage(`Exported ${counted(count, 'transition')}`, 5000);
  }

  private post(message: ToTransitions): void {
    void this.view?.webview.postMessage(message);
  }
}
