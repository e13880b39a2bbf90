import { expect, test } from 'vitest';
import { IF, IOPL } from '../../../src/machine/cpu/registers';
import { X87 } from '../../../src/machine/cpu/x87/x87';
import { Random } from '../random';
import { Address, Rig } from '../rig';

const CODE_BYTES = 0x1100;
const STARTS = 60;
const SLICE = 50;

test.each([
  ['interpreted', false, 80],
  ['translated', 'eager', 4],
] as const)('random bytes, %s, never throw or overrun their steps', (_, translate, seeds) => {
  const rig = new Rig(translate);
  const { machine, cpu, memory } = rig;
  const x87 = (cpu.coprocessor = new X87(() => {}));
  machine.addPart(x87);
  machine.addFaultHook(({ vector }) => vector % 2 === 0);
  const blank = machine.save();
  const stops = new Set<string>();

  for (let seed = 0; seed < seeds; seed++) {
    const random = new Random(seed);
    machine.restore(blank);
    memory.write(Address.code, random.bytes(CODE_BYTES));
    // Now and then the tables that the CPU reads are random too.
    for (const table of [Address.gdt, Address.idt, Address.tss]) {
      if (random.chance(15)) memory.write(table, random.bytes(256));
    }
    for (let start = 0; start < STARTS; start++) {
      for (let index = 0; index < 8; index++) {
        cpu.registers[index] = random.chance(70) ? Address.data + random.below(0x4000) : random.operand();
      }
      rig.enter(random.pick([0, 3]), Address.code + random.below(CODE_BYTES));
      cpu.eflags = random.word() & (0xcd5 | IF | IOPL);
      const before = machine.steps;
      stops.add(machine.run(SLICE).kind);
      expect(machine.steps - before, `seed ${seed}`).toBeLessThanOrEqual(SLICE);
    }
  }
  expect([...stops]).toEqual(expect.arrayContaining(['limit', 'fault', 'tripleFault']));
});
