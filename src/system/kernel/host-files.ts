import { OPEN_FLAGS, OPEN_MODES } from '../../calls/constants';
import type { FileSystem, OpenFile, OpenOptions } from '../../host/host';
import { Root, type Place } from './root';
import { answer, fail, type Work } from './work';

const { O_CREAT, O_EXCL, O_TRUNC, O_DIRECTORY, O_NOFOLLOW } = OPEN_FLAGS;
const ACCESS_MODE = 3;
/** No set-user-id bit and the like is passed on to the host. */
const PERMISSIONS = 0o777;
const ANY_EXECUTE = 0o111;
const LARGEST_POSITION = 0x7fffffff;
const FOLDER_SIZE = 4096;
const REMEMBERED_HANDLES = 1024;

/** A guest's path, with the number of the folder from which it starts. */
export interface GuestPath {
  folder: number;
  text: string;
}

interface Opened {
  names: string[];
  options: OpenOptions;
  /** Absent for a folder. */
  file?: OpenFile;
}

/** The guest's requests about files, answered with Linux's errors on any host. Each throws a `HostError`. */
export class HostFiles {
  private readonly root: Root;
  /** The working directories, by number. */
  private readonly folders: string[][] = [[]];
  private readonly opened = new Map<number, Opened>();
  /** A run that is taken back and goes another way may still use these. No handle is given twice. */
  private readonly closed = new Map<number, Opened>();
  private lastHandle = 0;

  constructor(
    private readonly files: FileSystem,
    root: string,
  ) {
    this.root = new Root(files, root);
  }

  *open(path: GuestPath, flags: number, mode: number): Work<number> {
    const options: OpenOptions = {
      read: (flags & ACCESS_MODE) !== OPEN_MODES.O_WRONLY,
      write: (flags & ACCESS_MODE) !== OPEN_MODES.O_RDONLY || (flags & O_TRUNC) !== 0,
      create: (flags & O_CREAT) !== 0,
      exclusive: (flags & O_CREAT) !== 0 && (flags & O_EXCL) !== 0,
      truncate: (flags & O_TRUNC) !== 0,
      mode: mode & PERMISSIONS,
    };
    if (options.create && flags & O_DIRECTORY) fail('EINVAL');
    const follows = path.text.endsWith('/') || !(options.exclusive || flags & O_NOFOLLOW);
    const { names, hostPath, status, ending } = yield* this.find(path, follows);
    if (options.create && ending === '/') fail('EISDIR');
    if (status && options.exclusive) fail('EEXIST');
    if (!status && !options.create) fail('ENOENT');
    const isFolder = status?.kind === 'folder';
    if (isFolder && (options.write || options.create)) fail('EISDIR');
    if (!isFolder && (ending || flags & O_DIRECTORY)) fail('ENOTDIR');
    if (status?.kind === 'link') fail('ELOOP');
    if (status?.kind === 'other') fail('ENXIO');
    const file = isFolder ? undefined : yield* answer(this.files.open(hostPath, options));
    this.opened.set(++this.lastHandle, { names, options, file });
    return this.lastHandle;
  }

  *close(handle: number): Work<void> {
    const opened = this.opened.get(handle);
    if (!opened) return;
    this.opened.delete(handle);
    this.closed.set(handle, opened);
    if (this.closed.size > REMEMBERED_HANDLES) this.closed.delete(this.closed.keys().next().value!);
    yield* answer(opened.file?.close());
  }

  handles(): number[] {
    return [...this.opened.keys()];
  }

  *read(handle: number, position: number, length: number): Work<Uint8Array> {
    const file = (yield* this.fileOf(handle)) ?? fail('EISDIR');
    const bytes = yield* answer(file.read(position, length));
    // The answer may be recorded, and must not keep a larger buffer alive.
    return bytes.length < bytes.buffer.byteLength ? bytes.slice() : bytes;
  }

  *write(handle: number, position: number, bytes: Uint8Array): Work<number> {
    const file = (yield* this.fileOf(handle)) ?? fail('EISDIR');
    yield* answer(file.write(position, bytes));
    return bytes.length;
  }

  *size(handle: number): Work<number> {
    const file = yield* this.fileOf(handle);
    const size = file ? yield* answer(file.size()) : FOLDER_SIZE;
    return size > LARGEST_POSITION ? fail('EOVERFLOW') : size;
  }

  /** The guest's one user counts as the owner of every file. */
  *access(path: GuestPath, wanted: number): Work<void> {
    const { status } = yield* this.existing(path, true);
    if (status.kind !== 'link' && wanted & ~(status.mode >> 6)) fail('EACCES');
  }

  *unlink(path: GuestPath): Work<void> {
    const { hostPath, status } = yield* this.existing(path, false);
    if (status.kind === 'folder') fail('EISDIR');
    yield* answer(this.files.unlink(hostPath));
  }

  *makeFolder(path: GuestPath, mode: number): Work<void> {
    const { hostPath, status } = yield* this.find(path, false);
    if (status) fail('EEXIST');
    yield* answer(this.files.makeFolder(hostPath, mode & PERMISSIONS));
  }

  *removeFolder(path: GuestPath): Work<void> {
    const { names, hostPath, status, ending } = yield* this.existing(path, false);
    if (ending === '.') fail('EINVAL');
    if (ending === '..') fail('ENOTEMPTY');
    if (names.length === 0) fail('EBUSY');
    if (status.kind !== 'folder') fail('ENOTDIR');
    yield* answer(this.files.removeFolder(hostPath));
  }

  *rename(oldPath: GuestPath, newPath: GuestPath): Work<void> {
    const from = yield* this.find(oldPath, false);
    const to = yield* this.find(newPath, false);
    if ([from, to].some(({ names, ending }) => names.length === 0 || ending?.startsWith('.'))) fail('EBUSY');
    if (!from.status) fail('ENOENT');
    const movesFolder = from.status.kind === 'folder';
    if (!movesFolder && (from.ending || to.ending)) fail('ENOTDIR');
    if (from.hostPath === to.hostPath) return;
    if (isUnder(from.names, to.names)) fail('EINVAL');
    if (isUnder(to.names, from.names)) fail('ENOTEMPTY');
    if (to.status && movesFolder !== (to.status.kind === 'folder')) fail(movesFolder ? 'ENOTDIR' : 'EISDIR');
    if (to.status && movesFolder && (yield* answer(this.files.list(to.hostPath))).length > 0)
      fail('ENOTEMPTY');
    yield* answer(this.files.rename(from.hostPath, to.hostPath));
    // A working directory goes where its folder goes.
    for (const names of this.folders) {
      if (isUnder(from.names, names)) names.splice(0, from.names.length, ...to.names);
    }
  }

  /** Gives its number. */
  *findFolder(path: GuestPath): Work<number> {
    const { names, status } = yield* this.existing(path, true);
    if (status.kind !== 'folder') fail('ENOTDIR');
    const known = this.folders.findIndex(
      (folder) => folder.length === names.length && isUnder(folder, names),
    );
    return known >= 0 ? known : this.folders.push(names) - 1;
  }

  *readProgram(path: GuestPath): Work<{ path: string; bytes: Uint8Array }> {
    const { hostPath, status } = yield* this.existing(path, true);
    if (status.kind !== 'file' || !(status.mode & ANY_EXECUTE)) fail('EACCES');
    return { path: hostPath, bytes: yield* answer(this.files.readFile(hostPath)) };
  }

  private find({ folder, text }: GuestPath, followLast: boolean): Work<Place> {
    return this.root.find(this.folders[folder] ?? fail('ENOENT'), text, followLast);
  }

  private *existing(path: GuestPath, followLast: boolean): Work<Place & Required<Pick<Place, 'status'>>> {
    const place = yield* this.find(path, followLast);
    const status = place.status ?? fail('ENOENT');
    if (place.ending && status.kind !== 'folder') fail('ENOTDIR');
    return { ...place, status };
  }

  private *fileOf(handle: number): Work<OpenFile | undefined> {
    const opened = this.opened.get(handle);
    if (opened) return opened.file;
    const closed = this.closed.get(handle) ?? fail('EIO');
    if (!closed.file) return undefined;
    const { hostPath } = yield* this.existing({ folder: 0, text: closed.names.join('/') }, true);
    const options = { ...closed.options, create: false, exclusive: false, truncate: false };
    const file = yield* answer(this.files.open(hostPath, options));
    this.opened.set(handle, { ...closed, file });
    return file;
  }
}

/** A folder counts as under itself. */
function isUnder(folder: readonly string[], names: readonly string[]): boolean {
  return folder.every((name, index) => names[index] === name);
}
