import {
  CodeActionKind,
  DiagnosticSeverity,
  DiagnosticTag,
  type CodeAction,
  type CodeActionParams,
  type Command,
  type Connection,
  type Diagnostic,
  type Position,
} from 'vscode-languageserver';
import { pathKey } from '../../host/paths';
import type { Analysis, Subject } from '../model/analysis';
import type { Session } from '../session';
import { isInside } from '../workspace/survey';
import { notChecked, problemsOf, type Problem } from './problems';

/** A client that takes no edit in a code action runs this command, with the edit as its argument. */
export const APPLY_FIX = 'csd.applyFix';

const SOURCE = 'nasm';
const SHORTEST_DELAY = 10;
const LONGEST_DELAY = 500;

const problemsByAnalysis = new WeakMap<Analysis, Problem[]>();

async function problemsIn({ workspace }: Session, { analysis, isSkipped }: Subject): Promise<Problem[]> {
  const { silenced } = await workspace.settingsFor(analysis.root);
  const problems = problemsByAnalysis.get(analysis) ?? problemsOf(analysis, silenced);
  problemsByAnalysis.set(analysis, problems);
  const shown = isSkipped && !analysis.assembly.object ? [notChecked(analysis)] : problems;
  // The kernel's and the library's own sources are not the user's to mend.
  return shown.filter(({ file }) => !isInside(workspace.surroundings.guestRoot, file));
}

function toDiagnostic({ documents, capabilities }: Session, problem: Problem): Diagnostic {
  const { range, severity, code, message, related } = problem;
  const diagnostic: Diagnostic = { range, severity, code, source: SOURCE, message };
  if (related.length > 0 && capabilities.textDocument?.publishDiagnostics?.relatedInformation) {
    diagnostic.relatedInformation = related.map(({ file, range, message }) => ({
      location: { uri: documents.uriOf(file), range },
      message,
    }));
  }
  return diagnostic;
}

/** Editors fade a hint that has this tag, and do not count it as a problem. */
function inactiveHints({ capabilities }: Session, { analysis, file }: Subject): Diagnostic[] {
  const tags = capabilities.textDocument?.publishDiagnostics?.tagSupport?.valueSet;
  if (!tags?.includes(DiagnosticTag.Unnecessary) || analysis.dialectNote) return [];
  return analysis.index.inactive
    .filter((each) => each.file === file)
    .map(({ firstLine, lastLine }) => ({
      range: {
        start: { line: firstLine - 1, character: 0 },
        end: { line: lastLine - 1, character: analysis.text(file).line(lastLine - 1).text.length },
      },
      severity: DiagnosticSeverity.Hint,
      code: 'inactive',
      source: SOURCE,
      message: 'A condition skips these lines.',
      tags: [DiagnosticTag.Unnecessary],
    }));
}

/** Keeps the client's diagnostics in step with the open documents and all that they include. */
export class DiagnosticPublisher {
  /** What each URI was last sent, as JSON. */
  private readonly published = new Map<string, string>();
  private timer: ReturnType<typeof setTimeout> | undefined;
  /** What each open document was last judged by. */
  private judged = new Map<string, { version: number | undefined; analysis: Analysis }>();
  private round = 0;
  private delay = SHORTEST_DELAY;

  constructor(
    private readonly connection: Connection,
    private readonly session: Session,
  ) {}

  /** A source that is slow to assemble waits for a longer pause in the typing. */
  schedule(): void {
    this.cancel();
    this.timer = setTimeout(() => {
      this.publish().catch((error) => this.connection.console.error(`Diagnostics failed: ${error}`));
    }, this.delay);
  }

  cancel(): void {
    this.round++;
    clearTimeout(this.timer);
  }

  private async publish(): Promise<void> {
    const { round, session } = this;
    const started = Date.now();
    const byUri = await this.collect();
    const took = Date.now() - started;
    this.delay = took > 100 ? Math.min(took, LONGEST_DELAY) : SHORTEST_DELAY;
    if (round !== this.round) return;
    for (const uri of new Set([...this.published.keys(), ...byUri.keys()])) {
      const diagnostics = byUri.get(uri) ?? [];
      const version = session.documents.get(session.documents.pathOf(uri))?.version;
      const content = JSON.stringify([version, diagnostics]);
      if (content !== this.published.get(uri))
        void this.connection.sendDiagnostics({ uri, version, diagnostics });
      if (byUri.has(uri)) this.published.set(uri, content);
      else this.published.delete(uri);
    }
  }

  private async collect(): Promise<Map<string, Diagnostic[]>> {
    const { session } = this;
    const { documents, workspace } = session;
    const byUri = new Map<string, Diagnostic[]>();
    const earlier = this.judged;
    this.judged = new Map();
    let isStale = false;
    for (const path of documents.paths) {
      const subject = await workspace.subject(path);
      const [before, version] = [earlier.get(path), documents.get(path)?.version];
      isStale ||= before?.version === version && before?.analysis !== subject.analysis;
      this.judged.set(path, { version, analysis: subject.analysis });
      const problems = await problemsIn(session, subject);
      for (const file of new Set([subject.file, ...problems.map((problem) => problem.file)])) {
        const isOwn = pathKey(file) === pathKey(path);
        // An open file is judged in its own program, and a closed one in the first that includes it.
        if (!isOwn && (documents.get(file) || byUri.has(documents.uriOf(file)))) continue;
        const diagnostics = problems
          .filter((each) => each.file === file)
          .map((each) => toDiagnostic(session, each));
        byUri.set(
          documents.uriOf(file),
          isOwn ? [...diagnostics, ...inactiveHints(session, subject)] : diagnostics,
        );
      }
    }
    if (isStale) this.refresh();
    return byUri;
  }

  /** The client asks again by itself only for a document that was edited, not for those that include it. */
  private refresh(): void {
    const { semanticTokens, inlayHint } = this.session.capabilities.workspace ?? {};
    const ask = (method: string): unknown => this.connection.sendRequest(method).catch(() => undefined);
    if (semanticTokens?.refreshSupport) ask('workspace/semanticTokens/refresh');
    if (inlayHint?.refreshSupport) ask('workspace/inlayHint/refresh');
  }
}

export async function quickFixes(
  session: Session,
  subject: Subject,
  { range, context }: CodeActionParams,
): Promise<(CodeAction | Command)[]> {
  if (context.only && !context.only.some((kind) => kind === '' || kind === CodeActionKind.QuickFix))
    return [];
  const { file } = subject;
  const isWithin = ({ line }: Position): boolean => range.start.line <= line && line <= range.end.line;
  const actions = (await problemsIn(session, subject))
    .filter((problem) => problem.file === file && isWithin(problem.range.start))
    .flatMap((problem) =>
      problem.fixes.map(({ title, edits }, at) => ({
        title,
        kind: CodeActionKind.QuickFix,
        diagnostics: [toDiagnostic(session, problem)],
        isPreferred: at === 0,
        edit: { changes: { [session.documents.uriOf(file)]: edits } },
      })),
    );
  if (session.capabilities.textDocument?.codeAction?.codeActionLiteralSupport) return actions;
  if (!session.capabilities.workspace?.applyEdit) return [];
  return actions.map(({ title, edit }) => ({ title, command: APPLY_FIX, arguments: [edit] }));
}
