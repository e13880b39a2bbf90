import {
  FlowControl,
  InstructionInfoFactory,
  Mnemonic,
  OpAccess,
  OpKind,
  Register,
  type Instruction,
} from 'iced-x86';
import type { AddressSpace } from '../machine/address-space';
import { REGISTER_NAMES } from '../machine/cpu/registers';
import { formatInstruction, LONGEST_INSTRUCTION, withInstruction } from '../machine/disassemble';

export type Flow =
  'next' | 'call' | 'indirectCall' | 'jump' | 'indirectJump' | 'branch' | 'ret' | 'retf' | 'iret' | 'int';

/** What an observer of the gate needs to know of one instruction. */
export interface InstructionFacts {
  address: number;
  length: number;
  text: string;
  /** In lower case. */
  mnemonic: string;
  flow: Flow;
  /** Of a direct call or jump. */
  target?: number;
  /** The vector of an `int`. */
  vector?: number;
  writesEax: boolean;
  /** Its memory operand. The registers are indexes; a `lea` has none. */
  memory?: { base?: number; index?: number; scale: number; displacement: number };
  /** The registers that it pushes, first pushed first; an empty name for any other value. */
  pushes: string[];
  pops: string[];
}

let infoFactory: InstructionInfoFactory | undefined;

function flowOf(instruction: Instruction): Flow {
  switch (instruction.flowControl) {
    case FlowControl.Call:
      return 'call';
    case FlowControl.IndirectCall:
      return 'indirectCall';
    case FlowControl.UnconditionalBranch:
      return 'jump';
    case FlowControl.IndirectBranch:
      return 'indirectJump';
    case FlowControl.ConditionalBranch:
      return 'branch';
    case FlowControl.Interrupt:
      return 'int';
    case FlowControl.Return:
      return instruction.mnemonic === Mnemonic.Ret
        ? 'ret'
        : instruction.mnemonic === Mnemonic.Retf
          ? 'retf'
          : 'iret';
    default:
      return 'next';
  }
}

function writesEax(instruction: Instruction): boolean {
  const info = (infoFactory ??= new InstructionInfoFactory()).info(instruction);
  const used: { register: Register; access: OpAccess; free(): void }[] = info.usedRegisters();
  const parts = [Register.AL, Register.AH, Register.AX, Register.EAX];
  const writes = [OpAccess.Write, OpAccess.CondWrite, OpAccess.ReadWrite, OpAccess.ReadCondWrite];
  const found = used.some(({ register, access }) => parts.includes(register) && writes.includes(access));
  for (const owned of [...used, info]) owned.free();
  return found;
}

function memoryOperand(instruction: Instruction): InstructionFacts['memory'] {
  const kinds = Array.from({ length: instruction.opCount }, (_, operand) => instruction.opKind(operand));
  if (instruction.mnemonic === Mnemonic.Lea || !kinds.includes(OpKind.Memory)) return undefined;
  const indexOf = (register: Register): number | undefined =>
    register >= Register.EAX && register <= Register.EDI ? register - Register.EAX : undefined;
  return {
    base: indexOf(instruction.memoryBase),
    index: indexOf(instruction.memoryIndex),
    scale: instruction.memoryIndexScale,
    displacement: Number(BigInt.asIntN(32, instruction.memoryDisplacement)),
  };
}

/** Where the memory operand lies, given the registers before the instruction. */
export function operandAddress({ memory }: InstructionFacts, registers: Int32Array): number | undefined {
  if (!memory) return undefined;
  const valueOf = (register?: number): number => (register === undefined ? 0 : registers[register]);
  return (valueOf(memory.base) + valueOf(memory.index) * memory.scale + memory.displacement) >>> 0;
}

function stackOperands(instruction: Instruction, one: Mnemonic, all: Mnemonic, flags: Mnemonic): string[] {
  if (instruction.mnemonic === all) return [...REGISTER_NAMES];
  if (instruction.mnemonic === flags) return ['eflags'];
  if (instruction.mnemonic !== one) return [];
  return [instruction.op0Kind === OpKind.Register ? Register[instruction.op0Register].toLowerCase() : ''];
}

/** Undefined where there is no instruction. */
export function instructionAt(memory: AddressSpace, address: number): InstructionFacts | undefined {
  return withInstruction(memory.read(address, LONGEST_INSTRUCTION), address, (instruction) => {
    if (instruction.isInvalid) return undefined;
    const isDirect = instruction.opCount > 0 && instruction.op0Kind === OpKind.NearBranch32;
    return {
      address,
      length: instruction.length,
      text: formatInstruction(instruction),
      mnemonic: Mnemonic[instruction.mnemonic].toLowerCase(),
      flow: flowOf(instruction),
      target: isDirect ? instruction.nearBranch32 : undefined,
      vector: instruction.mnemonic === Mnemonic.Int ? instruction.immediate8 : undefined,
      writesEax: writesEax(instruction),
      memory: memoryOperand(instruction),
      pushes: stackOperands(instruction, Mnemonic.Push, Mnemonic.Pushad, Mnemonic.Pushfd),
      pops: stackOperands(instruction, Mnemonic.Pop, Mnemonic.Popad, Mnemonic.Popfd),
    };
  });
}
