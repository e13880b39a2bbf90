import type { Diagnostic } from '../../objects/diagnostic';
import { isAscii, toUnicode, type ByteString } from './text';

/** Characters that word processors, slides and web pages put in place of ASCII: name and plain form. */
const LOOK_ALIKES: Record<string, [name: string, plain: string]> = {
  '\u00a0': ['a no-break space', ' '],
  '\u00ad': ['a soft hyphen', ''],
  '\u00b4': ['an acute accent', "'"],
  '\u00d7': ['a multiplication sign', '*'],
  '\u037e': ['a Greek question mark', ';'],
  '\u2002': ['an en space', ' '],
  '\u2003': ['an em space', ' '],
  '\u2009': ['a thin space', ' '],
  '\u200b': ['a zero-width space', ''],
  '\u200e': ['a left-to-right mark', ''],
  '\u2010': ['a typographic hyphen', '-'],
  '\u2011': ['a no-break hyphen', '-'],
  '\u2013': ['an en dash', '-'],
  '\u2014': ['an em dash', '-'],
  '\u2018': ['a curly quote', "'"],
  '\u2019': ['a curly quote', "'"],
  '\u201c': ['a curly quote', '"'],
  '\u201d': ['a curly quote', '"'],
  '\u201e': ['a curly quote', '"'],
  '\u202f': ['a narrow no-break space', ' '],
  '\u2212': ['a typographic minus sign', '-'],
  '\u3000': ['a full-width space', ' '],
  '\ufeff': ['a byte-order mark', ''],
  '\uff0c': ['a full-width comma', ','],
  '\uff1a': ['a full-width colon', ':'],
  '\uff1b': ['a full-width semicolon', ';'],
};

/**
 * Names the first pasted look-alike outside strings and comments; the replacement mends all on the line.
 * NASM takes these for letters, so ask only about a line that failed: they then are the likely cause.
 */
export function findPastedCharacter(written: ByteString): Omit<Diagnostic, 'origin'> | undefined {
  if (isAscii(written)) return undefined;
  const text = toUnicode(written);
  const mended = text.split('');
  const found: number[] = [];
  let quote: string | undefined;
  let quoteIsCurly = false;
  for (let index = 0; index < text.length; index++) {
    const character = text.charAt(index);
    const plain = LOOK_ALIKES[character]?.[1] ?? character;
    const closes = quote !== undefined && (quoteIsCurly ? plain : character) === quote;
    if (quote !== undefined && !closes) continue;
    if (plain !== character) found.push(index);
    mended[index] = plain;
    if (closes) quote = undefined;
    else if (plain === ';') break;
    else if (/['"`]/.test(plain)) [quote, quoteIsCurly] = [plain, plain !== character];
  }
  if (found.length === 0) return undefined;
  const [first, last] = [found[0], found[found.length - 1]];
  const [name, plain] = LOOK_ALIKES[text.charAt(first)];
  const code = text.charCodeAt(first).toString(16).toUpperCase().padStart(4, '0');
  return {
    severity: 'error',
    code: 'pasted-character',
    message: `this line has ${name} (U+${code}), probably pasted from a document or a web page`,
    hint: plain === '' ? 'Delete it.' : `Type a plain ${plain === ' ' ? 'space' : plain} in its place.`,
    column: first + 1,
    endColumn: last + 2,
    replacement: mended.slice(first, last + 1).join(''),
  };
}
