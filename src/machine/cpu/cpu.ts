import type { Ports } from '../bus';
import type { Transfer, TransferHook } from '../hooks';
import type { Memory } from '../memory';
import { CodeCache } from './code-cache';
import { DebugRegisters } from './debug-registers';
import { BIG, CODE, CONFORMING, GRANULAR, READ_WRITE } from './descriptor';
import { Fault, Vector, type Access } from './fault';
import { arithmeticFlags, setArithmeticFlags } from './flags';
import type { Coprocessor, Instruction } from './instruction';
import { Mmu, SUPERVISOR, USER } from './mmu';
import {
  AC,
  ARITHMETIC_FLAGS,
  BUDGET,
  CONTROL_FLAGS,
  CPL,
  CR0_AM,
  CR0_ET,
  CR0_PE,
  CR0_PG,
  CR0_WP,
  CS,
  EIP,
  FLAT_SEGMENTS,
  GDTR,
  GS,
  ID,
  IDTR,
  IF,
  LDTR,
  REGISTER_WORDS,
  RF,
  SS,
  TF,
  TR,
  VM,
} from './registers';
import { Segment, TableRegister } from './segment';

const SETTABLE_CONTROL_FLAGS = (2 * ID - 1) & ~(ARITHMETIC_FLAGS | VM | 0x802a);
const ALWAYS_SET_FLAG = 0x2;

/** The state that is neither in `registers` nor in the TLB. */
export interface SystemState {
  cr0: number;
  cr2: number;
  cr3: number;
  cr4: number;
  sysenterCs: number;
  sysenterEsp: number;
  sysenterEip: number;
  /** The time stamp counter, less the machine's time. */
  timeStampOffset: bigint;
  /** Time that passed with no step, as in `hlt`. */
  idleTime: number;
  halted: boolean;
  /** The level of the INTR pin. */
  interruptLine: boolean;
  /** At this step count no interrupt is taken: it follows `sti` or a load of SS. */
  shadowStep: number;
  /** At this step count a `rep` is under way. */
  repeatStep: number;
  /** The bits for DR6 of a debug trap that is due. */
  pendingTrap: number;
  /** Set once a device has switched the machine off. */
  exitCode: number | undefined;
}

export interface CpuSnapshot {
  steps: number;
  registers: Int32Array;
  system: SystemState;
  debug: number[];
  tlb: Int32Array;
}

/** The state of an i686 in protected mode, and its view of memory. Instructions are functions on it. */
export class Cpu {
  /** Signed. The first eight are the general registers: see registers.ts. */
  readonly registers: Int32Array;
  readonly segments: readonly Segment[];
  readonly ldtr: Segment;
  readonly tr: Segment;
  readonly gdtr: TableRegister;
  readonly idtr: TableRegister;
  readonly system: SystemState = {
    cr0: CR0_PE | CR0_ET,
    cr2: 0,
    cr3: 0,
    cr4: 0,
    sysenterCs: 0,
    sysenterEsp: 0,
    sysenterEip: 0,
    timeStampOffset: 0n,
    idleTime: 0,
    halted: false,
    interruptLine: false,
    shadowStep: -1,
    repeatStep: -1,
    pendingTrap: 0,
    exitCode: undefined,
  };
  readonly debug = new DebugRegisters();
  readonly mmu: Mmu;
  readonly code: CodeCache;
  coprocessor?: Coprocessor;
  /** EIP of the instruction in progress, signed. While it runs, `eip` is already that of the next. */
  instructionStart = 0;
  /** Filled in by the transfer in progress. */
  readonly transfer: Transfer = {
    kind: 'software',
    vector: -1,
    step: 0,
    fromRing: 0,
    toRing: 0,
    fromCs: 0,
    fromEip: 0,
    fromSs: 0,
    fromEsp: 0,
  };
  transferHooks: readonly TransferHook[] = [];
  stopRequested = false;
  /** The step count at which the budget runs out. */
  horizon = 0;

  /** It starts as a Multiboot loader leaves it: ring 0, flat 32-bit segments, no paging, IF clear. */
  constructor(
    readonly memory: Memory,
    readonly ports: Ports,
  ) {
    const words = (this.registers = new Int32Array(memory.backing.buffer, 0, REGISTER_WORDS));
    this.segments = Array.from({ length: GS + 1 }, (_, index) => new Segment(words, index));
    this.ldtr = new Segment(words, LDTR);
    this.tr = new Segment(words, TR);
    this.gdtr = new TableRegister(words, GDTR);
    this.idtr = new TableRegister(words, IDTR);
    this.mmu = new Mmu(this);
    this.code = new CodeCache(this);
    this.eflags = 0;
    for (const { index } of this.segments) this.setFlatSegment(index, index === CS ? 0x08 : 0x10);
  }

  get steps(): number {
    return this.horizon - this.registers[BUDGET];
  }

  get time(): number {
    return this.steps + this.system.idleTime;
  }

  get eip(): number {
    return this.registers[EIP] >>> 0;
  }

  set eip(eip: number) {
    this.registers[EIP] = eip;
  }

  /** The linear address of the next instruction. */
  get pc(): number {
    return (this.segments[CS].base + this.registers[EIP]) >>> 0;
  }

  get eflags(): number {
    return this.registers[CONTROL_FLAGS] | arithmeticFlags(this.registers);
  }

  set eflags(flags: number) {
    const words = this.registers;
    const changed = words[CONTROL_FLAGS] ^ flags;
    setArithmeticFlags(words, flags);
    words[CONTROL_FLAGS] = (flags & SETTABLE_CONTROL_FLAGS) | ALWAYS_SET_FLAG;
    if (changed & AC) this.findFlatSegments();
    if (flags & (TF | RF) || (flags & IF && this.system.interruptLine)) this.endSlice();
  }

  get cpl(): number {
    return this.registers[CPL];
  }

  /** Whose rights the CPU's accesses have. */
  get mode(): number {
    return this.registers[CPL] === 3 ? USER : SUPERVISOR;
  }

  get iopl(): number {
    return (this.registers[CONTROL_FLAGS] >> 12) & 3;
  }

  get halted(): boolean {
    return this.system.halted;
  }

  // The control registers are unsigned. Setting one makes no check, but flushes the TLB as `mov` does.

  get cr0(): number {
    return this.system.cr0;
  }

  set cr0(value: number) {
    const changed = this.system.cr0 ^ value;
    this.system.cr0 = (value | CR0_ET) >>> 0;
    if (changed & (CR0_PG | CR0_WP)) this.mmu.flush(true);
    if (changed & CR0_AM) this.findFlatSegments();
  }

  get cr2(): number {
    return this.system.cr2;
  }

  set cr2(value: number) {
    this.system.cr2 = value >>> 0;
  }

  get cr3(): number {
    return this.system.cr3;
  }

  set cr3(value: number) {
    this.system.cr3 = value >>> 0;
    this.mmu.flush(false);
  }

  get cr4(): number {
    return this.system.cr4;
  }

  set cr4(value: number) {
    if (this.system.cr4 !== value >>> 0) this.mmu.flush(true);
    this.system.cr4 = value >>> 0;
  }

  /** Loads a segment register from a descriptor's two words, with no check. CS's RPL becomes the CPL. */
  setSegment(index: number, selector: number, low: number, high: number): void {
    this.segments[index].load(selector, low, high);
    if (index === CS) this.setRing(selector & 3);
    const bit = 1 << index;
    const flat = this.isFlat(this.segments[index]) ? bit : 0;
    this.registers[FLAT_SEGMENTS] = (this.registers[FLAT_SEGMENTS] & ~bit) | flat;
  }

  /** Loads a 32-bit segment of 4 GiB at 0, whose DPL is the selector's RPL. */
  setFlatSegment(index: number, selector: number): void {
    const type = index === CS ? 0x9b00 : 0x9300;
    this.setSegment(index, selector, 0xffff, GRANULAR | BIG | 0xf0000 | type | ((selector & 3) << 13));
  }

  /** The offset of an instruction's memory operand, within `instruction.segment`. */
  offsetOf({ base, index, scale, displacement, addressMask }: Instruction): number {
    return (this.registers[base] + (this.registers[index] << scale) + displacement) & addressMask;
  }

  /** Reads 1, 2 or 4 bytes as the guest does. Bytes and words are zero-extended; a doubleword is signed. */
  read(segment: number, offset: number, size: number): number {
    return this.mmu.read(this.linear(segment, offset, size, 'read'), size, this.mode);
  }

  write(segment: number, offset: number, size: number, value: number): void {
    this.mmu.write(this.linear(segment, offset, size, 'write'), size, value, this.mode);
  }

  /** Faults if a write would. */
  checkWrite(segment: number, offset: number, size: number): void {
    this.mmu.checkWrite(this.linear(segment, offset, size, 'write'), size, this.mode);
  }

  /** For operands of an even length above four bytes. */
  readBytes(segment: number, offset: number, length: number): Uint8Array {
    const linear = this.linear(segment, offset, length, 'read');
    const bytes = new Uint8Array(length);
    for (let at = 0; at < length; at += 2) {
      const word = this.mmu.read((linear + at) | 0, 2, this.mode);
      bytes[at] = word;
      bytes[at + 1] = word >> 8;
    }
    return bytes;
  }

  /** Writes all of an even number of bytes, or faults and writes none. */
  writeBytes(segment: number, offset: number, bytes: Uint8Array): void {
    const linear = this.linear(segment, offset, bytes.length, 'write');
    this.mmu.checkWrite(linear, bytes.length, this.mode);
    for (let at = 0; at < bytes.length; at += 2) {
      this.mmu.write((linear + at) | 0, 2, bytes[at] | (bytes[at + 1] << 8), this.mode);
    }
  }

  /** Lets this many steps run. */
  beginSlice(steps: number): void {
    this.horizon = this.steps + steps;
    this.registers[BUDGET] = steps;
  }

  /** Makes the machine look around once the step in progress is over. */
  endSlice(): void {
    this.beginSlice(0);
  }

  /** Tells the hooks of the transfer that has just arrived, as if its step were already counted. */
  reportTransfer(): void {
    const { registers } = this;
    this.reportCountedTransfer(registers[CPL], --registers[BUDGET]);
    registers[BUDGET]++;
  }

  /** The same for translated code, which has counted the step and has these two words at hand. */
  reportCountedTransfer(ring: number, budget: number): void {
    const { transfer, transferHooks } = this;
    transfer.toRing = ring;
    transfer.step = this.horizon - budget;
    for (let index = 0; index < transferHooks.length; index++) {
      if (transferHooks[index](transfer)) this.requestStop();
    }
  }

  requestStop(): void {
    this.stopRequested = true;
    this.endSlice();
  }

  /** Call it when something that `isFlat` looks at has changed. */
  findFlatSegments(): void {
    let flat = 0;
    for (const segment of this.segments) if (this.isFlat(segment)) flat |= 1 << segment.index;
    this.registers[FLAT_SEGMENTS] = flat;
  }

  save(): CpuSnapshot {
    const registers = this.registers.slice();
    // Equal states must give equal snapshots.
    setArithmeticFlags(registers, arithmeticFlags(registers));
    registers[BUDGET] = 0;
    const { steps } = this;
    const system = { ...this.system };
    if (system.shadowStep !== steps) system.shadowStep = -1;
    if (system.repeatStep !== steps) system.repeatStep = -1;
    return { steps, registers, system, debug: this.debug.save(), tlb: this.mmu.save() };
  }

  restore(snapshot: CpuSnapshot): void {
    this.horizon = snapshot.steps;
    this.registers.set(snapshot.registers);
    Object.assign(this.system, snapshot.system);
    this.debug.restore(snapshot.debug);
    this.mmu.restore(snapshot.tlb);
  }

  private setRing(ring: number): void {
    this.registers[CPL] = ring;
    if (this.registers[CONTROL_FLAGS] & AC) this.findFlatSegments();
  }

  private get checksAlignment(): boolean {
    return (this.registers[CONTROL_FLAGS] & AC) !== 0 && this.cpl === 3 && (this.cr0 & CR0_AM) !== 0;
  }

  /** CS counts as flat for fetching only. */
  private isFlat({ index, base, limit, attributes }: Segment): boolean {
    if (base !== 0 || limit !== 0xffffffff || this.checksAlignment || this.debug.armed) return false;
    if (index === CS) return (attributes & BIG) !== 0;
    return (
      (attributes & (CODE | CONFORMING | READ_WRITE)) === READ_WRITE && (index !== SS || !!(attributes & BIG))
    );
  }

  private linear(segment: number, offset: number, size: number, access: Access): number {
    if (this.registers[FLAT_SEGMENTS] & ~(1 << CS) & (1 << segment)) return offset;
    const linear = this.segments[segment].check(offset, size, access);
    if (this.checksAlignment && linear & (alignmentOf(size) - 1)) {
      throw new Fault(Vector.alignmentCheck, 0, { check: 'alignment', address: linear >>> 0, size });
    }
    if (this.debug.armed) this.system.pendingTrap |= this.debug.matchData(linear, size, access === 'write');
    return linear;
  }
}

/** Intel SDM volume 3, the table "Alignment Requirements by Data Type". */
function alignmentOf(size: number): number {
  if (size === 8 || size === 10) return 8;
  return size % 4 === 0 || size === 6 ? 4 : Math.min(size, 2);
}
