import type { Host } from '../host/host';
import { basename } from '../host/paths';
import type { Machine } from '../machine/machine';
import type { BootModule } from '../machine/multiboot';
import type { Diagnostic } from '../objects/diagnostic';
import { ElfError } from '../objects/elf/error';
import { isElf } from '../objects/elf/identify';
import { readExecutable } from '../objects/elf/read';
import { writeExecutable } from '../objects/elf/write-executable';
import type { KernelLayout } from '../objects/linker/options';
import type { Executable } from '../objects/model';
import type { Guest } from './guest';
import { Image } from './image';
import { launchError, LaunchError, readRequired } from './launch-error';
import type { LaunchOptions } from './options';
import { mapSourcePaths } from './source-map';
import { linkWithLibrary } from './toolchain/library';
import { loadObjects } from './toolchain/load';

/** How much of a program's code is compared with memory, to tell which one a process runs. */
const COMPARED_BYTES = 256;
const SOURCE_NAME = /\.(asm|nasm|s)$/i;
const SOURCE_LAYOUT: KernelLayout = { address: 0x100000, firstSection: '.multiboot' };

export interface OwnKernel {
  file: Uint8Array;
  kernel: Image;
  programs: Image[];
  modules: BootModule[];
  diagnostics: Diagnostic[];
}

/** Reads the user's kernel and its programs. Symbols that cannot be read cost a warning, not the run. */
export async function readOwnKernel(host: Host, path: string, options: LaunchOptions): Promise<OwnKernel> {
  const diagnostics: Diagnostic[] = [];
  const imageOf = (role: Image['role'], file: string, bytes: Uint8Array): Image => {
    let executable: Executable = { path: file, entry: 0, segments: [], sections: [], symbols: [], lines: [] };
    try {
      const read = readExecutable(file, bytes);
      executable = mapSourcePaths(read.executable, options.sourceFileMap ?? {});
      diagnostics.push(...read.warnings);
    } catch (error) {
      if (!(error instanceof ElfError)) throw error;
      // Multiboot allows a flat kernel, which has no symbols to lose.
      if (role === 'kernel' && !isElf(bytes)) return new Image(role, executable);
      diagnostics.push({
        ...error.diagnostic,
        severity: 'warning',
        hint: 'Debugging goes on without its symbols.',
      });
    }
    return new Image(role, executable);
  };

  const given = await readRequired(host, 'kernel', path);
  const built = SOURCE_NAME.test(path) ? await buildOwnKernel(host, path, options, diagnostics) : undefined;
  if (!built && options.files.length > 0) {
    throw launchError('linked-kernel', `${basename(path)} is already linked, so it can take no "sources".`);
  }
  const file = built ? writeExecutable(built.executable) : given;
  const kernel = built ?? imageOf('kernel', path, file);
  const programs: Image[] = [];
  for (const program of options.symbols ?? []) {
    programs.push(imageOf('program', program, await readRequired(host, 'symbol file', program)));
  }
  const modules: BootModule[] = [];
  for (const module of options.modules ?? []) {
    modules.push({ bytes: await readRequired(host, 'module', module), commandLine: basename(module) });
  }
  return { file, kernel, programs, modules, diagnostics };
}

/** Adds its warnings to `diagnostics`. */
async function buildOwnKernel(
  host: Host,
  path: string,
  options: LaunchOptions,
  diagnostics: Diagnostic[],
): Promise<Image> {
  const loaded = await loadObjects(host, { ...options, files: [path, ...options.files] });
  const linked =
    loaded.objects &&
    (await linkWithLibrary(host, loaded.objects, { path, kernel: SOURCE_LAYOUT }, 'kernel'));
  diagnostics.push(...loaded.diagnostics, ...(linked?.diagnostics ?? []));
  if (!linked?.executable) throw new LaunchError(diagnostics);
  return new Image('kernel', linked.executable, () => loaded.macroValues());
}

/** A kernel of the user's, of which only the symbols are known. */
export function ownGuest(machine: Machine, { kernel, programs }: OwnKernel): Guest {
  /** Programs are often linked at one address, so the one whose code is in memory comes first. */
  const mappedFirst = (): readonly Image[] => {
    const mapped = programs.length > 1 ? programs.filter((image) => isMapped(machine, image.executable)) : [];
    return mapped.length > 0 ? mapped : programs;
  };
  return {
    kind: 'own',
    kernel,
    programs: () => programs,
    programsOf: mappedFirst,
    processes: () => [],
    currentPid: () => 0,
    currentProgram: () => 0,
    stackLimit: () => undefined,
    isRoutineFault: () => false,
    outcome: () => undefined,
    interrupt: () => false,
    dispose: () => Promise.resolve(),
  };
}

function isMapped(machine: Machine, { entry, segments }: Executable): boolean {
  const code = segments.find(({ address, bytes }) => entry >= address && entry < address + bytes.length);
  if (!code) return false;
  // Programs share their start-up code, so both ends are compared. A page that is not yet there says nothing.
  const samples = [entry - code.address, Math.max(0, code.bytes.length - COMPARED_BYTES)].map((offset) => {
    const expected = code.bytes.subarray(offset, offset + COMPARED_BYTES);
    return { expected, found: machine.linear.read(code.address + offset, expected.length) };
  });
  return (
    samples.some(({ found }) => found.length > 0) &&
    samples.every(({ expected, found }) => found.every((byte, index) => byte === expected[index]))
  );
}
