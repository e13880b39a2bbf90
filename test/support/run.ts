import type { Console } from '../../src/host/host';
import { createNodeHost } from '../../src/node/node-host';
import { exitStatusOf } from '../../src/system/exit-status';
import { launch } from '../../src/system/launch';
import type { LaunchOptions } from '../../src/system/options';
import { runToEnd } from '../../src/system/run';
import type { System } from '../../src/system/system';
import { PROJECT, temporaryFolder } from './tools';

export const testHost = createNodeHost({ guestRoot: `${PROJECT}/src/guest`, mayRunTools: true });

export interface TestOptions extends Partial<Omit<LaunchOptions, 'files'>> {
  input?: string | Uint8Array;
  /** More files for the program's folder. `gate` and `modules` may name them. */
  files?: Record<string, string | Uint8Array>;
  maxSteps?: number;
  /** Called before the first instruction. */
  prepare?(system: System): void;
}

/** Pipes: all of the input at once, then its end. */
export function testConsole(input: string | Uint8Array = '') {
  const written = { stdout: [] as Buffer[], stderr: [] as Buffer[] };
  const pending = [Uint8Array.from(Buffer.from(input))];
  const console: Console = {
    isTerminal: () => false,
    write: (stream, bytes) => void written[stream].push(Buffer.from(bytes)),
    read: () => pending.pop() ?? new Uint8Array(0),
    setMode() {},
  };
  return { console, bytes: (stream: 'stdout' | 'stderr') => Buffer.concat(written[stream]) };
}

/** Fails the test if the files do not build. */
export async function launchFiles(paths: string[], options: TestOptions = {}) {
  const { console, bytes } = testConsole(options.input);
  const { system, diagnostics } = await launch(testHost, { console, ...options, files: paths });
  if (!system) {
    throw new Error(
      diagnostics.map(({ origin, message }) => `${origin?.file}:${origin?.line}: ${message}`).join('\n'),
    );
  }
  options.prepare?.(system);
  return { system, diagnostics, bytes };
}

export async function runFiles(paths: string[], options: TestOptions = {}) {
  const { system, diagnostics, bytes } = await launchFiles(paths, options);
  const outcome = await runToEnd(system, testHost, { maxSteps: options.maxSteps ?? 1e9 });
  await system.guest.dispose();
  return {
    system,
    diagnostics,
    outcome,
    status: exitStatusOf(outcome),
    stdoutBytes: bytes('stdout'),
    stdout: bytes('stdout').toString(),
    stderr: bytes('stderr').toString(),
  };
}

function inFolder(text: string, options: TestOptions) {
  const folder = temporaryFolder({ 'program.asm': text, ...options.files });
  const place = (name: string) => (options.files && name in options.files ? `${folder}/${name}` : name);
  const placed = {
    ...options,
    gate: options.gate && place(options.gate),
    modules: options.modules?.map(place),
  };
  return { folder, paths: [`${folder}/program.asm`], placed };
}

/** Saves the text as `program.asm` in a new folder, and launches it. */
export async function launchSource(text: string, options: TestOptions = {}) {
  const { folder, paths, placed } = inFolder(text, options);
  return { folder, ...(await launchFiles(paths, placed)) };
}

export async function runSource(text: string, options: TestOptions = {}) {
  const { folder, paths, placed } = inFolder(text, options);
  return { folder, ...(await runFiles(paths, placed)) };
}
