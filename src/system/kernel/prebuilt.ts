/**
 * The kernel and the library as the build leaves them beside their sources, so that no launch has to assemble
 * them. The form is JSON, with paths taken from the guest's folder, which lies elsewhere once installed.
 */
import { fromBase64, toBase64 } from '../../host/byte-strings';
import { HostError, type Host } from '../../host/host';
import { join, relative } from '../../host/paths';
import type { MacroExpansion, SourceOrigin } from '../../objects/model';

export type PrebuiltName = 'standard' | 'kernel' | 'syscall' | `library/${string}`;

export interface Prebuilt<T> {
  /** Objects or an executable. */
  value: T;
  macroValues(): Map<string, bigint>;
}

/** Indexes into `files` and `expansions`. */
type StoredOrigin = [file: number, line: number, expansion?: number];

interface Stored {
  files: string[];
  /** Each comes after the one that it was called from. */
  expansions: [macro: string, calledFrom: StoredOrigin][];
  macroValues: [string, string][];
  value: unknown;
}

/** Where it lies in the guest's folder. */
export function prebuiltFile(name: PrebuiltName): string {
  return `prebuilt/${name}.json`;
}

export function encodePrebuilt(guestRoot: string, { value, macroValues }: Prebuilt<unknown>): string {
  const files = new Map<string, number>();
  const numbers = new Map<MacroExpansion, number>();
  const expansions: Stored['expansions'] = [];
  const storeFile = (path: string): number => files.get(path) ?? files.set(path, files.size).size - 1;
  const storeOrigin = ({ file, line, expansion }: SourceOrigin): StoredOrigin => {
    if (!expansion) return [storeFile(file), line];
    if (!numbers.has(expansion)) {
      numbers.set(expansion, expansions.push([expansion.macro, storeOrigin(expansion.calledFrom)]) - 1);
    }
    return [storeFile(file), line, numbers.get(expansion)];
  };
  const text = JSON.stringify(value, (key, field: unknown) => {
    if (field === undefined || key === 'sourceName') return undefined;
    if (key === 'origin') return storeOrigin(field as SourceOrigin);
    if (key === 'path' || key === 'object') return storeFile(field as string);
    if (key !== 'bytes') return field;
    return toBase64(field as Uint8Array);
  });
  const stored: Stored = {
    files: [...files.keys()].map((path) => relative(guestRoot, path)),
    expansions,
    macroValues: [...macroValues()].map(([name, number]) => [name, `${number}`]),
    value: JSON.parse(text),
  };
  return JSON.stringify(stored);
}

/** Undefined where only the sources are, as in a checkout. */
export async function readPrebuilt<T>(host: Host, name: PrebuiltName): Promise<Prebuilt<T> | undefined> {
  try {
    const bytes = await host.files.readFile(join(host.guestRoot, prebuiltFile(name)));
    return decodePrebuilt(host.guestRoot, new TextDecoder().decode(bytes));
  } catch (error) {
    if (error instanceof HostError) return undefined;
    throw error;
  }
}

export function decodePrebuilt<T>(guestRoot: string, text: string): Prebuilt<T> {
  const stored = JSON.parse(text) as Stored;
  const files = stored.files.map((file) => `${guestRoot}/${file}`);
  const expansions: MacroExpansion[] = [];
  const originOf = (origin: StoredOrigin): SourceOrigin =>
    origin[2] === undefined
      ? { file: files[origin[0]], line: origin[1] }
      : { file: files[origin[0]], line: origin[1], expansion: expansions[origin[2]] };
  for (const [macro, calledFrom] of stored.expansions)
    expansions.push({ macro, calledFrom: originOf(calledFrom) });

  // Several times as fast as a reviver, which would be called for every number too.
  const revive = (record: Record<string, unknown>): void => {
    for (const key in record) {
      const field = record[key];
      if (key === 'origin') record[key] = originOf(field as StoredOrigin);
      else if (key === 'path' || key === 'object') record[key] = files[field as number];
      else if (key === 'bytes') record[key] = fromBase64(field as string);
      else if (Array.isArray(field)) field.forEach(revive);
    }
  };
  revive({ value: [stored.value].flat() });
  return {
    value: stored.value as T,
    macroValues: () => new Map(stored.macroValues.map(([name, number]) => [name, BigInt(number)])),
  };
}
