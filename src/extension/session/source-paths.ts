/** The properties under which DAP holds a `Source`, or a list of them. */
const SOURCE_KEYS = new Set(['source', 'sources', 'location']);

/** A copy of part of a DAP message, with the path of every `Source` in it converted. */
export function withSourcePaths<T>(value: T, convert: (path: string) => string, isSource = false): T {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value))
    return value.map((item: unknown) => withSourcePaths(item, convert, isSource)) as T;
  const entries = Object.entries(value).map(([key, item]: [string, unknown]) => [
    key,
    isSource && key === 'path' && typeof item === 'string'
      ? convert(item)
      : withSourcePaths(item, convert, SOURCE_KEYS.has(key)),
  ]);
  return Object.fromEntries(entries) as T;
}
