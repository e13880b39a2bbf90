import {
  Decoder,
  DecoderOptions,
  FlowControl,
  InstructionInfoFactory,
  OpAccess,
  Register,
  RflagsBits,
  type Instruction,
} from 'iced-x86';
import type { IndexedStatement } from '../../assembler/api';
import { fromBytes } from '../../host/byte-strings';

export type Transfer = 'none' | 'jump' | 'branch' | 'call' | 'return' | 'interrupt' | 'trap';

/** What a statement's bytes do, according to the decoder. */
export interface Effects {
  /** False for `times` and the like, whose bytes are several instructions. */
  isSingle: boolean;
  transfer: Transfer;
  /** Of a direct jump or call, from the statement's first byte. */
  distance: number | undefined;
  /** For each 32-bit register that it may change, the bits that it may change. */
  writes: Map<string, number>;
  writesMemory: boolean;
  flags: Record<'read' | 'written' | 'cleared' | 'set' | 'undefined', string[]>;
}

const TRANSFERS = new Map<FlowControl, Transfer>([
  [FlowControl.UnconditionalBranch, 'jump'],
  [FlowControl.IndirectBranch, 'jump'],
  [FlowControl.ConditionalBranch, 'branch'],
  [FlowControl.Call, 'call'],
  [FlowControl.IndirectCall, 'call'],
  [FlowControl.Return, 'return'],
  [FlowControl.Interrupt, 'interrupt'],
  [FlowControl.Exception, 'trap'],
]);
const FLAGS = ['CF', 'PF', 'AF', 'ZF', 'SF', 'OF', 'DF', 'IF', 'AC', 'C0', 'C1', 'C2', 'C3'] as const;
const WRITING = [OpAccess.Write, OpAccess.CondWrite, OpAccess.ReadWrite, OpAccess.ReadCondWrite];
const LONGEST = 64;
const MOST_REMEMBERED = 50_000;

export const WHOLE = 0xffffffff;

/** A general register by any of its names: the 32-bit one that holds it, and its bits there. */
export function registerPart(name: string): { register: string; mask: number; shift: number } | undefined {
  const [, extended, word] = /^(e?)([a-d]x|[sd]i|[sb]p)$/.exec(name) ?? [];
  if (word) return { register: `e${word}`, mask: extended ? WHOLE : 0xffff, shift: 0 };
  if (!/^[a-d][lh]$/.test(name)) return undefined;
  const shift = name[1] === 'h' ? 8 : 0;
  return { register: `e${name[0]}x`, mask: 0xff << shift, shift };
}

/** Most statements keep their bytes from one edit to the next. */
const remembered = new Map<string, Effects | undefined>();
let factory: InstructionInfoFactory | undefined;

/** Undefined for what is no instruction, has an error, or is too long to follow. */
export function effectsOf({ kind, bytes, bits }: IndexedStatement): Effects | undefined {
  if (kind !== 'instruction' || bytes.length === 0 || bytes.length > LONGEST) return undefined;
  const key = bits + fromBytes(bytes);
  if (!remembered.has(key)) {
    if (remembered.size === MOST_REMEMBERED) remembered.clear();
    remembered.set(key, decode(bytes, bits));
  }
  return remembered.get(key);
}

function decode(bytes: Uint8Array, bits: number): Effects | undefined {
  const decoder = new Decoder(bits, bytes, DecoderOptions.None);
  const instructions: Instruction[] = decoder.decodeAll();
  const isValid = instructions.every(({ isInvalid }) => !isInvalid);
  const effects = isValid ? describe(instructions, bits) : undefined;
  for (const owned of [...instructions, decoder]) owned.free();
  return effects;
}

function describe(instructions: Instruction[], bits: number): Effects {
  const last = instructions[instructions.length - 1];
  const named = (mask: number): string[] => FLAGS.filter((flag) => mask & RflagsBits[flag]);
  const transfer = TRANSFERS.get(last.flowControl) ?? 'none';
  const isDirect = last.isJmpShortOrNear || last.isCallNear || transfer === 'branch';
  const effects: Effects = {
    isSingle: instructions.length === 1,
    transfer,
    distance: isDirect ? Number(BigInt.asIntN(bits, last.nearBranchTarget)) : undefined,
    writes: new Map(),
    writesMemory: false,
    flags: {
      read: named(last.rflagsRead),
      written: named(last.rflagsWritten),
      cleared: named(last.rflagsCleared),
      set: named(last.rflagsSet),
      undefined: named(last.rflagsUndefined),
    },
  };
  for (const instruction of instructions) addWrites(effects, instruction);
  return effects;
}

function addWrites(effects: Effects, instruction: Instruction): void {
  const info = (factory ??= new InstructionInfoFactory()).info(instruction);
  const registers: { register: Register; access: OpAccess; free(): void }[] = info.usedRegisters();
  const memory: { access: OpAccess; free(): void }[] = info.usedMemory();
  for (const { register, access } of registers) {
    const part = WRITING.includes(access) && registerPart(Register[register].toLowerCase());
    if (part) effects.writes.set(part.register, ((effects.writes.get(part.register) ?? 0) | part.mask) >>> 0);
  }
  effects.writesMemory ||= memory.some(({ access }) => WRITING.includes(access));
  for (const owned of [...registers, ...memory, info]) owned.free();
}
