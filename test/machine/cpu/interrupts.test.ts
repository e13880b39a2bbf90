/** Sections are those of Intel SDM volume 3, chapter "Interrupt and Exception Handling"; INT n and IRET are in volume 2. */
import { describe, expect, test } from 'vitest';
import { SystemType } from '../../../src/machine/cpu/descriptor';
import { CR4_DE, ESP, IF, RF } from '../../../src/machine/cpu/registers';
import { assembled, execute, faultOf, resultOf, stateOf, type Setting } from '../execute';
import { Address, handlerOf, segment, Selector, type Rig } from '../rig';

const [DB, DF, TS, NP, SS, GP, PF] = [1, 8, 10, 11, 12, 13, 14];
const { code: CODE, stack: STACK, kernelStack: KERNEL_STACK, data: DATA } = Address;
const { spare: SPARE } = Selector;
const IRQ = 0x20;

type GateFields = Parameters<Rig['setGate']>[1];

const withGate = (ring: 0 | 3, fields: GateFields): Setting => ({
  ring,
  prepare: (rig) => rig.setGate(0x40, fields),
});

function withHandler(ring: 0 | 3, vector: number, source: string, fields: GateFields = { dpl: 3 }): Setting {
  return {
    ring,
    prepare(rig) {
      rig.setGate(vector, fields);
      rig.memory.write(handlerOf(vector), assembled(source, handlerOf(vector)));
      rig.cpu.eflags = IF;
    },
  };
}

/** The fault that an `int 80h` from ring 3 meets. */
function refusal(prepare: (rig: Rig) => void) {
  const { stop } = execute('int 80h', { ring: 3, prepare });
  return stop.kind === 'fault' && { ...stop.fault, ...stop.fault.reason, vector: stop.fault.vector };
}

describe('entering a handler', () => {
  const FRAME = 'mov ebp, esp | pop eax | pop ebx | pop ecx | pop edx | pop esi | mov esp, ebp | iretd';

  test('from ring 3, it takes the stack of the TSS, and pushes five words', () => {
    // The second time, all that it touches is in the TLB.
    expect(resultOf('int 40h | int 40h', withHandler(3, 0x40, FRAME))).toMatchObject({
      ...{ ebp: KERNEL_STACK - 20, eax: CODE + 4, ebx: 0x1b, ecx: 0x202, edx: STACK, esi: 0x23 },
      ...{ cpl: 3, esp: STACK, IF: 1 },
    });
  });

  test('in the same ring, it pushes three', () => {
    expect(resultOf('int 40h', withHandler(0, 0x40, FRAME))).toMatchObject({
      ebp: STACK - 12,
      eax: CODE + 2,
      ebx: 8,
    });
  });

  test.each([
    ['an interrupt gate clears IF', SystemType.interruptGate, 0x402],
    ['a trap gate keeps it, and neither clears DF', SystemType.trapGate, 0x602],
  ])('%s', (_, type, flags) => {
    const setting = withHandler(3, 0x40, 'pushfd | pop eax | iretd', { type, dpl: 3 });
    expect(resultOf('std | int 40h | int 40h', setting).eax).toBe(flags);
  });

  test('INT3 and INTO are traps, and INTO needs OF', () => {
    expect(resultOf('int3', withHandler(3, 3, FRAME)).eax).toBe(CODE + 1);
    expect(resultOf('into | mov al, 7Fh | inc al | into', withHandler(3, 4, 'inc ebx | iretd')).ebx).toBe(1);
  });
});

describe('the checks of INT n', () => {
  const inIdt = 8 * 0x40 + 2;

  test.each([
    [
      'past the limit of the IDT',
      { prepare: ({ cpu }: Rig) => (cpu.idtr.limit = 8 * 0x40 + 6) },
      GP,
      inIdt,
      'vectorOutsideIdt',
    ],
    ['a call gate', withGate(0, { type: SystemType.callGate }), GP, inIdt, 'gateType'],
    ['a gate of DPL 0', withGate(3, {}), GP, inIdt, 'gatePrivilege'],
    ['an absent gate', withGate(0, { present: false }), NP, inIdt, 'gateNotPresent'],
    [
      'a task gate to a busy TSS',
      withGate(0, { type: SystemType.taskGate, selector: Selector.tss }),
      GP,
      Selector.tss,
      'descriptorType',
    ],
    ['a null selector', withGate(0, { selector: 0 }), GP, 0, 'nullSelector'],
    ['a selector of data', withGate(0, { selector: Selector.kernelData }), GP, 0x10, 'descriptorType'],
    [
      'a handler in an outer ring',
      withGate(0, { selector: Selector.userCode }),
      GP,
      0x18,
      'descriptorPrivilege',
    ],
  ])('%s', (_, setting, vector, errorCode, check) => {
    expect(faultOf('int 40h', setting)).toMatchObject({ vector, errorCode, check });
  });

  const stackIs =
    (selector: number, fields = {}) =>
    (rig: Rig) => {
      rig.memory.write32(Address.tss + 8, selector);
      rig.setDescriptor(SPARE, segment(fields));
    };
  const shortTss = (rig: Rig) =>
    rig.setTask(segment({ type: SystemType.busyTss, base: Address.tss, limit: 8 }));

  test.each([
    ['a TSS that is too short', shortTss, TS, Selector.tss, 'tssLimit'],
    ['a null SS0', stackIs(0), TS, 0, 'nullSelector'],
    ['an SS0 of ring 3', stackIs(Selector.userData), TS, 0x20, 'descriptorPrivilege'],
    ['an SS0 of code', stackIs(Selector.kernelCode), TS, 8, 'descriptorType'],
    ['an absent SS0', stackIs(SPARE, { present: false }), SS, SPARE, 'descriptorNotPresent'],
    ['no room in SS0', stackIs(SPARE, { limit: 0xff }), SS, SPARE, 'segmentLimit'],
    ['an ESP0 that is not mapped', (rig: Rig) => rig.memory.write32(Address.tss + 4, 0x1000), PF, 2, 'page'],
  ])('%s', (_, prepare, vector, errorCode, check) => {
    expect(refusal(prepare)).toMatchObject({ vector, errorCode, check, delivering: 0x80 });
  });
});

describe('IRET', () => {
  const frame = (ss: string, flags: string, cs: string) =>
    `push ${ss} | push DATA | push ${flags} | push ${cs} | push next | iretd | next:`;

  test('from ring 0 it loads the outer stack, IF and IOPL', () => {
    expect(resultOf(frame('USER_DATA', '3202h', 'USER_CODE'))).toMatchObject({
      cpl: 3,
      esp: DATA,
      eflags: 0x3202,
      ds: 0,
    });
  });

  test.each([0, 0xc, 0x100, Selector.kernelData])('with NT set, a link of %i is an invalid TSS', (link) => {
    const setting: Setting = { ring: 3, prepare: ({ memory }) => memory.write16(Address.tss, link) };
    expect(faultOf('push 4002h | popfd | iretd', setting)).toMatchObject({ vector: TS, errorCode: link });
  });

  test('in ring 3 it changes neither IF nor IOPL, and pops three words', () => {
    expect(resultOf(frame('0', '3203h', 'USER_CODE'), { ring: 3 })).toMatchObject({
      esp: STACK - 8,
      eflags: 3,
    });
  });

  test.each([
    [frame('KERNEL_DATA', '2', 'KERNEL_CODE'), 3, 8],
    [frame('KERNEL_DATA', '2', 'USER_CODE'), 0, 0x10],
    [frame('USER_DATA', '2', 'USER_DATA'), 0, 0x20],
    [frame('USER_DATA', '2', '0'), 0, 0],
  ] as const)('%s is refused', (source, ring, errorCode) => {
    expect(faultOf(source, { ring })).toMatchObject({ vector: GP, errorCode });
  });
});

describe('"Interrupt 8: Double Fault Exception"', () => {
  /** Delivers the first fault of the code while these gates are absent. */
  function deliver(source: string, ...absent: number[]) {
    const { rig } = execute(source, {
      prepare: (rig) => absent.forEach((vector) => rig.setGate(vector, { present: false })),
    });
    const stop = rig.machine.run(1);
    return { stop, eip: rig.cpu.eip, errorCode: rig.memory.read32(rig.cpu.registers[ESP]) };
  }

  test('a benign exception and a contributory one are handled in turn, with EXT set', () => {
    expect(deliver('ud2', 6)).toMatchObject({ eip: handlerOf(NP), errorCode: 8 * 6 + 3 });
  });

  test.each([
    ['two contributory exceptions', 'div ebx', 0],
    ['a page fault and a contributory exception', 'mov eax, [0]', PF],
  ])('%s make one, with the error code 0', (_, source, vector) => {
    expect(deliver(source, vector)).toMatchObject({ eip: handlerOf(DF), errorCode: 0 });
  });

  test('a fault in its delivery shuts the CPU down', () => {
    const { stop, eip } = deliver('div ebx', 0, DF);
    expect(stop.kind === 'tripleFault' && stop.chain.map(({ vector }) => vector)).toEqual([0, NP, DF, NP]);
    expect(eip).toBe(CODE);
  });
});

describe('hardware interrupts', () => {
  /** Raises the line after so many steps, and gives the state on entry to the handler. */
  function interrupted(source: string, steps: number) {
    const { rig } = execute(source, { prepare: ({ machine }) => machine.requestStop() });
    const { machine, cpu } = rig;
    machine.interruptController = { acknowledge: () => (machine.setInterruptLine(false), IRQ) };
    machine.run(steps);
    machine.setInterruptLine(true);
    for (let left = 10; left > 0 && cpu.eip !== handlerOf(IRQ); left--) machine.run(1);
    return { ...stateOf(rig), eip: cpu.eip, returnsTo: rig.memory.read32(cpu.registers[ESP]) - CODE };
  }

  test('one waits for IF, and for the instruction after STI', () => {
    expect(interrupted('nop | sti | inc eax | inc eax', 0)).toMatchObject({ eax: 1, returnsTo: 3 });
  });

  test('none comes between a load of SS and the next instruction', () => {
    expect(interrupted('sti | push ss | pop ss | inc eax | inc eax', 3)).toMatchObject({ eax: 1 });
  });

  test('one ends HLT, and returns after it', () => {
    expect(interrupted('sti | hlt | nop', 2)).toMatchObject({ eip: handlerOf(IRQ), returnsTo: 2 });
  });

  test('one may come between the rounds of REP', () => {
    expect(interrupted('sti | mov edi, DATA | mov ecx, 9 | rep stosb', 7)).toMatchObject({
      ecx: 5,
      edi: DATA + 4,
      returnsTo: 11,
    });
  });
});

describe('"Debug Exceptions"', () => {
  function trap(source: string) {
    const { stop, state } = execute(source);
    return stop.kind === 'fault' && { vector: stop.fault.vector, ...stop.fault.reason, ...state };
  }

  test('TF traps after the instruction that follows POPF', () => {
    expect(trap('push 100h | popfd | inc eax | inc eax')).toMatchObject({
      vector: DB,
      dr6: 0xffff4ff0,
      eax: 1,
    });
  });

  test('an instruction breakpoint comes before its instruction', () => {
    const source = 'mov eax, here | mov dr1, eax | mov eax, 4 | mov dr7, eax | inc ebx | here: inc ebx';
    expect(trap(source)).toMatchObject({ vector: DB, dr6: 0xffff0ff2, ebx: 1 });
  });

  test('INT n saves RF as 0, and a 16-bit IRET clears it', () => {
    const resuming = (flags: string) => `push ${flags} | push cs | push next | iretd | next:`;
    const saved = resultOf(
      `${resuming('10000h')} | int 40h`,
      withHandler(0, 0x40, 'mov eax, [esp + 8] | iretd'),
    );
    expect(saved.eax).toBe(2);

    const frame = 'push word 0 | push word SPARE | push word end - CODE';
    const prepare = (rig: Rig) => rig.setDescriptor(SPARE, segment({ type: 0x1a, base: CODE }));
    expect(resultOf(`${frame} | ${resuming('10000h')} | iretw | end:`, { prepare }).eflags & RF).toBe(0);
  });

  test.each([
    [0x2000, 'DR7.GD'],
    [0x200004, 'I/O ports'],
  ])('a DR7 of %i stops as unsupported, and is not ignored', (dr7, name) => {
    const { stop } = execute(`mov eax, ${dr7} | mov dr7, eax`, { prepare: ({ cpu }) => (cpu.cr4 = CR4_DE) });
    expect(stop).toMatchObject({ kind: 'unsupported', name: expect.stringContaining(name) as string });
  });

  test('a data breakpoint comes after the write', () => {
    const source =
      'mov eax, DATA | mov dr0, eax | mov eax, 0D0001h | mov dr7, eax | mov cl, [DATA] | inc ebx | mov [DATA + 3], cl | inc ebx';
    expect(trap(source)).toMatchObject({ vector: DB, dr6: 0xffff0ff1, ebx: 1 });
  });
});
