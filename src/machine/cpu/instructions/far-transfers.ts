/** Every instruction that loads CS. The order of the checks is that of their "Operation" in Intel SDM volume 2. */
import type { Cpu } from '../cpu';
import { SystemType, gateOffsetOf, isCode, isConformingCode, isWideSystemType, typeOf } from '../descriptor';
import { Unsupported, Vector, protectionFault } from '../fault';
import { overflowFlag } from '../flags';
import { beginTransfer, checkEntry, enterThroughGate, ringOf, selectGateTarget, taskSwitch } from '../gates';
import type { Handler, Instruction } from '../instruction';
import { enterInterrupt } from '../interrupts';
import { CONTROL_FLAGS, CS, ECX, EDX, EIP, ESP, IF, NT, RF, SS, VM } from '../registers';
import { dropInnerSegments, isNull, readSystem, select, selectStack, type Selected } from '../selectors';
import { checkRoom, moveStackPointer, pushAll, readStack, setStackPointer } from '../stack';
import { noteIndirectJump } from './branches';
import { readPart, type Handlers } from './operands';
import { poppedFlags, requireRing0 } from './system';

const TASK_TYPES: readonly number[] = [SystemType.taskGate, SystemType.tss, SystemType.tss16];

function farBranch(isCall: boolean): Handler {
  return (cpu, instruction) => {
    const { first, second, operandSize: size } = instruction;
    const direct = first.kind === 'immediate';
    const offset = direct ? first.value : readPart(cpu, instruction, 0, size);
    const target = select(cpu, direct ? second.value : readPart(cpu, instruction, size, 2), 'farTarget');
    const link = isCall ? [cpu.segments[CS].selector, cpu.registers[EIP]] : [];
    if (!isCode(target.high)) return branchThroughGate(cpu, target, link);
    const allowed = isConformingCode(target.high)
      ? target.dpl <= cpu.cpl
      : target.dpl === cpu.cpl && target.rpl <= cpu.cpl;
    if (!allowed) throw target.wrongPrivilege(cpu.cpl);
    target.requirePresent();
    checkRoom(cpu, size, link.length);
    checkEntry(target, offset);
    target.mark();
    pushAll(cpu, size, link);
    target.loadInto(CS, cpu.cpl);
    cpu.registers[EIP] = offset;
    if (!direct) noteIndirectJump(cpu);
  };
}

/** A jump has no `link` to push. */
function branchThroughGate(cpu: Cpu, gate: Selected, link: number[]): void {
  const type = typeOf(gate.high);
  const isCallGate = type === SystemType.callGate || type === SystemType.callGate16;
  if (!isCallGate && !TASK_TYPES.includes(type)) throw gate.wrongType();
  if (gate.dpl < Math.max(cpu.cpl, gate.rpl)) throw gate.wrongPrivilege(cpu.cpl);
  gate.requirePresent();
  if (!isCallGate)
    throw taskSwitch(cpu, type === SystemType.taskGate ? gate.low >>> 16 : gate.selector, 'taskTarget');

  const code = selectGateTarget(cpu, gate.low >>> 16, link.length === 0);
  const inward = ringOf(cpu, code) < cpu.cpl;
  const size = isWideSystemType(gate.high) ? 4 : 2;
  const parameters = Array.from({ length: inward ? gate.high & 31 : 0 }, (_, slot) =>
    readStack(cpu, slot * size, size),
  );
  beginTransfer(cpu, 'callGate', -1);
  enterThroughGate(cpu, code, gateOffsetOf(gate.low, gate.high), size, [...parameters.reverse(), ...link]);
  if (inward) cpu.reportTransfer();
}

/** Pops EIP and CS, skips `between` bytes, and pops ESP and SS if the ring changes. */
function returnFar(cpu: Cpu, size: number, between: number, released: number): void {
  const offset = readStack(cpu, 0, size);
  const code = select(cpu, readStack(cpu, size, size) & 0xffff, 'returnCode');
  const ring = code.rpl;
  if (!isCode(code.high)) throw code.wrongType();
  if (ring < cpu.cpl) throw code.wrongPrivilege(cpu.cpl);
  if (isConformingCode(code.high) ? code.dpl > ring : code.dpl !== ring) throw code.wrongPrivilege(ring);
  code.requirePresent();

  const popped = 2 * size + between;
  const outward = ring > cpu.cpl;
  const pointer = outward ? readStack(cpu, popped, size) : 0;
  const stack =
    outward && selectStack(cpu, readStack(cpu, popped + size, size) & 0xffff, ring, 'returnStack');
  checkEntry(code, offset);
  code.mark();
  if (stack) stack.mark();
  code.loadInto(CS);
  if (stack) {
    stack.loadInto(SS);
    setStackPointer(cpu, pointer + released);
    dropInnerSegments(cpu);
  } else {
    moveStackPointer(cpu, popped);
  }
  cpu.registers[EIP] = offset;
  noteIndirectJump(cpu);
}

function interruptReturn(cpu: Cpu, { operandSize: size }: Instruction): void {
  if (cpu.registers[CONTROL_FLAGS] & NT)
    throw taskSwitch(cpu, readSystem(cpu, cpu.tr.base, 2, 'tss'), 'taskLink');
  // The order of the pops decides which address a page fault reports.
  readStack(cpu, 0, size);
  readStack(cpu, size, size);
  const image = readStack(cpu, 2 * size, size);
  if (image & VM && cpu.cpl === 0) throw new Unsupported('mode', 'virtual-8086 mode');
  const flags = poppedFlags(cpu, image, size, true);
  beginTransfer(cpu, 'iret', -1);
  returnFar(cpu, size, size, 0);
  cpu.eflags = flags;
  cpu.reportTransfer();
}

function fastSystemCall(cpu: Cpu, kind: 'sysenter' | 'sysexit', eip: number, esp: number): void {
  const { sysenterCs } = cpu.system;
  if (isNull(sysenterCs)) throw protectionFault(0, { check: 'sysenterNotSetUp', mnemonic: kind });
  const selector = kind === 'sysenter' ? sysenterCs & 0xfffc : (sysenterCs + 16) | 3;
  beginTransfer(cpu, kind, -1);
  cpu.setFlatSegment(CS, selector & 0xffff);
  cpu.setFlatSegment(SS, (selector + 8) & 0xffff);
  cpu.registers[EIP] = eip;
  cpu.registers[ESP] = esp;
  if (kind === 'sysenter') cpu.registers[CONTROL_FLAGS] &= ~(IF | RF);
  if (cpu.cpl !== cpu.transfer.fromRing) cpu.reportTransfer();
}

export const FAR_TRANSFERS: Handlers = {
  jmpFar: farBranch(false),
  callFar: farBranch(true),
  retf(cpu, { first, operandSize }) {
    beginTransfer(cpu, 'farReturn', -1);
    returnFar(cpu, operandSize, first.value, first.value);
    if (cpu.cpl !== cpu.transfer.fromRing) cpu.reportTransfer();
  },
  int: (cpu, { first }) => enterInterrupt(cpu, first.value, 'software'),
  int3: (cpu) => enterInterrupt(cpu, Vector.breakpoint, 'software'),
  int1: (cpu) => enterInterrupt(cpu, Vector.debug, 'exception'),
  into(cpu) {
    if (overflowFlag(cpu.registers)) enterInterrupt(cpu, Vector.overflow, 'software');
  },
  iret: interruptReturn,
  sysenter: (cpu) => fastSystemCall(cpu, 'sysenter', cpu.system.sysenterEip, cpu.system.sysenterEsp),
  sysexit(cpu, instruction) {
    requireRing0(cpu, instruction);
    fastSystemCall(cpu, 'sysexit', cpu.registers[EDX], cpu.registers[ECX]);
  },
};
