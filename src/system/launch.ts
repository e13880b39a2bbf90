import { SYSTEM_CALL_VECTOR } from '../calls/catalogue';
import type { Console, Host } from '../host/host';
import { basename } from '../host/paths';
import { History } from '../machine/history/history';
import { loadMultiboot, MultibootError, type MultibootOptions } from '../machine/multiboot';
import { createPc, type Pc } from '../machine/pc';
import type { Stop } from '../machine/stop';
import type { Diagnostic } from '../objects/diagnostic';
import { CallMonitor } from './calls/monitor';
import { CallTable } from './calls/table';
import { GateChecks } from './checks/gate-checks';
import { buildCsd, CsdGuest } from './csd-guest';
import type { Guest, Outcome } from './guest';
import { KERNEL_MEMORY_BYTES } from './kernel/pack';
import { launchError, LaunchError, readRequired, requireFolder } from './launch-error';
import type { LaunchOptions } from './options';
import { ownGuest, readOwnKernel } from './own-guest';
import { mapSourcePaths } from './source-map';
import { Symbols } from './symbols';
import type { System } from './system';
import { TransitionLog } from './transitions';

/** As in QEMU. */
const OWN_KERNEL_MEMORY_BYTES = 128 << 20;

/** CSD never does this itself, but a gate or a handler may. */
const HALTED_FOR_GOOD: Outcome = {
  kind: 'panic',
  message: 'ring 0 executed hlt with interrupts off, so nothing can wake the CPU',
};

export interface Launched {
  /** Absent if there are errors. */
  system?: System;
  diagnostics: Diagnostic[];
}

interface Booted {
  pc: Pc;
  guest: Guest;
  diagnostics: Diagnostic[];
}

/** Builds what the options name and loads it into a new machine. No fault of the user's makes it throw. */
export async function launch(host: Host, given: LaunchOptions): Promise<Launched> {
  try {
    const input = given.stdin === undefined ? undefined : await readRequired(host, 'input file', given.stdin);
    const options = input ? { ...given, console: withInput(given.console, input) } : given;
    const booted = await (options.kernel === undefined
      ? bootCsd(host, options)
      : bootOwnKernel(host, options.kernel, options));
    return { system: watch(host, booted, options), diagnostics: booted.diagnostics };
  } catch (error) {
    if (error instanceof LaunchError) return { diagnostics: error.diagnostics };
    throw error;
  }
}

function withInput(console: Console, input: Uint8Array): Console {
  let left = input;
  return {
    isTerminal: (descriptor) => descriptor !== 0 && console.isTerminal(descriptor),
    write: (stream, bytes) => console.write(stream, bytes),
    setMode: () => undefined,
    inputFile: () => input,
    read() {
      const bytes = left;
      left = new Uint8Array(0);
      return bytes;
    },
  };
}

function newPc(host: Host, options: LaunchOptions, memorySize: number): Pc {
  return createPc({
    console: options.console,
    memorySize,
    recording: Boolean(options.historyMegabytes),
    now: () => host.now(),
    keyboard: options.kernel !== undefined && options.debugging,
    onMissingDevice: ({ message }) => options.onNotice?.(message),
  });
}

/** Gives the loader's warnings. */
function load(pc: Pc, file: Uint8Array, options: MultibootOptions): Diagnostic[] {
  try {
    const { warnings } = loadMultiboot(pc.machine, file, options);
    return warnings.map((message) => ({ severity: 'warning', code: 'multiboot', message }));
  } catch (error) {
    throw error instanceof MultibootError ? launchError('multiboot', error.message) : error;
  }
}

async function bootCsd(host: Host, options: LaunchOptions): Promise<Booted> {
  if (options.root !== undefined) await requireFolder(host, 'root folder', options.root);
  const build = await buildCsd(host, options);
  mapSourcePaths(build.program.executable, options.sourceFileMap ?? {});
  const pc = newPc(host, options, KERNEL_MEMORY_BYTES);
  const guest = new CsdGuest(host, pc, build, options);
  return { pc, guest, diagnostics: [...build.diagnostics, ...load(pc, build.file, { name: 'csd' })] };
}

async function bootOwnKernel(host: Host, path: string, options: LaunchOptions): Promise<Booted> {
  const own = await readOwnKernel(host, path, options);
  const pc = newPc(host, options, OWN_KERNEL_MEMORY_BYTES);
  const commandLine = [basename(path), ...(options.args ?? [])].join(' ');
  const warnings = load(pc, own.file, { name: path, commandLine, modules: own.modules });
  return { pc, guest: ownGuest(pc.machine, own), diagnostics: [...own.diagnostics, ...warnings] };
}

function outcomeOf(guest: Guest, stop: Stop): Outcome | undefined {
  switch (stop.kind) {
    case 'exit':
      return guest.outcome() ?? { kind: 'poweredOff', code: stop.code };
    case 'halted':
      return guest.outcome() ?? (guest.kind === 'csd' ? HALTED_FOR_GOOD : stop);
    case 'tripleFault':
    case 'unsupported':
      return stop;
    default:
      return undefined;
  }
}

function watch(host: Host, { pc, guest }: Booted, options: LaunchOptions): System {
  const { machine } = pc;
  const { syscallTable, syscallVector = SYSTEM_CALL_VECTOR, historyMegabytes = 0 } = options;
  const table = new CallTable(machine, guest, syscallTable);
  if (syscallTable !== undefined && !table.symbol) {
    throw launchError(
      'no-such-table',
      `"syscallTable" names ${syscallTable}, which is no symbol of the kernel.`,
    );
  }
  const calls = new CallMonitor(machine, guest, table, syscallVector);
  const transitions = options.debugging ? new TransitionLog(machine, guest, calls, pc.irqOf) : undefined;
  const checks = new GateChecks(machine, guest, calls);
  // Our own gate and handlers can go wrong only once the user has changed something.
  if (options.gate !== undefined || options.modules?.length) checks.start();
  return {
    machine,
    pc,
    guest,
    symbols: new Symbols(guest),
    guestRoot: host.guestRoot,
    calls,
    checks,
    transitions,
    history:
      historyMegabytes > 0
        ? new History(machine, { budget: historyMegabytes * 2 ** 20, breathe: () => host.breathe() })
        : undefined,
    outcomeOf: (stop) => outcomeOf(guest, stop),
    noteEdit() {
      transitions?.dropFuture();
      checks.start();
    },
  };
}
