/** What a short program costs: time to start, against QEMU's, and memory. */
import fs from 'node:fs';
import { mustRun, PROJECT, runTool, temporaryFolder } from '../support/tools';
import { debug } from './adapter';
import { csd, ENVIRONMENT, printHeading, printRow, qemu, type Command } from './workloads';

const ROUNDS = 15;
const HELLO = `${PROJECT}/examples/hello/hello.asm`;
const EMPTY_KERNEL = `global _start
dd 1BADB002h, 0, -1BADB002h
_start: xor eax, eax
    out 0F4h, eax
`;
/** Computes, writes to memory, and prints, for ever. */
const ENDLESS = `global _start
section .bss
line: resb 4096
section .text
_start: mov ecx, 4096
.fill: add [line + ecx - 1], cl
    loop .fill
    mov eax, 4
    mov ebx, 1
    mov ecx, line
    mov edx, 14
    int 80h
    jmp _start
`;
const SHORT_RUN = 500_000_000;
/** Not `maxRSS`, which a child inherits from the process that forked it. */
const REPORT_PEAK = String.raw`const fs = require('fs');
process.on('exit', () =>
  fs.writeFileSync(__dirname + '/peak', /VmHWM:\s*(\d+)/.exec(fs.readFileSync('/proc/self/status', 'utf8'))[1]));`;

function runExpecting(status: number, [program, ...args]: Command) {
  const result = runTool(program, args, { env: ENVIRONMENT, stdio: ['ignore', 'ignore', 'pipe'] });
  if (result.status !== status) throw new Error(`${program} ended with ${result.status}:\n${result.stderr}`);
}

function timeOf(status: number, command: Command): number {
  const began = performance.now();
  runExpecting(status, command);
  return performance.now() - began;
}

function timeToFirstStop(from: 'process' | 'launch'): Promise<number> {
  const began = performance.now();
  return debug({ launch: { program: HELLO, stopOnEntry: true } }, (client, finish) =>
    client.on('stopped', () => finish(performance.now() - (from === 'launch' ? client.launchedAt : began))),
  );
}

async function compareStarts(folder: string) {
  mustRun('nasm', ['-f', 'elf32', 'empty.asm'], { cwd: folder });
  mustRun('ld', ['-m', 'elf_i386', '-N', '-Ttext=100000', 'empty.o', '-o', 'empty'], { cwd: folder });
  const starts: Record<string, () => number | Promise<number>> = {
    // QEMU's exit status is twice the value written, plus one.
    'QEMU, empty': () => timeOf(1, qemu(`${folder}/empty`)),
    'Node, empty': () => timeOf(0, [process.execPath, '-e', '0']),
    'csd run': () => timeOf(0, csd('run', HELLO)),
    'launch to stop': () => timeToFirstStop('launch'),
    'csd dap to stop': () => timeToFirstStop('process'),
  };
  const times = Object.keys(starts).map((): number[] => []);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [index, start] of Object.values(starts).entries()) times[index].push(await start());
  }
  const medians = times.map((list) => list.sort((a, b) => a - b)[ROUNDS >> 1]);
  printHeading('Start', 'Median, ms', 'Times QEMU');
  Object.keys(starts).forEach((name, index) =>
    printRow(name, medians[index].toFixed(0), (medians[index] / medians[0]).toFixed(2)),
  );
  console.log("\nTarget: `csd run`, and `launch` to the first stop, within 2 times QEMU's.\n");
}

function measureMemory(folder: string) {
  const peakOf = (status: number, ...flags: string[]) => {
    const [node, ...args] = csd('run', ...flags);
    runExpecting(status, [node, '--require', `${folder}/peak.cjs`, ...args]);
    return ((1024 * Number(fs.readFileSync(`${folder}/peak`))) / 1e6).toFixed(0);
  };
  printHeading('Memory', 'Peak, MB');
  printRow('hello', peakOf(0, HELLO));
  for (const steps of [SHORT_RUN, 10 * SHORT_RUN]) {
    printRow(`${steps / 1e6} M steps`, peakOf(124, `${folder}/endless.asm`, '--max-steps', String(steps)));
  }
  console.log('\nTarget: under 150 MB, and flat over a run ten times as long.');
}

export async function run() {
  const folder = temporaryFolder({
    'empty.asm': EMPTY_KERNEL,
    'endless.asm': ENDLESS,
    'peak.cjs': REPORT_PEAK,
  });
  await compareStarts(folder);
  measureMemory(folder);
}
