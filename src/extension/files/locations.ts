import { Uri } from 'vscode';
import { canonicalPath, pathKey } from '../../host/paths';

/** The kernel's and the library's sources, read-only, under one address in every host and version. */
export const GUEST_SCHEME = 'csd-guest';

/** How the core names what is not on the disk: `/scheme:authority/path`. */
const VIRTUAL_PATH = /^\/([a-z][\w+.-]+):([^/]*)(\/.*)?$/i;
const URI_TEXT = /^[a-z][\w+.-]+:/i;

export function isVirtualPath(path: string): boolean {
  return VIRTUAL_PATH.test(path);
}

/** Translates between VS Code's URIs and the core's paths. */
export class Locations {
  readonly guestRoot: string;
  private readonly hasDisk: boolean;

  /** @param guestFolder Where the guest's sources are on the disk. The browser has no disk. */
  constructor(guestFolder?: string) {
    this.hasDisk = guestFolder !== undefined;
    this.guestRoot = canonicalPath(guestFolder ?? `/${GUEST_SCHEME}:`);
  }

  toPath(uri: Uri): string {
    if (uri.scheme === GUEST_SCHEME) return canonicalPath(this.guestRoot + uri.path);
    if (this.isOnDisk(uri)) return canonicalPath(uri.fsPath);
    // An untitled file's path may or may not begin with a slash: as one name, it comes back unchanged.
    const path = uri.scheme === 'untitled' ? uri.path.replaceAll('/', '%2F') : uri.path;
    return canonicalPath(`/${uri.scheme}:${uri.authority}/${path}`).replace(/\/$/, '');
  }

  toUri(path: string): Uri {
    if (pathKey(path).startsWith(`${pathKey(this.guestRoot)}/`)) {
      return Uri.from({ scheme: GUEST_SCHEME, path: canonicalPath(path).slice(this.guestRoot.length) });
    }
    const [, scheme, authority, rest = '/'] = VIRTUAL_PATH.exec(path) ?? [];
    if (scheme === undefined) return Uri.file(path);
    if (scheme === 'untitled') return Uri.from({ scheme, path: rest.slice(1).replaceAll('%2F', '/') });
    return Uri.from({ scheme, authority, path: rest });
  }

  /** In a DAP `Source`, VS Code writes a file's own path, and the URI of anything else. */
  fromSourcePath(text: string): string {
    return this.toPath(URI_TEXT.test(text) ? Uri.parse(text) : Uri.file(text));
  }

  toSourcePath(path: string): string {
    const uri = this.toUri(path);
    return this.isOnDisk(uri) ? uri.fsPath : uri.toString();
  }

  isOnDisk(uri: Uri): boolean {
    return this.hasDisk && uri.scheme === 'file';
  }
}
