import type { Connection } from 'vscode-languageserver';
import { fromBase64 } from '../../host/byte-strings';
import { HostError, type Eventually, type FileSystem } from '../../host/host';
import { join } from '../../host/paths';

export interface FolderEntry {
  name: string;
  kind: 'file' | 'folder';
}

/** The saved files. */
export interface Disk extends Pick<FileSystem, 'readFile'> {
  /** Empty if there is no such folder. */
  list(folder: string): Promise<FolderEntry[]>;
  /** Drops whatever is remembered: the files may have changed. */
  forget(): void;
}

/** Undefined where the host refuses. */
export async function ifPossible<T>(operation: () => Eventually<T>): Promise<T | undefined> {
  try {
    return await operation();
  } catch (error) {
    if (error instanceof HostError) return undefined;
    throw error;
  }
}

export function hostDisk(files: FileSystem): Disk {
  return {
    readFile: (path) => files.readFile(path),
    async list(folder) {
      const entries: FolderEntry[] = [];
      for (const name of (await ifPossible(() => files.list(folder))) ?? []) {
        const status = await ifPossible(() => files.stat(join(folder, name)));
        if (status && status.kind !== 'other') entries.push({ name, kind: status.kind });
      }
      return entries;
    },
    forget: () => undefined,
  };
}

/** In a browser or a virtual workspace only the client can read files. */
export function clientDisk(connection: Connection): Disk {
  const arrived = new Map<string, Uint8Array | undefined>();
  const ask = <T>(method: string, path: string): Promise<T | null> =>
    connection.sendRequest<T | null>(method, { path }).catch(() => null);
  const known = (path: string): Uint8Array => {
    const bytes = arrived.get(path);
    if (!bytes) throw new HostError('ENOENT', `${path} cannot be read`);
    return bytes;
  };
  const fetch = async (path: string): Promise<Uint8Array> => {
    const base64 = await ask<string>('csd/readFile', path);
    arrived.set(path, base64 === null ? undefined : fromBase64(base64));
    return known(path);
  };
  return {
    readFile: (path) => (arrived.has(path) ? known(path) : fetch(path)),
    list: async (folder) => (await ask<FolderEntry[]>('csd/listFolder', folder)) ?? [],
    forget: () => arrived.clear(),
  };
}
