/** A bare machine in protected mode with paging, laid out for tests of the CPU. Linear addresses equal physical ones. */
import { SystemType } from '../../src/machine/cpu/descriptor';
import { PAGE_PRESENT, PAGE_USER, PAGE_WRITABLE } from '../../src/machine/cpu/page-walk';
import { CR0_PG, CR0_WP, CS, ESP } from '../../src/machine/cpu/registers';
import { Machine, type MachineOptions } from '../../src/machine/machine';

export const Address = {
  code: 0x110000,
  data: 0x120000,
  stack: 0x130000,
  /** From here up, pages are for ring 0 alone. */
  gdt: 0x190000,
  idt: 0x191000,
  tss: 0x192000,
  directory: 0x193000,
  table: 0x194000,
  kernelStack: 0x197000,
  /** Each vector has 32 bytes. */
  handlers: 0x198000,
};
export const Selector = {
  kernelCode: 0x08,
  kernelData: 0x10,
  userCode: 0x1b,
  userData: 0x23,
  tss: 0x28,
  spare: 0x30,
};
export const OPEN_PAGE = PAGE_PRESENT | PAGE_WRITABLE | PAGE_USER;
export const WITH_ERROR_CODE = [8, 10, 11, 12, 13, 14, 17];

const MEMORY = 2 << 20;

export type Words = readonly [low: number, high: number];

/** Intel SDM volume 3, the figure "Segment Descriptor". `type` includes the S bit, as 0x10. */
export function segment({
  type = 0x12,
  dpl = 0,
  base = 0,
  limit = 0xffffffff,
  present = true,
  wide = true,
}): Words {
  const field = limit > 0xfffff ? limit >>> 12 : limit;
  const flags =
    (limit > 0xfffff ? 0x800000 : 0) | (wide && type & 0x10 ? 0x400000 : 0) | (present ? 0x8000 : 0);
  return [
    (base << 16) | (field & 0xffff),
    (base & 0xff000000) | flags | (field & 0xf0000) | (dpl << 13) | (type << 8) | ((base >> 16) & 0xff),
  ];
}

/** The figures "Call-Gate Descriptor" and "IDT Gate Descriptors". */
export function gate({
  type = SystemType.interruptGate as number,
  dpl = 0,
  selector = Selector.kernelCode,
  offset = 0,
  present = true,
  parameters = 0,
}): Words {
  return [
    (selector << 16) | (offset & 0xffff),
    (offset & 0xffff0000) | (present ? 0x8000 : 0) | (dpl << 13) | (type << 8) | parameters,
  ];
}

export const handlerOf = (vector: number) => Address.handlers + 32 * vector;
export const entryOf = (linear: number) => Address.table + 4 * (linear >>> 12);

export class Rig {
  readonly machine: Machine;
  readonly cpu: Machine['cpu'];
  readonly memory: Machine['memory'];

  constructor(translate: MachineOptions['translate']) {
    const console = { isTerminal: () => false, write() {}, read: () => new Uint8Array(0), setMode() {} };
    this.machine = new Machine({ console, memorySize: MEMORY, translate });
    const { cpu, memory } = ({ cpu: this.cpu, memory: this.memory } = this.machine);

    memory.write32(Address.directory, Address.table | OPEN_PAGE);
    for (let page = Address.code; page < MEMORY; page += 0x1000) {
      this.map(page, page, page < Address.gdt ? OPEN_PAGE : OPEN_PAGE & ~PAGE_USER);
    }
    this.setDescriptor(Selector.kernelCode, segment({ type: 0x1a }));
    this.setDescriptor(Selector.kernelData, segment({}));
    this.setDescriptor(Selector.userCode, segment({ type: 0x1a, dpl: 3 }));
    this.setDescriptor(Selector.userData, segment({ dpl: 3 }));
    this.setTask(segment({ type: SystemType.busyTss, base: Address.tss, limit: 0x67 }));
    memory.write32(Address.tss + 4, Address.kernelStack);
    memory.write32(Address.tss + 8, Selector.kernelData);
    memory.write16(Address.tss + 0x66, 0x68);
    for (let vector = 0; vector < 256; vector++) {
      this.setGate(vector, vector === 0x80 ? { type: SystemType.trapGate, dpl: 3 } : {});
    }
    Object.assign(cpu.gdtr, { base: Address.gdt, limit: 0xff });
    Object.assign(cpu.idtr, { base: Address.idt, limit: 0x7ff });
    cpu.cr3 = Address.directory;
    cpu.cr0 |= CR0_PG | CR0_WP;
  }

  /** Changes the page table, and not the TLB. */
  map(linear: number, physical: number, bits: number) {
    this.memory.write32(entryOf(linear), physical | bits);
  }

  writeWords(address: number, words: readonly number[]) {
    words.forEach((word, index) => this.memory.write32(address + 4 * index, word));
  }

  readWords(address: number, count: number) {
    return Array.from({ length: count }, (_, index) => this.memory.read32(address + 4 * index));
  }

  setDescriptor(selector: number, words: Words) {
    this.writeWords(Address.gdt + (selector & ~7), words);
  }

  setGate(vector: number, fields: Parameters<typeof gate>[0]) {
    this.writeWords(Address.idt + 8 * vector, gate({ offset: handlerOf(vector), ...fields }));
  }

  setTask(words: Words) {
    this.setDescriptor(Selector.tss, words);
    this.cpu.tr.load(Selector.tss, ...words);
  }

  /** Starts afresh, with flat segments. */
  enter(ring: 0 | 3, eip = Address.code) {
    const { cpu } = this;
    const [code, data] =
      ring === 0 ? [Selector.kernelCode, Selector.kernelData] : [Selector.userCode, Selector.userData];
    for (const { index } of cpu.segments) cpu.setFlatSegment(index, index === CS ? code : data);
    cpu.registers[ESP] = Address.stack;
    cpu.eip = eip;
    cpu.system.halted = false;
  }
}
