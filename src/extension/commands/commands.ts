import * as vscode from 'vscode';
import type { Locations } from '../files/locations';
import type { ConfigurationProvider } from '../session/configuration';
import { openFileConfiguration } from '../session/launch-file';
import { customizeGate } from './customize-gate';
import { copyExample } from './examples';

/** The commands that belong to no view. */
export function provideCommands(
  extension: vscode.Extension<unknown>,
  provider: ConfigurationProvider,
  locations: Locations,
): vscode.Disposable {
  function start(clicked: unknown, noDebug: boolean): Thenable<boolean> {
    const file = clicked instanceof vscode.Uri ? clicked : provider.openFile();
    const configuration = file ? provider.configurationFor(file) : openFileConfiguration();
    return vscode.debug.startDebugging(file && vscode.workspace.getWorkspaceFolder(file), configuration, {
      noDebug,
    });
  }

  const { registerCommand, executeCommand } = vscode.commands;
  return vscode.Disposable.from(
    registerCommand('csd.debugFile', (file?: unknown) => start(file, false)),
    registerCommand('csd.runFile', (file?: unknown) => start(file, true)),
    registerCommand('csd.copyExample', (name?: unknown) => copyExample(extension.extensionUri, name)),
    registerCommand('csd.customizeGate', () => customizeGate(provider, locations)),
    registerCommand('csd.getStarted', () =>
      executeCommand('workbench.action.openWalkthrough', `${extension.id}#getStarted`),
    ),
  );
}
