import {
  CodeActionKind,
  DidChangeConfigurationNotification,
  DidChangeWatchedFilesNotification,
  ErrorCodes,
  FileChangeType,
  ResponseError,
  TextDocumentSyncKind,
  type ClientCapabilities,
  type Connection,
  type FileEvent,
  type InitializeParams,
  type InitializeResult,
  type ServerCapabilities,
  type TextDocumentIdentifier,
} from 'vscode-languageserver';
import { version } from '../../package.json';
import type { Host } from '../host/host';
import { canonicalPath } from '../host/paths';
import { completion } from './features/completion';
import { APPLY_FIX, DiagnosticPublisher, quickFixes } from './features/diagnostics';
import { hover } from './features/hover';
import { definition, highlights, links, prepareRename, references, rename } from './features/navigation';
import { foldingRanges, outline, workspaceSymbols } from './features/outline';
import { LEGEND, semanticTokens } from './features/semantic-tokens';
import { signatureHelp, withTextLabels } from './features/signature-help';
import { inlayHints } from './features/system-calls';
import type { Subject } from './model/analysis';
import type { Session } from './session';
import { clientDisk, hostDisk } from './workspace/disk';
import { Documents } from './workspace/documents';
import { readSettings, type Settings } from './workspace/settings';
import { Workspace } from './workspace/workspace';

/** With no host, as in a browser, the client reads the files. */
export function startLanguageServer(connection: Connection, host?: Pick<Host, 'files' | 'guestRoot'>): void {
  new LanguageServer(connection, host).listen();
}

const SECTION = 'csd';
const UNWATCHED = /\/(\.git|node_modules)\//;

function serverCapabilities({ textDocument }: ClientCapabilities): ServerCapabilities {
  return {
    textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental, save: true },
    completionProvider: { triggerCharacters: ['%', '.', '"', "'", '/'] },
    signatureHelpProvider: { triggerCharacters: ['(', ',', ' '] },
    hoverProvider: true,
    definitionProvider: true,
    referencesProvider: true,
    documentHighlightProvider: true,
    renameProvider: textDocument?.rename?.prepareSupport ? { prepareProvider: true } : true,
    documentSymbolProvider: true,
    workspaceSymbolProvider: true,
    documentLinkProvider: {},
    foldingRangeProvider: true,
    codeActionProvider: textDocument?.codeAction?.codeActionLiteralSupport
      ? { codeActionKinds: [CodeActionKind.QuickFix] }
      : true,
    ...(!textDocument?.codeAction?.codeActionLiteralSupport && {
      executeCommandProvider: { commands: [APPLY_FIX] },
    }),
    semanticTokensProvider: { legend: LEGEND, full: true },
    inlayHintProvider: true,
    workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
  };
}

class LanguageServer {
  private readonly documents = new Documents();
  private readonly settings = new Map<string | undefined, Promise<Settings>>();
  /** What a client that cannot be asked for settings has sent. */
  private pushedSettings: unknown;
  private running: { session: Session; publisher: DiagnosticPublisher } | undefined;
  private isShutDown = false;

  constructor(
    private readonly connection: Connection,
    private readonly host: Pick<Host, 'files' | 'guestRoot'> | undefined,
  ) {}

  listen(): void {
    const { connection } = this;
    connection.onInitialize((params) => this.initialize(params));
    connection.onShutdown(() => {
      this.running?.publisher.cancel();
      this.running = undefined;
      this.isShutDown = true;
    });
    this.answerRequests();
    connection.listen();
  }

  /** The protocol has us drop those that come before `initialize`. */
  private heedNotifications(): void {
    const { connection } = this;
    connection.onInitialized(() => this.register());
    connection.onDidChangeConfiguration((params) => {
      this.pushedSettings = params.settings?.[SECTION] ?? this.pushedSettings;
      this.settings.clear();
      this.changed();
    });
    connection.onDidChangeWatchedFiles(({ changes }) => {
      if (changes.some((change) => this.matters(change))) this.changed();
    });
    this.documents.listen(connection, {
      changed: (path) => this.changed(path),
      savedOrClosed: () => this.changed(),
    });
  }

  private get session(): Session {
    if (this.running) return this.running.session;
    throw this.isShutDown
      ? new ResponseError(ErrorCodes.InvalidRequest, 'The server is shut down.')
      : new ResponseError(ErrorCodes.ServerNotInitialized, 'The server is not initialized yet.');
  }

  private initialize({
    capabilities,
    initializationOptions,
    workspaceFolders,
    rootUri,
  }: InitializeParams): InitializeResult {
    if (this.running || this.isShutDown)
      throw new ResponseError(ErrorCodes.InvalidRequest, 'The server is already initialized.');
    const { connection, documents, host } = this;
    const { guestRoot = host?.guestRoot ?? '/guest', clientFiles = false } = Object(initializationOptions);
    this.pushedSettings = initializationOptions;
    const workspace = new Workspace({
      disk: host && !clientFiles ? hostDisk(host.files) : clientDisk(connection),
      documents,
      guestRoot: canonicalPath(String(guestRoot)),
      settingsFor: (folder) => this.settingsFor(folder, capabilities),
    });
    const folders = workspaceFolders?.map(({ uri }) => uri) ?? (rootUri ? [rootUri] : []);
    workspace.folders = folders.map((uri) => documents.pathOf(uri));
    const session = { capabilities, documents, workspace };
    this.running = { session, publisher: new DiagnosticPublisher(connection, session) };
    this.heedNotifications();
    return { capabilities: serverCapabilities(capabilities), serverInfo: { name: 'csd', version } };
  }

  private register(): void {
    const { client, workspace: events } = this.connection;
    const { capabilities, workspace, documents } = this.session;
    const { didChangeConfiguration, didChangeWatchedFiles, workspaceFolders } = capabilities.workspace ?? {};
    const ignore = (): void => undefined;
    if (didChangeConfiguration?.dynamicRegistration) {
      client.register(DidChangeConfigurationNotification.type, { section: SECTION }).catch(ignore);
    }
    // An included file may have any name.
    if (didChangeWatchedFiles?.dynamicRegistration) {
      client
        .register(DidChangeWatchedFilesNotification.type, { watchers: [{ globPattern: '**/*' }] })
        .catch(ignore);
    }
    if (!workspaceFolders) return;
    events.onDidChangeWorkspaceFolders(({ added, removed }) => {
      const [more, fewer] = [added, removed].map((folders) =>
        folders.map(({ uri }) => documents.pathOf(uri)),
      );
      workspace.folders = [...workspace.folders.filter((folder) => !fewer.includes(folder)), ...more];
      this.changed();
    });
  }

  private settingsFor(folder: string | undefined, capabilities: ClientCapabilities): Promise<Settings> {
    if (!capabilities.workspace?.configuration) return Promise.resolve(readSettings(this.pushedSettings));
    const scopeUri = folder === undefined ? undefined : this.documents.uriOf(folder);
    const settings =
      this.settings.get(folder) ??
      this.connection.workspace
        .getConfiguration({ scopeUri, section: SECTION })
        .catch(() => undefined)
        .then((section) => readSettings(section ?? this.pushedSettings));
    this.settings.set(folder, settings);
    return settings;
  }

  private matters({ uri, type }: FileEvent): boolean {
    const path = this.documents.pathOf(uri);
    return (
      this.running?.session.workspace.knows(path) ||
      (type !== FileChangeType.Changed && !UNWATCHED.test(path))
    );
  }

  private changed(path?: string): void {
    if (!this.running) return;
    const { session, publisher } = this.running;
    session.workspace.changed(path);
    publisher.schedule();
  }

  private answerRequests(): void {
    const { connection } = this;
    const about =
      <Params extends { textDocument: TextDocumentIdentifier }, Result>(
        answer: (subject: Subject, params: Params, session: Session) => Result | Promise<Result>,
      ) =>
      async (params: Params): Promise<Result> => {
        const { session } = this;
        return answer(
          await session.workspace.subject(this.documents.pathOf(params.textDocument.uri)),
          params,
          session,
        );
      };
    connection.onHover(about((subject, { position }, session) => hover(session, subject, position)));
    connection.onCompletion(
      about((subject, { position }, session) => completion(session, subject, position)),
    );
    connection.onSignatureHelp(
      about((subject, { position }, { capabilities }) => {
        const help = signatureHelp(subject, position);
        const support = capabilities.textDocument?.signatureHelp?.signatureInformation?.parameterInformation;
        return support?.labelOffsetSupport ? help : withTextLabels(help);
      }),
    );
    connection.onDefinition(
      about((subject, { position }, session) => definition(session, subject, position)),
    );
    connection.onReferences(
      about((subject, { position, context }, session) =>
        references(session, subject, position, context.includeDeclaration),
      ),
    );
    connection.onDocumentHighlight(about((subject, { position }) => highlights(subject, position)));
    connection.onPrepareRename(
      about((subject, { position }, session) => prepareRename(session, subject, position)),
    );
    connection.onRenameRequest(async ({ textDocument, position, newName }) => {
      const { session } = this;
      // Edits must fit the files as they are now, even if the client does not watch them.
      session.workspace.changed();
      return rename(
        session,
        await session.workspace.subject(this.documents.pathOf(textDocument.uri)),
        position,
        newName,
      );
    });
    connection.onDocumentSymbol(about((subject, _, session) => outline(session, subject)));
    connection.onWorkspaceSymbol(({ query }) => workspaceSymbols(this.session, query));
    connection.onDocumentLinks(about((subject, _, session) => links(session, subject)));
    connection.onFoldingRanges(about((subject) => foldingRanges(subject)));
    connection.onCodeAction(about((subject, params, session) => quickFixes(session, subject, params)));
    connection.onExecuteCommand(async ({ command, arguments: [edit] = [] }) => {
      if (command !== APPLY_FIX || !edit)
        throw new ResponseError(ErrorCodes.InvalidParams, `${command} cannot be run.`);
      await connection.workspace.applyEdit({ edit });
    });
    connection.languages.semanticTokens.on(about((subject) => semanticTokens(subject)));
    connection.languages.inlayHint.on(about((subject, { range }) => inlayHints(subject, range)));
  }
}
