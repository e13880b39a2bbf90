/** Descriptor tables, and the checks on the load of a selector: Intel SDM volume 3, "Protection". */
import type { Cpu } from './cpu';
import {
  ACCESSED,
  PRESENT,
  isConformingCode,
  isReadable,
  isWritable,
  parseDescriptor,
  privilegeOf,
  typeOf,
} from './descriptor';
import { Fault, Vector, type FaultReason, type SelectorUse } from './fault';
import { SUPERVISOR } from './mmu';
import { CS, SEGMENT_NAMES, SS } from './registers';

export const IN_LDT = 4;

type SystemAccess = NonNullable<Extract<FaultReason, { check: 'page' }>['during']>;

export function isNull(selector: number): boolean {
  return (selector & 0xfffc) === 0;
}

/** Notes on a page fault that the CPU made the access for itself. */
export function during(access: SystemAccess, thrown: unknown): unknown {
  if (thrown instanceof Fault && thrown.reason.check === 'page') thrown.reason.during = access;
  return thrown;
}

/** The CPU reads its own tables with the rights of ring 0. */
export function readSystem(cpu: Cpu, linear: number, size: number, access: SystemAccess): number {
  try {
    return cpu.mmu.read(linear | 0, size, SUPERVISOR);
  } catch (thrown) {
    throw during(access, thrown);
  }
}

/** A selector with the descriptor that it names, on its way into a register. */
export class Selected {
  readonly low: number;
  high: number;

  constructor(
    private readonly cpu: Cpu,
    readonly selector: number,
    private readonly address: number,
    private readonly use: SelectorUse,
  ) {
    this.low = readSystem(cpu, address, 4, 'descriptorTable');
    this.high = readSystem(cpu, address + 4, 4, 'descriptorTable');
  }

  get dpl(): number {
    return privilegeOf(this.high);
  }

  get rpl(): number {
    return this.selector & 3;
  }

  wrongType(): Fault {
    return this.fault(vectorFor(this.use), { check: 'descriptorType', ...this.facts() });
  }

  wrongPrivilege(cpl: number): Fault {
    return this.fault(vectorFor(this.use), { check: 'descriptorPrivilege', ...this.facts(), cpl });
  }

  requirePresent(): void {
    if (this.high & PRESENT) return;
    const isStack = this.use === 'ss' || this.use === 'tssStack' || this.use === 'returnStack';
    const vector = isStack ? Vector.stackFault : Vector.segmentNotPresent;
    throw this.fault(vector, { check: 'descriptorNotPresent', ...this.facts() });
  }

  /** Sets a bit of the type in the table: accessed, or a TSS's busy. It may fault, so it precedes `loadInto`. */
  mark(bit = ACCESSED): void {
    if (this.high & bit) return;
    this.high |= bit;
    try {
      this.cpu.mmu.write((this.address + 5) | 0, 1, this.high >> 8, SUPERVISOR);
    } catch (thrown) {
      throw during('descriptorTable', thrown);
    }
  }

  loadInto(register: number, rpl = this.rpl): void {
    this.cpu.setSegment(register, (this.selector & ~3) | rpl, this.low, this.high);
  }

  private facts(): { use: SelectorUse; selector: number; descriptor: ReturnType<typeof parseDescriptor> } {
    return { use: this.use, selector: this.selector, descriptor: parseDescriptor(this.low, this.high) };
  }

  private fault(vector: number, reason: FaultReason): Fault {
    return new Fault(vector, this.selector & 0xfffc, reason);
  }
}

function vectorFor(use: SelectorUse): number {
  return use === 'tssStack' || use === 'taskLink' ? Vector.invalidTss : Vector.generalProtection;
}

/** Undefined for a null selector, and for one past the end of its table. */
export function lookUp(cpu: Cpu, selector: number, use: SelectorUse): Selected | undefined {
  const table = selector & IN_LDT ? cpu.ldtr : cpu.gdtr;
  if (isNull(selector) || (selector | 7) > table.limit) return undefined;
  return new Selected(cpu, selector, table.base + (selector & ~7), use);
}

export function select(cpu: Cpu, selector: number, use: SelectorUse): Selected {
  const selected = lookUp(cpu, selector, use);
  if (selected) return selected;
  if (isNull(selector)) throw new Fault(vectorFor(use), 0, { check: 'nullSelector', use });
  const table = selector & IN_LDT ? 'ldt' : 'gdt';
  const { limit } = table === 'ldt' ? cpu.ldtr : cpu.gdtr;
  throw new Fault(vectorFor(use), selector & 0xfffc, {
    check: 'selectorOutsideTable',
    use,
    selector,
    table,
    limit,
  });
}

/** An LDT or a TSS, whose descriptors may lie only in the GDT. */
export function selectSystem(
  cpu: Cpu,
  selector: number,
  use: SelectorUse,
  types: readonly number[],
): Selected {
  if (selector & IN_LDT) {
    const reason = { check: 'selectorOutsideTable', use, selector, table: 'ldt', limit: 0 } as const;
    throw new Fault(vectorFor(use), selector & 0xfffc, reason);
  }
  const selected = select(cpu, selector, use);
  if (!types.includes(typeOf(selected.high))) throw selected.wrongType();
  selected.requirePresent();
  return selected;
}

/** A stack for code that runs in `ring`. */
export function selectStack(cpu: Cpu, selector: number, ring: number, use: SelectorUse): Selected {
  const stack = select(cpu, selector, use);
  if (!isWritable(stack.high)) throw stack.wrongType();
  if (stack.rpl !== ring || stack.dpl !== ring) throw stack.wrongPrivilege(ring);
  stack.requirePresent();
  return stack;
}

/** Loads any segment register but CS, as `mov` does. It throws a `Fault` if the selector is refused. */
export function loadSegment(cpu: Cpu, register: number, selector: number): void {
  if (register !== SS && isNull(selector)) return cpu.setSegment(register, selector, 0, 0);
  const selected =
    register === SS ? selectStack(cpu, selector, cpu.cpl, 'ss') : selectData(cpu, selector, register);
  selected.mark();
  selected.loadInto(register);
}

function selectData(cpu: Cpu, selector: number, register: number): Selected {
  const data = select(
    cpu,
    selector,
    SEGMENT_NAMES[register] as Exclude<(typeof SEGMENT_NAMES)[number], 'cs'>,
  );
  if (!isReadable(data.high)) throw data.wrongType();
  if (!isVisible(cpu, data)) throw data.wrongPrivilege(cpu.cpl);
  data.requirePresent();
  return data;
}

/** Whether both the CPL and the RPL may use a descriptor. */
export function isVisible(cpu: Cpu, { high, dpl, rpl }: Selected): boolean {
  return isConformingCode(high) || dpl >= Math.max(rpl, cpu.cpl);
}

/** After a return to an outer ring, no register may still hold a segment of an inner one. */
export function dropInnerSegments(cpu: Cpu): void {
  for (const { index, attributes, usable } of cpu.segments) {
    if (index === CS || index === SS) continue;
    if (!usable || (!isConformingCode(attributes) && privilegeOf(attributes) < cpu.cpl))
      cpu.setSegment(index, 0, 0, 0);
  }
}
