import type { Range, TextEdit } from 'vscode-languageserver';
import type { SourceOrigin } from '../../objects/model';
import { outermostOrigin } from '../../objects/origins';
import type { Analysis } from '../model/analysis';
import { rangeIn, type SourceText } from '../model/source-text';

/** The keys of the setting `csd.warnings`. */
export const WARNING_CODES = [
  'hash-directive',
  'section-space',
  'masm-ptr',
  'operand-size',
  'missing-global',
  'decimal-interrupt',
  'div-edx',
  'value-for-pointer',
  'missing-exit',
] as const;

/** Its edits are in the file of the finding. */
export interface Fix {
  title: string;
  edits: TextEdit[];
}

export interface Finding {
  code: (typeof WARNING_CODES)[number];
  file: string;
  range: Range;
  message: string;
  /** The program works as it is, by luck: the fix is offered, but no problem is listed. */
  isHarmless?: boolean;
  /** The likeliest first. */
  fixes: Fix[];
}

export type Lint = (analysis: Analysis) => Finding[];

/** The line that a person wrote: for a statement in a macro, the call. */
export function siteOf(analysis: Analysis, origin: SourceOrigin): { text: SourceText; line: number } {
  const { file, line } = outermostOrigin(origin);
  return { text: analysis.text(file), line: line - 1 };
}

export function replace(
  title: string,
  line: number,
  span: { start: number; end: number },
  newText: string,
): Fix {
  return { title, edits: [{ range: rangeIn(line, span), newText }] };
}

/** Adds instructions, each a mnemonic and its operands, in the style of the line beside them. */
export function insertInstructions(
  text: SourceText,
  line: number,
  side: 'before' | 'after',
  instructions: [mnemonic: string, operands?: string][],
): TextEdit {
  const { text: written, words } = text.line(line);
  const at = words[1]?.text === ':' && words.length > 2 ? 2 : 0;
  const [operation, operand] = words.slice(at);
  const indent = written.slice(0, operation?.start).replace(/\S/g, ' ');
  const gap = operand ? written.slice(operation.end, operand.start) : ' ';
  const isUpperCase = /^[A-Z]+$/.test(operation?.text ?? '');
  const lines = instructions.map(([mnemonic, operands]) => {
    const isAligned = /^ {2,}$/.test(gap);
    const start = isAligned
      ? `${mnemonic} `.padEnd(operand.start - operation.start)
      : mnemonic + (gap || ' ');
    const code = operands ? start + operands : mnemonic;
    return isUpperCase ? code.replace(/^\w+|\be?[a-d]x\b|\besp\b/g, (word) => word.toUpperCase()) : code;
  });
  const newLine = text.lineEnd + indent;
  // Before the mnemonic, not the line: a jump to the line's label must reach the new instructions.
  const character = side === 'before' ? (operation?.start ?? 0) : written.length;
  const newText = lines.map((code) => (side === 'before' ? code + newLine : newLine + code)).join('');
  return { range: rangeIn(line, { start: character, end: character }), newText };
}
