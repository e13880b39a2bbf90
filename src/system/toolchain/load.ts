import { assemble } from '../../assembler/assemble';
import { HostError, type Host } from '../../host/host';
import { basename, extname, join } from '../../host/paths';
import { withFiles } from '../../host/with-files';
import type { Diagnostic } from '../../objects/diagnostic';
import { ElfError } from '../../objects/elf/error';
import { otherBinaryFormat } from '../../objects/elf/identify';
import { isElf, readElf } from '../../objects/elf/read';
import type { Executable, ObjectFile } from '../../objects/model';
import { compile } from './compile';
import type { BuildOptions, LoadedObjects } from './options';
import { withGlobalStackGuard } from './stack-guard';

/** What one of the user's files turned out to be. It has neither field if there are errors. */
export interface LoadedFile {
  object?: ObjectFile;
  executable?: Executable;
  diagnostics: Diagnostic[];
  macroValues?: () => Map<string, bigint>;
}

const BINARY_EXTENSIONS = ['.o', '.obj', '.elf', '.a', '.so', '.exe'];

/** Assembles, compiles or reads each file, to objects that can be linked. */
export async function loadObjects(host: Host, options: BuildOptions): Promise<LoadedObjects> {
  return objectsOf(await loadFiles(host, options));
}

export function loadFiles(host: Host, options: BuildOptions): Promise<LoadedFile[]> {
  return Promise.all([...new Set(options.files)].map((path) => loadFile(host, path, options)));
}

export function objectsOf(files: LoadedFile[]): LoadedObjects {
  const objects = files.flatMap(({ object }) => object ?? []);
  return {
    objects: objects.length === files.length ? objects : undefined,
    diagnostics: files.flatMap(({ executable, diagnostics }) =>
      executable ? alreadyLinked(executable.path) : diagnostics,
    ),
    macroValues: () => new Map(files.toReversed().flatMap((file) => [...(file.macroValues?.() ?? [])])),
  };
}

async function loadFile(host: Host, path: string, options: BuildOptions): Promise<LoadedFile> {
  const extension = extname(path).toLowerCase();
  try {
    const bytes = await host.files.readFile(path);
    if (isElf(bytes) || otherBinaryFormat(bytes) || BINARY_EXTENSIONS.includes(extension))
      return fromElf(path, bytes);
    if (extension !== '.c') return await fromNasm(host, path, bytes, options);
    const { output, diagnostics } = await compile(host, path, options);
    const loaded = output && fromElf(path, output);
    return { ...loaded, diagnostics: [...diagnostics, ...(loaded?.diagnostics ?? [])] };
  } catch (error) {
    if (error instanceof ElfError) return { diagnostics: [error.diagnostic] };
    if (error instanceof HostError) return { diagnostics: [unreadable(path, error)] };
    throw error;
  }
}

function fromElf(path: string, bytes: Uint8Array): LoadedFile {
  const contents = readElf(path, bytes);
  return contents.kind === 'object'
    ? { object: withGlobalStackGuard(contents.object), diagnostics: contents.warnings }
    : { executable: contents.executable, diagnostics: contents.warnings };
}

async function fromNasm(
  host: Host,
  path: string,
  bytes: Uint8Array,
  options: BuildOptions,
): Promise<LoadedFile> {
  const { defines, workingFolder, workspaceRoot, includePaths = [] } = options;
  const time = host.now();
  const assembly = await withFiles(host.files, (read) =>
    assemble({
      path,
      read: (wanted) => (wanted === path ? bytes : read(wanted)),
      includePaths: [...includePaths, join(host.guestRoot, 'include')],
      defines,
      workingFolder,
      workspaceRoot,
      time,
    }),
  );
  return {
    object: assembly.object,
    diagnostics: assembly.diagnostics,
    macroValues: () => assembly.macroValues(),
  };
}

function unreadable(path: string, error: HostError): Diagnostic {
  const reasons: Record<string, string> = {
    ENOENT: 'there is no such file',
    EISDIR: 'it is a folder',
    EACCES: 'permission is denied',
  };
  return {
    severity: 'error',
    code: 'unreadable-file',
    message: `cannot read ${basename(path)}: ${reasons[error.code] ?? error.message}`,
    origin: { file: path, line: 0 },
  };
}

function alreadyLinked(path: string): Diagnostic {
  return {
    severity: 'error',
    code: 'elf-wrong-type',
    message: `${basename(path)} is an executable, and cannot be linked with anything else`,
    origin: { file: path, line: 0 },
    hint: 'Run it alone, or give its sources or object files in its place.',
  };
}
