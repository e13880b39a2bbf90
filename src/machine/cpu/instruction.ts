import type { Cpu } from './cpu';
import { EBX } from './registers';

export type OperandKind =
  'none' | 'register' | 'highByte' | 'memory' | 'immediate' | 'segment' | 'control' | 'debug' | 'x87';

export interface Operand {
  readonly kind: OperandKind;
  /** In bytes. */
  readonly size: number;
  /** A register's number (for AH, that of EAX), an immediate, or a branch's distance from the next instruction. */
  readonly value: number;
}

export type Handler = (cpu: Cpu, instruction: Instruction) => void;

/** A decoded instruction. It does not depend on its address, so it is cached by physical page. */
export interface Instruction {
  readonly execute: Handler;
  /** iced's name in lower case, but for the families that `nameOf` in decode.ts merges or splits. */
  readonly mnemonic: string;
  /** iced's `Code`, which names the exact form. */
  readonly code: number;
  readonly bytes: Uint8Array;
  readonly length: number;
  /** Whether it was decoded for a 32-bit code segment. */
  readonly wide: boolean;
  /** 2 or 4, after prefixes. */
  readonly operandSize: number;
  /** 0xffff or -1, after prefixes. */
  readonly addressMask: number;
  readonly first: Operand;
  readonly second: Operand;
  readonly third: Operand;
  /** The memory operand: segment:[base + (index << scale) + displacement]. A missing register is `ZERO`. */
  readonly segment: number;
  readonly base: number;
  readonly index: number;
  readonly scale: number;
  readonly displacement: number;
  /** The condition's number in the encoding, from 0 (`o`) to 15 (`g`). */
  readonly condition: number;
  readonly repeat: 'none' | 'whileEqual' | 'whileUnequal';
}

/** `int3`, or the `xchg bx, bx` at which Bochs stops. */
export function isDebugInstruction({ mnemonic, first, second }: Instruction): boolean {
  if (mnemonic !== 'xchg') return mnemonic === 'int3';
  return first.kind === 'register' && first.size === 2 && first.value === EBX && second.value === EBX;
}

/** Where the x87 plugs in. The CPU has already checked CR0.EM, CR0.TS and CR0.MP. */
export interface Coprocessor {
  /** Runs an x87 instruction or `wait`. It throws a `Fault` before it changes anything. */
  execute(cpu: Cpu, instruction: Instruction): void;
}
