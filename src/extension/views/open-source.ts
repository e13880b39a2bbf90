import * as vscode from 'vscode';
import type { SourceLine } from '../../dap/protocol';
import type { Locations } from '../files/locations';

/** A command that shows a line and leaves the focus in the view, so that the keyboard can go on there. */
export function openSourceCommand(
  locations: Locations,
  { path, line }: SourceLine,
): Required<Omit<vscode.Command, 'tooltip'>> {
  const start = new vscode.Position(Math.max(line - 1, 0), 0);
  const options: vscode.TextDocumentShowOptions = {
    selection: new vscode.Range(start, start),
    preserveFocus: true,
  };
  return { title: 'Go to Source', command: 'vscode.open', arguments: [locations.toUri(path), options] };
}

export function openSource(locations: Locations, source: SourceLine): void {
  const { command, arguments: args } = openSourceCommand(locations, source);
  void vscode.commands.executeCommand(command, ...args);
}
