import { dirname, isAbsolute, join, canonicalPath } from '../../host/paths';
import type { AssembleOptions } from '../api';
import { decodeSource } from './encodings';
import type { ByteString } from './text';

export type SourceOptions = Pick<
  AssembleOptions,
  'path' | 'read' | 'workingFolder' | 'includePaths' | 'workspaceRoot'
>;

const MAX_SOURCE_BYTES = 32 * 1024 * 1024;

export interface SourceFile {
  path: string;
  /** Without their line ends. Empty if there is a `problem`. */
  lines: ByteString[];
  /** Why the file cannot be read as source: the rest of a sentence that begins with its name. */
  problem?: string;
}

/** Finds, reads and decodes each file once, however many passes an assembly takes. */
export class SourceFiles {
  /** Every file that was read, in order. */
  readonly paths = new Set<string>();
  private readonly sources = new Map<string, SourceFile | undefined>();
  private readonly contents = new Map<string, Uint8Array | undefined>();

  constructor(private readonly options: SourceOptions) {}

  source(path: string): SourceFile | undefined {
    if (!this.sources.has(path)) this.sources.set(path, this.load(path));
    return this.sources.get(path);
  }

  /** A file's saved bytes, as for `incbin`. */
  bytes(path: string): Uint8Array | undefined {
    if (!this.contents.has(path)) this.contents.set(path, this.options.read(path));
    const bytes = this.contents.get(path);
    if (bytes) this.paths.add(path);
    return bytes;
  }

  /** NASM's order first, then the folder of the file that asks, then the workspace root. */
  searchFolders(includingFile: string): string[] {
    const { path, workingFolder = dirname(path), includePaths = [], workspaceRoot } = this.options;
    const folders = includePaths.map((folder) => (isAbsolute(folder) ? folder : join(workingFolder, folder)));
    const last = workspaceRoot === undefined ? [] : [workspaceRoot];
    return [...new Set([workingFolder, ...folders, dirname(includingFile), ...last].map(canonicalPath))];
  }

  /** The file that `%include` or `incbin` means by `name`, which is ordinary text. */
  find(name: string, includingFile: string): string | undefined {
    const candidates = isAbsolute(name)
      ? [canonicalPath(name)]
      : this.searchFolders(includingFile).map((folder) => join(folder, name));
    return candidates.find((path) => this.bytes(path));
  }

  private load(path: string): SourceFile | undefined {
    const content = this.bytes(path);
    if (content === undefined) return undefined;
    if (content.length > MAX_SOURCE_BYTES) {
      return {
        path,
        lines: [],
        problem: `is larger than ${MAX_SOURCE_BYTES >> 20} MB, the limit for a source`,
      };
    }
    const decoded = decodeSource(content);
    if (isBinary(decoded)) return { path, lines: [], problem: 'is a binary file, not assembly source' };
    return { path, lines: splitLines(decoded) };
  }
}

/** NASM lets a stray zero byte pass, so one alone does not make a file binary. */
function isBinary(text: ByteString): boolean {
  return text.slice(0, 1024).replace(/\0+$/, '').split('\0').length > 8;
}

function splitLines(text: ByteString): ByteString[] {
  // DOS editors end a file with Ctrl+Z.
  const body = text.replaceAll('\x1a', ' ').replaceAll('\0', ' ');
  const lines = body.includes('\r') ? body.split(/\r\n?|\n/) : body.split('\n');
  if (lines.at(-1) === '') lines.pop();
  return lines;
}
