import { Problem, type Span } from '../problem';
import { decodeUtf8, toBytes, type ByteString } from '../source/text';

/** A UTF-8 string in the encoding that a function such as `__?utf16be?__` names. */
export function transcode(bytes: ByteString, functionName: string, span: Span): ByteString {
  const text = decodeUtf8(toBytes(bytes));
  if (text === undefined) throw new Problem('bad-string', `${functionName} needs a string in UTF-8`, span);
  const shifts = functionName.includes('16') ? [0, 8] : [0, 8, 16, 24];
  const isBigEndian = functionName.includes('be');
  if (isBigEndian) shifts.reverse();
  // In big-endian order NASM also swaps the halves of a surrogate pair.
  const halves = (character: string): string[] =>
    isBigEndian ? character.split('').reverse() : character.split('');
  const units = shifts.length === 2 ? [...text].flatMap(halves) : [...text];
  return units
    .map((unit) =>
      String.fromCharCode(...shifts.map((shift) => ((unit.codePointAt(0) ?? 0) >> shift) & 0xff)),
    )
    .join('');
}
