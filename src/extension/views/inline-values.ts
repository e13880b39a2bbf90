import * as vscode from 'vscode';
import { ASSEMBLY_LANGUAGES } from '../session/configuration';
import type { Session } from '../session/session';
import type { Sessions } from '../session/sessions';
import { hasCode, isSystemCall, memoryOperandsOf, registersOf } from './operands';

/** Further up, a register has often been reused, and its present value would mislead. */
const LINES_ABOVE = 4;
/** The line shows it already, and it would push the value out of sight. */
const LONG_ADDRESS = /\[.{16,}\]/;

export function provideInlineValues(sessions: Sessions): vscode.Disposable {
  return vscode.languages.registerInlineValuesProvider(ASSEMBLY_LANGUAGES, {
    async provideInlineValues(document, _visible, { frameId, stoppedLocation }) {
      const session = sessions.active;
      const stopped = stoppedLocation.start.line;
      if (!session || session.debugSession !== vscode.debug.activeDebugSession) return undefined;
      if (stopped >= document.lineCount) return undefined;
      const values: vscode.InlineValue[] = [];
      const shown = new Set<string>();
      for (const line of linesUpTo(document, stopped)) {
        const isCurrent = line.lineNumber === stopped;
        // Each register stands once, beside its nearest use.
        const expressions = [
          ...(isCurrent ? memoryOperandsOf(line.text) : []),
          ...registersOf(line.text),
        ].filter((expression) => !shown.has(expression) && shown.add(expression));
        const texts = await Promise.all(
          expressions.map((expression) => valueText(session, expression, frameId)),
        );
        if (isCurrent && isSystemCall(line.text)) texts.push((await session.ask('csd/gate'))?.call?.text);
        const text = texts.filter(Boolean).join(', ');
        if (text) values.push(new vscode.InlineValueText(line.range, text));
      }
      return values;
    },
  });
}

/** The stopped line and the instructions just above it, nearest first. Blank lines and labels end them. */
function linesUpTo(document: vscode.TextDocument, stopped: number): vscode.TextLine[] {
  const lines = [document.lineAt(stopped)];
  for (let number = stopped - 1; number >= Math.max(stopped - LINES_ABOVE, 0); number--) {
    if (!hasCode(document.lineAt(number).text)) break;
    lines.push(document.lineAt(number));
  }
  return lines;
}

async function valueText(session: Session, expression: string, frameId: number): Promise<string | undefined> {
  const value = await session.ask('evaluate', { expression, frameId, context: 'hover' });
  return value && `${expression.replace(LONG_ADDRESS, '[…]')} = ${value.result}`;
}
