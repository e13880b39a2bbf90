/** Interrupts and exceptions: Intel SDM volume 3, "Interrupt and Exception Handling", and `INT n` in volume 2. */
import type { Cpu } from './cpu';
import {
  PRESENT,
  SystemType,
  gateOffsetOf,
  isWideSystemType,
  parseDescriptor,
  privilegeOf,
  typeOf,
} from './descriptor';
import { Fault, Vector, protectionFault } from './fault';
import { beginTransfer, enterThroughGate, selectGateTarget, taskSwitch } from './gates';
import { CONTROL_FLAGS, CS, EIP, IF, NT, RF, TF } from './registers';
import { readSystem } from './selectors';

type Cause = 'software' | 'irq' | 'exception';

/** Bits of an error code. */
const EXTERNAL = 1;
const IN_IDT = 2;

const IDT_TYPES: readonly number[] = [
  SystemType.interruptGate,
  SystemType.trapGate,
  SystemType.interruptGate16,
  SystemType.trapGate16,
  SystemType.taskGate,
];

export function debugTrap(cpu: Cpu, bits: number): Fault {
  const dr6 = ((cpu.debug.get(6) & ~0xf) | bits) >>> 0;
  return new Fault(Vector.debug, undefined, { check: 'debugTrap', dr6 });
}

/** Enters the handler of a vector; the frame returns to the present EIP. */
export function enterInterrupt(cpu: Cpu, vector: number, cause: Cause, errorCode?: number): void {
  beginTransfer(cpu, cause, vector);
  try {
    enterGate(cpu, vector, cause, errorCode);
  } catch (thrown) {
    if (thrown instanceof Fault) {
      thrown.delivering = vector;
      if (cause !== 'software' && thrown.vector !== Vector.pageFault) thrown.errorCode! |= EXTERNAL;
    }
    throw thrown;
  }
  cpu.system.halted = false;
  if (cause !== 'software') cpu.system.pendingTrap = 0;
  cpu.reportTransfer();
}

function enterGate(cpu: Cpu, vector: number, cause: Cause, errorCode?: number): void {
  const { base, limit } = cpu.idtr;
  const culprit = 8 * vector + IN_IDT;
  if (8 * vector + 7 > limit) throw protectionFault(culprit, { check: 'vectorOutsideIdt', vector, limit });
  const low = readSystem(cpu, base + 8 * vector, 4, 'descriptorTable');
  const high = readSystem(cpu, base + 8 * vector + 4, 4, 'descriptorTable');
  const type = typeOf(high);
  if (!IDT_TYPES.includes(type)) {
    throw protectionFault(culprit, { check: 'gateType', vector, descriptor: parseDescriptor(low, high) });
  }
  if (cause === 'software' && privilegeOf(high) < cpu.cpl) {
    const descriptor = parseDescriptor(low, high);
    throw protectionFault(culprit, { check: 'gatePrivilege', vector, descriptor, cpl: cpu.cpl });
  }
  if (!(high & PRESENT)) {
    const descriptor = parseDescriptor(low, high);
    throw new Fault(Vector.segmentNotPresent, culprit, { check: 'gateNotPresent', vector, descriptor });
  }
  if (type === SystemType.taskGate) throw taskSwitch(cpu, low >>> 16, 'taskTarget');

  const frame = [savedFlags(cpu, vector, cause), cpu.segments[CS].selector, cpu.registers[EIP]];
  if (errorCode !== undefined) frame.push(errorCode);
  const code = selectGateTarget(cpu, low >>> 16);
  enterThroughGate(cpu, code, gateOffsetOf(low, high), isWideSystemType(high) ? 4 : 2, frame);
  const isTrapGate = (type & 1) === 1;
  cpu.registers[CONTROL_FLAGS] &= ~(TF | NT | RF | (isTrapGate ? 0 : IF));
}

/** "Instruction-Breakpoint Exception Condition": what will be run again must not meet its breakpoint again. */
function savedFlags(cpu: Cpu, vector: number, cause: Cause): number {
  if (cause === 'software') return cpu.eflags & ~RF;
  const isFault = cause === 'exception' && vector !== Vector.debug && vector !== Vector.doubleFault;
  return cpu.eflags | (isFault || cpu.system.repeatStep === cpu.steps ? RF : 0);
}

/**
 * Delivers a fault, or what its delivery leads to. If that is a triple fault, it gives the chain and
 * leaves the registers alone. `report` hears of each further fault.
 */
export function deliverFault(
  cpu: Cpu,
  first: Fault,
  report: (fault: Fault, earlier: readonly Fault[]) => void,
): Fault[] | undefined {
  const chain = [first];
  const add = (fault: Fault): Fault => {
    fault.cs = first.cs;
    fault.eip = first.eip;
    report(fault, [...chain]);
    chain.push(fault);
    noteAddress(cpu, fault);
    return fault;
  };
  noteAddress(cpu, first);
  for (let fault = first; ;) {
    try {
      enterInterrupt(cpu, fault.vector, 'exception', fault.errorCode);
      return undefined;
    } catch (thrown) {
      if (!(thrown instanceof Fault)) throw thrown;
      const second = add(thrown);
      if (fault.vector === Vector.doubleFault) return chain;
      const reason = { check: 'doubleFault', first: fault, second } as const;
      fault = escalates(fault, second) ? add(new Fault(Vector.doubleFault, 0, reason)) : second;
    }
  }
}

function noteAddress(cpu: Cpu, { reason }: Fault): void {
  if (reason.check === 'page') cpu.cr2 = reason.address;
  if (reason.check === 'debugTrap') cpu.debug.set(6, reason.dr6);
}

/** The table "Conditions for Generating a Double Fault". */
function escalates(first: Fault, second: Fault): boolean {
  if (first.vector === Vector.pageFault) return second.vector === Vector.pageFault || isContributory(second);
  return isContributory(first) && isContributory(second);
}

function isContributory({ vector }: Fault): boolean {
  return vector === Vector.divideError || (vector >= Vector.invalidTss && vector <= Vector.generalProtection);
}
