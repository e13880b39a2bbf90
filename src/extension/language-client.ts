import * as vscode from 'vscode';
import {
  RevealOutputChannelOn,
  type BaseLanguageClient,
  type LanguageClientOptions,
} from 'vscode-languageclient';
import { toBase64 } from '../host/byte-strings';
import { canonicalPath } from '../host/paths';
import type { Locations } from './files/locations';

export type CreateClient = (id: string, name: string, options: LanguageClientOptions) => BaseLanguageClient;

/** Old versions of a file, as a diff shows them, would be reported as problems. */
const IGNORED_SCHEMES = new Set(['git', 'gitlens', 'pr', 'review', 'vscode-local-history']);

/** Starts the NASM language server once a NASM file is open. */
export class NasmClient {
  private client?: BaseLanguageClient;
  private readonly subscription = vscode.workspace.onDidOpenTextDocument((document) =>
    this.startFor(document),
  );

  constructor(
    private readonly create: CreateClient,
    private readonly locations: Locations,
  ) {
    vscode.workspace.textDocuments.forEach((document) => this.startFor(document));
  }

  async stop(): Promise<void> {
    this.subscription.dispose();
    if (this.client?.isRunning()) await this.client.stop();
  }

  private startFor({ languageId }: vscode.TextDocument): void {
    if (languageId !== 'nasm' || this.client) return;
    this.client = this.create('csd', 'NASM Language Server', this.options());
    this.client.onRequest('csd/readFile', ({ path }: { path: string }) =>
      vscode.workspace.fs.readFile(this.locations.toUri(path)).then(toBase64, () => null),
    );
    this.client.onRequest('csd/listFolder', ({ path }: { path: string }) =>
      vscode.workspace.fs.readDirectory(this.locations.toUri(path)).then(
        (entries) =>
          entries.map(([name, type]) => ({
            name,
            kind: type & vscode.FileType.Directory ? 'folder' : 'file',
          })),
        () => null,
      ),
    );
    // The client itself tells the user if the server does not start.
    this.client.start().catch(() => undefined);
  }

  private options(): LanguageClientOptions {
    const { locations } = this;
    const roots = [vscode.Uri.file('/'), ...(vscode.workspace.workspaceFolders ?? []).map(({ uri }) => uri)];
    return {
      documentSelector: [{ language: 'nasm' }],
      // Or a request that fails would raise a notification at every key.
      revealOutputChannelOn: RevealOutputChannelOn.Never,
      initializationOptions: {
        guestRoot: locations.guestRoot,
        clientFiles: !roots.every((uri) => locations.isOnDisk(uri)),
      },
      // The server knows only the core's paths, as file: URIs.
      uriConverters: {
        code2Protocol: (uri) => vscode.Uri.file(locations.toPath(uri)).toString(),
        protocol2Code: (text) => {
          const uri = vscode.Uri.parse(text);
          return uri.scheme === 'file' ? locations.toUri(canonicalPath(uri.fsPath)) : uri;
        },
      },
      middleware: {
        handleDiagnostics: (uri, diagnostics, next) =>
          next(uri, IGNORED_SCHEMES.has(uri.scheme) ? [] : diagnostics),
      },
    };
  }
}
