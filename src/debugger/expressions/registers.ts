import {
  AC,
  AF,
  CF,
  DF,
  ID,
  IF,
  IOPL,
  NT,
  OF,
  PF,
  REGISTER_NAMES,
  RF,
  SEGMENT_NAMES,
  SF,
  TF,
  ZF,
} from '../../machine/cpu/registers';
import { FIRST_SEGMENT } from '../code/decode';
import { FRAME_EFLAGS, FRAME_EIP } from '../stack/frame';

/** Some bits of one of a frame's registers. */
export interface RegisterPart {
  register: number;
  shift: number;
  bits: number;
}

/** Those that programs test come first. */
export const FLAGS: readonly { name: string; mask: number; meaning: string }[] = [
  { name: 'cf', mask: CF, meaning: 'carry' },
  { name: 'zf', mask: ZF, meaning: 'zero' },
  { name: 'sf', mask: SF, meaning: 'sign' },
  { name: 'of', mask: OF, meaning: 'overflow' },
  { name: 'pf', mask: PF, meaning: 'even parity' },
  { name: 'af', mask: AF, meaning: 'carry from bit 3' },
  { name: 'df', mask: DF, meaning: 'strings run downwards' },
  { name: 'if', mask: IF, meaning: 'interrupts enabled' },
  { name: 'tf', mask: TF, meaning: 'trap after each instruction' },
  { name: 'iopl', mask: IOPL, meaning: 'I/O privilege level' },
  { name: 'nt', mask: NT, meaning: 'nested task' },
  { name: 'rf', mask: RF, meaning: 'resume' },
  { name: 'ac', mask: AC, meaning: 'alignment check' },
  { name: 'id', mask: ID, meaning: 'cpuid' },
];

function namedRegisters(): Map<string, RegisterPart> {
  const parts = new Map<string, RegisterPart>();
  REGISTER_NAMES.forEach((name, register) => {
    parts.set(name, { register, shift: 0, bits: 32 });
    parts.set(name.slice(1), { register, shift: 0, bits: 16 });
    if (!name.endsWith('x')) return;
    parts.set(`${name[1]}h`, { register, shift: 8, bits: 8 });
    parts.set(`${name[1]}l`, { register, shift: 0, bits: 8 });
  });
  SEGMENT_NAMES.forEach((name, index) =>
    parts.set(name, { register: FIRST_SEGMENT + index, shift: 0, bits: 16 }),
  );
  parts.set('eip', { register: FRAME_EIP, shift: 0, bits: 32 });
  parts.set('eflags', { register: FRAME_EFLAGS, shift: 0, bits: 32 });
  return parts;
}

export const REGISTER_PARTS: ReadonlyMap<string, RegisterPart> = namedRegisters();

/** Unlike a register's name, a flag's may be taken by a label. */
export const FLAG_PARTS: ReadonlyMap<string, RegisterPart> = new Map(
  FLAGS.map(({ name, mask }) => [
    name,
    { register: FRAME_EFLAGS, shift: 31 - Math.clz32(mask & -mask), bits: mask === IOPL ? 2 : 1 },
  ]),
);

export const CONTROL_REGISTERS = ['cr0', 'cr2', 'cr3', 'cr4'] as const;

export function partOf(whole: number, { shift, bits }: RegisterPart): number {
  return bits === 32 ? whole : (whole >>> shift) & ((1 << bits) - 1);
}

export function withPart(whole: number, { shift, bits }: RegisterPart, value: number): number {
  const mask = bits === 32 ? -1 : ((1 << bits) - 1) << shift;
  return ((whole & ~mask) | ((value << shift) & mask)) >>> 0;
}
