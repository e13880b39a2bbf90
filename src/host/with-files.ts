import { HostError, type FileSystem } from './host';

/** A file's bytes, or undefined if there is no such file. */
export type ReadFile = (path: string) => Uint8Array | undefined;

/**
 * Runs synchronous work, such as an assembly, on a file system that may answer later.
 * The work is repeated until every file that it asks for has arrived, so it must have no side effect.
 */
export async function withFiles<T>(
  files: Pick<FileSystem, 'readFile'>,
  work: (read: ReadFile) => T,
): Promise<T> {
  const known = new Map<string, Uint8Array | undefined>();
  const asMissing = (error: unknown): undefined => {
    if (error instanceof HostError) return undefined;
    throw error;
  };
  for (;;) {
    const arrivals: Promise<unknown>[] = [];
    const result = work((path) => {
      if (known.has(path)) return known.get(path);
      known.set(path, undefined);
      try {
        const answer = files.readFile(path);
        if (answer instanceof Promise)
          arrivals.push(answer.then((bytes) => known.set(path, bytes), asMissing));
        else known.set(path, answer);
      } catch (error) {
        asMissing(error);
      }
      return known.get(path);
    });
    if (arrivals.length === 0) return result;
    await Promise.all(arrivals);
  }
}
