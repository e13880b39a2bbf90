import fs from 'node:fs';
import { PassThrough, type Readable, type Writable } from 'node:stream';
import { TextDocument } from 'vscode-languageserver-textdocument';
import {
  createConnection,
  createMessageConnection,
  StreamMessageReader,
  StreamMessageWriter,
  type ClientCapabilities,
  type CodeAction,
  type Diagnostic,
  type Hover,
  type Location,
  type MarkupContent,
  type MessageConnection,
  type PublishDiagnosticsParams,
  type Range,
  type WorkspaceEdit,
} from 'vscode-languageserver/node';
import { URI } from 'vscode-uri';
import { startLanguageServer } from '../../src/language/server';
import { nodeFiles } from '../../src/node/files';
import { PROJECT, temporaryFolder } from '../support/tools';

const CAPABILITIES: ClientCapabilities = {
  workspace: { configuration: true, workspaceFolders: true },
  textDocument: {
    publishDiagnostics: { relatedInformation: true, tagSupport: { valueSet: [1] } },
    hover: { contentFormat: ['plaintext'] },
    documentSymbol: { hierarchicalDocumentSymbolSupport: true },
    codeAction: { codeActionLiteralSupport: { codeActionKind: { valueSet: ['quickfix'] } } },
    rename: { prepareSupport: true },
  },
};

export interface ClientOptions {
  files?: Record<string, string | Uint8Array>;
  /** In place of a new folder with `files`. */
  folder?: string;
  settings?: object;
  capabilities?: ClientCapabilities;
  initializationOptions?: object;
  /** The streams of a server in another process. */
  server?: { stdin: Writable; stdout: Readable };
}

export function connect(server?: ClientOptions['server']): MessageConnection {
  const [input, output] = [new PassThrough(), new PassThrough()];
  if (!server) {
    const connection = createConnection(new StreamMessageReader(input), new StreamMessageWriter(output));
    startLanguageServer(connection, { files: nodeFiles, guestRoot: `${PROJECT}/src/guest` });
  }
  const connection = createMessageConnection(
    new StreamMessageReader(server?.stdout ?? output),
    new StreamMessageWriter(server?.stdin ?? input),
  );
  connection.listen();
  return connection;
}

/** An editor that speaks the protocol over byte streams. Files are named from its workspace folder. */
export class Client {
  readonly published = new Map<string, PublishDiagnosticsParams>();
  readonly logged: string[] = [];
  private readonly documents = new Map<string, TextDocument>();
  private onPublished = () => {};
  private version = 0;

  private constructor(
    readonly connection: MessageConnection,
    readonly folder: string,
    public settings: object | undefined,
  ) {
    connection.onNotification('textDocument/publishDiagnostics', (params: PublishDiagnosticsParams) => {
      this.published.set(params.uri, params);
      this.onPublished();
    });
    connection.onNotification('window/logMessage', ({ message }: { message: string }) => {
      this.logged.push(message);
      this.onPublished();
    });
    connection.onRequest('workspace/configuration', () => [this.settings ?? null]);
  }

  static async start({
    files,
    folder,
    settings,
    capabilities = CAPABILITIES,
    initializationOptions,
    server,
  }: ClientOptions = {}) {
    const client = new Client(connect(server), folder ?? temporaryFolder(files), settings);
    const workspaceFolders = [{ name: 'test', uri: URI.file(client.folder).toString() }];
    const params = { processId: null, rootUri: null, workspaceFolders, capabilities, initializationOptions };
    await client.connection.sendRequest('initialize', params);
    await client.connection.sendNotification('initialized', {});
    return client;
  }

  uri(name: string) {
    return name.includes(':') ? name : URI.file(`${this.folder}/${name}`).toString();
  }

  nameOf(uri: string) {
    return decodeURIComponent(uri.slice(this.uri('').length));
  }

  text(name: string) {
    return this.documents.get(name)?.getText() ?? fs.readFileSync(`${this.folder}/${name}`, 'utf8');
  }

  /** Opens the file, or replaces its text, without saving. Gives the diagnostics of that version. */
  async type(name: string, text = this.text(name)): Promise<Diagnostic[]> {
    const [uri, version] = [this.uri(name), ++this.version];
    const wasOpen = this.documents.has(name);
    this.documents.set(name, TextDocument.create(uri, 'nasm', version, text));
    await (wasOpen
      ? this.connection.sendNotification('textDocument/didChange', {
          textDocument: { uri, version },
          contentChanges: [{ text }],
        })
      : this.connection.sendNotification('textDocument/didOpen', {
          textDocument: { uri, version, languageId: 'nasm', text },
        }));
    await this.until(() => this.published.get(uri)?.version === version);
    return this.diagnostics(name);
  }

  close(name: string) {
    this.documents.delete(name);
    return this.connection.sendNotification('textDocument/didClose', {
      textDocument: { uri: this.uri(name) },
    });
  }

  diagnostics(name: string) {
    return this.published.get(this.uri(name))?.diagnostics ?? [];
  }

  /** Waits for diagnostics that make the condition true. An error in the server's log fails at once. */
  async until(condition: () => boolean) {
    while (!condition()) {
      if (this.logged.length > 0) throw new Error(this.logged.splice(0).join('\n'));
      await new Promise<void>((resolve) => (this.onPublished = resolve));
    }
  }

  request<Result>(method: string, name: string, params: object = {}): Promise<Result> {
    return this.connection.sendRequest(`textDocument/${method}`, {
      textDocument: { uri: this.uri(name) },
      ...params,
    });
  }

  /** A request at the `^` of `place`, which is a piece of the file's text. */
  at<Result>(method: string, name: string, place: string, params: object = {}): Promise<Result> {
    const text = this.text(name);
    const start = text.indexOf(place.replace('^', ''));
    if (start < 0) throw new Error(`${name} does not have ${place}`);
    const position = TextDocument.create('', '', 0, text).positionAt(start + place.indexOf('^'));
    return this.request(method, name, { position, ...params });
  }

  async hover(name: string, place: string) {
    return ((await this.at<Hover | null>('hover', name, place))?.contents as MarkupContent | undefined)
      ?.value;
  }

  textIn(name: string, range: Range) {
    return TextDocument.create('', '', 0, this.text(name)).getText(range);
  }

  /** Each as `file:line text`, with lines from 1. */
  describe(locations: Location[]) {
    return locations
      .map(({ uri, range }) =>
        `${this.nameOf(uri)}:${range.start.line + 1} ${this.textIn(this.nameOf(uri), range)}`.trim(),
      )
      .sort();
  }

  fixes(name: string, diagnostic: Diagnostic) {
    return this.request<CodeAction[]>('codeAction', name, {
      range: diagnostic.range,
      context: { diagnostics: [diagnostic] },
    });
  }

  /** The new text of each file that the edit touches. */
  edited({ changes = {} }: WorkspaceEdit): Record<string, string> {
    return Object.fromEntries(
      Object.entries(changes).map(([uri, edits]) => {
        const name = this.nameOf(uri);
        return [name, TextDocument.applyEdits(TextDocument.create(uri, '', 0, this.text(name)), edits)];
      }),
    );
  }
}

/** A client with `main.asm` open. */
export async function editing(text: string, options: ClientOptions = {}) {
  const client = await Client.start(options);
  await client.type('main.asm', text);
  return client;
}

/** Each as `line code`, with lines from 1. */
export function codes(diagnostics: Diagnostic[]) {
  return diagnostics.map(({ range, code }) => `${range.start.line + 1} ${code}`);
}
