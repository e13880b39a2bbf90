import { decodeUtf8, fromBytes, fromUnicode, isAscii, toBytes, toUnicode, type ByteString } from './text';

const BYTE_ORDER_MARK = '\xef\xbb\xbf';

/** A saved file as NASM would see it, except that UTF-16 becomes UTF-8 and a byte-order mark is dropped. */
export function decodeSource(bytes: Uint8Array): ByteString {
  const encoding = utf16Encoding(bytes);
  if (encoding) return fromUnicode(new TextDecoder(encoding).decode(bytes));
  const utf8 = decodeUtf8(bytes);
  const text = utf8?.length === bytes.length ? utf8 : fromBytes(bytes);
  return text.startsWith(BYTE_ORDER_MARK) ? text.slice(BYTE_ORDER_MARK.length) : text;
}

/** A saved file as an editor would show it. A missing one is empty. */
export function readableText(bytes: Uint8Array | undefined): string {
  return bytes ? decodeSource(bytes).replace(/[^\r\n]+/g, toUnicode) : '';
}

/**
 * The bytes that an editor's text stands for, given the file as it was last saved.
 * In a legacy code page each character is one byte, which matters to `mov al, 'ş'` and to lengths.
 */
export function encodeLike(text: string, saved: Uint8Array | undefined): Uint8Array {
  const isLegacy = saved && !isAscii(text) && !utf16Encoding(saved) && decodeUtf8(saved) === undefined;
  if (!isLegacy) return new TextEncoder().encode(text);
  // The editor may have read it in any code page, or as UTF-8 with U+FFFD for what is none.
  const shape = (line: string): string => line.replace(/[\u0080-\uffff]+/g, '\x80');
  const savedLines = new Map(
    fromBytes(saved)
      .split(/\r\n?|\n/)
      .map((line) => [shape(line), line]),
  );
  const upperHalf = toUnicode(fromBytes(Uint8Array.from({ length: 128 }, (_, at) => 0x80 + at)));
  const encode = (character: string): string => {
    const at = upperHalf.indexOf(character);
    return String.fromCharCode(0x80 | (at < 0 ? character.charCodeAt(0) & 0x7f : at));
  };
  const encodeLine = (line: string): ByteString => {
    const savedLine = line.includes('\ufffd') ? savedLines.get(shape(line)) : undefined;
    return savedLine ?? line.replace(/[\u0080-\uffff]/g, encode);
  };
  return toBytes(text.replace(/[^\r\n]+/g, encodeLine));
}

/** Known by its byte-order mark, or else by two ASCII characters with a zero byte each. */
function utf16Encoding([a, b, c, d]: Uint8Array): string | undefined {
  if ((a === 0xff && b === 0xfe) || (a && b === 0 && c && d === 0)) return 'utf-16le';
  if ((a === 0xfe && b === 0xff) || (a === 0 && b && c === 0 && d)) return 'utf-16be';
  return undefined;
}
