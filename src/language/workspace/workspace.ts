import type { AssembleOptions } from '../../assembler/api';
import { assemble } from '../../assembler/assemble';
import { encodeLike, readableText } from '../../assembler/source/encodings';
import { basename, dirname, isAbsolute, join, pathKey } from '../../host/paths';
import { withFiles, type ReadFile } from '../../host/with-files';
import { Analysis, type Subject } from '../model/analysis';
import { ifPossible, type Disk } from './disk';
import type { Documents } from './documents';
import type { Settings } from './settings';
import { distance, findSources, includedNames, isInside } from './survey';

export interface Surroundings {
  disk: Disk;
  documents: Documents;
  guestRoot: string;
  settingsFor(folder: string | undefined): Promise<Settings>;
}

const HEADER = /\.(inc|mac)$/i;
const ENTRY_POINT = /^[ \t]*(_start|_?main)\b/m;
const REMEMBERED_PROGRAMS = 32;
const INCLUDERS_TRIED = 12;

export function isHeader(path: string): boolean {
  return HEADER.test(path);
}

/** Finds the program that a file belongs to, and assembles it as F5 would, with the unsaved texts. */
export class Workspace {
  folders: string[] = [];
  /** By root, the least recently used first. `asked` also has the files that were looked for in vain. */
  private readonly analyses = new Map<string, { analysis: Analysis; asked: Set<string> }>();
  private readonly listings = new Map<string, Promise<string[]>>();
  private readonly includes = new Map<string, Set<string>>();
  private changes = 0;

  constructor(readonly surroundings: Surroundings) {}

  /** Without a path: anything may have changed, the settings too. */
  changed(path?: string): void {
    this.changes++;
    if (path === undefined) {
      for (const cache of [this.analyses, this.listings, this.includes]) cache.clear();
      return this.surroundings.disk.forget();
    }
    this.includes.delete(pathKey(path));
    for (const [root, { asked }] of this.analyses) if (asked.has(pathKey(path))) this.analyses.delete(root);
  }

  /** Whether a change to this file could change what was worked out. */
  knows(path: string): boolean {
    const key = pathKey(path);
    return this.includes.has(key) || [...this.analyses.values()].some(({ asked }) => asked.has(key));
  }

  folderOf(path: string): string | undefined {
    return this.folders.filter((folder) => isInside(folder, path)).sort((a, b) => b.length - a.length)[0];
  }

  settingsFor(path: string): Promise<Settings> {
    return this.surroundings.settingsFor(this.folderOf(path));
  }

  async textOf(path: string): Promise<string> {
    const { documents, disk } = this.surroundings;
    return documents.get(path)?.getText() ?? readableText(await ifPossible(() => disk.readFile(path)));
  }

  /** A file that is included is judged as a part of the nearest program that includes it. */
  async subject(path: string): Promise<Subject> {
    const isProgram = !isHeader(path) && ENTRY_POINT.test(await this.textOf(path));
    let isSkipped = false;
    for (const root of isProgram ? [] : (await this.rootsAbove(path)).slice(0, INCLUDERS_TRIED)) {
      const analysis = await this.analyse(root);
      const file = analysis.fileNamed(path);
      if (file !== undefined) return { analysis, file };
      isSkipped ||= !analysis.files.some((other) => basename(other) === basename(path));
    }
    const analysis = await this.analyse(path);
    return { analysis, file: analysis.root, isSkipped };
  }

  /** The files that seem to include this one, directly or not: first those that nothing includes. */
  async rootsAbove(path: string): Promise<string[]> {
    const sources = await this.sourcesNear(path);
    const names = await Promise.all(sources.map((source) => this.namesIncludedBy(source)));
    const found = new Map([[pathKey(path), { path, isIncluded: false }]]);
    for (const entry of found.values()) {
      const name = basename(entry.path).toLowerCase();
      for (const includer of sources.filter((_, at) => names[at].has(name))) {
        entry.isIncluded ||= includer !== entry.path;
        if (!found.has(pathKey(includer)))
          found.set(pathKey(includer), { path: includer, isIncluded: false });
      }
    }
    return [...found.values()]
      .slice(1)
      .sort(
        (a, b) =>
          Number(a.isIncluded) - Number(b.isIncluded) || distance(path, a.path) - distance(path, b.path),
      )
      .map((entry) => entry.path);
  }

  /** The open files and those of the file's workspace folder, or else of its own folder and the one above. */
  async sourcesNear(path: string): Promise<string[]> {
    const folder = this.folderOf(path);
    return folder === undefined
      ? this.sourcesIn([dirname(path), dirname(dirname(path))], 0)
      : this.sourcesIn([folder], Infinity);
  }

  async sourcesIn(folders: readonly string[], depth: number): Promise<string[]> {
    const listed = await Promise.all(
      folders.map((folder) => {
        const key = `${depth} ${folder}`;
        const listing = this.listings.get(key) ?? findSources(this.surroundings.disk, folder, depth);
        this.listings.set(key, listing);
        return listing;
      }),
    );
    const paths = [...this.surroundings.documents.paths, ...listed.flat()];
    return [...new Map(paths.map((path) => [pathKey(path), path])).values()];
  }

  /** Where `%include` looks, in the assembler's terms. */
  async searchOptions(
    root: string,
  ): Promise<Pick<AssembleOptions, 'path' | 'includePaths' | 'workspaceRoot'>> {
    const workspaceRoot = this.folderOf(root);
    const { includePaths } = await this.settingsFor(root);
    const base = workspaceRoot ?? dirname(root);
    const folders = includePaths.map((folder) => (isAbsolute(folder) ? folder : join(base, folder)));
    return {
      path: root,
      workspaceRoot,
      includePaths: [...folders, join(this.surroundings.guestRoot, 'include')],
    };
  }

  async analyse(root: string): Promise<Analysis> {
    const key = pathKey(root);
    let entry = this.analyses.get(key);
    while (!entry) {
      const { changes } = this;
      const options = {
        ...(await this.searchOptions(root)),
        defines: (await this.settingsFor(root)).defines,
      };
      const asked = new Set<string>();
      const analysis = await withFiles(this.surroundings.disk, (read) => this.assemble(options, read, asked));
      // An edit may have come while files were on their way.
      if (changes === this.changes) entry = { analysis, asked };
    }
    this.analyses.delete(key);
    this.analyses.set(key, entry);
    if (this.analyses.size > REMEMBERED_PROGRAMS) this.analyses.delete([...this.analyses.keys()][0]);
    return entry.analysis;
  }

  private assemble(
    options: Omit<AssembleOptions, 'read'>,
    readSaved: ReadFile,
    asked: Set<string>,
  ): Analysis {
    const texts = new Map<string, string | undefined>();
    const read = (path: string): Uint8Array | undefined => {
      asked.add(pathKey(path));
      const text = this.surroundings.documents.get(path)?.getText();
      texts.set(path, text);
      return text === undefined ? readSaved(path) : encodeLike(text, readSaved(path));
    };
    const textOf = (path: string): string => texts.get(path) ?? readableText(readSaved(path));
    const run = (format: AssembleOptions['format']): Analysis =>
      new Analysis(
        options.path,
        assemble({ ...options, read, format, time: Date.now(), index: true }),
        textOf,
      );
    const analysis = run('elf32');
    return !analysis.assembly.object && !analysis.dialectNote && analysis.isFlat ? run('bin') : analysis;
  }

  private async namesIncludedBy(path: string): Promise<Set<string>> {
    const names = this.includes.get(pathKey(path)) ?? includedNames(await this.textOf(path));
    this.includes.set(pathKey(path), names);
    return names;
  }
}
