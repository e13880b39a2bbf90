import {
  CpuidFeature,
  DecoderError,
  MemorySizeExt,
  Mnemonic,
  OpKind,
  Register,
  type Instruction as Decoded,
} from 'iced-x86';
import { withInstruction } from '../disassemble';
import { Unsupported } from './fault';
import type { Handler, Instruction, Operand, OperandKind } from './instruction';
import { HANDLERS, coprocessor } from './instructions/handlers';
import { DS, EAX, ZERO } from './registers';

const NONE: Operand = { kind: 'none', size: 0, value: 0 };
const PREFIXES = new Set([0x26, 0x2e, 0x36, 0x3e, 0x64, 0x65, 0x66, 0x67, 0xf0, 0xf2, 0xf3]);
const OPERAND_SIZE_PREFIX = 0x66;
const ADDRESS_SIZE_PREFIX = 0x67;
const TWO_BYTE_OPCODE = 0x0f;

/** Forms that differ only in size, and later encodings that an i686 reads as an older instruction. */
const SYNONYMS: Record<string, string | undefined> = {
  pushad: 'pusha',
  popad: 'popa',
  pushfd: 'pushf',
  popfd: 'popf',
  iretd: 'iret',
  cwde: 'cbw',
  cdq: 'cwd',
  jecxz: 'jcxz',
  sal: 'shl',
  tzcnt: 'bsf',
  lzcnt: 'bsr',
  pause: 'nop',
  wbnoinvd: 'wbinvd',
};

export function decode(bytes: Uint8Array, wide: boolean): Instruction | 'invalid' | 'truncated' {
  return withInstruction(
    bytes,
    0,
    (decoded, decoder) => {
      if (!decoded.isInvalid) return describe(decoded, bytes.slice(0, decoded.length), wide);
      return decoder.lastError === DecoderError.NoMoreBytes ? 'truncated' : 'invalid';
    },
    wide ? 32 : 16,
  );
}

export function countPrefixes(bytes: Uint8Array): number {
  let count = 0;
  while (PREFIXES.has(bytes[count])) count++;
  return count;
}

function describe(decoded: Decoded, bytes: Uint8Array, wide: boolean): Instruction {
  const prefixes = countPrefixes(bytes);
  const isWide = (prefix: number): boolean =>
    (prefixes > 0 && bytes.lastIndexOf(prefix, prefixes - 1) >= 0) !== wide;
  const mnemonic = nameOf(decoded, bytes[prefixes], bytes[prefixes + 1]);
  const count = decoded.opCount;
  const first = count > 0 ? operandOf(decoded, 0) : NONE;
  const second =
    count > 1 ? operandOf(decoded, 1) : first.kind === 'immediate' ? farSelectorOf(decoded) : NONE;
  const addressed = first.kind === 'memory' || second.kind === 'memory';
  const isX87 = (bytes[prefixes] & 0xf8) === 0xd8 || mnemonic === 'wait';
  let repeat: Instruction['repeat'] = 'none';
  if (prefixes > 0 && decoded.hasRepePrefix) repeat = 'whileEqual';
  if (prefixes > 0 && decoded.hasRepnePrefix) repeat = 'whileUnequal';
  return {
    execute: isX87 ? coprocessor : (HANDLERS.get(mnemonic) ?? unsupported(decoded, mnemonic)),
    mnemonic,
    code: decoded.code,
    bytes,
    length: bytes.length,
    wide,
    operandSize: isWide(OPERAND_SIZE_PREFIX) ? 4 : 2,
    addressMask: isWide(ADDRESS_SIZE_PREFIX) ? -1 : 0xffff,
    first,
    second,
    third: count > 2 ? operandOf(decoded, 2) : NONE,
    segment: addressed ? decoded.memorySegment - Register.ES : DS,
    base: addressed ? addressRegister(decoded.memoryBase) : ZERO,
    index: addressed ? addressRegister(decoded.memoryIndex) : ZERO,
    scale: addressed ? 31 - Math.clz32(decoded.memoryIndexScale) : 0,
    displacement: addressed ? Number(decoded.memoryDisplacement) | 0 : 0,
    condition: decoded.conditionCode - 1,
    repeat,
  };
}

function nameOf(decoded: Decoded, opcode: number, next: number): string {
  const name = Mnemonic[decoded.mnemonic].toLowerCase();
  if (opcode === TWO_BYTE_OPCODE) {
    // Later CPUs put their hints here, such as prefetches and endbr32.
    if (next >= 0x18 && next <= 0x1f) return 'nop';
    if (next >> 4 === 4) return 'cmovcc';
    if (next >> 4 === 8) return 'jcc';
    if (next >> 4 === 9) return 'setcc';
    if (next >= 0x20 && next <= 0x23) return next & 1 ? 'movDebug' : 'movControl';
    return SYNONYMS[name] ?? name;
  }
  if (opcode >> 4 === 7) return 'jcc';
  if (opcode === 0x8c || opcode === 0x8e) return 'movSegment';
  if (name === 'jmp' && (decoded.isJmpFar || decoded.isJmpFarIndirect)) return 'jmpFar';
  if (name === 'call' && (decoded.isCallFar || decoded.isCallFarIndirect)) return 'callFar';
  return decoded.isStringInstruction ? name.slice(0, -1) : (SYNONYMS[name] ?? name);
}

function operand(kind: OperandKind, size: number, value: number): Operand {
  return { kind, size, value: value | 0 };
}

function operandOf(decoded: Decoded, index: number): Operand {
  switch (decoded.opKind(index)) {
    case OpKind.Register:
      return registerOperand(decoded.opRegister(index));
    // The instruction is decoded at address 0.
    case OpKind.NearBranch16:
      return operand('immediate', 2, decoded.nearBranch16 - decoded.length);
    case OpKind.NearBranch32:
      return operand('immediate', 4, decoded.nearBranch32 - decoded.length);
    case OpKind.FarBranch16:
      return operand('immediate', 2, decoded.farBranch16);
    case OpKind.FarBranch32:
      return operand('immediate', 4, decoded.farBranch32);
    case OpKind.Immediate8:
      return operand('immediate', 1, decoded.immediate8);
    case OpKind.Immediate8_2nd:
      return operand('immediate', 1, decoded.immediate8_2nd);
    case OpKind.Immediate16:
      return operand('immediate', 2, decoded.immediate16);
    case OpKind.Immediate8to16:
      return operand('immediate', 2, decoded.immediate8to16 & 0xffff);
    case OpKind.Immediate32:
      return operand('immediate', 4, decoded.immediate32);
    case OpKind.Immediate8to32:
      return operand('immediate', 4, decoded.immediate8to32);
    default:
      return operand('memory', MemorySizeExt.size(decoded.memorySize), 0);
  }
}

/** A direct far branch has its selector as a second operand. */
function farSelectorOf(decoded: Decoded): Operand {
  const kind = decoded.op0Kind;
  const far = kind === OpKind.FarBranch16 || kind === OpKind.FarBranch32;
  return far ? operand('immediate', 2, decoded.farBranchSelector) : NONE;
}

function registerOperand(register: Register): Operand {
  if (register <= Register.BL) return operand('register', 1, register - Register.AL);
  if (register <= Register.BH) return operand('highByte', 1, register - Register.AH);
  if (register <= Register.DI) return operand('register', 2, register - Register.AX);
  if (register <= Register.EDI) return operand('register', 4, register - Register.EAX);
  if (register <= Register.GS) return operand('segment', 2, register - Register.ES);
  if (register < Register.CR0) return NONE;
  if (register <= Register.CR15) return operand('control', 4, register - Register.CR0);
  if (register <= Register.DR15) return operand('debug', 4, register - Register.DR0);
  return register <= Register.ST7 ? operand('x87', 10, register - Register.ST0) : NONE;
}

function addressRegister(register: Register): number {
  if (register === Register.None) return ZERO;
  return register === Register.AL ? EAX : registerOperand(register).value;
}

function unsupported(decoded: Decoded, mnemonic: string): Handler {
  const feature = CpuidFeature[decoded.cpuidFeatures()[0]];
  return () => {
    throw new Unsupported('instruction', `${mnemonic} (${feature})`);
  };
}
