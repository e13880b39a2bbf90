/** What depends on time or on the host. The rest is held to QEMU by compared/device-probes.ts. */
import { describe, expect, test } from 'vitest';
import type { Console } from '../../../src/host/host';
import { EBX } from '../../../src/machine/cpu/registers';
import { TIME_PER_PIT_TICK, TIME_PER_SECOND } from '../../../src/machine/devices/board';
import type { PcOptions } from '../../../src/machine/pc';
import { bootPc, flatKernel } from '../boot';

/** A PC that is driven through its ports, while its CPU spins. */
function bench(options: Partial<PcOptions> = {}, lines = 'jmp $') {
  const pc = bootPc(flatKernel(lines), { memorySize: 2 << 20, ...options });
  const { machine } = pc;
  const read = (port: number) => machine.ports.read(port, 1) & 0xff;
  const write = (port: number, ...bytes: number[]) =>
    bytes.forEach((byte) => machine.ports.write(port, byte, 1));
  const pass = (time: number) => {
    machine.advanceTime(time - 1);
    machine.run(1);
  };
  /** Takes the next interrupt as the CPU would, and ends it. */
  const interrupt = () => {
    if (!machine.cpu.system.interruptLine) return undefined;
    const vector = machine.interruptController!.acknowledge();
    write(0xa0, 0x20);
    write(0x20, 0x20);
    return vector;
  };
  return { ...pc, read, write, pass, interrupt, tick: (count: number) => pass(count * TIME_PER_PIT_TICK) };
}

/** Every vector goes to `handler`. */
const WITH_HANDLER = `
    mov esp, 0x90000
    mov edi, 0x80000
    mov ecx, 256
  .gate: mov eax, handler + 0x80000 - 0x100000
    stosd
    mov eax, 0x108E00
    stosd
    loop .gate
    push 0x80000
    push word 0x7FF
    lidt [esp]
    xor ebx, ebx`;

function typedConsole() {
  let type: (text: string) => void = () => {};
  const output: number[] = [];
  const console: Console = {
    isTerminal: () => false,
    write: (_, bytes) => void output.push(...bytes),
    read: () => new Promise((resolve) => (type = (text) => resolve(Buffer.from(text)))),
    setMode() {},
  };
  return { console, type: (text: string) => type(text), output: () => Buffer.from(output).toString() };
}

describe('the 8259s', () => {
  test('begin with the vectors of the BIOS', () => {
    const { irqOf } = bench();
    expect([8, 15, 0x70, 0x77, 0x20].map(irqOf)).toEqual([0, 7, 8, 15, undefined]);
  });

  test("rank the slave's lines between lines 1 and 3", () => {
    const { write, setIrq, interrupt } = bench();
    write(0x21, 0);
    write(0xa1, 0);
    for (const irq of [3, 14, 9, 1]) setIrq(irq, true);
    expect([interrupt(), interrupt(), interrupt(), interrupt(), interrupt()]).toEqual([
      9,
      0x71,
      0x76,
      11,
      undefined,
    ]);
  });

  test('let only a higher priority interrupt a handler', () => {
    const { machine, write, setIrq } = bench();
    write(0x21, 0);
    setIrq(4, true);
    machine.interruptController!.acknowledge();
    setIrq(5, true);
    expect(machine.cpu.system.interruptLine).toBe(false);
    setIrq(3, true);
    expect(machine.cpu.system.interruptLine).toBe(true);
  });
});

describe('the 8254', () => {
  const latched = ({ read, write }: ReturnType<typeof bench>, channel: number) => {
    write(0x43, channel << 6);
    return read(0x40 + channel) | (read(0x40 + channel) << 8);
  };

  test.each([
    ['mode 0 once', 0x30, [1000]],
    ['mode 2 at each period', 0x34, [1000, 2000, 3000]],
    ['mode 3 at each period', 0x36, [1000, 2000, 3000]],
    ['mode 4 once, a tick later', 0x38, [1001]],
  ])('interrupts in %s', (_, control, expected) => {
    const { write, tick, interrupt } = bench();
    write(0x43, control);
    write(0x40, 1000 & 0xff, 1000 >> 8);
    const ticks = Array.from({ length: 3500 }, (_, index) => index + 1);
    expect(ticks.filter(() => (tick(1), interrupt()))).toEqual(expected);
  });

  test.each([
    ['by one', 0x34, 0x1000 - 11],
    ['by two in mode 3', 0x36, 0x1000 - 22],
    ['in decimal', 0x35, 0x989],
  ])('counts down %s', (_, control, expected) => {
    const pc = bench();
    pc.write(0x43, control);
    pc.write(0x40, 0, 0x10);
    pc.tick(11);
    expect(latched(pc, 0)).toBe(expected);
  });

  test('holds a latched count until it is read', () => {
    const pc = bench();
    pc.write(0x43, 0x34);
    pc.write(0x40, 100, 0);
    pc.write(0x43, 0);
    pc.tick(30);
    expect([latched(pc, 0), latched(pc, 0)]).toEqual([100, 70]);
  });

  test('counts on channel 2 only while its gate is high', () => {
    const pc = bench();
    pc.write(0x43, 0xb0);
    pc.write(0x42, 100, 0);
    for (const gate of [0, 1, 0, 1]) {
      pc.write(0x61, gate);
      pc.tick(20);
    }
    expect([latched(pc, 2), pc.read(0x61) & 0x20]).toEqual([60, 0]);
    pc.tick(60);
    expect(pc.read(0x61) & 0x20).toBe(0x20);
  });
});

describe('the clock', () => {
  function clock() {
    const pc = bench({ now: () => Date.UTC(2024, 1, 28, 23, 59, 58) });
    const get = (index: number) => (pc.write(0x70, index), pc.read(0x71));
    const set = (index: number, value: number) => (pc.write(0x70, index), pc.write(0x71, value));
    pc.write(0x21, 0xfb);
    return { ...pc, get, set };
  }

  test("starts at the host's date, and follows the machine's time", () => {
    const { get, pass } = clock();
    const date = () => [0x32, 9, 8, 7, 6, 4, 2, 0].map((index) => get(index).toString(16)).join(' ');
    expect(date()).toBe('20 24 2 28 4 23 59 58');
    pass(3 * TIME_PER_SECOND);
    expect(date()).toBe('20 24 2 29 5 0 0 1');
  });

  test('can count in binary, and in twelve hours', () => {
    const { get, set } = clock();
    set(11, 4);
    expect([get(4), get(2)]).toEqual([0x80 | 11, 59]);
  });

  test('warns just before an update', () => {
    const { get, pass } = clock();
    pass(TIME_PER_SECOND - 100);
    expect(get(10)).toBe(0xa6);
    pass(200);
    expect(get(10)).toBe(0x26);
  });

  test('rings its alarm, and interrupts no more until register C is read', () => {
    const { get, set, pass, interrupt } = clock();
    set(1, 0x01);
    set(3, 0xff);
    set(5, 0xff);
    set(11, 0x22);
    const after = (seconds: number) => (pass(seconds * TIME_PER_SECOND), interrupt());
    expect([after(2), after(1), after(60)]).toEqual([undefined, 0x70, undefined]);
    expect(get(12) & 0xa0).toBe(0xa0);
    expect(after(60)).toBe(0x70);
  });
});

describe('hlt', () => {
  test('skips to the next interrupt', () => {
    const { machine } = bench(
      {},
      `${WITH_HANDLER}\n sti\n .idle: hlt\n cmp ebx, 182\n jb .idle\n cli\n hlt
      handler: inc ebx\n mov al, 0x20\n out 0x20, al\n iret`,
    );
    expect(machine.run(5000).kind).toBe('halted');
    expect(machine.time / TIME_PER_SECOND).toBeCloseTo(10, 1);
  });

  test('ends the run if nothing can interrupt it', () => {
    const { machine } = bench({}, 'mov al, 0xFF\n out 0x21, al\n sti\n hlt');
    expect(machine.run(100).kind).toBe('halted');
  });
});

describe('COM1', () => {
  test('lets the host sleep while the guest halts for input', async () => {
    const { console, type, output } = typedConsole();
    const { machine } = bench(
      { console },
      `${WITH_HANDLER}\n mov al, 0xEF\n out 0x21, al\n mov dx, 0x3F9\n mov al, 1\n out dx, al\n sti\n .idle: hlt\n jmp .idle
      handler: mov dx, 0x3F8\n in al, dx\n xor al, 0x20\n out dx, al\n mov al, 0x20\n out 0x20, al\n iret`,
    );
    for (const text of ['abc', '']) {
      expect(machine.run(5000).kind).toBe('waiting');
      type(text);
      await machine.ready;
    }
    expect([machine.run(5000).kind, output()]).toEqual(['halted', 'ABC']);
  });

  test('lets the host sleep while the guest polls for input', async () => {
    const { console, type } = typedConsole();
    const { machine } = bench(
      { console },
      'mov dx, 0x3FD\n .poll: in al, dx\n test al, 1\n jz .poll\n mov dx, 0x3F8\n in al, dx\n out 0xF4, al',
    );
    machine.run(100);
    expect(machine.run(1e6).kind).toBe('waiting');
    type('x');
    await machine.ready;
    expect(machine.run(100)).toEqual({ kind: 'exit', code: 0x78 });
  });

  test('takes no input for a guest that only sends', () => {
    const read = () => expect.unreachable();
    const { machine } = bench(
      { console: { ...typedConsole().console, read } },
      'mov dx, 0x3FD\n in al, dx\n mov dx, 0x3F8\n out dx, al\n jmp start',
    );
    for (let run = 0; run < 10; run++) expect(machine.run(101).kind).toBe('limit');
  });
});

describe('the keyboard', () => {
  function typed(scancodes: number[], configuration: number) {
    const { machine, read, write, pass, pressKeys, interrupt } = bench();
    write(0x21, 0xfd);
    write(0x64, 0x60);
    write(0x60, configuration);
    pressKeys(scancodes);
    machine.run(1);
    const bytes = [];
    for (; interrupt(); pass(TIME_PER_SECOND / 500)) bytes.push(read(0x60));
    return bytes;
  }
  const A_THEN_UP = [0x1e, 0x9e, 0xe0, 0x48, 0xe0, 0xc8];

  test('interrupts once for each byte', () => {
    expect(typed(A_THEN_UP, 0x41)).toEqual(A_THEN_UP);
  });

  test('sends set 2 when the controller does not translate', () => {
    expect(typed(A_THEN_UP, 0x01)).toEqual([0x1c, 0xf0, 0x1c, 0xe0, 0x75, 0xe0, 0xf0, 0x75]);
  });

  test('is silent while its port is off', () => {
    expect(typed(A_THEN_UP, 0x51)).toEqual([]);
  });

  test('wakes a guest that halts for a key', async () => {
    const { machine, pressKeys } = bench(
      { keyboard: true },
      `${WITH_HANDLER}\n mov al, 0xFD\n out 0x21, al\n sti\n hlt\n handler: in al, 0x60\n mov bl, al\n hlt`,
    );
    expect(machine.run(5000).kind).toBe('waiting');
    pressKeys([0x1e]);
    await machine.ready;
    expect([machine.run(5000).kind, machine.cpu.registers[EBX]]).toEqual(['halted', 0x1e]);
  });
});

describe('the screen', () => {
  const setPair = ({ write }: ReturnType<typeof bench>, index: number, value: number) => {
    for (const [offset, byte] of [value >> 8, value & 0xff].entries()) {
      write(0x3d4, index + offset);
      write(0x3d5, byte);
    }
  };

  test('scrolls by its start address, with the cursor', () => {
    const pc = bench();
    pc.machine.memory.write16(0xb8000 + 2 * 80, 0x1f41);
    setPair(pc, 12, 80);
    setPair(pc, 14, 3 * 80 + 5);
    const { cells, cursor } = pc.screen();
    expect([[...cells.subarray(0, 4)], cursor]).toEqual([[0x41, 0x1f, 0x20, 0x07], { column: 5, row: 2 }]);
  });

  test('can hide its cursor', () => {
    const pc = bench();
    setPair(pc, 10, 0x200e);
    expect(pc.screen().cursor).toBeUndefined();
  });
});

test.each([
  ['the exit port', 'mov al, 7\n out 0xF4, al', 7],
  ["the keyboard controller's reset", 'mov al, 0xFE\n out 0x64, al', 0],
  ['the fast reset', 'mov al, 3\n out 0x92, al', 0],
  ['the power switch', 'mov dx, 0x604\n mov ax, 0x2000\n out dx, ax', 0],
])('%s ends the run', (_, lines, code) => {
  expect(bench({}, lines).machine.run(10)).toEqual({ kind: 'exit', code });
});

test('each missing device is reported once', () => {
  const messages: string[] = [];
  const { machine } = bench(
    { onMissingDevice: ({ message }) => messages.push(message) },
    `mov dx, 0x1F7\n in al, dx\n dec edx\n out dx, al\n mov [0xFEE000B0], eax\n out 0x80, al\n in al, 0xE8\n jmp start`,
  );
  machine.run(100);
  expect(messages.map((message) => message.split(':')[0])).toEqual([
    'The guest read port 0x1F7. This machine lacks the ATA disk controller',
    'The guest wrote to physical address 0xFEE000B0. This machine lacks the local APIC',
    'The guest read port 0xE8. This machine has nothing there',
  ]);
});
