import { decodeUtf8 } from '../host/byte-strings';

/** `0x2a`, with at least `digits` digits. The value is taken as unsigned. */
export function hex(value: number, digits = 1): string {
  return `0x${(value >>> 0).toString(16).padStart(digits, '0')}`;
}

const ESCAPES: Readonly<Record<string, string>> = {
  '\n': '\\n',
  '\r': '\\r',
  '\t': '\\t',
  '\0': '\\0',
  '\x1b': '\\e',
  '"': '\\"',
  '\\': '\\\\',
};

/** The printable character beyond ASCII that begins at `start`, if the bytes there are UTF-8. */
function wideCharacterAt(bytes: Uint8Array, start: number): { text: string; size: number } | undefined {
  const size = Math.clz32(~bytes[start] << 24);
  if (size < 2 || size > 4) return undefined;
  const text = decodeUtf8(bytes.subarray(start, start + size));
  return text !== undefined && /^[\p{L}\p{M}\p{N}\p{P}\p{S}]$/u.test(text) ? { text, size } : undefined;
}

/** Guest bytes as a string in double quotes, on one line. UTF-8 stays readable; all else is escaped. */
export function quoteBytes(bytes: Uint8Array): string {
  let text = '';
  for (let index = 0; index < bytes.length; index++) {
    const byte = bytes[index];
    const wide = byte >= 0x80 ? wideCharacterAt(bytes, index) : undefined;
    const character = String.fromCharCode(byte);
    if (wide) index += wide.size - 1;
    text +=
      wide?.text ??
      ESCAPES[character] ??
      (byte >= 0x20 && byte < 0x7f ? character : `\\x${byte.toString(16).padStart(2, '0')}`);
  }
  return `"${text}"`;
}

/** As NASM spells it: `80h`, `0Eh`, `0F0h`. */
export function vectorText(vector: number): string {
  return `${vector
    .toString(16)
    .toUpperCase()
    .padStart(2, '0')
    .replace(/^[A-F]/, '0$&')}h`;
}
