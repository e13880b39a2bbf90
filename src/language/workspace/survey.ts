import { basename, join, pathKey } from '../../host/paths';
import type { Disk } from './disk';

const SOURCE = /\.(asm|nasm|inc|mac)$/i;
const SKIPPED_FOLDER = /^(\.|node_modules$)/;
const INCLUDE = /^[ \t]*%(?:include|require)[ \t]*['"`]([^'"`\r\n]+)/gim;

/** docs/editor.md states these. */
const SURVEY_LIMITS = { folders: 2000, sources: 5000 };

/** The sources under a folder, the shallowest first. */
export async function findSources(disk: Disk, top: string, depth: number): Promise<string[]> {
  const sources: string[] = [];
  let level = [top];
  for (let listed = 0, at = 0; level.length > 0 && at <= depth; at++) {
    const folders = level.slice(0, SURVEY_LIMITS.folders - listed);
    listed += folders.length;
    const listings = await Promise.all(folders.map((folder) => disk.list(folder)));
    level = [];
    listings.forEach((entries, index) => {
      for (const { name, kind } of entries) {
        if (kind === 'file' && SOURCE.test(name)) sources.push(join(folders[index], name));
        else if (kind === 'folder' && !SKIPPED_FOLDER.test(name)) level.push(join(folders[index], name));
      }
    });
  }
  return sources.slice(0, SURVEY_LIMITS.sources);
}

/** The last parts, in lower case, of the names that a text includes. It only narrows a search. */
export function includedNames(text: string): Set<string> {
  return new Set([...text.matchAll(INCLUDE)].map(([, name]) => basename(name).toLowerCase()));
}

export function isInside(folder: string, path: string): boolean {
  return pathKey(path).startsWith(pathKey(folder).replace(/\/?$/, '/'));
}

/** The steps up and down from one file's folder to another's. */
export function distance(from: string, to: string): number {
  const [one, other] = [from, to].map((path) => pathKey(path).split('/').slice(0, -1));
  let shared = 0;
  while (shared < one.length && one[shared] === other[shared]) shared++;
  return one.length + other.length - 2 * shared;
}
