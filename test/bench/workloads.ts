/** What the benchmarks of the machine share: the workloads, the ways to run them, and their timing. */
import { spawn } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { mustRun, PROJECT, QEMU_FLAGS, temporaryFolder } from '../support/tools';

export type Command = readonly [program: string, ...args: string[]];

export interface Workload {
  name: string;
  /** As given to `csd run`. */
  files: string[];
}

export interface Timing {
  milliseconds: number;
  checksum: string;
}

export const SYSTEM_CALLS = 'system-calls';
/** Each figure is the best of so many runs, for other work on the host can only add time. */
export const RUNS = 5;

const FOLDER = `${PROJECT}/test/bench/workloads`;
export const HARNESS = `${FOLDER}/harness.asm`;
/** Where it is set, Node reads those certificates before it runs a line. */
export const ENVIRONMENT = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };

const LONGEST_RUN = 120_000;
const C_FLAGS = '-m32 -march=i686 -O2 -g -ffreestanding -fno-pic -fno-stack-protector -c'.split(' ');

export const csd = (...args: string[]): Command => [process.execPath, `${PROJECT}/dist/csd.js`, ...args];
export const qemu = (image: string): Command => [
  'qemu-system-i386',
  ...QEMU_FLAGS,
  '-serial',
  'stdio',
  '-kernel',
  image,
];
export const v86 = (image: string): Command => [process.execPath, `${PROJECT}/test/bench/v86.mjs`, image];

export function findWorkloads(): Workload[] {
  const objects = temporaryFolder();
  return fs
    .readdirSync(FOLDER)
    .filter((file) => file !== 'harness.asm')
    .map((file) => {
      const { name, ext } = path.parse(file);
      const work = ext === '.c' ? `${objects}/${name}.o` : `${FOLDER}/${file}`;
      if (ext === '.c') mustRun('gcc', [...C_FLAGS, `${FOLDER}/${file}`, '-o', work]);
      return { name, files: [HARNESS, work] };
    });
}

/** Links a program and the kernel into a Multiboot image. */
export function imageOf(files: string[]): string {
  const image = `${temporaryFolder()}/image.elf`;
  const [program, ...args] = csd('image', ...files, '-o', image);
  mustRun(program, args);
  return image;
}

/** Takes a workload's output as it comes, and times it from "go" to its checksum. */
export function stopwatch(finish: (timing: Timing) => void): (text: string) => void {
  let output = '';
  let began: number | undefined;
  return (text) => {
    output += text;
    if (output.includes('go\n')) began ??= performance.now();
    const checksum = /go\n([0-9a-f]{8})\n/.exec(output)?.[1];
    if (checksum) finish({ milliseconds: performance.now() - began!, checksum });
  };
}

export function timeProcess([program, ...args]: Command): Promise<Timing> {
  const child = spawn(program, args, {
    stdio: ['ignore', 'pipe', 'ignore'],
    timeout: LONGEST_RUN,
    env: ENVIRONMENT,
  });
  let timing: Timing | undefined;
  child.stdout.setEncoding('utf8').on(
    'data',
    stopwatch((result) => {
      timing = result;
      child.kill();
    }),
  );
  return new Promise((resolve, reject) => {
    child.on('error', reject);
    child.on('close', () =>
      timing ? resolve(timing) : reject(new Error(`${program} ${args.join(' ')} printed no checksum`)),
    );
  });
}

/** Runs the contestants in turn, and gives the best time of each. They must agree on the checksum. */
export async function race(name: string, contestants: (() => Promise<Timing>)[]): Promise<number[]> {
  const best = contestants.map(() => Infinity);
  const checksums = new Set<string>();
  for (let round = 0; round < RUNS; round++) {
    for (const [index, contestant] of contestants.entries()) {
      const { milliseconds, checksum } = await contestant();
      best[index] = Math.min(best[index], milliseconds);
      checksums.add(checksum);
    }
  }
  if (checksums.size > 1) throw new Error(`The checksums of ${name} differ: ${[...checksums].join(', ')}`);
  return best;
}

export function geometricMean(values: number[]): number {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

export function printRow(...cells: string[]) {
  console.log(
    `| ${cells.map((cell, index) => (index === 0 ? cell.padEnd(14) : cell.padStart(12))).join(' | ')} |`,
  );
}

export function printHeading(...cells: string[]) {
  printRow(...cells);
  printRow(...cells.map((_, index) => (index === 0 ? '---' : '--:')));
}

export function printHost() {
  const cpus = os.cpus();
  const version = mustRun('qemu-system-i386', ['--version'])
    .toString()
    .match(/[\d.]+/);
  console.log(`${cpus.length} × ${cpus[0].model}, ${os.type()}, Node ${process.version}, QEMU ${version}\n`);
}
