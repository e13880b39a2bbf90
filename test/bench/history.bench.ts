/** How long the debugger takes to go back, once a program has run for a billion instructions. */
import { Debugger, type Start } from '../../src/debugger/debugger';
import { Thread } from '../../src/debugger/thread';
import { launchSource, testHost } from '../support/run';
import { printHeading, printHost, printRow } from './workloads';

const BILLION = 1e9;
const BUDGET = 256;
/** The program runs on for a while between two samples, so that each falls elsewhere between two snapshots. */
const SAMPLES = 12;
const STRIDE = 23e6;

const PROGRAMS: Record<string, string> = {
  arithmetic: `
    imul eax, 1103515245
    add eax, 12345
    xor edx, eax
    rol edx, 5`,
  recursion: `
    mov ecx, 12
    call descend
    jmp _start
descend:
    dec ecx
    jz .done
    push ecx
    call descend
    pop ecx
    call descend
.done:
    ret`,
  'system calls': `
    mov eax, 20
    int 80h`,
  'stores, 16 MiB': `
    imul eax, 1103515245
    add eax, 12345
    mov edx, eax
    shr edx, 10
    add [table + 4 * edx], eax`,
};

async function debugged(body: string) {
  const source = `global _start\n_start:${body}\n    jmp _start\nsection .bss\ntable: resd 1 << 22\n`;
  const { system } = await launchSource(source, { debugging: true, historyMegabytes: BUDGET });
  let pauseAt = Infinity;
  let settle: { resolve(): void; reject(error: unknown): void };
  const session: Debugger = new Debugger(
    testHost,
    system,
    {
      stopped: () => settle.resolve(),
      ended: (outcome) => settle.reject(new Error(`The program ended: ${outcome.kind}`)),
      failed: (error) => settle.reject(error),
      betweenSlices: () => void (system.machine.steps >= pauseAt && session.pause()),
      faulted() {},
      log() {},
      programLoaded() {},
    },
    false,
  );
  /** Gives the milliseconds until the next stop. */
  async function time(start: Start) {
    const began = performance.now();
    await new Promise<void>((resolve, reject) => {
      settle = { resolve, reject };
      start();
    });
    return performance.now() - began;
  }
  await time(session.start(true));
  const runTo = (step: number) => ((pauseAt = step), time(session.resume()));
  return { system, session, time, runTo };
}

export async function run() {
  printHost();
  printHeading('Program', 'Line, ms', 'Instr., ms', 'Again, ms', 'Break, ms', 'Travel, ms', 'History, MiB');
  let worst = 0;
  for (const [name, body] of Object.entries(PROGRAMS)) {
    const { system, session, time, runTo } = await debugged(body);
    const history = system.history!;
    const stepBack = (byInstruction: boolean) => time(session.stepBack(new Thread(system), byInstruction));
    const [line, instruction, again, breaking, travel]: number[][] = [[], [], [], [], []];
    await runTo(BILLION);
    for (let sample = 0; sample < SAMPLES; sample++) {
      await runTo(history.latest + STRIDE);
      const byInstruction = sample % 2 === 1;
      (byInstruction ? instruction : line).push(await stepBack(byInstruction));
      again.push(await stepBack(false));
    }
    for (let id = 1; id <= SAMPLES / 2; id++) {
      await runTo(history.latest + STRIDE);
      await session.breakpoints.add({ id, kind: 'instruction', address: system.machine.cpu.pc });
      breaking.push(await stepBack(false));
      session.breakpoints.remove(id);
    }
    for (const share of [0.7, 0.1, 0.4]) {
      const { earliest, latest } = history;
      travel.push(await time(session.travel(Math.round(earliest + share * (latest - earliest)))));
    }
    const slowest = [line, instruction, again, breaking, travel].map((times) => Math.max(...times));
    printRow(name, ...[...slowest, history.bytes / 2 ** 20].map((figure) => figure.toFixed(0)));
    worst = Math.max(worst, ...slowest.slice(0, -1));
    await session.dispose();
  }
  console.log(`
Each time is the slowest of its samples. Line, Instr.: the first Step Back after a pause. Again: the next one.
Break: the first, with a breakpoint newly set in the loop. Travel: to a step far in the past. The budget is ${BUDGET} MiB.
Slowest Step Back: ${worst.toFixed(0)} ms (target 100)`);
}
