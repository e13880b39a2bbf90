import * as vscode from 'vscode';
import { LanguageClient } from 'vscode-languageclient/browser';
import { activateOn } from './activate';
import { editorFiles } from './files/editor-files';
import { Locations } from './files/locations';

export { deactivate } from './activate';

export function activate(context: vscode.ExtensionContext): void {
  const locations = new Locations();
  const files = editorFiles(locations);
  const startServer = async (): Promise<Worker> => {
    const script = vscode.Uri.joinPath(context.extensionUri, 'dist', 'language-worker.js');
    const blob = new Blob([new Uint8Array(await vscode.workspace.fs.readFile(script))], {
      type: 'text/javascript',
    });
    return new Worker(URL.createObjectURL(blob));
  };
  activateOn(context, {
    locations,
    createHost: () => ({ files, guestRoot: locations.guestRoot, now: () => Date.now(), breathe }),
    createLanguageClient: (id, name, options) => new LanguageClient(id, name, startServer, options),
  });
}

/** A message comes back at once, where a browser holds a timer back for 4 ms. */
function breathe(): Promise<void> {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(undefined);
  });
}
