import { expect, test } from 'vitest';
import { TIME_PER_SECOND } from '../../../src/machine/devices/board';
import { bootPc, flatKernel } from '../boot';
import { Random } from '../random';

const PORTS = [0x20, 0xa0, 0x40, 0x42, 0x60, 0x64, 0x70, 0x70, 0x3d4, 0x3da, 0x3f8, 0x3fa, 0x3fc, 0x3fe];

test.each([1, 2, 3])('random use of the ports leaves every device answering (seed %i)', (seed) => {
  const random = new Random(seed);
  const { machine, screen, pressKeys } = bootPc(flatKernel('jmp $'), { memorySize: 2 << 20 });
  const { ports, cpu, timers } = machine;
  for (let round = 0; round < 8000; round++) {
    const [port, size] = [random.pick(PORTS) + random.below(2), random.pick([1, 1, 1, 2, 4] as const)];
    if (random.chance(40)) ports.read(port, size);
    else ports.write(port, random.chance(50) ? random.below(16) : random.word() >>> 0, size);
    if (!random.chance(5)) continue;
    cpu.system.exitCode = undefined;
    pressKeys([random.below(256)]);
    machine.advanceTime(random.below(random.pick([1000, TIME_PER_SECOND])));
    if (cpu.system.interruptLine) machine.interruptController!.acknowledge();
    expect(machine.run(1).kind).toBe('limit');
    expect(timers.next).toBeGreaterThan(machine.time);
  }
  expect(screen().cells).toHaveLength(4000);
});
