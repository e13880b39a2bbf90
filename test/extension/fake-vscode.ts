/** As much of the `vscode` module as the extension's file handling uses, on files in memory. */
import { URI } from 'vscode-uri';

export const Uri = URI;
export const FileType = { File: 1, Directory: 2, SymbolicLink: 64 };

/** By URI. A folder has no bytes. */
export const stored = new Map<string, Uint8Array | undefined>();

function find(uri: URI) {
  if (!stored.has(`${uri}`)) throw Object.assign(new Error(`${uri} was not found`), { code: 'FileNotFound' });
  return stored.get(`${uri}`);
}

const within = (uri: URI) => [...stored.keys()].filter((key) => `${key}/`.startsWith(`${uri}/`));

export const workspace = {
  textDocuments: [] as object[],
  fs: {
    stat: async (uri: URI) => ({
      type: find(uri) ? FileType.File : FileType.Directory,
      size: find(uri)?.length ?? 0,
    }),
    readFile: async (uri: URI) => find(uri),
    writeFile: async (uri: URI, bytes: Uint8Array) => void stored.set(`${uri}`, bytes),
    createDirectory: async (uri: URI) => void stored.set(`${uri}`, undefined),
    readDirectory: async (uri: URI) =>
      within(uri)
        .flatMap((key) => /^\/([^/]+)$/.exec(key.slice(`${uri}`.length))?.slice(1) ?? [])
        .map((name) => [name]),
    delete: async (uri: URI) => within(uri).forEach((key) => stored.delete(key)),
    async rename(from: URI, to: URI) {
      for (const key of within(from)) {
        stored.set(`${to}${key.slice(`${from}`.length)}`, stored.get(key));
        stored.delete(key);
      }
    },
  },
};
