/** The machine as its observers see it, on code that is hot enough for the translator's usual thresholds. */
import { describe, expect, test } from 'vitest';
import { EAX, ECX } from '../../src/machine/cpu/registers';
import { assembled, stateOf } from './execute';
import { Address, handlerOf, OPEN_PAGE, Rig } from './rig';

const ROUNDS = 100_000;
const STEPS_PER_ROUND = 4;
const WARM_UP = 300_001;
const LOOP = `mov ecx, ${ROUNDS} | again: add eax, 3 | mov [DATA], eax | dec ecx | jnz again | hlt`;
const [ADD, STORE] = [Address.code + 5, Address.code + 8];

describe.each([
  ['interpreted', false],
  ['translated', true],
])('%s', (_, translate) => {
  const rig = new Rig(translate);
  const { machine, cpu, memory } = rig;
  const blank = machine.save();

  function start(source: string, ring: 0 | 3 = 0) {
    machine.restore(blank);
    memory.write(Address.code, assembled(source));
    rig.enter(ring);
  }

  function warmUp() {
    start(LOOP);
    const before = machine.translatedSteps;
    machine.run(WARM_UP);
    expect(machine.translatedSteps > before).toBe(translate);
  }

  test('a run ends at exactly its number of steps', () => {
    warmUp();
    expect(machine.run(1001)).toEqual({ kind: 'limit' });
    expect(stateOf(rig)).toMatchObject({ steps: WARM_UP + 1001, eip: STORE, ecx: ROUNDS - 75_250 });
    expect(machine.run(Infinity)).toEqual({ kind: 'halted' });
    expect(stateOf(rig)).toMatchObject({ steps: 2 + STEPS_PER_ROUND * ROUNDS, eax: 3 * ROUNDS });
  });

  test('a breakpoint set in hot code is asked at every pass, and stops before its instruction', () => {
    warmUp();
    let passes = 0;
    const remove = machine.addBreakpoint({ address: STORE, hit: () => (passes++, cpu.registers[ECX] === 1) });
    expect(machine.run(Infinity).kind).toBe('breakpoint');
    expect([passes, cpu.registers[EAX], memory.read32(Address.data)]).toEqual([
      25_000,
      3 * ROUNDS,
      3 * ROUNDS - 3,
    ]);
    expect(machine.run(Infinity).kind).toBe('halted');
    remove();
  });

  test('a watchpoint set on hot data stops after the write, and names its instruction', () => {
    warmUp();
    const seen: unknown[] = [];
    const hit = (...facts: unknown[]) => seen.push(facts) > 0;
    const remove = machine.addWatchpoint({ address: Address.data + 3, size: 1, access: 'write', hit });
    expect(machine.run(Infinity).kind).toBe('watchpoint');
    expect(seen).toEqual([[Address.data, 4, true, STORE]]);
    expect(machine.steps).toBe(WARM_UP + 2);
    remove();
  });

  test("the debugger's write to hot code takes effect at once", () => {
    warmUp();
    machine.linear.write(ADD + 2, Uint8Array.of(1));
    machine.run(Infinity);
    expect(cpu.registers[EAX]).toBe(3 * 75_000 + 25_000);
  });

  test('a snapshot brings back registers, memory and code', () => {
    warmUp();
    const [snapshot, state] = [machine.save(), stateOf(rig)];
    machine.linear.write(ADD + 2, Uint8Array.of(1));
    machine.run(Infinity);
    machine.restore(snapshot);
    expect(stateOf(rig)).toEqual(state);
    expect(memory.read32(Address.data)).toBe(3 * 75_000);
    machine.run(Infinity);
    expect(cpu.registers[EAX]).toBe(3 * ROUNDS);
  });

  test('a slide through zeros that are mapped over and over goes on to their end', () => {
    start('mov eax, DATA | jmp 200000h');
    for (let page = 0x200000; page < 0x240000; page += 0x1000) rig.map(page, Address.stack, OPEN_PAGE);
    const remove = machine.addFaultHook(() => true);
    expect(machine.run(Infinity)).toMatchObject({ kind: 'fault', fault: { eip: 0x240000 } });
    expect(machine.steps).toBe(2 + 0x40000 / 2);
    remove();
  });

  test('a transfer hook that is added late hears of every crossing', () => {
    start('again: int 80h | jmp again', 3);
    memory.write(handlerOf(0x80), assembled('iretd'));
    machine.run(300_000);
    const seen: string[] = [];
    const remove = machine.addTransferHook(
      ({ kind, vector, fromRing, toRing }) =>
        seen.push(`${kind} ${vector} ${fromRing}>${toRing} ${machine.steps}`) === 4,
    );
    expect(machine.run(Infinity).kind).toBe('hook');
    expect(seen).toEqual([
      'software 128 3>0 300001',
      'iret -1 0>3 300002',
      'software 128 3>0 300004',
      'iret -1 0>3 300005',
    ]);
    remove();
  });
});
