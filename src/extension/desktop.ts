import * as vscode from 'vscode';
import { LanguageClient, TransportKind } from 'vscode-languageclient/node';
import { createNodeHost } from '../node/node-host';
import { activateOn, guestFolder } from './activate';
import { editorFiles } from './files/editor-files';
import { Locations } from './files/locations';

export { deactivate } from './activate';

export function activate(context: vscode.ExtensionContext): void {
  const locations = new Locations(guestFolder(context).fsPath);
  const server = { module: context.asAbsolutePath('dist/language-server.js'), transport: TransportKind.ipc };
  activateOn(context, {
    locations,
    createHost() {
      const host = createNodeHost({
        guestRoot: locations.guestRoot,
        mayRunTools: vscode.workspace.isTrusted,
      });
      return { ...host, files: editorFiles(locations, host.files) };
    },
    createLanguageClient: (id, name, options) => new LanguageClient(id, name, server, options),
  });
}
