import type { Cpu } from '../cpu';
import { GENERAL_DETECT, watchesPorts } from '../debug-registers';
import { Fault, Unsupported, Vector, protectionFault } from '../fault';
import type { Handler, Instruction } from '../instruction';
import {
  CONTROL_FLAGS,
  CR0_AM,
  CR0_CD,
  CR0_NW,
  CR0_PE,
  CR0_PG,
  CR0_TS,
  CR0_WP,
  CR4_DE,
  CR4_PAE,
  CR4_PCE,
  CR4_TSD,
  EAX,
  EBX,
  ECX,
  EDX,
  IF,
  IOPL,
  RF,
  VIF,
  VIP,
} from '../registers';
import { moveStackPointer, push, readStack } from '../stack';
import { get, maskOf, set, type Handlers } from './operands';

const CR0_BITS = 0x3f | CR0_WP | CR0_AM | CR0_NW | CR0_CD | CR0_PG;
const CR4_BITS = 0x7ff;
const CR4_VIRTUAL_INTERRUPTS = 0x3;
const TIME_STAMP_MSR = 0x10;
const SYSENTER_MSRS: Record<number, 'sysenterCs' | 'sysenterEsp' | 'sysenterEip' | undefined> = {
  0x174: 'sysenterCs',
  0x175: 'sysenterEsp',
  0x176: 'sysenterEip',
};

const VENDOR = 'CSD Debugger';
/** Family 6, model 3, stepping 3: the first on which `sysenter` may be trusted. */
const SIGNATURE = 0x633;
/** FPU, PSE, TSC, MSR, CX8, SEP, PGE and CMOV. */
const FEATURES = 0xa939;

export function requireRing0({ cpl }: Cpu, { mnemonic, first, second }: Instruction): void {
  if (cpl === 0) return;
  const special = [first, second].some(({ kind }) => kind === 'control' || kind === 'debug');
  throw protectionFault(0, { check: 'privilegedInstruction', mnemonic: special ? 'mov' : mnemonic, cpl });
}

function privileged(handler: Handler): Handler {
  return (cpu, instruction) => {
    requireRing0(cpu, instruction);
    handler(cpu, instruction);
  };
}

function requireIoPrivilege({ cpl, iopl }: Cpu, { mnemonic }: Instruction): void {
  if (cpl > iopl) throw protectionFault(0, { check: 'ioPrivilege', mnemonic, cpl, iopl });
}

function invalidOpcode({ bytes }: Instruction, deliberate: boolean): Fault {
  return new Fault(Vector.invalidOpcode, undefined, {
    check: 'invalidOpcode',
    bytes: [...bytes],
    deliberate,
  });
}

function undefinedInstruction(deliberate: boolean): Handler {
  return (_, instruction) => {
    throw invalidOpcode(instruction, deliberate);
  };
}

/** EFLAGS after `popf` or `iret`: bits that the ring may not change stay as they are, with no fault. */
export function poppedFlags(cpu: Cpu, image: number, size: number, isIret: boolean): number {
  let kept = ~maskOf(size);
  if (cpu.cpl > 0) kept |= IOPL;
  if (cpu.cpl > cpu.iopl) kept |= IF;
  if (cpu.cpl > 0 || !isIret) kept |= VIF | VIP;
  return ((cpu.eflags & kept & ~RF) | (image & ~kept)) & (isIret ? -1 : ~RF);
}

function writeControl(cpu: Cpu, register: number, value: number): void {
  const refusal = (): Fault => protectionFault(0, { check: 'controlRegister', register, value: value >>> 0 });
  const cr0 = register === 0 ? value : cpu.cr0;
  const cr4 = register === 4 ? value : cpu.cr4;
  if ((cr0 & CR0_PG && !(cr0 & CR0_PE)) || (cr0 & CR0_NW && !(cr0 & CR0_CD)) || cr4 & ~CR4_BITS)
    throw refusal();
  if (!(cr0 & CR0_PE)) throw new Unsupported('mode', 'real mode');
  if (cr0 & CR0_PG && cr4 & CR4_PAE) throw new Unsupported('mode', 'PAE paging');
  if (cr4 & CR4_VIRTUAL_INTERRUPTS) throw new Unsupported('mode', 'virtual interrupts');
  cpu[controlName(register)] = register === 0 ? value & CR0_BITS : value;
}

/** The decoder lets no other number through. */
function controlName(register: number): 'cr0' | 'cr2' | 'cr3' | 'cr4' {
  return `cr${register as 0 | 2 | 3 | 4}`;
}

function moveDebug(cpu: Cpu, instruction: Instruction): void {
  const { first, second } = instruction;
  let index = first.kind === 'debug' ? first.value : second.value;
  if (index === 4 || index === 5) {
    if (cpu.cr4 & CR4_DE) throw invalidOpcode(instruction, false);
    index += 2;
  }
  if (first.kind !== 'debug') return set(cpu, instruction, first, cpu.debug.get(index));
  const value = get(cpu, instruction, second);
  if (index === 7) refuseUnsupportedDebugging(cpu, value);
  cpu.debug.set(index, value);
  cpu.findFlatSegments();
  cpu.endSlice();
}

function refuseUnsupportedDebugging({ cr4 }: Cpu, dr7: number): void {
  if (dr7 & GENERAL_DETECT) throw new Unsupported('mode', 'protection of the debug registers (DR7.GD)');
  if (cr4 & CR4_DE && watchesPorts(dr7)) throw new Unsupported('mode', 'breaking on I/O ports (DR7)');
}

function readTimeStamp(cpu: Cpu): void {
  const count = BigInt(cpu.time) + cpu.system.timeStampOffset;
  cpu.registers[EAX] = Number(BigInt.asIntN(32, count));
  cpu.registers[EDX] = Number(BigInt.asIntN(32, count >> 32n));
}

function sysenterMsr(msr: number): 'sysenterCs' | 'sysenterEsp' | 'sysenterEip' {
  const name = SYSENTER_MSRS[msr];
  if (!name) throw protectionFault(0, { check: 'unknownMsr', msr: msr >>> 0 });
  return name;
}

function identify({ registers }: Cpu): void {
  const text = (start: number): number =>
    [...VENDOR.slice(start, start + 4)].reduceRight((word, letter) => (word << 8) | letter.charCodeAt(0), 0);
  // A leaf past the last gives the last, as on Intel's CPUs.
  [registers[EAX], registers[EBX], registers[EDX], registers[ECX]] =
    registers[EAX] === 0 ? [1, text(0), text(4), text(8)] : [SIGNATURE, 0, FEATURES, 0];
}

export const SYSTEM: Handlers = {
  cli(cpu, instruction) {
    requireIoPrivilege(cpu, instruction);
    cpu.registers[CONTROL_FLAGS] &= ~IF;
  },
  sti(cpu, instruction) {
    requireIoPrivilege(cpu, instruction);
    if (cpu.registers[CONTROL_FLAGS] & IF) return;
    cpu.registers[CONTROL_FLAGS] |= IF;
    cpu.system.shadowStep = cpu.steps + 1;
    if (cpu.system.interruptLine) cpu.endSlice();
  },
  pushf: (cpu, { operandSize }) => push(cpu, operandSize, cpu.eflags & ~RF),
  popf(cpu, { operandSize: size }) {
    cpu.eflags = poppedFlags(cpu, readStack(cpu, 0, size), size, false);
    moveStackPointer(cpu, size);
  },
  hlt: privileged((cpu) => {
    cpu.system.halted = true;
    cpu.endSlice();
  }),

  movControl: privileged((cpu, instruction) => {
    const { first, second } = instruction;
    if (first.kind === 'control') writeControl(cpu, first.value, get(cpu, instruction, second));
    else set(cpu, instruction, first, cpu[controlName(second.value)]);
  }),
  movDebug: privileged(moveDebug),
  smsw: (cpu, instruction) => set(cpu, instruction, instruction.first, cpu.cr0),
  lmsw: privileged((cpu, instruction) => {
    cpu.cr0 = (cpu.cr0 & ~0xe) | (get(cpu, instruction, instruction.first) & 0xf);
  }),
  clts: privileged((cpu) => void (cpu.cr0 &= ~CR0_TS)),
  invlpg: privileged((cpu, instruction) => {
    cpu.mmu.invalidate(cpu.segments[instruction.segment].base + cpu.offsetOf(instruction));
  }),
  invd: requireRing0,
  wbinvd: requireRing0,

  cpuid: identify,
  rdtsc(cpu, instruction) {
    if (cpu.cr4 & CR4_TSD) requireRing0(cpu, instruction);
    readTimeStamp(cpu);
  },
  rdmsr: privileged((cpu) => {
    const words = cpu.registers;
    if (words[ECX] === TIME_STAMP_MSR) return readTimeStamp(cpu);
    words[EAX] = cpu.system[sysenterMsr(words[ECX])];
    words[EDX] = 0;
  }),
  wrmsr: privileged(({ registers, system, time }) => {
    // Family 6, model 3 takes only the low half of the counter.
    if (registers[ECX] === TIME_STAMP_MSR) system.timeStampOffset = BigInt((registers[EAX] >>> 0) - time);
    else system[sysenterMsr(registers[ECX])] = registers[EAX];
  }),
  rdpmc(cpu, instruction) {
    if (!(cpu.cr4 & CR4_PCE)) requireRing0(cpu, instruction);
    throw new Unsupported('instruction', 'rdpmc (performance counters)');
  },

  ud0: undefinedInstruction(true),
  ud1: undefinedInstruction(true),
  ud2: undefinedInstruction(true),
  // Valid only in system management mode, and in 64-bit mode.
  rsm: undefinedInstruction(false),
  syscall: undefinedInstruction(false),
  sysret: undefinedInstruction(false),
};
