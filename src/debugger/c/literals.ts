/** C's spellings of numbers, characters and strings. */
import { DebuggerError } from '../errors';
import { CHAR, DOUBLE, FLOAT, INT, LONG_LONG, UNSIGNED, UNSIGNED_LONG_LONG } from './types';
import { copyOf, valueFrom, type Value } from './value';

const INTEGER = /^(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)(u?l{0,2}|l{1,2}u)$/i;
const FLOATING = /^((?:\d+\.\d*|\.\d+)(?:e[+-]?\d+)?|\d+e[+-]?\d+)([fl]?)$/i;
const ESCAPE = /\\(?:x([\da-fA-F]+)|([0-7]{1,3})|([^]))|([^\\]+)/g;
const ESCAPES: Record<string, number | undefined> = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13, e: 27 };

/** Undefined if the token is no literal of C. */
export function literalOf(token: string): Value | undefined {
  if (/^['"]./s.test(token)) return quoted(token);
  const floating = FLOATING.exec(token);
  if (floating) return valueFrom(/f/i.test(floating[2]) ? FLOAT : DOUBLE, Number(floating[1]));
  const [, digits, suffix] = INTEGER.exec(token) ?? [];
  if (digits === undefined) return undefined;
  const value = BigInt(digits.replace(/^0(?=\d)/, '0o'));
  const isUnsigned = /u/i.test(suffix);
  // The first type that holds it; a plain decimal number is never unsigned.
  const type = [INT, UNSIGNED, LONG_LONG, UNSIGNED_LONG_LONG].find(
    ({ size, signed }) =>
      (size === 8 || !/ll/i.test(suffix)) &&
      (signed ? !isUnsigned : isUnsigned || digits.startsWith('0') || size === 8) &&
      value < 1n << BigInt(8 * size - Number(signed)),
  );
  if (!type) throw new DebuggerError(`${token} does not fit in 64 bits.`);
  return valueFrom(type, value);
}

function quoted(token: string): Value | undefined {
  const bytes = [...token.slice(1, -1).matchAll(ESCAPE)].flatMap(([, hex, octal, letter, text]) => {
    if (hex ?? octal) return parseInt(hex ?? octal, hex ? 16 : 8) & 0xff;
    return ESCAPES[letter] ?? [...new TextEncoder().encode(letter ?? text)];
  });
  if (token.startsWith("'")) return bytes.length === 1 ? valueFrom(CHAR, BigInt(bytes[0])) : undefined;
  return {
    type: { kind: 'array', element: CHAR, length: bytes.length + 1 },
    storage: copyOf(Uint8Array.of(...bytes, 0)),
  };
}
