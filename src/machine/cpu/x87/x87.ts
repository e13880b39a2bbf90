import type { SavedPart } from '../../bus';
import type { Cpu } from '../cpu';
import { Fault, Unsupported, Vector } from '../fault';
import type { Coprocessor, Instruction } from '../instruction';
import { CR0_NE, CS } from '../registers';
import { CONTROL_OPERATIONS, type Operation } from './control';
import { fromNumber, toNumber, toText } from './display';
import { toBytes, type Value } from './extended';
import { createOperations } from './operations';
import { ABANDONED } from './rounding';
import { C1, type LastInstruction, Stack } from './stack';

interface Form {
  operation: Operation;
  control: boolean;
  waits: boolean;
}

interface X87State {
  registers: Value[];
  occupied: number;
  control: number;
  status: number;
  last: LastInstruction;
}

export interface X87Register {
  empty: boolean;
  bytes: Uint8Array;
  /** The nearest double. */
  value: number;
  /** In decimal, with all the digits that 80 bits have. */
  text: string;
}

let operations: Record<string, Operation> | undefined;
/** By iced's code. */
const forms: Form[] = [];

function formOf({ mnemonic }: Instruction): Form {
  const control = mnemonic in CONTROL_OPERATIONS;
  const operation = (control ? CONTROL_OPERATIONS : (operations ??= createOperations()))[mnemonic];
  if (!operation) throw new Unsupported('instruction', mnemonic);
  return { operation, control, waits: !control || !mnemonic.startsWith('fn') };
}

/** The floating-point unit. It starts as `fninit` leaves it. */
export class X87 implements Coprocessor, SavedPart<X87State> {
  private readonly stack = new Stack();

  /** @param signalError Raises the FERR pin, by which errors are reported while CR0.NE is clear. */
  constructor(private readonly signalError: () => void) {}

  get control(): number {
    return this.stack.control;
  }

  get status(): number {
    return this.stack.status;
  }

  get tagWord(): number {
    return this.stack.tagWord;
  }

  /** ST(index). */
  register(index: number): X87Register {
    const value = this.stack.peek(index);
    return {
      empty: this.stack.isEmpty(index),
      bytes: toBytes(value),
      value: toNumber(value),
      text: toText(value),
    };
  }

  setRegister(index: number, value: number): void {
    this.stack.set(index, fromNumber(value));
  }

  execute(cpu: Cpu, instruction: Instruction): void {
    const { stack } = this;
    const { operation, control, waits } = (forms[instruction.code] ??= formOf(instruction));
    if (waits && stack.errorPending) this.reportError(cpu);
    if (control) return operation(stack, instruction, cpu);
    stack.raised = 0;
    stack.roundedUp = false;
    try {
      operation(stack, instruction, cpu);
    } catch (thrown) {
      if (thrown !== ABANDONED) throw thrown;
    }
    stack.setConditions(C1, stack.raised | (stack.roundedUp ? C1 : 0));
    this.remember(cpu, instruction);
  }

  save(): X87State {
    const { registers, occupied, control, status, last } = this.stack;
    return { registers: [...registers], occupied, control, status, last: { ...last } };
  }

  restore(state: X87State): void {
    Object.assign(this.stack, state, { registers: [...state.registers], last: { ...state.last } });
  }

  private reportError(cpu: Cpu): void {
    const { status, control } = this.stack;
    if (cpu.cr0 & CR0_NE)
      throw new Fault(Vector.floatingPoint, undefined, { check: 'x87Exception', status, control });
    this.signalError();
  }

  private remember(cpu: Cpu, instruction: Instruction): void {
    const { last } = this.stack;
    const { bytes } = instruction;
    let escape = 0;
    while ((bytes[escape] & 0xf8) !== 0xd8) escape++;
    last.opcode = ((bytes[escape] & 7) << 8) | bytes[escape + 1];
    last.codeSelector = cpu.segments[CS].selector;
    last.codeOffset = cpu.instructionStart;
    if (bytes[escape + 1] >= 0xc0) return;
    last.dataSelector = cpu.segments[instruction.segment].selector;
    last.dataOffset = cpu.offsetOf(instruction);
  }
}
