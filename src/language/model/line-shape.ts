import { PSEUDO_INSTRUCTIONS } from '../../assembler/words';
import { isOperation, isReserved } from '../vocabulary';
import type { TextLine, Word } from './source-text';

/** The parts of a line as it is written, which hold even where the assembler skipped it or gave up. */
export interface LineShape {
  label?: Word;
  /** An instruction, a directive of either kind, or a macro. */
  operation?: Word;
  /** The operation in lower case, or empty. */
  keyword: string;
  operands: Word[];
}

export const DEFINES_SINGLE_LINE =
  /^%i?(x?define|assign|defstr|deftok|defalias|strcat|strlen|substr|pathsearch)$/;
export const DEFINES_MULTI_LINE = /^%i?r?macro$/;
export const ENDS_MULTI_LINE = /^%endm(acro)?$/;

export function shapeOf({ words, isContinuation }: TextLine, isMacro: (name: string) => boolean): LineShape {
  if (isContinuation) return { keyword: '', operands: words };
  const [first, second] = words;
  const startsStatement = ({ text }: Word): boolean => isOperation(text.toLowerCase()) || isMacro(text);
  let label: Word | undefined;
  let at = first?.text === '[' ? 1 : 0;
  if (first?.kind === 'parameter' && second?.text === ':') {
    at = 2;
  } else if (first?.kind === 'name' && second?.text === ':') {
    [label, at] = [first, 2];
  } else if (first?.kind === 'name' && !isMacro(first.text) && !isReserved(first.text.toLowerCase())) {
    if (!second || (second.kind === 'name' && startsStatement(second))) [label, at] = [first, 1];
  }
  const operation = words[at]?.kind === 'name' || words[at]?.kind === 'directive' ? words[at++] : undefined;
  return { label, operation, keyword: operation?.text.toLowerCase() ?? '', operands: words.slice(at) };
}

export function declaresData({ keyword, operands }: LineShape): boolean {
  const isData = (word: string): boolean => word !== 'equ' && PSEUDO_INSTRUCTIONS.includes(word);
  if (keyword === 'times') return operands.some(({ text }) => isData(text.toLowerCase()));
  return keyword === 'istruc' || isData(keyword);
}

/** Splits at the commas that no bracket of any kind encloses. */
export function splitOperands(operands: readonly Word[]): Word[][] {
  const parts: Word[][] = [[]];
  let depth = 0;
  for (const word of operands) {
    if (word.text === ',' && depth === 0) parts.push([]);
    else parts[parts.length - 1].push(word);
    if (word.kind === 'punctuation')
      depth += Number('([{'.includes(word.text)) - Number(')]}'.includes(word.text));
  }
  return parts;
}
