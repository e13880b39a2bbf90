import { DiagnosticSeverity, type Range } from 'vscode-languageserver';
import { basename } from '../../host/paths';
import type { Diagnostic } from '../../objects/diagnostic';
import type { SourceOrigin } from '../../objects/model';
import { originsOutwards } from '../../objects/origins';
import type { Finding, Fix } from '../lints/finding';
import { lint } from '../lints/lints';
import type { Analysis } from '../model/analysis';
import { rangeIn } from '../model/source-text';
import { isHeader } from '../workspace/workspace';

export interface Problem {
  file: string;
  range: Range;
  severity: DiagnosticSeverity;
  code: string;
  message: string;
  related: { file: string; range: Range; message: string }[];
  fixes: Fix[];
}

const SEVERITIES = {
  error: DiagnosticSeverity.Error,
  warning: DiagnosticSeverity.Warning,
  note: DiagnosticSeverity.Information,
};

/** The warnings that explain one of the assembler's own messages, and so take its place and its severity. */
const EXPLAINING: Finding['code'][] = ['hash-directive', 'section-space', 'masm-ptr', 'operand-size'];

export function problemsOf(analysis: Analysis, silenced: ReadonlySet<string>): Problem[] {
  const { dialectNote, root } = analysis;
  if (dialectNote) return [fromAssembler(analysis, { ...dialectNote, severity: 'note' })];

  // A header that nothing includes may use the names of whichever program will.
  const reported = analysis.assembly.diagnostics.filter(
    ({ code }) => !isHeader(root) || code !== 'undefined-symbol',
  );
  let problems = reported.map((diagnostic) => fromAssembler(analysis, diagnostic));
  for (const finding of distinct(lint(analysis)).filter(({ code }) => !silenced.has(code))) {
    const explained = EXPLAINING.includes(finding.code)
      ? problems.filter((each) => sharesLine(each, finding))
      : [];
    const error = explained.find(({ severity }) => severity === DiagnosticSeverity.Error);
    problems = problems.filter((each) => !explained.includes(each));
    const severity = finding.isHarmless ? DiagnosticSeverity.Hint : DiagnosticSeverity.Warning;
    problems.push({ ...finding, severity: error?.severity ?? severity, related: [] });
  }
  return distinct([...problems, ...failedIncludes(analysis, problems)]);
}

/** Stands for the errors of a file that is read out of its context. */
export function notChecked(analysis: Analysis): Problem {
  return fromAssembler(analysis, {
    severity: 'note',
    code: 'not-included',
    message:
      'This file is not checked: a condition or an error keeps each program from reaching its %include.',
  });
}

/** A macro or a `%rep` says the same thing many times. */
function distinct<T extends Pick<Problem, 'file' | 'range' | 'message'>>(list: T[]): T[] {
  return [
    ...new Map(list.map((each) => [`${each.range.start.line} ${each.message} ${each.file}`, each])).values(),
  ];
}

function sharesLine({ file, range }: Pick<Problem, 'file' | 'range'>, finding: Finding): boolean {
  return file === finding.file && range.start.line === finding.range.start.line;
}

/** A fault in a macro is shown at the call, unless its fix is an edit of the macro's body. */
function fromAssembler(analysis: Analysis, diagnostic: Diagnostic): Problem {
  const { code, column, endColumn = column, hint, replacement } = diagnostic;
  const chain = originsOutwards(diagnostic.origin ?? { file: analysis.root, line: 0 });
  const wholeLine = ({ file, line }: SourceOrigin): Range =>
    analysis.text(file).codeRange(Math.max(line - 1, 0));
  const [innermost] = chain;
  const exact =
    column &&
    endColumn &&
    innermost.line > 0 &&
    rangeIn(innermost.line - 1, { start: column - 1, end: endColumn - 1 });
  const fix = exact && replacement !== undefined ? [{ range: exact, newText: replacement }] : undefined;
  const shown = fix ? innermost : chain[chain.length - 1];
  const rangeOf = (origin: SourceOrigin): Range => (origin === innermost && exact) || wholeLine(origin);
  const related = chain
    .map((origin, at) => ({
      file: origin.file,
      range: rangeOf(origin),
      message: origin.expansion
        ? `in the macro ${origin.expansion.macro}`
        : `${chain[at - 1]?.expansion?.macro} is called here`,
    }))
    .filter((_, at) => chain[at] !== shown && at < 20);
  return {
    file: shown.file,
    range: rangeOf(shown),
    severity: SEVERITIES[diagnostic.severity],
    code,
    message: hint ? `${diagnostic.message}\n${hint}` : diagnostic.message,
    related,
    fixes: fix
      ? [{ title: replacement?.trim() ? `Change to ${replacement.trim()}` : 'Mend this line', edits: fix }]
      : [],
  };
}

/** Marks each `%include` that leads to an error, since the included file may not be in sight. */
function failedIncludes(analysis: Analysis, problems: Problem[]): Problem[] {
  const firstErrors = new Map<string, Problem>();
  for (const problem of problems.toReversed()) {
    if (problem.severity === DiagnosticSeverity.Error) firstErrors.set(problem.file, problem);
  }
  const marks: Problem[] = [];
  for (const [file, error] of firstErrors) {
    for (const { range } of analysis.index.includes.filter(
      ({ path }) => path === file && file !== analysis.root,
    )) {
      marks.push({
        file: range.file,
        range: rangeIn(range.line - 1, { start: range.column - 1, end: range.endColumn - 1 }),
        severity: DiagnosticSeverity.Error,
        code: 'error-in-include',
        message: `${basename(error.file)}:${error.range.start.line + 1}: ${error.message.split('\n')[0]}`,
        related: [{ file: error.file, range: error.range, message: 'the first error is here' }],
        fixes: [],
      });
      if (!firstErrors.has(range.file)) firstErrors.set(range.file, error);
    }
  }
  return marks;
}
