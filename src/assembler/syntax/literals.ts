// Text here is a byte string: one character for each byte of the source, as NASM sees it.

const RADIX: Record<string, number> = { b: 2, y: 2, o: 8, q: 8, d: 10, t: 10, h: 16, x: 16 };
const DIGITS: Record<number, [pattern: RegExp, prefix: string]> = {
  2: [/^[01]*$/, '0b0'],
  8: [/^[0-7]*$/, '0o0'],
  10: [/^[0-9]*$/, '0'],
  16: [/^[0-9a-f]*$/, '0x0'],
};

/** An integer in any of NASM's spellings, not yet cut to 64 bits; undefined if it is not one. */
export function parseNumber(spelling: string): bigint | undefined {
  const text = spelling.toLowerCase();
  let prefixRadix = 0;
  let prefixLength = 0;
  if (text.length > 2 && text[0] === '0' && RADIX[text[1]]) [prefixRadix, prefixLength] = [RADIX[text[1]], 2];
  else if (text.length > 1 && text[0] === '$') [prefixRadix, prefixLength] = [16, 1];
  const suffixRadix = (text.length > 1 && RADIX[text[text.length - 1]]) || 0;

  // `0b800h` has both a prefix and a suffix: the larger radix wins.
  let radix = 10;
  let digits = text;
  if (prefixRadix > suffixRadix) [radix, digits] = [prefixRadix, text.slice(prefixLength)];
  else if (suffixRadix > prefixRadix) [radix, digits] = [suffixRadix, text.slice(0, -1)];
  if (digits.includes('_')) digits = digits.replaceAll('_', '');
  const [pattern, prefix] = DIGITS[radix];
  return text !== '' && pattern.test(digits) ? BigInt(prefix + digits) : undefined;
}

/** The index just past the string whose quote is at `start`, or -1 if it is never closed. */
export function stringEnd(text: string, start: number): number {
  const quote = text[start];
  if (quote !== '`') return text.indexOf(quote, start + 1) + 1 || -1;
  for (let index = start + 1; index < text.length; index++) {
    if (text[index] === '\\') index++;
    else if (text[index] === '`') return index + 1;
  }
  return -1;
}

const ESCAPE = /\\(?:([0-7]{1,3})|[xX]([0-9a-fA-F]{1,2})|u([0-9a-fA-F]{1,4})|U([0-9a-fA-F]{1,8})|([^]))/g;
const CONTROLS: Record<string, string> = {
  a: '\x07',
  b: '\b',
  e: '\x1b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  v: '\v',
};

/** UTF-8 in its first, wider form: NASM encodes any 32-bit value. */
function utf8(point: number): string {
  if (point < 0x80) return String.fromCharCode(point);
  let tail = '';
  let room = 0x3f;
  do {
    tail = String.fromCharCode(0x80 | (point & 0x3f)) + tail;
    point >>>= 6;
    room >>= 1;
  } while (point > room && tail.length < 5);
  return String.fromCharCode(((~room << 1) + point) & 0xff) + tail;
}

/** The bytes that a string stands for. `quoted` includes its quotes. */
export function unquote(quoted: string): string {
  const body = quoted.slice(1, -1);
  if (quoted[0] !== '`') return body;
  return body.replace(
    ESCAPE,
    (_, octal?: string, hex?: string, short?: string, long?: string, other = '') => {
      if (octal) return String.fromCharCode(parseInt(octal, 8) & 0xff);
      if (hex) return String.fromCharCode(parseInt(hex, 16));
      const point = short ?? long;
      return point ? utf8(parseInt(point, 16)) : (CONTROLS[other] ?? other);
    },
  );
}
