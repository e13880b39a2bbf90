import { HostError, type Host } from '../../host/host';
import { pathKey } from '../../host/paths';
import { LineMap } from './line-map';

interface Tracked {
  /** Undefined if the file could not be read. */
  built?: string;
  current?: string;
  map?: LineMap;
}

async function unlessMissing<T>(work: () => T | Promise<T>): Promise<T | undefined> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof HostError) return undefined;
    throw error;
  }
}

function linesOf(text: string): string[] {
  return text.split(/\r\n|\r|\n/);
}

/** The source files of one build. One that is edited afterwards keeps its breakpoints and frames on the right lines. */
export class Sources {
  private readonly tracked = new Map<string, Tracked>();
  private readonly realPaths = new Map<string, string>();

  /** @param onEdited Told once of each file that no longer reads as it did. */
  constructor(
    private readonly host: Host,
    private readonly onEdited: (path: string) => void,
  ) {}

  /** Whether it is a file of the kernel or the library that come with the debugger. */
  isBuiltIn(path: string): boolean {
    return pathKey(path).startsWith(`${pathKey(this.host.guestRoot)}/`);
  }

  /** Reads a file. The first text that is seen is taken as the one that was built. */
  async refresh(path: string): Promise<void> {
    const file = this.tracked.get(pathKey(path));
    if (file && this.isBuiltIn(path)) return;
    const bytes = await unlessMissing(() => this.host.files.readFile(path));
    const current = bytes && new TextDecoder().decode(bytes);
    if (!file) this.tracked.set(pathKey(path), { built: current, current });
    if (!file || current === file.current) return;
    file.current = current;
    if (file.built === undefined || current === undefined) return;
    if (!file.map) this.onEdited(path);
    file.map = new LineMap(linesOf(file.built), linesOf(current));
  }

  /** As of the latest `refresh`. */
  isMissing(path: string): boolean {
    const file = this.tracked.get(pathKey(path));
    return file !== undefined && file.current === undefined;
  }

  builtText(path: string): string[] {
    return linesOf(this.tracked.get(pathKey(path))?.built ?? '');
  }

  /** Undefined for a line that was written after the build. */
  builtLine(path: string, line: number): number | undefined {
    const map = this.tracked.get(pathKey(path))?.map;
    return map ? map.builtLine(line) : line;
  }

  currentLine(path: string, line: number): number {
    return this.tracked.get(pathKey(path))?.map?.currentLine(line) ?? line;
  }

  /** The one of `candidates` that is the file at `path`, by its name or through symbolic links. */
  async sameFile(path: string, candidates: readonly string[]): Promise<string | undefined> {
    const key = pathKey(path);
    const named = candidates.find((candidate) => pathKey(candidate) === key);
    if (named !== undefined) return named;
    const real = await this.realKey(path);
    for (const candidate of candidates) if ((await this.realKey(candidate)) === real) return candidate;
    return undefined;
  }

  private async realKey(path: string): Promise<string> {
    if (!this.realPaths.has(path)) {
      this.realPaths.set(path, pathKey((await unlessMissing(() => this.host.files.realPath(path))) ?? path));
    }
    return this.realPaths.get(path)!;
  }
}
