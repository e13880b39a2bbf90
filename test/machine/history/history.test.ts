import { describe, expect, test } from 'vitest';
import { EAX, EBX } from '../../../src/machine/cpu/registers';
import { History, type HistoryOptions, type Search } from '../../../src/machine/history/history';
import { bootPc, flatKernel } from '../boot';

const MIB = 1 << 20;
const COUNTER = 0x200000;
/** After 3n steps, EAX and the counter are n. */
const COUNTING = `inc eax\n mov [${COUNTER}], eax\n jmp start`;
/** Changes another page of 8 MiB in each four steps. */
const SWEEPING = `add ebx, 0x1000\n and ebx, 0x7FF000\n inc dword [${COUNTER} + ebx]\n jmp start`;

function start(lines: string, options: HistoryOptions = { interval: 1000 }) {
  const pc = bootPc(flatKernel(lines), { recording: true, memorySize: 16 * MIB });
  const { registers } = pc.machine.cpu;
  registers[EAX] = registers[EBX] = 0;
  return { ...pc, registers, history: new History(pc.machine, options) };
}

describe('going to a step', () => {
  test('stops at the ends of the history', async () => {
    const { machine, history } = start(COUNTING);
    history.run(30_000);
    await history.goTo(-5);
    expect([machine.steps, history.latest]).toEqual([0, 30_000]);
    await history.goTo(1e9);
    expect(machine.memory.read32(COUNTER)).toBe(10_000);
  });

  test('passes over breakpoints, and meets them again going forwards', async () => {
    const { machine, history } = start(COUNTING);
    history.run(30_000);
    machine.addBreakpoint({ address: 0x100021, hit: () => true });
    await history.goTo(2999);
    expect(machine.steps).toBe(2999);
    expect([history.run(100).kind, machine.steps]).toEqual(['breakpoint', 3001]);
  });

  test('lands within a rep', async () => {
    const { machine, history } = start(`mov edi, ${COUNTER}\n mov ecx, 5000\n dec eax\n rep stosb\n hlt`);
    history.run(Infinity);
    await history.goTo(3 + 2500);
    expect([...machine.memory.read(COUNTER + 2499, 2)]).toEqual([0xff, 0]);
  });
});

describe('searching back', () => {
  function writesOf(machine: History['machine'], wanted: (value: number) => boolean): Search<number> {
    return {
      watch: (note) =>
        machine.addWatchpoint({
          address: COUNTER,
          size: 4,
          access: 'write',
          hit() {
            const value = machine.memory.read32(COUNTER);
            if (wanted(value)) note(machine.steps, value);
            return false;
          },
        }),
    };
  }

  test('finds the latest write before the present, and then the one before that', async () => {
    const { machine, history } = start(COUNTING);
    history.run(90_000);
    const search = writesOf(machine, (value) => value % 7000 === 0);
    expect(await history.searchBack(search)).toEqual({ step: 3 * 28_000 - 1, value: 28_000 });
    expect(await history.searchBack(search)).toEqual({ step: 3 * 21_000 - 1, value: 21_000 });
    expect(machine.memory.read32(COUNTER)).toBe(21_000);
  });

  test('ends where it was told to, if it finds nothing', async () => {
    const { machine, history } = start(COUNTING);
    history.run(30_000);
    expect(
      await history.searchBack({ ...writesOf(machine, (value) => value === 5), from: 777 }),
    ).toBeUndefined();
    expect(machine.steps).toBe(777);
  });

  test('can be cancelled', async () => {
    const { machine, history } = start(COUNTING);
    history.run(30_000);
    const search = { ...writesOf(machine, (value) => value === 5), cancelled: () => machine.steps < 20_000 };
    expect(await history.searchBack(search)).toBeUndefined();
    expect(machine.steps).toBe(20_000);
  });
});

describe('a change in the past', () => {
  test('drops the future, and is itself remembered', async () => {
    const { machine, history, registers } = start(COUNTING);
    history.run(30_000);
    await history.goTo(4500);
    registers[EAX] = 1e6;
    expect(history.dropFuture()).toEqual({ steps: 25_500, filesChanged: false });
    expect(history.latest).toBe(4500);
    history.run(3000);
    for (const [step, value] of [
      [4497, 1499],
      [4503, 1e6 + 1],
      [300, 100],
    ]) {
      await history.goTo(step);
      expect(registers[EAX]).toBe(value);
    }
    history.run(7200);
    expect(machine.memory.read32(COUNTER)).toBe(1e6 + 1000);
  });

  test('lets the new future print, and says when files had been changed', async () => {
    const { machine, history, registers, printed } = start('mov dx, 0x3F8\n out dx, al\n out 0xE0, al\n hlt');
    let changes = 0;
    machine.ports.attach(0xe0, 1, { write: () => void machine.outside.change(() => ++changes) });
    history.run(Infinity);
    await history.goTo(1);
    history.run(Infinity);
    expect([[...printed()], changes]).toEqual([[0], 1]);
    await history.goTo(1);
    registers[EAX] = 7;
    expect(history.dropFuture().filesChanged).toBe(true);
    history.run(Infinity);
    expect([[...printed()], changes]).toEqual([[0, 7], 2]);
  });
});

describe('the budget', () => {
  const sumOfPages = ({ machine }: ReturnType<typeof start>) =>
    Array.from({ length: 2048 }, (_, page) => machine.memory.read32(COUNTER + 0x1000 * page)).reduce(
      (a, b) => a + b,
    );

  test('is kept by thinning out, so that the start can still be reached', async () => {
    const pc = start(SWEEPING, { interval: 2000, budget: 40 * MIB });
    for (let run = 0; run < 100; run++) {
      pc.history.run(2000);
      expect(pc.history.bytes).toBeLessThanOrEqual(40 * MIB);
    }
    expect(pc.history.earliest).toBe(0);
    for (const step of [199_996, 4, 100_000]) {
      await pc.history.goTo(step);
      expect(sumOfPages(pc)).toBe(step / 4);
      expect(pc.history.bytes).toBeLessThanOrEqual(40 * MIB);
    }
  });

  test('is kept by forgetting the oldest input, when that is what fills it', async () => {
    const { machine, history, registers } = start('in eax, 0xE0\n jmp start', { interval: 20, budget: MIB });
    let asked = 0;
    const read = () => machine.outside.ask(() => new Int32Array(1024).fill(++asked))[0];
    machine.ports.attach(0xe0, 1, { read });
    history.run(4000);
    expect(history.bytes).toBeLessThanOrEqual(MIB);
    expect(history.earliest).toBeGreaterThan(3500);
    expect(history.earliest).toBeLessThan(3800);
    await history.goTo(0);
    history.run(10);
    expect([registers[EAX], asked]).toEqual([history.earliest / 2 + 5, 2000]);
  });

  test('that is smaller than the memory in use leaves a history all the same', async () => {
    const pc = start(SWEEPING, { interval: 10_000, budget: MIB });
    pc.history.run(100_000);
    await pc.history.goTo(99_996);
    expect(sumOfPages(pc)).toBe(24_999);
  });
});
