import * as vscode from 'vscode';
import { basename, isAbsolute, join, relative } from '../../host/paths';
import { GUEST_SCHEME, type Locations } from '../files/locations';
import type { ConfigurationProvider } from '../session/configuration';
import { openFileConfiguration, saveConfiguration, WORKSPACE_FOLDER } from '../session/launch-file';
import { exists, offerToOpenFolder } from './new-files';

const GATE_FILE = 'syscall.asm';

/** Copies the built-in gate beside the open program, and has launch.json run the program on the copy. */
export async function customizeGate(provider: ConfigurationProvider, locations: Locations): Promise<void> {
  const program = provider.openFile();
  if (!program) {
    return void vscode.window.showInformationMessage(
      'Open the program that should run on your own gate first.',
    );
  }
  const folder = vscode.workspace.getWorkspaceFolder(program);
  if (!folder)
    return offerToOpenFolder('Your own gate needs a launch.json. Save the program in an open folder first.');

  const base = locations.toPath(folder.uri);
  const written = (uri: vscode.Uri): string => `${WORKSPACE_FOLDER}/${relative(base, locations.toPath(uri))}`;
  const saved = provider.savedConfigurationFor(program)?.configuration;
  if (saved?.gate) {
    const path = saved.gate.replace(WORKSPACE_FOLDER, () => base);
    const present = locations.toUri(isAbsolute(path) ? path : join(base, path));
    if (await exists(present)) return void vscode.window.showTextDocument(present);
  }

  let gate = vscode.Uri.joinPath(program, '..', GATE_FILE);
  for (let copy = 2; await exists(gate); copy++)
    gate = vscode.Uri.joinPath(gate, '..', `syscall-${copy}.asm`);
  const builtIn = vscode.Uri.from({ scheme: GUEST_SCHEME, path: `/kernel/${GATE_FILE}` });
  await vscode.workspace.fs.writeFile(gate, await vscode.workspace.fs.readFile(builtIn));

  const name = `${relative(base, locations.toPath(program))} with my gate`;
  const configuration = saved ?? { ...openFileConfiguration(), name, program: written(program) };
  await saveConfiguration(folder, { ...configuration, gate: written(gate) });
  await vscode.window.showTextDocument(gate, { preview: false });
  void vscode.window.showInformationMessage(
    `F5 on ${basename(program.path)} or on ${basename(gate.path)} now runs the program on this gate.`,
  );
}
