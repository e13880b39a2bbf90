/** Any earlier point, revisited, has exactly the state that it had. */
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import type { Console } from '../../../src/host/host';
import { History, type HistoryOptions } from '../../../src/machine/history/history';
import type { Machine } from '../../../src/machine/machine';
import { launchFiles, launchSource } from '../../support/run';
import { assembleFlat, bootPc } from '../boot';
import { DEVICE_PROBES } from '../compared/device-probes';
import { imageOf } from '../compared/harness';
import { probeBatch } from '../compared/probe';
import { PROBES } from '../compared/probes';
import { OWN_KERNEL } from '../own-kernel';
import { Random } from '../random';

const ZEROS = Buffer.alloc(1 << 16);
/** No guest here uses more, and the first read of a page is slow. */
const USED_MEMORY = 24 << 20;
const VISITS = 6;
/** Reading RAM costs more than the run, so only some of the stops are noted. */
const STOPS_PER_STATE = 3;

/** RAM is read directly, so that a page which the snapshots miss shows. */
function stateOf(machine: Machine) {
  const { bytes } = machine.memory;
  const hash = createHash('md5');
  for (let at = 0; at < USED_MEMORY; at += ZEROS.length) {
    const block = bytes.subarray(at, at + ZEROS.length);
    if (!ZEROS.equals(block)) hash.update(`${at}`).update(block);
  }
  const snapshot = machine.save();
  machine.release(snapshot);
  return structuredClone({ ...snapshot, memory: hash.digest('hex') });
}

interface Journey {
  machine: Machine;
  /** The longest run between two stops. */
  stride: number;
  options: HistoryOptions;
  /** Called between runs, as the user might act. */
  meddle?(random: Random, isWaiting: boolean): void;
  /** All that has left the machine. */
  effects(): unknown;
}

async function revisit({ machine, stride, options, meddle, effects }: Journey) {
  const random = new Random(1);
  const history = new History(machine, options);
  const states = [stateOf(machine)];
  for (let stops = 0; ;) {
    const stop = history.run(1 + random.below(stride));
    const isNoted = stop.kind === 'limit' && ++stops % STOPS_PER_STATE === 0;
    if (isNoted || stop.kind === 'exit') states.push(stateOf(machine));
    if (stop.kind === 'exit') break;
    expect(['limit', 'waiting']).toContain(stop.kind);
    meddle?.(random, stop.kind === 'waiting');
    if (stop.kind === 'waiting') await machine.ready;
  }
  expect(states.length).toBeGreaterThan(4);

  const effectsOfFirstRun = effects();
  for (let visit = 0; visit < VISITS; visit++) {
    const state = random.pick(states);
    if (state.steps > machine.steps && random.chance(50)) history.run(state.steps - machine.steps);
    else await history.goTo(state.steps);
    expect(stateOf(machine)).toEqual(state);
  }
  await history.goTo(0);
  expect(history.run(Infinity).kind).toBe('exit');
  expect(stateOf(machine)).toEqual(states.at(-1));
  expect(effects()).toEqual(effectsOfFirstRun);
}

/** Each line comes later, as from a terminal. */
function slowConsole(lines: string[]) {
  const seen = { reads: 0, output: '' };
  const console: Console = {
    isTerminal: () => false,
    write: (_, bytes) => void (seen.output += Buffer.from(bytes)),
    read: () => Promise.resolve(Buffer.from(lines[seen.reads++] ?? '')),
    setMode() {},
  };
  return { console, seen };
}

/** Two processes that the timer switches between. They read the console, the clock and a file. */
const PROCESSES = `
%macro CALL 1-4 0, 0, 0
        mov     ebx, %2
        mov     ecx, %3
        mov     edx, %4
        mov     eax, %1
        int     80h
%endmacro
global _start
_start: CALL    5, name, 0o2102, 0o644  ; open, to append
        CALL    2                       ; fork
        mov     ebp, eax
        mov     edi, 3
.round: mov     ecx, 200000
.spin:  movzx   eax, cx
        add     [table + 4 * eax], ecx
        loop    .spin
        fldpi
        fimul   dword [table + 4]
        fstp    qword [table]
        CALL    13, table + 8           ; time
        CALL    3, 0, line, 16          ; read
        mov     esi, eax
        CALL    4, 1, line, esi         ; write
        CALL    4, 3, line, esi
        dec     edi
        jnz     .round
        CALL    7, -1                   ; waitpid
        CALL    1
section .data
name:   db      'log.txt', 0
section .bss
line:   resb    16
table:  resd    65536
`;

describe('a journey', () => {
  test.each([
    ['fixed', 7001],
    ['timed', undefined],
  ])('through every kind of fault, and every device, with snapshots at %s intervals', async (_, interval) => {
    const image = imageOf(probeBatch([...PROBES, ...DEVICE_PROBES], assembleFlat), assembleFlat);
    const { machine, printed } = bootPc(image, { recording: true, memorySize: USED_MEMORY });
    await revisit({ machine, stride: 100_000, options: { interval }, effects: printed });
  });

  test('with keys that come at any time', async () => {
    const { system, bytes } = await launchFiles([], {
      kernel: OWN_KERNEL,
      debugging: true,
      historyMegabytes: 1,
    });
    const [KEY_A, ENTER] = [0x1e, 0x1c];
    const keys = [ENTER, ...Array.from({ length: 9 }, (_, index) => KEY_A + index)];
    await revisit({
      machine: system.machine,
      stride: 400,
      options: { interval: 53 },
      meddle(random, isWaiting) {
        const key = isWaiting || random.chance(10) ? keys.pop() : undefined;
        if (key) system.pc.pressKeys([key, key | 0x80]);
      },
      effects: () => bytes('stdout'),
    });
    expect(bytes('stdout').toString()).toBe('Hello from ring 3. Type a line: lkjhgfdsa\n');
  });

  test('through system calls, switches of process, input and files', async () => {
    const lines = ['one\n', 'two\n', 'three\n', 'four\n', 'five\n', 'six\n'];
    const { console, seen } = slowConsole(lines);
    const { system, folder } = await launchSource(PROCESSES, {
      console,
      debugging: true,
      historyMegabytes: 1,
    });
    const file = () => fs.readFileSync(`${folder}/log.txt`, 'utf8');
    await revisit({
      machine: system.machine,
      stride: 400_000,
      options: { interval: 70_001 },
      effects: () => ({ ...seen, file: file() }),
    });
    await system.guest.dispose();
    for (const text of [seen.output, file()]) expect(text.split(/(?<=\n)/).sort()).toEqual(lines.sort());
  });
});
