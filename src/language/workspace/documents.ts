import { TextDocuments, type Connection } from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { URI } from 'vscode-uri';
import { canonicalPath, pathKey } from '../../host/paths';

/** The documents that the client has open, by the core's paths. */
export class Documents {
  private readonly open = new Map<string, TextDocument>();
  /** The URIs that no path can express, such as `untitled:`. */
  private readonly foreign = new Map<string, string>();

  listen(connection: Connection, events: { changed(path: string): void; savedOrClosed(): void }): void {
    const documents = new TextDocuments(TextDocument);
    documents.onDidChangeContent(({ document }) => {
      const path = this.pathOf(document.uri);
      this.open.set(pathKey(path), document);
      events.changed(path);
    });
    documents.onDidSave(events.savedOrClosed);
    documents.onDidClose(({ document }) => {
      this.open.delete(pathKey(this.pathOf(document.uri)));
      events.savedOrClosed();
    });
    documents.listen(connection);
  }

  get paths(): string[] {
    return [...this.open.values()].map(({ uri }) => this.pathOf(uri));
  }

  get(path: string): TextDocument | undefined {
    return this.open.get(pathKey(path));
  }

  pathOf(uri: string): string {
    const { scheme, authority, path } = URI.parse(uri);
    if (scheme === 'file')
      return canonicalPath(authority ? `//${authority}${path}` : path.replace(/^\/(?=[a-z]:)/i, ''));
    const standIn = canonicalPath(`/${scheme}:${authority}/${path}`);
    this.foreign.set(standIn, uri);
    return standIn;
  }

  /** An open document keeps the client's own spelling. */
  uriOf(path: string): string {
    return this.get(path)?.uri ?? this.foreign.get(path) ?? URI.file(path).toString();
  }
}
