/** What interrupt gates and call gates have in common: the target's checks, and the switch of stack. */
import type { TransferKind } from '../hooks';
import type { Cpu } from './cpu';
import { SystemType, isCode, isConformingCode, isWideSystemType, limitOf } from './descriptor';
import { Fault, Unsupported, Vector, protectionFault } from './fault';
import { SUPERVISOR, USER } from './mmu';
import { CS, EIP, ESP, REGISTER_WORDS, SS } from './registers';
import { Segment } from './segment';
import { during, readSystem, select, selectStack, selectSystem, type Selected } from './selectors';

/** Holds a stack segment while its frame is checked, before SS may change. */
const candidate = new Segment(new Int32Array(REGISTER_WORDS), SS);

/** A switch that a real CPU would refuse is a fault. Only one that it would make is unsupported. */
export function taskSwitch(cpu: Cpu, selector: number, use: 'taskTarget' | 'taskLink'): Unsupported {
  const { tss, tss16, busyTss, busyTss16 } = SystemType;
  selectSystem(cpu, selector, use, use === 'taskLink' ? [busyTss, busyTss16] : [tss, tss16]);
  return new Unsupported('mode', 'hardware task switch');
}

/** Notes where a transfer starts, before any register changes. */
export function beginTransfer(cpu: Cpu, kind: TransferKind, vector: number): void {
  const { transfer } = cpu;
  transfer.kind = kind;
  transfer.vector = vector;
  transfer.fromRing = cpu.cpl;
  transfer.fromCs = cpu.segments[CS].selector;
  transfer.fromEip = cpu.instructionStart >>> 0;
  transfer.fromSs = cpu.segments[SS].selector;
  transfer.fromEsp = cpu.registers[ESP] >>> 0;
}

export function checkEntry({ selector, low, high }: Selected, offset: number): void {
  const limit = limitOf(low, high);
  if (offset >>> 0 <= limit) return;
  throw protectionFault(0, {
    check: 'segmentLimit',
    segment: 'cs',
    selector,
    offset: offset >>> 0,
    size: 1,
    limit,
    access: 'execute',
  });
}

/** Only a jump may not go to an inner ring. */
export function selectGateTarget(cpu: Cpu, selector: number, isJump = false): Selected {
  const code = select(cpu, selector, 'gateTarget');
  if (!isCode(code.high)) throw code.wrongType();
  if (code.dpl > cpu.cpl || (isJump && ringOf(cpu, code) < cpu.cpl)) throw code.wrongPrivilege(cpu.cpl);
  code.requirePresent();
  return code;
}

export function ringOf(cpu: Cpu, code: Selected): number {
  return isConformingCode(code.high) ? cpu.cpl : code.dpl;
}

/** Pushes `frame` and jumps. An inner ring gets its own stack, with the old SS and ESP pushed first. */
export function enterThroughGate(
  cpu: Cpu,
  code: Selected,
  offset: number,
  size: number,
  frame: number[],
): void {
  const ring = ringOf(cpu, code);
  let segment = cpu.segments[SS];
  let pointer = cpu.registers[ESP];
  let stack: Selected | undefined;
  if (ring < cpu.cpl) {
    frame = [segment.selector, pointer, ...frame];
    ({ stack, pointer } = innerStack(cpu, ring));
    segment = candidate;
    segment.load(stack.selector, stack.low, stack.high);
  }
  const mask = segment.wide ? -1 : 0xffff;
  const errorCode = stack ? stack.selector & 0xfffc : 0;
  const slots = frame.map((_, index) =>
    segment.check((pointer - size * (index + 1)) & mask, size, 'write', errorCode),
  );
  checkEntry(code, offset);

  const mode = ring === 3 ? USER : SUPERVISOR;
  try {
    for (const slot of slots) cpu.mmu.checkWrite(slot, size, mode);
  } catch (thrown) {
    throw during('interruptFrame', thrown);
  }
  code.mark();
  stack?.mark();
  slots.forEach((slot, index) => cpu.mmu.write(slot, size, frame[index], mode));
  code.loadInto(CS, ring);
  stack?.loadInto(SS);
  cpu.registers[ESP] = (pointer & ~mask) | ((pointer - size * frame.length) & mask);
  cpu.registers[EIP] = offset;
}

function innerStack(cpu: Cpu, ring: number): { stack: Selected; pointer: number } {
  const { selector, base, limit, attributes } = cpu.tr;
  const size = isWideSystemType(attributes) ? 4 : 2;
  const offset = size * (2 * ring + 1);
  if (offset + size + 1 > limit) {
    throw new Fault(Vector.invalidTss, selector & 0xfffc, { check: 'tssLimit', selector, limit, ring });
  }
  const pointer = readSystem(cpu, base + offset, size, 'tss');
  return {
    stack: selectStack(cpu, readSystem(cpu, base + offset + size, 2, 'tss'), ring, 'tssStack'),
    pointer,
  };
}
