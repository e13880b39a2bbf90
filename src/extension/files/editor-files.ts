import { workspace, type TextDocument } from 'vscode';
import type { Eventually, FileSystem } from '../../host/host';
import { pathKey } from '../../host/paths';
import { isVirtualPath, type Locations } from './locations';
import { VirtualFiles } from './virtual-files';

/** The files as the user sees them: unsaved text first, then the disk or a virtual file system. */
export function editorFiles(locations: Locations, disk?: FileSystem): FileSystem {
  const virtual = new VirtualFiles(locations);
  const holder = (path: string): FileSystem => (disk && !isVirtualPath(path) ? disk : virtual);
  const unsaved = (path: string): TextDocument | undefined =>
    workspace.textDocuments.find(
      ({ uri, isDirty, isUntitled }) =>
        (isDirty || isUntitled) && pathKey(locations.toPath(uri)) === pathKey(path),
    );

  // In a browser each of these is a download, and they never change.
  const guestFiles = new Map<string, Uint8Array>();
  const readSaved = (path: string): Eventually<Uint8Array> => {
    if (disk || !path.startsWith(locations.guestRoot)) return holder(path).readFile(path);
    return (
      guestFiles.get(path) ?? virtual.readFile(path).then((bytes) => (guestFiles.set(path, bytes), bytes))
    );
  };

  return {
    readFile(path) {
      const document = unsaved(path);
      return document ? bytesOf(document) : readSaved(path);
    },
    stat(path) {
      const document = unsaved(path);
      if (!document?.isUntitled) return holder(path).stat(path);
      return { kind: 'file', size: document.getText().length, mode: 0o666 };
    },
    realPath: (path) => (unsaved(path)?.isUntitled ? path : holder(path).realPath(path)),
    readLink: (path) => holder(path).readLink(path),
    list: (folder) => holder(folder).list(folder),
    open: (path, options) => holder(path).open(path, options),
    unlink: (path) => holder(path).unlink(path),
    rename: (from, to) => holder(from).rename(from, to),
    makeFolder: (path, mode) => holder(path).makeFolder(path, mode),
    removeFolder: (path) => holder(path).removeFolder(path),
  };
}

/** The bytes that saving would write: a string in the program keeps the file's encoding. */
function bytesOf(document: TextDocument): Eventually<Uint8Array> {
  const { encoding } = document;
  if (encoding.startsWith('utf8')) return new TextEncoder().encode(document.getText());
  return Promise.resolve(workspace.encode(document.getText(), { encoding })).then(
    (bytes) => new Uint8Array(bytes),
  );
}
