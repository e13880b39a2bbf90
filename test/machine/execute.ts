/** Runs a few lines of NASM on a bare machine: once interpreted and once translated, which must agree. */
import { expect } from 'vitest';
import { assemble } from '../../src/assembler/assemble';
import { CS, ESP, REGISTER_NAMES, SEGMENT_NAMES } from '../../src/machine/cpu/registers';
import { Address, handlerOf, Rig, Selector, WITH_ERROR_CODE } from './rig';

const FLAGS = { CF: 0, PF: 2, AF: 4, ZF: 6, SF: 7, TF: 8, IF: 9, DF: 10, OF: 11 };
const MOST_STEPS = 100_000;

export interface Setting {
  ring?: 0 | 3;
  prepare?(rig: Rig): void;
}

/** ` | ` also parts lines. The names of `Address` and `Selector` are defined, in upper case. */
export function assembled(source: string, origin = Address.code): Uint8Array {
  const constants = Object.entries({
    ...Address,
    ...Selector,
    tssSelector: Selector.tss,
    tss: Address.tss,
  }).map(([name, value]) => `${name.replace(/[A-Z]/, '_$&').toUpperCase()} equ ${value}`);
  const text = ['bits 32', `org ${origin}`, ...constants, source.replaceAll(' | ', '\n')].join('\n');
  const { binary, diagnostics } = assemble({
    path: '/test.asm',
    format: 'bin',
    read: () => Buffer.from(text),
  });
  if (!binary) throw new Error(diagnostics.map(({ message }) => message).join('\n'));
  return binary;
}

const rigs = ([false, 'eager'] as const).map((translate) => {
  const rig = new Rig(translate);
  rig.memory.fill(Address.code, 0x2000, 0xff);
  return { rig, blank: rig.machine.save() };
});

export function stateOf({ cpu, machine }: Rig) {
  const { eflags, eip, cpl, cr2 } = cpu;
  return {
    ...Object.fromEntries(REGISTER_NAMES.map((name, index) => [name, cpu.registers[index] >>> 0])),
    ...Object.fromEntries(SEGMENT_NAMES.map((name, index) => [name, cpu.segments[index].selector])),
    ...Object.fromEntries(Object.entries(FLAGS).map(([name, bit]) => [name, (eflags >> bit) & 1])),
    ...{ eflags, eip, cpl, cr2, steps: machine.steps },
  } as Record<string, number>;
}

/** Runs to the end of the code, or to the first fault, which is not yet delivered. */
export function execute(source: string, { ring = 0, prepare }: Setting = {}) {
  const code = assembled(source);
  const [interpreted, translated] = rigs.map(({ rig, blank }) => {
    const { machine } = rig;
    machine.restore(blank);
    rig.memory.write(Address.code, code);
    rig.enter(ring);
    prepare?.(rig);
    const removals = [
      machine.addBreakpoint({ address: Address.code + code.length, hit: () => true }),
      machine.addFaultHook(() => true),
    ];
    const stop = machine.run(MOST_STEPS);
    for (const remove of removals) remove();
    return { rig, stop, state: stateOf(rig) };
  });
  expect(translated.state).toEqual(interpreted.state);
  return interpreted;
}

/** The registers and flags after code that must not fault. */
export function resultOf(source: string, setting?: Setting) {
  const { stop, state } = execute(source, setting);
  expect(stop).toMatchObject({ kind: 'breakpoint' });
  return state;
}

/**
 * Runs code that must fault, and delivers the fault. It checks that the faulting instruction has changed
 * no register, and that the handler's frame returns to it.
 */
export function faultOf(source: string, setting?: Setting) {
  const { rig, stop, state } = execute(source, setting);
  if (stop.kind !== 'fault') throw new Error(`It did not fault, but stopped as "${stop.kind}"`);
  const { machine, cpu } = rig;
  const { vector, errorCode, reason } = stop.fault;

  machine.run(1);
  const hasCode = WITH_ERROR_CODE.includes(vector);
  expect(cpu.eip).toBe(handlerOf(vector));
  expect(rig.readWords(cpu.registers[ESP], hasCode ? 3 : 2)).toEqual([
    ...(hasCode ? [errorCode] : []),
    state.eip,
    state.cs,
  ]);
  expect(cpu.segments[CS].selector).toBe(Selector.kernelCode);
  const { cr2 } = cpu;

  // The same run again, up to the step before the fault.
  const before = execute(source, {
    ...setting,
    prepare(again) {
      setting?.prepare?.(again);
      if (state.steps === 0) return again.machine.requestStop();
      const remove = again.machine.addStepHook(() => again.machine.steps === state.steps && !!remove());
    },
  });
  expect(state).toEqual(before.state);
  return { ...reason, vector, errorCode, cr2, state };
}
