import type { Host } from '../../host/host';
import { basename, join } from '../../host/paths';
import type { Diagnostic } from '../../objects/diagnostic';
import type { Executable, ObjectFile } from '../../objects/model';
import { linkWithLibrary } from '../toolchain/library';
import { loadObjects } from '../toolchain/load';
import type { BuildOptions, LoadedObjects } from '../toolchain/options';
import { readPrebuilt, type Prebuilt } from './prebuilt';

const KERNEL_ADDRESS = 0xc0100000;
const LOAD_ADDRESS = 0x100000;
const GATE_EXPORTS = ['SystemCall_ASM', 'ga_systemCallTable', 'SetSystemCall_ASM'];
const MODULE_INITS = { symbol: 'module_init', start: 'ga_moduleInits', end: 'ga_moduleInitsEnd' };

export interface KernelOptions extends Omit<BuildOptions, 'files'> {
  gate?: string;
  modules?: readonly string[];
}

export interface BuiltKernel {
  /** Absent if there are errors. It may be shared with other launches, so it must not be altered. */
  executable?: Executable;
  diagnostics: Diagnostic[];
  macroValues(): Map<string, bigint>;
}

/** By the path of their source, which does not change while we run. */
const ownParts = new Map<string, Promise<LoadedObjects>>();
const standardKernels = new Map<string, Promise<BuiltKernel>>();

/** Links the kernel with its gate, or the user's, and with the user's modules. */
export function buildKernel(host: Host, options: KernelOptions): Promise<BuiltKernel> {
  if (options.gate !== undefined || options.modules?.length) return linkKernel(host, options);
  return once(standardKernels, host.guestRoot, async () => {
    const ready = await readPrebuilt<Executable>(host, 'standard');
    return ready ? { executable: ready.value, ...withoutProblems(ready) } : linkKernel(host, {});
  });
}

/** `kernel` is all of the kernel but its gate; `syscall` is the gate. */
export function loadOwnPart(host: Host, name: 'kernel' | 'syscall'): Promise<LoadedObjects> {
  const path = join(host.guestRoot, 'kernel', `${name}.asm`);
  return once(ownParts, path, async () => {
    const ready = await readPrebuilt<ObjectFile[]>(host, name);
    return ready ? { objects: ready.value, ...withoutProblems(ready) } : loadObjects(host, { files: [path] });
  });
}

function once<T>(cache: Map<string, T>, key: string, make: () => T): T {
  if (!cache.has(key)) cache.set(key, make());
  return cache.get(key)!;
}

function withoutProblems({ macroValues }: Prebuilt<unknown>): Omit<BuiltKernel, 'executable'> {
  return { diagnostics: [], macroValues };
}

async function linkKernel(host: Host, options: KernelOptions): Promise<BuiltKernel> {
  const kernel = await loadOwnPart(host, 'kernel');
  const gate = await (options.gate === undefined
    ? loadOwnPart(host, 'syscall')
    : loadObjects(host, {
        ...options,
        files: [options.gate],
        defines: ['CSD_GATE', ...(options.defines ?? [])],
      }));
  const modules = await loadObjects(host, { ...options, files: options.modules ?? [] });
  const parts = [kernel, gate, modules];
  const macroValues = (): Map<string, bigint> => new Map(parts.flatMap((part) => [...part.macroValues()]));
  const missing = gate.objects?.flatMap(missingExports) ?? [];
  const diagnostics = [...parts.flatMap((part) => part.diagnostics), ...missing];
  if (!kernel.objects || !gate.objects || !modules.objects || missing.length > 0) {
    return { diagnostics, macroValues };
  }

  const linked = await linkWithLibrary(
    host,
    [...kernel.objects, ...gate.objects, ...modules.objects],
    {
      path: kernel.objects[0].path,
      entry: 'KernelEntry',
      kernel: { address: KERNEL_ADDRESS, loadAddress: LOAD_ADDRESS },
      tables: [MODULE_INITS],
    },
    'kernel',
  );
  return {
    executable: linked.executable,
    diagnostics: [...diagnostics, ...missingInit(modules.objects), ...linked.diagnostics],
    macroValues,
  };
}

function missingExports(gate: ObjectFile): Diagnostic[] {
  return GATE_EXPORTS.flatMap((name): Diagnostic[] => {
    const symbol = gate.symbols.find((each) => each.name === name && each.section !== 'undefined');
    if (symbol && symbol.binding !== 'local') return [];
    return [
      {
        severity: 'error',
        code: 'gate-export',
        message: `the gate ${basename(gate.path)} does not ${symbol ? 'export' : 'define'} \`${name}\``,
        origin: symbol?.origin ?? { file: gate.path, line: 0 },
        hint: symbol
          ? `Add \`GLOBAL_C ${name}\`.`
          : `A gate defines and exports three names: ${GATE_EXPORTS.join(', ')}.`,
      },
    ];
  });
}

/** One module may only serve another, but if none has a `module_init`, none of their code can run. */
function missingInit(modules: ObjectFile[]): Diagnostic[] {
  const hasInit = ({ symbols }: ObjectFile): boolean =>
    symbols.some(({ name, section }) => name === MODULE_INITS.symbol && section !== 'undefined');
  if (modules.some(hasInit)) return [];
  return modules.map(({ path }) => ({
    severity: 'warning',
    code: 'no-module-init',
    message: `the module ${basename(path)} has no \`module_init\`, so it installs nothing`,
    origin: { file: path, line: 0 },
    hint: 'Define module_init, and call SetSystemCall_ASM(number, handler) in it.',
  }));
}
