import * as vscode from 'vscode';
import type { Problem } from '../../dap/protocol';
import type { Locations } from '../files/locations';
import { fileAndLine } from '../format';
import { isSourceError, type Session } from '../session/session';
import type { Sessions } from '../session/sessions';

const BUILD = 'csd build';
const GATE = 'csd gate';
const SEVERITIES = {
  error: vscode.DiagnosticSeverity.Error,
  warning: vscode.DiagnosticSeverity.Warning,
  note: vscode.DiagnosticSeverity.Information,
};

interface Entry {
  /** The name of the configuration whose run found it. */
  owner: string;
  uri: vscode.Uri;
  diagnostic: vscode.Diagnostic;
}

/** Puts build messages and gate checks in Problems, where they stay until the next run. */
export class Problems implements vscode.Disposable {
  private readonly collection = vscode.languages.createDiagnosticCollection('csd');
  private readonly subscriptions: vscode.Disposable;
  private entries: Entry[] = [];

  constructor(
    sessions: Sessions,
    private readonly locations: Locations,
  ) {
    this.subscriptions = vscode.Disposable.from(
      this.collection,
      sessions.onDidStart((session) => this.watch(session)),
      vscode.languages.onDidChangeDiagnostics(() => this.drop(isReportedByEditor)),
      // After an edit, the language server's word is the fresher one.
      vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
        if (contentChanges.length === 0) return;
        this.drop(({ uri, diagnostic }) => diagnostic.source === BUILD && `${uri}` === `${document.uri}`);
      }),
    );
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private watch(session: Session): void {
    session.on('launching', () => this.drop(({ owner }) => owner === session.debugSession.name));
    session.on('csd/gateCheck', (problem) => this.add(session, GATE, [problem]));
    session.on('csd/buildDiagnostics', ({ diagnostics }) => {
      // An error with no line, such as a missing file, is shown by VS Code as the reason why the launch failed.
      this.add(
        session,
        BUILD,
        diagnostics.filter(({ severity, source }) => source || severity !== 'error'),
      );
      const first = diagnostics.find(isSourceError);
      if (!first?.source) return;
      void vscode.commands.executeCommand('workbench.panel.markers.view.focus', { preserveFocus: true });
      // A notification would make a link of `[text](address)`, and the message may quote the source.
      const text = `${fileAndLine(first.source)}: ${first.message}`.replaceAll('](', '] (');
      void vscode.window.showErrorMessage(`The build failed. ${text}`);
    });
  }

  private add(session: Session, source: string, problems: Problem[]): void {
    const { program, kernel = '' } = session.attributes;
    const added = problems.map((problem) => ({
      owner: session.debugSession.name,
      uri: this.locations.toUri(problem.source?.path ?? program ?? kernel),
      diagnostic: this.toDiagnostic(problem, source),
    }));
    const keyOf = ({ uri, diagnostic }: Entry): string =>
      `${uri} ${diagnostic.range.start.line} ${diagnostic.message}`;
    const all = [...this.entries, ...added.filter((entry) => !isReportedByEditor(entry))];
    this.show([...new Map(all.map((entry) => [keyOf(entry), entry])).values()]);
  }

  private drop(isStale: (entry: Entry) => boolean): void {
    const kept = this.entries.filter((entry) => !isStale(entry));
    if (kept.length < this.entries.length) this.show(kept);
  }

  private show(entries: Entry[]): void {
    this.entries = entries;
    this.collection.clear();
    this.collection.set(entries.map(({ uri, diagnostic }) => [uri, [diagnostic]]));
  }

  private toDiagnostic(problem: Problem, source: string): vscode.Diagnostic {
    const message = problem.hint ? `${problem.message}\n${problem.hint}` : problem.message;
    const range = rangeOf(problem.source?.line ?? 0, problem.column, problem.endColumn);
    const diagnostic = new vscode.Diagnostic(range, message, SEVERITIES[problem.severity]);
    diagnostic.source = source;
    diagnostic.code = problem.code;
    diagnostic.relatedInformation = problem.related?.map(({ source: { path, line }, message }) => ({
      location: new vscode.Location(this.locations.toUri(path), rangeOf(line)),
      message,
    }));
    return diagnostic;
  }
}

const END_OF_LINE = 10_000;

function rangeOf(line: number, column = 1, endColumn = END_OF_LINE): vscode.Range {
  const row = Math.max(line - 1, 0);
  return new vscode.Range(row, Math.max(column - 1, 0), row, Math.max(endColumn - 1, 0));
}

/** The language server runs the same assembler, and one mistake should be listed once. */
function isReportedByEditor({ uri, diagnostic }: Entry): boolean {
  if (diagnostic.source !== BUILD) return false;
  return vscode.languages.getDiagnostics(uri).some(({ source, range, code }) => {
    return source !== BUILD && code === diagnostic.code && range.start.line === diagnostic.range.start.line;
  });
}
