import { describe, expect, test } from 'vitest';
import { GateViews } from '../../src/debugger/gate/views';
import { runToEnd } from '../../src/system/run';
import { KEPT_TRANSITIONS } from '../../src/system/transitions';
import { call, editedGate, EXIT, moduleWith, program } from '../support/programs';
import { launchSource, testHost, type TestOptions } from '../support/run';

async function start(code: string, options: TestOptions = {}) {
  const source = program(`${code} | done: | ${EXIT}`, 'hello: db "Hello", 10');
  const { system } = await launchSource(source, { debugging: true, ...options });
  const { machine, guest } = system;
  const views = new GateViews(system);
  const addressOf = (name: string) => (guest.program!.symbol(name) ?? guest.kernel.symbol(name))!.value;
  const runTo = (name: string) => {
    const remove = machine.addBreakpoint({ address: addressOf(name), hit: () => true });
    machine.run(1e9);
    remove();
    expect(machine.cpu.pc).toBe(addressOf(name));
    views.noteStop();
  };
  return { system, machine, views, addressOf, runTo };
}

const WRITE = call(4, 1, 'hello', 6);

describe('the table', () => {
  test('has 128 slots, with handlers, counts and the call in progress', async () => {
    const { views, runTo, addressOf } = await start(`${WRITE} | ${call(4, 1, 0, 1)} | ${call(20)}`);
    runTo('SYS_getpid');
    const { address, slots } = views.table();
    expect([address, slots.length]).toEqual([addressOf('ga_systemCallTable'), 128]);
    expect(slots[4]).toMatchObject({
      name: 'write',
      symbol: 'SYS_write',
      state: 'handler',
      calls: 2,
      errors: 1,
    });
    expect(slots[0]).toMatchObject({ symbol: 'SYS_LINUX_ni_syscall', state: 'unimplemented', calls: 0 });
    expect(slots.filter((slot) => slot.inProgress).map((slot) => slot.name)).toEqual(['getpid']);
  });

  test('is read from guest memory, and marks what changed since the stop before', async () => {
    const module = moduleWith(
      'mov dword [ga_systemCallTable + 4 * 9], 0 | mov dword [ga_systemCallTable + 4 * 3], 1234h | xor eax, eax | ret',
      100,
    );
    const { views, runTo, addressOf } = await start(call(100), {
      files: { 'm.asm': module },
      modules: ['m.asm'],
    });
    runTo('_start');
    runTo('done');
    const changed = views.table().slots.filter((slot) => slot.previousAddress !== undefined);
    expect(changed).toMatchObject([
      { number: 3, state: 'invalid', address: 0x1234, previousAddress: addressOf('SYS_read') },
      { number: 9, state: 'null' },
    ]);
  });
});

describe('transitions', () => {
  test('a call crosses twice, with the change of CS:EIP and SS:ESP', async () => {
    const { views, runTo, addressOf } = await start(WRITE);
    runTo('done');
    const { rows } = views.transitions({ kinds: ['syscall', 'return'], count: 10 });
    expect(rows.map(({ from, to, cause, title }) => [from, to, cause, title])).toEqual([
      [0, 3, 'return', 'start of process 1'],
      [3, 0, 'syscall', 'write(1, "Hello\\n", 6)'],
      [0, 3, 'return', 'write(1, "Hello\\n", 6)'],
    ]);
    const [, entry, back] = rows;
    expect(entry).toMatchObject({
      vector: 0x80,
      pid: 1,
      instructions: 5,
      before: { cs: 0x1b, ss: 0x23, eip: addressOf('done') - 2 },
      after: { cs: 0x08, ss: 0x10, symbol: 'SystemCall_ASM' },
    });
    expect(back).toMatchObject({
      syscall: { number: 4, result: 6 },
      instructions: back.step - entry.step,
      after: { eip: addressOf('done'), esp: entry.before.esp },
    });
  });

  test('timer ticks and faults have kinds of their own', async () => {
    const { system, views } = await start('mov ecx, 20000000 | loop $ | mov eax, [0]');
    await runToEnd(system, testHost);
    const titles = (kind: 'timer' | 'fault') =>
      views.transitions({ kinds: [kind], count: 2, start: 0 }).rows.map((row) => row.title);
    expect(titles('timer')).toEqual(['IRQ 0 timer', 'return from IRQ 0 timer']);
    expect(titles('fault')).toEqual(['#PF page fault']);
  });

  test('a flood keeps the newest, and counts the rest', async () => {
    const { views, runTo } = await start(
      `mov esi, ${KEPT_TRANSITIONS} | again: | ${call(20)} | dec esi | jnz again`,
    );
    runTo('done');
    const page = views.transitions({ count: 1 });
    const total = page.forgotten + page.matching;
    expect(page.matching).toBe(KEPT_TRANSITIONS);
    expect(total).toBeGreaterThan(2 * KEPT_TRANSITIONS);
    expect(page.rows[0].index).toBe(total - 1);
    const { transitions, dropped } = views.takeTransitions(100);
    expect([transitions.length, dropped]).toEqual([100, total - 100]);
    expect(views.takeTransitions(100)).toEqual({ transitions: [], dropped: 0 });
  });
});

describe('the picture', () => {
  async function picturesOfACall(code: string, options: TestOptions = {}) {
    const { machine, views, runTo, addressOf } = await start(code, options);
    runTo('_start');
    const pictures = [views.picture()];
    while (machine.cpu.pc !== addressOf('done')) {
      machine.run(1);
      pictures.push(views.picture());
    }
    return pictures;
  }
  const withoutRepeats = <T>(values: T[]) => values.filter((value, index) => value !== values[index - 1]);

  test('lights each stage in turn', async () => {
    const stages = (await picturesOfACall(WRITE)).map(({ stage }) => stage);
    expect(withoutRepeats(stages)).toEqual([
      'wrapper',
      'int',
      'gate',
      'slot',
      'handler',
      'return',
      'iret',
      'wrapper',
    ]);
  });

  test('grows the frame a word at a time, to the layout of the specification', async () => {
    const pictures = (await picturesOfACall(WRITE)).filter(({ stage }) => stage === 'gate');
    expect(withoutRepeats(pictures.map(({ kernelStack }) => kernelStack.words.length))).toEqual([
      5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15,
    ]);
    const fromEsp = pictures.at(-1)!.kernelStack.words.toReversed();
    expect(fromEsp.map(({ name }) => name).join(' ')).toBe(
      'REG_EBX REG_ECX REG_EDX REG_ESI REG_EDI REG_EBP REG_EAX REG_DS REG_ES number EIP CS EFLAGS ESP SS',
    );
    expect(fromEsp[1]).toMatchObject({ argument: 2, pusher: 'SAVE_ALL', meaning: 'buffer = "Hello\\n"' });
    expect(fromEsp[11]).toMatchObject({ value: 0x1b, pushedBy: 'cpu' });
  });

  test.each([
    [WRITE, '6'],
    [call(200), '-38 ENOSYS'],
  ])('shows no result but the true one %#', async (code, result) => {
    const results = (await picturesOfACall(code)).map(({ call }) => call?.resultText);
    expect(withoutRepeats(results.filter(Boolean))).toEqual([result]);
  });

  test("follows a user's gate", async () => {
    const gate = editedGate([/SystemCall_ASM:/, '$&\npush dword 0'], [/add +esp, 4/, 'add esp, 8']);
    const pictures = await picturesOfACall(WRITE, { files: { 'gate.asm': gate }, gate: 'gate.asm' });
    const { words } = pictures.find(({ stage }) => stage === 'slot')!.kernelStack;
    expect(words.map(({ name }) => name).slice(4, 8)).toEqual(['EIP', undefined, 'number', 'REG_ES']);
  });
});
