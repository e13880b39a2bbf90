import fs from 'node:fs';
import { HostError, type FileSystem, type OpenFile, type OpenOptions } from '../host/host';
import { canonicalPath } from '../host/paths';

/** Larger than any source, object or kernel that we could use. */
const MAX_FILE_BYTES = 256 * 1024 * 1024;

/** Turns Node's errors into the host's. */
function attempt<T>(operation: () => T): T {
  try {
    return operation();
  } catch (error) {
    const { code = 'EIO', message } = error as NodeJS.ErrnoException;
    throw new HostError(code.startsWith('ERR_') ? 'EINVAL' : code, message);
  }
}

function openFlags({ read, write, create, exclusive, truncate }: OpenOptions): number {
  const { O_RDONLY, O_WRONLY, O_RDWR, O_CREAT, O_EXCL, O_TRUNC, O_NONBLOCK = 0 } = fs.constants;
  const access = write ? (read ? O_RDWR : O_WRONLY) : O_RDONLY;
  // Without O_NONBLOCK, opening a named pipe would hang the whole host.
  return access | O_NONBLOCK | (create ? O_CREAT : 0) | (exclusive ? O_EXCL : 0) | (truncate ? O_TRUNC : 0);
}

function openFile(descriptor: number): OpenFile {
  return {
    read: (position, length) =>
      attempt(() => {
        const bytes = new Uint8Array(length);
        return bytes.subarray(0, fs.readSync(descriptor, bytes, 0, length, position));
      }),
    write: (position, bytes) =>
      attempt(() => {
        for (let done = 0; done < bytes.length;) {
          done += fs.writeSync(descriptor, bytes, done, bytes.length - done, position + done);
        }
      }),
    size: () => attempt(() => fs.fstatSync(descriptor).size),
    close: () => attempt(() => fs.closeSync(descriptor)),
  };
}

function readFile(path: string): Uint8Array {
  const status = attempt(() => fs.statSync(path));
  if (status.isDirectory()) throw new HostError('EISDIR', `${path} is a folder`);
  // A device or a pipe may never end.
  if (!status.isFile()) throw new HostError('EINVAL', `${path} is not an ordinary file`);
  if (status.size > MAX_FILE_BYTES) throw new HostError('EFBIG', `${path} is larger than 256 MB`);
  const bytes = attempt(() => fs.readFileSync(path));
  // A Buffer's slice() shares memory, where the core expects a copy.
  return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
}

export const nodeFiles = {
  readFile,
  stat: (path) =>
    attempt(() => {
      const status = fs.statSync(path);
      const kind = status.isFile() ? 'file' : status.isDirectory() ? 'folder' : 'other';
      return {
        kind,
        size: status.size,
        mode: process.platform === 'win32' ? 0o777 : status.mode & 0o777,
      } as const;
    }),
  readLink: (path) =>
    attempt(() => (fs.lstatSync(path).isSymbolicLink() ? hostLinkTarget(fs.readlinkSync(path)) : undefined)),
  realPath: (path) => attempt(() => canonicalPath(fs.realpathSync(path))),
  list: (folder) => attempt(() => fs.readdirSync(folder)),
  open: (path, options) => attempt(() => openFile(fs.openSync(path, openFlags(options), options.mode))),
  unlink: (path) => attempt(() => fs.unlinkSync(path)),
  rename: (from, to) => attempt(() => fs.renameSync(from, to)),
  makeFolder: (path, mode) => attempt(() => void fs.mkdirSync(path, { mode })),
  removeFolder: (path) => attempt(() => fs.rmdirSync(path)),
} satisfies FileSystem;

/** A `..` in a link's target is left alone, since it may follow another link. */
function hostLinkTarget(target: string): string {
  return process.platform === 'win32' ? canonicalPath(target) : target;
}
