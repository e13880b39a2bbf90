import type { Diagnostic } from '../diagnostic';
import type { ObjectFile } from '../model';
import { ElfError } from './error';
import { ElfFile } from './file';
import { ET } from './format';
import { executableOf, type ReadExecutable } from './read-executable';
import { objectOf } from './read-object';

export { isElf } from './identify';

export type ElfContents =
  { kind: 'object'; object: ObjectFile; warnings: Diagnostic[] } | ({ kind: 'executable' } & ReadExecutable);

/** Reads a relocatable object, a static executable or a kernel. Anything else throws an `ElfError`. */
export function readElf(path: string, bytes: Uint8Array): ElfContents {
  const file = new ElfFile(path, bytes);
  if (file.type === ET.REL) return { kind: 'object', ...objectOf(file) };
  return { kind: 'executable', ...executableOf(file) };
}

/** As `readElf`, and an object is refused too. */
export function readExecutable(path: string, bytes: Uint8Array): ReadExecutable {
  const file = new ElfFile(path, bytes);
  if (file.type === ET.REL)
    throw new ElfError('elf-wrong-type', path, 'is an object file, not an executable', 'Link it first.');
  return executableOf(file);
}
