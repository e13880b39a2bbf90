import { normalize } from 'pathe';

export { basename, dirname, extname, isAbsolute, join, relative } from 'pathe';

/** The one spelling of a path that the core stores: forward slashes, no `..`, an upper-case drive letter. */
export function canonicalPath(path: string): string {
  return normalize(path);
}

/** Windows paths, known by their drive letter or server name, are compared without case. */
export function pathKey(path: string): string {
  const canonical = canonicalPath(path);
  return /^([A-Z]:|\/\/)/.test(canonical) ? canonical.toLowerCase() : canonical;
}
