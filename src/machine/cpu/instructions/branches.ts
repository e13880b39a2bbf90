import type { Cpu } from '../cpu';
import { Condition, holds } from '../flags';
import type { Handler, Instruction } from '../instruction';
import { CS, ECX, EIP, FLAT_SEGMENTS, JUMP_SOURCE, JUMP_TARGET } from '../registers';
import { moveStackPointer, push, readStack } from '../stack';
import { get, maskOf, type Handlers } from './operands';

/** A branch past the segment's limit faults at the branch, not at its target. */
function checked(cpu: Cpu, target: number): number {
  if (!(cpu.registers[FLAT_SEGMENTS] & (1 << CS))) cpu.segments[CS].check(target, 1, 'execute');
  return target;
}

function targetOf(cpu: Cpu, instruction: Instruction): number {
  const { first, operandSize } = instruction;
  const target = first.kind === 'immediate' ? cpu.registers[EIP] + first.value : get(cpu, instruction, first);
  return checked(cpu, target & maskOf(operandSize));
}

/** Leaves a trail, by which a wild jump can be explained. */
export function noteIndirectJump(cpu: Cpu): void {
  cpu.registers[JUMP_SOURCE] = cpu.instructionStart;
  cpu.registers[JUMP_TARGET] = cpu.registers[EIP];
}

function jump(cpu: Cpu, instruction: Instruction, target = targetOf(cpu, instruction)): void {
  cpu.registers[EIP] = target;
  if (instruction.first.kind !== 'immediate') noteIndirectJump(cpu);
}

function loop(condition?: number): Handler {
  return (cpu, instruction) => {
    const words = cpu.registers;
    const { addressMask } = instruction;
    const count = (words[ECX] - 1) & addressMask;
    if (count !== 0 && (condition === undefined || holds(words, condition))) jump(cpu, instruction);
    words[ECX] = (words[ECX] & ~addressMask) | count;
  };
}

export const BRANCHES: Handlers = {
  jmp: jump,
  jcc(cpu, instruction) {
    if (holds(cpu.registers, instruction.condition)) jump(cpu, instruction);
  },
  jcxz(cpu, instruction) {
    if ((cpu.registers[ECX] & instruction.addressMask) === 0) jump(cpu, instruction);
  },
  loop: loop(),
  loope: loop(Condition.equal),
  loopne: loop(Condition.equal + 1),
  call(cpu, instruction) {
    const target = targetOf(cpu, instruction);
    push(cpu, instruction.operandSize, cpu.registers[EIP]);
    jump(cpu, instruction, target);
  },
  ret(cpu, { first, operandSize }) {
    cpu.registers[EIP] = checked(cpu, readStack(cpu, 0, operandSize));
    moveStackPointer(cpu, operandSize + first.value);
    noteIndirectJump(cpu);
  },
};
