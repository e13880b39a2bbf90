import * as iced from 'iced-x86';
import { LONGEST_INSTRUCTION, withInstruction } from '../../machine/disassemble';

/** Where code is read from: an image, or guest memory. It gives as many bytes as there are. */
export type CodeReader = (address: number, length: number) => Uint8Array;

/** Registers are numbered as they are encoded: the eight general ones, then the six segment registers. */
export const FIRST_SEGMENT = 8;
export const REGISTER_COUNT = 14;

export type Operand =
  /** `whole` is false for a part of a general register, such as AX or AH. */
  | { kind: 'register'; register: number; whole: boolean }
  | { kind: 'immediate'; value: number }
  | { kind: 'memory'; base?: number; indexed: boolean; displacement: number }
  | { kind: 'other' };

export type Flow =
  'next' | 'jump' | 'branch' | 'call' | 'return' | 'interrupt' | 'interruptReturn' | 'invalid';

/** What an instruction does to the flow of control, the stack and the registers. */
export interface Operation {
  address: number;
  next: number;
  /** iced's name, such as `Pushad`. */
  mnemonic: string;
  flow: Flow;
  /** Where a direct jump, branch or call goes. */
  target?: number;
  operands: [Operand, Operand];
  /** What a push, pop, call or return adds to ESP. */
  stackChange: number;
  /** A bit for each register that it may write. */
  writes: number;
  writesFirstOperand: boolean;
}

let infoFactory: iced.InstructionInfoFactory | undefined;

function registerNumber(register: iced.Register): number | undefined {
  const { AL, AX, EAX, ES } = iced.Register;
  if (register >= EAX && register < EAX + 8) return register - EAX;
  if (register >= AX && register < AX + 8) return register - AX;
  if (register >= AL && register < AL + 8) return (register - AL) & 3;
  if (register >= ES && register < ES + 6) return register - ES + FIRST_SEGMENT;
  return undefined;
}

function operandOf(instruction: iced.Instruction, index: number): Operand {
  if (index >= instruction.opCount) return { kind: 'other' };
  const kind = instruction.opKind(index);
  if (kind === iced.OpKind.Register) {
    const name = instruction.opRegister(index);
    const register = registerNumber(name);
    if (register !== undefined) return { kind: 'register', register, whole: name >= iced.Register.EAX };
  } else if (kind === iced.OpKind.Memory) {
    return {
      kind: 'memory',
      base: registerNumber(instruction.memoryBase),
      indexed: instruction.memoryIndex !== iced.Register.None,
      displacement: Number(BigInt.asIntN(32, instruction.memoryDisplacement)),
    };
  } else if (kind >= iced.OpKind.Immediate8 && kind <= iced.OpKind.Immediate32to64) {
    return { kind: 'immediate', value: Number(BigInt.asIntN(32, instruction.immediate(index))) };
  }
  return { kind: 'other' };
}

function flowOf(instruction: iced.Instruction, mnemonic: string): Flow {
  if (mnemonic === 'Sysenter') return 'interrupt';
  switch (instruction.flowControl) {
    case iced.FlowControl.UnconditionalBranch:
    case iced.FlowControl.IndirectBranch:
      return 'jump';
    case iced.FlowControl.ConditionalBranch:
      return 'branch';
    case iced.FlowControl.Call:
    case iced.FlowControl.IndirectCall:
      return 'call';
    case iced.FlowControl.Return:
      return mnemonic.startsWith('Iret') ? 'interruptReturn' : 'return';
    case iced.FlowControl.Interrupt:
      return 'interrupt';
    case iced.FlowControl.Exception:
      return 'invalid';
    default:
      return 'next';
  }
}

function targetOf(instruction: iced.Instruction): number | undefined {
  if (instruction.opCount === 0) return undefined;
  if (instruction.op0Kind === iced.OpKind.NearBranch32) return instruction.nearBranch32;
  return instruction.op0Kind === iced.OpKind.FarBranch32 ? instruction.farBranch32 : undefined;
}

function isWrite(access: iced.OpAccess): boolean {
  return access >= iced.OpAccess.Write && access <= iced.OpAccess.ReadCondWrite;
}

function writesOf(instruction: iced.Instruction): Pick<Operation, 'writes' | 'writesFirstOperand'> {
  infoFactory ??= new iced.InstructionInfoFactory();
  const info = infoFactory.infoOptions(instruction, iced.InstructionInfoOptions.NoMemoryUsage);
  let writes = 0;
  for (const used of info.usedRegisters() as iced.UsedRegister[]) {
    const register = registerNumber(used.register);
    if (register !== undefined && isWrite(used.access)) writes |= 1 << register;
    used.free();
  }
  const writesFirstOperand = isWrite(info.op0Access);
  info.free();
  return { writes, writesFirstOperand };
}

export function decodeOperation(read: CodeReader, address: number): Operation {
  return withInstruction(read(address, LONGEST_INSTRUCTION), address, (instruction) => {
    const mnemonic = iced.Mnemonic[instruction.mnemonic];
    return {
      address,
      next: (address + Math.max(1, instruction.length)) >>> 0,
      mnemonic,
      flow: flowOf(instruction, mnemonic),
      target: targetOf(instruction),
      operands: [operandOf(instruction, 0), operandOf(instruction, 1)],
      stackChange: instruction.stackPointerIncrement,
      ...writesOf(instruction),
    };
  });
}

/** The `call` that a return address follows, if there is one. */
export function callBefore(read: CodeReader, address: number): Operation | undefined {
  for (const length of [5, 6, 7, 2, 3, 4]) {
    if (address < length) continue;
    const [opcode] = read(address - length, 1);
    if (opcode !== (length === 5 ? 0xe8 : 0xff)) continue;
    const operation = decodeOperation(read, address - length);
    if (operation.flow === 'call' && operation.next === address) return operation;
  }
  return undefined;
}

/** The `int` that a return address follows, if there is one. */
export function interruptBefore(
  read: CodeReader,
  address: number,
): { address: number; vector: number } | undefined {
  const [opcode, last] = read((address - 2) >>> 0, 2);
  if (opcode === 0xcd && last !== undefined) return { address: address - 2, vector: last };
  return last === 0xcc ? { address: address - 1, vector: 3 } : undefined;
}
