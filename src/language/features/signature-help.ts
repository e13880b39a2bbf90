import type { Position, SignatureHelp, SignatureInformation } from 'vscode-languageserver';
import type { Definition } from '../../assembler/api';
import type { Subject } from '../model/analysis';
import { splitOperands } from '../model/line-shape';
import type { SourceSymbol } from '../model/symbols';

const MOST_PARAMETERS = 16;

export function signatureHelp(subject: Subject, position: Position): SignatureHelp | null {
  const call = callAt(subject, position);
  const forms =
    call?.macro.definitions.filter(({ parameters }) => parameters && parameters.maximum > 0) ?? [];
  if (!call || forms.length === 0) return null;
  const signatures = forms.map((form) => signatureOf(subject, form));
  const activeSignature = Math.max(
    forms.findIndex(({ parameters }) => call.argument < (parameters?.maximum ?? 0)),
    0,
  );
  const { length = 0 } = signatures[activeSignature].parameters ?? {};
  return { signatures, activeSignature, activeParameter: Math.min(call.argument, length - 1) };
}

/** The innermost call that is still open at the position, and which of its arguments that is in. */
function callAt(
  { analysis, file }: Subject,
  { line, character }: Position,
): { macro: SourceSymbol; argument: number } | undefined {
  const { symbols } = analysis;
  const { words, commentStart } = analysis.text(file).line(line);
  const shape = symbols.contextAt(file, line)?.shape;
  if (!shape || character > commentStart) return undefined;
  const before = words.filter(({ end }) => end <= character);
  for (let at = before.length - 1, depth = 0; at > 0; at--) {
    depth += Number(before[at].text === ')') - Number(before[at].text === '(');
    if (depth >= 0) continue;
    const called = symbols.occurrenceAt(file, line, before[at - 1].start);
    if (called?.symbol.kind === 'single-line macro' && !called.isDeclaration) {
      return { macro: called.symbol, argument: splitOperands(before.slice(at + 1)).length - 1 };
    }
    depth = 0;
  }
  const { operation, operands } = shape;
  const macro =
    operation && operation.end < character ? symbols.macro('multi-line macro', operation.text) : undefined;
  return (
    macro && { macro, argument: splitOperands(operands.filter(({ end }) => end <= character)).length - 1 }
  );
}

function signatureOf(
  { analysis }: Subject,
  { name, kind, parameters, origin }: Definition,
): SignatureInformation {
  const { minimum = 0, maximum = 0, names = [] } = parameters ?? {};
  const count = Math.min(maximum === Infinity ? Math.max(minimum, 1) : maximum, MOST_PARAMETERS);
  const numbered = Array.from({ length: count }, (_, at) => (at < minimum ? `%${at + 1}` : `[%${at + 1}]`));
  const labels = kind === 'single-line macro' ? names : [...numbered, ...(maximum > count ? ['...'] : [])];
  const opening = name + (kind === 'single-line macro' ? '(' : ' ');
  let end = opening.length - 2;
  return {
    label: opening + labels.join(', ') + (kind === 'single-line macro' ? ')' : ''),
    documentation: (origin && analysis.text(origin.file).commentOf(origin.line - 1)) || undefined,
    parameters: labels.map(({ length }) => ({ label: [(end += 2), (end += length)] })),
  };
}

/** For a client that cannot take offsets into the label. */
export function withTextLabels(help: SignatureHelp | null): SignatureHelp | null {
  for (const { label, parameters = [] } of help?.signatures ?? []) {
    for (const each of parameters)
      if (typeof each.label !== 'string') each.label = label.slice(...each.label);
  }
  return help;
}
