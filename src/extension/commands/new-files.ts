import * as vscode from 'vscode';

export function exists(uri: vscode.Uri): Thenable<boolean> {
  return vscode.workspace.fs.stat(uri).then(
    () => true,
    () => false,
  );
}

/** Asks only if the workspace has several folders. */
export async function folderForNewFiles(why: string): Promise<vscode.WorkspaceFolder | undefined> {
  const folders = vscode.workspace.workspaceFolders ?? [];
  if (folders.length > 1) return vscode.window.showWorkspaceFolderPick();
  if (folders.length === 0) void offerToOpenFolder(`${why} Open a folder to hold them, then try again.`);
  return folders[0];
}

export async function offerToOpenFolder(message: string): Promise<void> {
  if (await vscode.window.showInformationMessage(message, 'Open Folder')) {
    await vscode.commands.executeCommand('vscode.openFolder');
  }
}
