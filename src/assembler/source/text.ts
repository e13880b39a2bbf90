/**
 * Source text as NASM sees it: each character stands for one saved byte, 0 to 255.
 * So a string literal keeps its bytes whatever the file's code page. ASCII needs no conversion.
 */
import { decodeUtf8, fromBytes, toBytes, type ByteString } from '../../host/byte-strings';

export { decodeUtf8, fromBytes, toBytes, type ByteString };

const NOT_ASCII = /[\u0080-\uffff]/;

let legacy: TextDecoder | undefined;

export function isAscii(text: string): boolean {
  return !NOT_ASCII.test(text);
}

/** Ordinary text, as it would be saved in UTF-8. */
export function fromUnicode(text: string): ByteString {
  return isAscii(text) ? text : fromBytes(new TextEncoder().encode(text));
}

/** Text to show to a person: read as UTF-8 if it is that, else as Windows-1254, which is nearly Latin-1. */
export function toUnicode(text: ByteString): string {
  if (isAscii(text)) return text;
  const bytes = toBytes(text);
  return decodeUtf8(bytes) ?? (legacy ??= new TextDecoder('windows-1254')).decode(bytes);
}

/** The 1-based editor column of the byte at `index`. */
export function columnAt(line: ByteString, index: number): number {
  if (isAscii(line) || decodeUtf8(toBytes(line)) === undefined) return index + 1;
  let column = 1;
  for (let at = 0; at < index; at++) {
    const byte = line.charCodeAt(at);
    if (byte >= 0xf0) column += 2;
    else if ((byte & 0xc0) !== 0x80) column++;
  }
  return column;
}
