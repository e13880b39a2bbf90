import type { Diagnostic } from '../objects/diagnostic';
import type { Problem } from './protocol';

export function problemOf({ severity, code, message, hint, origin, column, endColumn }: Diagnostic): Problem {
  const related: Problem['related'] = [];
  for (let expansion = origin?.expansion; expansion; expansion = expansion.calledFrom.expansion) {
    const { file, line } = expansion.calledFrom;
    related.push({ source: { path: file, line }, message: `in macro ${expansion.macro}, called from here` });
  }
  const source = origin && { path: origin.file, line: origin.line };
  return { severity, code, message, hint, source, column, endColumn, ...(related.length > 0 && { related }) };
}

/** As a compiler prints it. */
export function problemText({ severity, message, hint, origin }: Diagnostic): string {
  const place = origin ? `${origin.file}${origin.line > 0 ? `:${origin.line}` : ''}: ` : '';
  return `${place}${severity}: ${message}${hint === undefined ? '' : `\n  hint: ${hint}`}`;
}
