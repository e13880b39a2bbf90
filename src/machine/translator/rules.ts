import { Condition } from '../cpu/flags';
import { isDebugInstruction, type Instruction } from '../cpu/instruction';
import { DS, ECX, ES, JUMP_SOURCE, JUMP_TARGET, SS } from '../cpu/registers';
import { ARITHMETIC_RULES } from './arithmetic-rules';
import { BIT_RULES } from './bit-rules';
import { register, type Emitter, type Rule, type Rules } from './emitter';
import { MOVE_RULES } from './move-rules';
import { Exit, Local, setWord } from './state';
import { STRING_RULES } from './string-rules';
import { add, and, isZero, ne, when, type Expression, type Value } from './wasm';

function branching(emit: Rule['emit']): Rule {
  return { accepts: ({ operandSize }) => operandSize === 4, emit };
}

function jumpIf(out: Emitter, { first }: Instruction, condition: Value): void {
  out.emit(when(condition, out.ways.jump((out.next + first.value) | 0)));
}

function jumpIndirectly(out: Emitter, target: Expression): void {
  out.emit(setWord(JUMP_SOURCE, out.address), setWord(JUMP_TARGET, target), out.ways.jumpIndirectly(target));
}

function jump(isCall: boolean): Rule {
  return branching((out, { first }) => {
    out.prepare(false);
    const target = first.kind === 'immediate' ? undefined : out.keep(Local.a, out.read(first));
    if (isCall) out.push(4, out.next);
    if (target) jumpIndirectly(out, target);
    else out.emit(out.ways.jump((out.next + first.value) | 0));
  });
}

function loop(condition?: number): Rule {
  return branching((out, instruction) => {
    out.setRegister(ECX, 4, add(register(ECX), -1));
    jumpIf(
      out,
      instruction,
      condition === undefined ? register(ECX) : and(ne(register(ECX), 0), out.test(condition)),
    );
  });
}

const BRANCH_RULES: Rules = {
  jmp: jump(false),
  call: jump(true),
  ret: branching((out, { first }) => {
    const target = out.keep(Local.a, out.top(4));
    out.moveStack(4 + first.value);
    jumpIndirectly(out, target);
  }),
  jcc: branching((out, instruction) => jumpIf(out, instruction, out.test(instruction.condition))),
  jcxz: branching((out, instruction) => jumpIf(out, instruction, isZero(register(ECX)))),
  loop: loop(),
  loope: loop(Condition.equal),
  loopne: loop(Condition.equal + 1),
  // The dispatcher does these two, and counts their steps.
  int: {
    accepts: ({ length }) => length === 2,
    emit: (out, { first }) => out.emit(out.ways.leave(Exit.interrupt | (first.value << 8), out.address, 1)),
  },
  iret: branching((out) => out.emit(out.ways.leave(Exit.interruptReturn, out.address, 1))),
};

const RULES: ReadonlyMap<string, Rule> = new Map(
  [ARITHMETIC_RULES, BIT_RULES, MOVE_RULES, STRING_RULES, BRANCH_RULES].flatMap(Object.entries),
);

/** Undefined if the instruction is left to the interpreter. */
export function ruleFor(instruction: Instruction): Rule | undefined {
  const { mnemonic, addressMask, segment } = instruction;
  const flat = segment === DS || segment === ES || segment === SS || mnemonic === 'nop';
  if (addressMask !== -1 || !flat || isDebugInstruction(instruction)) return undefined;
  const rule = RULES.get(mnemonic);
  return rule?.accepts?.(instruction) === false ? undefined : rule;
}
