import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { backtrace } from '../../src/debugger/stack/call-stack';
import { FRAME_EFLAGS } from '../../src/debugger/stack/frame';
import { unwind } from '../../src/debugger/stack/unwind';
import { Thread } from '../../src/debugger/thread';
import { ESP } from '../../src/machine/cpu/registers';
import type { Transfer } from '../../src/machine/hooks';
import { instructionAt } from '../../src/system/instruction-facts';
import type { System } from '../../src/system/system';
import { call, editedGate, EXIT, moduleWith, program } from '../support/programs';
import { launchSource, type TestOptions } from '../support/run';
import { PROJECT } from '../support/tools';

/** The kernel's loops come round thousands of times. */
const VISITS_CHECKED = 4;

/** What the CPU was seen to push, and the caller's registers at that moment. */
interface Pushed {
  pc: number;
  slot: number;
  /** Set for an interrupt. */
  from?: { ring: number; registers: number[]; kind: string };
}

/** Runs step by step, keeps a true stack for each process from the calls that run, and compares the unwinder's. */
function followStacks(system: System) {
  const { machine, guest } = system;
  const { cpu, linear } = machine;
  const enter = machine.addTransferHook(({ toRing }) => toRing === 3);
  machine.run(1e7);
  enter();
  const stacks = new Map<number, Pushed[]>([[1, []]]);
  const seen = { mistakes: new Set<string>(), routines: new Set<string>(), deepestInterrupts: 0, checked: 0 };
  let transfer: Transfer | undefined;
  let isSwitching = false;
  machine.addTransferHook((made) => ((transfer = { ...made }), false));
  const visits = new Map<number, number>();
  const instructions = new Map<number, ReturnType<typeof instructionAt>>();
  for (;;) {
    const pid = guest.currentPid();
    const stack = stacks.get(pid);
    visits.set(cpu.pc, (visits.get(cpu.pc) ?? 0) + 1);
    if (stack && !isSwitching && visits.get(cpu.pc)! <= VISITS_CHECKED) compare(system, stack, seen);
    if (!instructions.has(cpu.pc)) instructions.set(cpu.pc, instructionAt(linear, cpu.pc));
    const instruction = instructions.get(cpu.pc);
    const registers = [...cpu.registers.subarray(0, 8)].map((value) => value >>> 0);
    transfer = undefined as Transfer | undefined;
    if (system.outcomeOf(machine.run(1))) break;
    const esp = cpu.registers[ESP] >>> 0;
    // From the change of process to the end of `SwitchTo`, the stack is neither's.
    if (guest.currentPid() !== pid) isSwitching = true;
    if (transfer?.kind === 'iret' && transfer.toRing === 3)
      stacks.set(pid, stack?.filter((each) => !each.from && each.slot < 0xc0000000) ?? []);
    else if (transfer && transfer.kind !== 'iret') {
      const slot = esp + (transfer.vector === 14 ? 4 : 0);
      stack?.push({
        pc: linear.read32(slot)!,
        slot,
        from: { ring: transfer.fromRing, registers, kind: transfer.kind },
      });
    } else if (instruction?.mnemonic === 'call')
      stack?.push({ pc: instruction.address + instruction.length, slot: esp });
    else if (transfer || instruction?.flow === 'ret') {
      while (stack?.length && stack.at(-1)!.slot < esp && stack.at(-1)!.slot >= esp - 64) stack.pop();
      isSwitching = false;
    }
  }
  return seen;
}

function compare(system: System, stack: Pushed[], seen: ReturnType<typeof followStacks>) {
  const here = system.symbols.describe(system.machine.cpu.pc)!;
  const frames = [...unwind(new Thread(system))];
  const expected = stack.toReversed();
  const names = (addresses: number[]) => addresses.map((pc) => system.symbols.describe(pc)).join(' < ');
  const [found, wanted] = [frames.slice(1), expected].map((list) => names(list.map(({ pc }) => pc)));
  seen.checked++;
  seen.routines.add(here.replace(/[+.].*/, ''));
  seen.deepestInterrupts = Math.max(seen.deepestInterrupts, stack.filter(({ from }) => from).length);
  if (found !== wanted) return void seen.mistakes.add(`${here}: ${found}, not ${wanted}`);
  expected.forEach(({ from }, index) => {
    const { crossing } = frames[index];
    if (from?.ring !== crossing?.fromRing || from?.kind !== crossing?.kind)
      seen.mistakes.add(`${here}: boundary ${index}`);
    // A call's result takes the place of its number.
    const { registers } = frames[index + 1];
    for (let register = from?.kind === 'software' ? 1 : 0; from && register < 8; register++) {
      if (registers[register]?.value !== from.registers[register])
        seen.mistakes.add(`${here}: register ${register}`);
    }
    if (from && !registers[FRAME_EFLAGS]) seen.mistakes.add(`${here}: flags`);
  });
}

async function check(text: string, options: TestOptions = {}) {
  const { system } = await launchSource(text, options);
  const seen = followStacks(system);
  await system.guest.dispose();
  expect([...seen.mistakes].slice(0, 8)).toEqual([]);
  return seen;
}

const MARKED = 'mov esi, 0x5151 | mov edi, 0xd1d1 | mov ebp, 0xb9b9';
const NESTED = program(
  `${MARKED} | call outer | ${EXIT}
outer: | push ebp | mov ebp, esp | sub esp, 12 | push 7 | call inner | leave | ret
inner: | push ebx | pushad | ${call(4, 1, 'text', 3)} | ${call(999)} | ${call(100)} | popad | pop ebx | ret 4`,
  'text: db "Hi", 10',
);

describe('the call stack at every instruction', () => {
  it('is right through a round trip, with and without EBP frames', async () => {
    const { routines } = await check(NESTED);
    for (const name of [
      'outer',
      'inner',
      'SystemCall_ASM',
      'SYS_write',
      'BAD_SYSCALL',
      'RETURN_FROM_SYSCALL',
      'SYS_LINUX_ni_syscall',
    ]) {
      expect(routines).toContain(name);
    }
  });

  it('is right in a gate that saves with pushad', async () => {
    const gate = editedGate(
      [/SystemCall_ASM:\n/, 'SystemCall_ASM:\npushad\n'],
      [/ {4}iret/, 'mov [esp + 28], eax\npopad\niret'],
    );
    expect((await check(NESTED, { gate: 'gate.asm', files: { 'gate.asm': gate } })).checked).toBeGreaterThan(
      200,
    );
  });

  it('is right when a timer tick interrupts a handler, and the program', async () => {
    const wait = 'push ecx | push 1 | sti | hlt | pop eax | pop ecx | ret';
    const { deepestInterrupts, routines } = await check(program(`${MARKED} | ${call(100)} | ${EXIT}`), {
      modules: ['module.asm'],
      files: { 'module.asm': moduleWith(wait, 100) },
    });
    expect(deepestInterrupts).toBe(2);
    expect(routines).toContain('CountTick');
  });

  it('is right while a fault grows the stack, under recursion', async () => {
    const text = program(`mov ecx, 9 | call down | ${EXIT}
down: | sub esp, 4000 | push ecx | dec ecx | jz .end | call down | .end: | pop ecx | add esp, 4000 | ret`);
    const { routines } = await check(text);
    expect(routines).toContain('GrowStack');
  });

  it('is right in a wrapper that moves ESP past its return address', async () => {
    const wrapper = 'wrapper: | mov eax, 20 | add esp, 4 | int 80h | sub esp, 4 | ret';
    const { routines } = await check(
      program(`call outer | ${EXIT} | outer: | call wrapper | ret | ${wrapper}`),
    );
    expect(routines).toContain('wrapper');
  });

  it('is right in the library', async () => {
    const text = `extern printf, malloc, qsort\nglobal main\nsection .text\nmain:
push 24\ncall malloc\npush order\npush 4\npush 3\npush list\ncall qsort\npush dword [list]\npush form\ncall printf\nadd esp, 28\nret
order:\nmov eax, [esp + 4]\nmov eax, [eax]\nmov ecx, [esp + 8]\nsub eax, [ecx]\nret
section .data\nform: db "%5d", 10, 0\nlist: dd 3, 1, 2`;
    const { routines } = await check(text);
    expect([...routines]).toEqual(expect.arrayContaining(['order', 'printf', 'malloc']));
  });

  it('is right in both processes of a fork and a pipe', async () => {
    const text = fs.readFileSync(`${PROJECT}/examples/fork-pipe/fork-pipe.asm`, 'utf8');
    const { routines } = await check(text);
    expect([...routines]).toEqual(expect.arrayContaining(['SYS_fork', 'SwitchTo', 'SYS_read', 'SYS_exit']));
  });
});

describe('a damaged stack', () => {
  it('still shows the caller of a null pointer', async () => {
    const { system } = await launchSource(
      program(`call outer | ${EXIT} | outer: | xor eax, eax | call eax | ret`),
    );
    system.machine.addFaultHook(() => true);
    system.machine.run(1e7);
    expect(backtrace(system).map(({ name }) => name)).toEqual(['0x00000000', 'outer', '_start']);
  });

  it('ends where nothing is mapped', async () => {
    const { system } = await launchSource(
      program(`call outer | ${EXIT} | outer: | mov esp, 16 | pop eax | ret`),
    );
    system.machine.addFaultHook(() => true);
    system.machine.run(1e7);
    expect(backtrace(system).map(({ name }) => name)).toEqual(['outer']);
  });
});
