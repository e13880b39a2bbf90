import { ERRORS, type ErrorName } from '../../../src/calls/errors';
import type { System } from '../../../src/system/system';
import { PROJECT } from '../../support/tools';
import { launchSource, runFiles, runSource, type TestOptions } from '../../support/run';

export const PROGRAMS = `${PROJECT}/test/system/kernel/programs`;

/** Each prints the same on Linux. `recordingOf` names what it printed under qemu-i386. */
export const RECORDED = [
  'start',
  'descriptors',
  'files',
  'folders',
  'pipes',
  'processes',
  'faults',
  'memory',
  'identity',
];

export const ARGUMENTS = ['first', 'ikinci söz'];
export const ENVIRONMENT = { NAME: 'a value' };
export const INPUT = Uint8Array.of(0x61, 0x62, 0x63, 0, 255, 13, 4, 10);

export function recordingOf(name: string) {
  return `${PROGRAMS}/${name}.txt`;
}

export function transcript({ stdout, status }: { stdout: string | Buffer; status: number }) {
  return `${stdout}status ${status}\n`;
}

export function runProgram(name: string, root: string, options: TestOptions = {}) {
  return runFiles([`${PROGRAMS}/${name}.asm`], {
    args: ARGUMENTS,
    env: ENVIRONMENT,
    input: INPUT,
    root,
    ...options,
  });
}

/** A program of these lines, with the macros of check.inc. */
export function sourceOf(lines: string) {
  return `%include "check.inc"\n_start:\n${lines}\nsection .text\nCALL_KERNEL exit, 0\n`;
}

export function launchLines(lines: string, options: TestOptions = {}) {
  return launchSource(sourceOf(lines), { includePaths: [PROGRAMS], ...options });
}

/** `results` are the numbers that it printed with `TRY` and `SHOW`. */
export async function runLines(lines: string, options: TestOptions = {}) {
  const run = await runSource(sourceOf(lines), { includePaths: [PROGRAMS], ...options });
  return { ...run, results: [...run.stdout.matchAll(/ = (-?\d+)$/gm)].map((match) => Number(match[1])) };
}

/** What a call that fails in this way returns. */
export function failure(name: ErrorName) {
  return -ERRORS[name].number;
}

export function kernelVariable({ machine, guest }: System, name: string) {
  return machine.linear.read32(guest.kernel.symbol(name)!.value);
}
