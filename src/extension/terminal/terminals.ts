import * as vscode from 'vscode';
import type { Sessions } from '../session/sessions';
import { ProgramTerminal } from './program-terminal';

const SHOW_WAITING = 'csd.showWaitingTerminal';

/** Gives each session a terminal, and says in the status bar when a program waits for input. */
export function provideTerminals(sessions: Sessions): vscode.Disposable {
  let terminals: ProgramTerminal[] = [];
  const waiting = (): ProgramTerminal | undefined => terminals.find(({ isWaiting }) => isWaiting);

  const sign = vscode.window.createStatusBarItem('csd.input', vscode.StatusBarAlignment.Left, 1);
  sign.name = 'CSD Input';
  sign.text = '$(keyboard) Waiting for input';
  sign.tooltip = 'The program is reading standard input. Type in its terminal.';
  sign.backgroundColor = new vscode.ThemeColor('statusBarItem.warningBackground');
  sign.command = SHOW_WAITING;
  const updateSign = (): void => (waiting() ? sign.show() : sign.hide());

  return vscode.Disposable.from(
    sign,
    vscode.commands.registerCommand(SHOW_WAITING, () => waiting()?.terminal.show()),
    vscode.window.onDidCloseTerminal((closed) => {
      terminals = terminals.filter(({ terminal }) => terminal !== closed);
      updateSign();
    }),
    sessions.onDidStart((session) => {
      if (!session.attributes.clientTerminal) return;
      let terminal = terminals.find(({ isFree }) => isFree);
      if (!terminal) terminals.push((terminal = new ProgramTerminal(session.debugSession.name, updateSign)));
      terminal.attach(session);
    }),
  );
}
