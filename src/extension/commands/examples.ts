import * as vscode from 'vscode';
import { saveConfiguration, type Configuration } from '../session/launch-file';
import { exists, folderForNewFiles } from './new-files';

/** An entry of dist/examples.json, which the build makes from examples/. */
interface Example {
  name: string;
  summary: string;
  /** The file to open, within the example's folder. */
  program: string;
  files: Record<string, string>;
  configuration: Configuration;
}

/** Copies an example into a folder of its name, and opens it. Files that are there already are kept. */
export async function copyExample(extensionUri: vscode.Uri, name?: unknown): Promise<void> {
  const catalogue = await vscode.workspace.fs.readFile(
    vscode.Uri.joinPath(extensionUri, 'dist', 'examples.json'),
  );
  const examples = JSON.parse(new TextDecoder().decode(catalogue)) as Example[];
  const example = examples.find((each) => each.name === name) ?? (await choose(examples));
  if (!example) return;
  const { program, files, configuration } = example;
  const needsLaunchFile = Object.keys(configuration).some(
    (key) => !['name', 'type', 'request', 'program', 'kernel'].includes(key),
  );

  if (!vscode.workspace.workspaceFolders && !needsLaunchFile && Object.keys(files).length === 1) {
    const untitled = await vscode.workspace.openTextDocument({ language: 'nasm', content: files[program] });
    return void vscode.window.showTextDocument(untitled);
  }
  const folder = await folderForNewFiles('This example has several files.');
  if (!folder) return;
  const target = (file: string): vscode.Uri => vscode.Uri.joinPath(folder.uri, example.name, file);
  if (await exists(target(program))) {
    void vscode.window.showInformationMessage(
      `The folder ${example.name} was there already. Its files were kept.`,
    );
  }
  for (const [file, text] of Object.entries(files)) {
    if (!(await exists(target(file))))
      await vscode.workspace.fs.writeFile(target(file), new TextEncoder().encode(text));
  }
  if (needsLaunchFile) await saveConfiguration(folder, configuration);
  // Beside the walkthrough, if that is where the command came from.
  const viewColumn = typeof name === 'string' ? vscode.ViewColumn.Beside : undefined;
  await vscode.window.showTextDocument(target(program), { preview: false, viewColumn });
}

async function choose(examples: Example[]): Promise<Example | undefined> {
  const items = examples.map((example) => ({
    label: example.configuration.name,
    description: example.name,
    detail: example.summary,
    example,
  }));
  const options = { placeHolder: 'The example to copy into the workspace', matchOnDescription: true };
  return (await vscode.window.showQuickPick(items, options))?.example;
}
