import { HostError, type FileStatus, type FileSystem } from '../../host/host';
import { pathKey } from '../../host/paths';
import { answer, fail, type Work } from './work';

/** As in Linux. */
const MAX_LINKS = 40;
const MAX_NAME_BYTES = 255;

const WINDOWS_PATH = /^([A-Za-z]:|\/\/)/;
/** Names that Windows takes for a drive, a stream, a device or another name. */
const SPECIAL_ON_WINDOWS = /[<>:"|?*]|[. ]$|^(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[\d¹²³]) *(\.|$)/i;

/** Where a guest's path leads. */
export interface Place {
  /** From the root down. None but the last can be a link. */
  names: string[];
  hostPath: string;
  /** Absent if nothing is there yet. */
  status?: FileStatus | { kind: 'link' };
  /** The path ended in a slash, `.` or `..`, so it can only name a folder. */
  ending?: '/' | '.' | '..';
}

interface Step {
  name: string;
  isFromLink: boolean;
}

/**
 * The one folder that the guest reaches, which it sees as `/`. Paths are followed here, a name at a time,
 * so the host is never handed a `..` or a link to follow.
 */
export class Root {
  private realPath?: string;

  constructor(
    private readonly files: FileSystem,
    private readonly path: string,
  ) {}

  /** `start` is where a relative path begins. It is followed anew, since it may have been replaced. */
  *find(start: readonly string[], path: string, followLast: boolean): Work<Place> {
    if (path === '') fail('ENOENT');
    const root = (this.realPath ??= yield* answer(this.files.realPath(this.path)));
    const hostPath = (names: string[]): string =>
      names.length === 0 ? root : [root.replace(/\/$/, ''), ...names].join('/');
    const steps = stepsOf(path.startsWith('/') ? path : [...start, path].join('/'), false);
    const last = steps.at(-1)?.name;
    const ending: Place['ending'] =
      last === '.' || last === '..' ? last : path.endsWith('/') ? '/' : undefined;
    const names: string[] = [];

    for (let links = 0; steps.length > 0;) {
      const { name, isFromLink } = steps.shift()!;
      if (name === '..' && names.pop() === undefined && isFromLink) fail('EACCES');
      if (name === '.' || name === '..') continue;
      checkName(name, root);
      names.push(name);
      const isLast = steps.length === 0;
      const here: Place = { names, hostPath: hostPath(names), ending };
      let target: string | undefined;
      try {
        target = yield* answer(this.files.readLink(here.hostPath));
        if (target === undefined) {
          const status = yield* answer(this.files.stat(here.hostPath));
          if (isLast) return { ...here, status };
          if (status.kind !== 'folder') fail('ENOTDIR');
          continue;
        }
      } catch (error) {
        if (isLast && error instanceof HostError && error.code === 'ENOENT') return here;
        throw error;
      }
      if (isLast && !followLast) return { ...here, status: { kind: 'link' } };
      if (++links > MAX_LINKS) fail('ELOOP');
      const isAbsolute = target.startsWith('/') || WINDOWS_PATH.test(target);
      names.length = isAbsolute ? 0 : names.length - 1;
      steps.unshift(...stepsOf(isAbsolute ? within([root, this.path], target) : target, true));
    }
    return {
      names,
      hostPath: hostPath(names),
      ending,
      status: yield* answer(this.files.stat(hostPath(names))),
    };
  }
}

function stepsOf(path: string, isFromLink: boolean): Step[] {
  return path.split('/').flatMap((name) => (name === '' ? [] : { name, isFromLink }));
}

/** The rest of a link's absolute target, after one of the root's names. */
function within(roots: string[], target: string): string {
  for (const root of roots) {
    const prefix = root.replace(/\/?$/, '/');
    const head = `${target}/`.slice(0, prefix.length);
    if (head.endsWith('/') && pathKey(head) === pathKey(prefix)) return target.slice(prefix.length);
  }
  return fail('EACCES');
}

function checkName(name: string, root: string): void {
  if (new TextEncoder().encode(name).length > MAX_NAME_BYTES) fail('ENAMETOOLONG');
  // Some hosts take a backslash for a slash.
  if (name.includes('\\') || (WINDOWS_PATH.test(root) && SPECIAL_ON_WINDOWS.test(name))) fail('EINVAL');
}
