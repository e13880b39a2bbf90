import { fromBase64 } from '../host/byte-strings';
import { badArgument } from './errors';

/** Gives a value from the client its type, or throws an error that names it. */
export type Check<T> = (value: unknown, name: string) => T;

type Checked<Shape> = { [Key in keyof Shape]: Shape[Key] extends Check<infer T> ? T : never };

function check<T>(expected: string, accepts: (value: unknown) => boolean): Check<T> {
  return (value, name) => {
    if (!accepts(value)) throw badArgument(name, expected);
    return value as T;
  };
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export const text = check<string>('a string', (value) => typeof value === 'string');
export const flag = check<boolean>('true or false', (value) => typeof value === 'boolean');
export const integer = check<number>('a whole number', Number.isSafeInteger);
export const record = check<Record<string, unknown>>('an object', isRecord);
export const natural = check<number>(
  'a whole number, 0 or more',
  (value) => Number.isSafeInteger(value) && (value as number) >= 0,
);

export function between(lowest: number, highest: number): Check<number> {
  return check(
    `a whole number from ${lowest} to ${highest}`,
    (value) => Number.isInteger(value) && (value as number) >= lowest && (value as number) <= highest,
  );
}

export function oneOf<const T extends string>(...choices: T[]): Check<T> {
  const expected = choices.map((choice) => `"${choice}"`).join(' or ');
  return check(expected, (value) => choices.includes(value as T));
}

/** Some clients send null for what they leave out. */
export function optional<T>(inner: Check<T>): Check<T | undefined> {
  return (value, name) => (value === undefined || value === null ? undefined : inner(value, name));
}

export function listOf<T>(item: Check<T>): Check<T[]> {
  return (value, name) =>
    check<unknown[]>('a list', Array.isArray)(value, name).map((each, at) => item(each, `${name}[${at}]`));
}

export function mapOf<T>(item: Check<T>): Check<Record<string, T>> {
  return (value, name) =>
    Object.fromEntries(
      Object.entries(record(value, name)).map(([key, each]) => [key, item(each, `${name}.${key}`)]),
    );
}

/** An object with these fields. Any others are left out. */
export function fields<Shape extends Record<string, Check<unknown>>>(shape: Shape): Check<Checked<Shape>> {
  return (value, name) => {
    const given = record(value, name || 'arguments');
    const prefix = name && `${name}.`;
    const entries = Object.entries(shape).map(([key, field]) => [key, field(given[key], prefix + key)]);
    return Object.fromEntries(entries) as Checked<Shape>;
  };
}

export const base64: Check<Uint8Array> = (value, name) => {
  try {
    return fromBase64(text(value, name));
  } catch {
    throw badArgument(name, 'a string in base64');
  }
};
