import { FileType, workspace, type Uri } from 'vscode';
import {
  HostError,
  type FileStatus,
  type FileSystem,
  type OpenFile,
  type OpenOptions,
} from '../../host/host';
import { dirname } from '../../host/paths';
import { BufferedFile } from './buffered-file';
import type { Locations } from './locations';

const ERROR_NAMES: Record<string, string> = {
  FileNotFound: 'ENOENT',
  FileExists: 'EEXIST',
  FileNotADirectory: 'ENOTDIR',
  FileIsADirectory: 'EISDIR',
  NoPermissions: 'EACCES',
};

/** The core's file system on `workspace.fs`, which reaches whatever VS Code can open. It has no links. */
export class VirtualFiles implements FileSystem {
  /** Descriptors of one file share its contents. */
  private readonly opened = new Map<string, { file: BufferedFile; users: number }>();

  constructor(private readonly locations: Locations) {}

  async readFile(path: string): Promise<Uint8Array> {
    const file = this.opened.get(path)?.file;
    if (file) return file.read(0, file.size);
    return new Uint8Array(await this.attempt(path, (uri) => workspace.fs.readFile(uri)));
  }

  async stat(path: string): Promise<FileStatus> {
    const { type, size } = await this.attempt(path, (uri) => workspace.fs.stat(uri));
    const kind = type & FileType.Directory ? 'folder' : type & FileType.File ? 'file' : 'other';
    return { kind, size: this.opened.get(path)?.file.size ?? size, mode: 0o777 };
  }

  async readLink(path: string): Promise<undefined> {
    const { type } = await this.attempt(path, (uri) => workspace.fs.stat(uri));
    // VS Code tells that there is a link but not where it leads, which may be outside the guest's folder.
    if (type & FileType.SymbolicLink) throw new HostError('EACCES', `${path} is a symbolic link`);
  }

  async realPath(path: string): Promise<string> {
    await this.stat(path);
    return path;
  }

  async list(folder: string): Promise<string[]> {
    const entries = await this.attempt(folder, (uri) => workspace.fs.readDirectory(uri));
    return entries.map(([name]) => name);
  }

  async open(path: string, options: OpenOptions): Promise<OpenFile> {
    const kind = await this.kindOf(path);
    if (kind === undefined && !options.create) throw new HostError('ENOENT', `${path} does not exist`);
    if (kind && options.create && options.exclusive) throw new HostError('EEXIST', `${path} exists`);
    if (kind === 'folder') throw new HostError('EISDIR', `${path} is a folder`);
    if (kind === undefined) await this.requireFolder(dirname(path));
    if (kind === undefined || options.truncate) {
      this.opened.get(path)?.file.truncate();
      await this.writer(path)(new Uint8Array());
    }
    const shared = this.opened.get(path) ?? {
      file: new BufferedFile(await this.readFile(path), this.writer(path)),
      users: 0,
    };
    this.opened.set(path, shared);
    shared.users++;
    return {
      read: (position, length) => shared.file.read(position, length),
      write: (position, bytes) => shared.file.write(position, bytes),
      size: () => shared.file.size,
      close: () =>
        shared.file.flush().finally(() => {
          if (--shared.users > 0) return;
          for (const [name, entry] of this.opened) if (entry === shared) this.opened.delete(name);
        }),
    };
  }

  async unlink(path: string): Promise<void> {
    if ((await this.stat(path)).kind === 'folder') throw new HostError('EISDIR', `${path} is a folder`);
    await this.detach(path);
    await this.attempt(path, (uri) => workspace.fs.delete(uri));
  }

  async rename(from: string, to: string): Promise<void> {
    const [{ kind }, replaced] = await Promise.all([this.stat(from), this.kindOf(to)]);
    if (from === to) return;
    if (kind === 'folder' && to.startsWith(`${from}/`))
      throw new HostError('EINVAL', `${to} is inside ${from}`);
    // VS Code would overwrite a whole folder.
    if (kind === 'folder' && replaced) await this.removeFolder(to);
    else if (replaced === 'folder') throw new HostError('EISDIR', `${to} is a folder`);
    await this.requireFolder(dirname(to));
    const moved = [...this.opened].filter(([path]) => path === from || path.startsWith(`${from}/`));
    await Promise.all([this.detach(to), ...moved.map(([, { file }]) => file.flush())]);
    await this.attempt(from, (uri) =>
      workspace.fs.rename(uri, this.locations.toUri(to), { overwrite: true }),
    );
    for (const [path, shared] of moved) {
      const newPath = to + path.slice(from.length);
      this.opened.delete(path);
      this.opened.set(newPath, shared);
      shared.file.store = this.writer(newPath);
    }
  }

  async makeFolder(path: string): Promise<void> {
    if (await this.kindOf(path)) throw new HostError('EEXIST', `${path} exists`);
    await this.requireFolder(dirname(path));
    await this.attempt(path, (uri) => workspace.fs.createDirectory(uri));
  }

  async removeFolder(path: string): Promise<void> {
    await this.requireFolder(path);
    if ((await this.list(path)).length > 0) throw new HostError('ENOTEMPTY', `${path} is not empty`);
    await this.attempt(path, (uri) => workspace.fs.delete(uri, { recursive: true }));
  }

  /** An open file that has lost its name lives on in memory only. */
  private async detach(path: string): Promise<void> {
    const file = this.opened.get(path)?.file;
    if (!file) return;
    await file.flush();
    file.store = undefined;
    this.opened.delete(path);
  }

  private writer(path: string): (bytes: Uint8Array) => Promise<void> {
    return (bytes) => this.attempt(path, (uri) => workspace.fs.writeFile(uri, bytes));
  }

  /** VS Code would create missing folders on the way. */
  private async requireFolder(path: string): Promise<void> {
    if ((await this.stat(path)).kind !== 'folder') throw new HostError('ENOTDIR', `${path} is not a folder`);
  }

  private async kindOf(path: string): Promise<FileStatus['kind'] | undefined> {
    try {
      return (await this.stat(path)).kind;
    } catch (error) {
      if ((error as HostError).code === 'ENOENT') return undefined;
      throw error;
    }
  }

  private async attempt<T>(path: string, operation: (uri: Uri) => Thenable<T>): Promise<T> {
    try {
      return await operation(this.locations.toUri(path));
    } catch (error) {
      const { code = '', message } = error as { code?: string; message: string };
      throw new HostError(ERROR_NAMES[code] ?? 'EIO', message);
    }
  }
}
