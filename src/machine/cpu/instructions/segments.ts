/** The instructions that load, store and test descriptor tables. */
import type { Cpu } from '../cpu';
import { CODE_OR_DATA, READ_WRITE, SystemType, isReadable, isWritable, limitOf, typeOf } from '../descriptor';
import { setFlag } from '../flags';
import type { Handler, Instruction, Operand } from '../instruction';
import { ZF } from '../registers';
import { isNull, isVisible, lookUp, selectSystem, type Selected } from '../selectors';
import { get, getTarget, readPart, set, type Handlers } from './operands';
import { requireRing0 } from './system';

const { tss16, ldt, busyTss16, callGate16, taskGate, tss, busyTss, callGate } = SystemType;
const HAVE_LIMITS: readonly number[] = [tss16, ldt, busyTss16, tss, busyTss];
const HAVE_RIGHTS: readonly number[] = [...HAVE_LIMITS, callGate16, taskGate, callGate];

function loadTable(register: 'gdtr' | 'idtr'): Handler {
  return (cpu, instruction) => {
    requireRing0(cpu, instruction);
    const limit = readPart(cpu, instruction, 0, 2);
    cpu[register].base = readPart(cpu, instruction, 2, 4) & (instruction.operandSize === 2 ? 0xffffff : -1);
    cpu[register].limit = limit;
  };
}

function storeTable(register: 'gdtr' | 'idtr'): Handler {
  return (cpu, instruction) => {
    const { base, limit } = cpu[register];
    const bytes = Uint8Array.of(limit, limit >> 8, base, base >> 8, base >> 16, base >> 24);
    cpu.writeBytes(instruction.segment, cpu.offsetOf(instruction), bytes);
  };
}

/** Sets ZF, and gives the descriptor, if the selector may be used and passes the test. */
function probe(
  cpu: Cpu,
  instruction: Instruction,
  operand: Operand,
  test: (high: number) => boolean,
): Selected | undefined {
  const found = lookUp(cpu, get(cpu, instruction, operand) & 0xffff, 'ds');
  const passes = found !== undefined && isVisible(cpu, found) && test(found.high);
  setFlag(cpu.registers, ZF, passes);
  return passes ? found : undefined;
}

function loadField(systemTypes: readonly number[], field: (low: number, high: number) => number): Handler {
  const hasField = (high: number): boolean =>
    (high & CODE_OR_DATA) !== 0 || systemTypes.includes(typeOf(high));
  return (cpu, instruction) => {
    const found = probe(cpu, instruction, instruction.second, hasField);
    if (found) set(cpu, instruction, instruction.first, field(found.low, found.high));
  };
}

export const SEGMENTS: Handlers = {
  lgdt: loadTable('gdtr'),
  lidt: loadTable('idtr'),
  sgdt: storeTable('gdtr'),
  sidt: storeTable('idtr'),
  sldt: (cpu, instruction) => set(cpu, instruction, instruction.first, cpu.ldtr.selector),
  str: (cpu, instruction) => set(cpu, instruction, instruction.first, cpu.tr.selector),
  lldt(cpu, instruction) {
    requireRing0(cpu, instruction);
    const selector = get(cpu, instruction, instruction.first) & 0xffff;
    const { low, high } = isNull(selector) ? { low: 0, high: 0 } : selectSystem(cpu, selector, 'ldtr', [ldt]);
    cpu.ldtr.load(selector, low, high);
  },
  ltr(cpu, instruction) {
    requireRing0(cpu, instruction);
    const task = selectSystem(cpu, get(cpu, instruction, instruction.first) & 0xffff, 'tr', [tss, tss16]);
    task.mark(READ_WRITE);
    cpu.tr.load(task.selector, task.low, task.high);
  },
  lar: loadField(HAVE_RIGHTS, (_, high) => high & 0xf0ff00),
  lsl: loadField(HAVE_LIMITS, limitOf),
  verr: (cpu, instruction) => void probe(cpu, instruction, instruction.first, isReadable),
  verw: (cpu, instruction) => void probe(cpu, instruction, instruction.first, isWritable),
  arpl(cpu, instruction) {
    const selector = getTarget(cpu, instruction);
    const rpl = get(cpu, instruction, instruction.second) & 3;
    const raises = (selector & 3) < rpl;
    if (raises) set(cpu, instruction, instruction.first, (selector & ~3) | rpl);
    setFlag(cpu.registers, ZF, raises);
  },
};
