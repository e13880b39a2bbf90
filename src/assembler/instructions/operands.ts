import { Problem } from '../problem';
import type { Register } from '../syntax/registers';
import type { OperandSyntax } from '../syntax/statement';
import type { AddressHint, Evaluator } from '../values/evaluator';
import { toField, type Field } from '../values/field';
import { add, isRegister, type Base, type Value } from '../values/value';
import type { Target } from './encode';

export interface ScaledRegister {
  register: Register;
  factor: number;
}

/** An operand with its expressions evaluated. */
export interface Operand {
  kind: 'register' | 'immediate' | 'memory';
  syntax: OperandSyntax;
  /** Whether an immediate must not be shortened. */
  keepsSize: boolean;
  register: Register | undefined;
  /** The immediate or the displacement. */
  field: Field;
  /** Those of an address, in alphabetical order, which is where NASM's choice of a base starts. */
  registers: readonly ScaledRegister[];
  hint: AddressHint | undefined;
  selector: Field | undefined;
}

const NO_REGISTERS: readonly ScaledRegister[] = [];
const NO_FIELD: Field = { number: 0n, base: undefined, selfRelative: false, unknown: false, wrt: undefined };

export function evaluateOperand(syntax: OperandSyntax, evaluator: Evaluator, target: Target): Operand {
  const { section, optimization } = target;
  const { expression, isMemory, selector, displacement } = syntax;
  const operand: Operand = {
    kind: isMemory ? 'memory' : 'immediate',
    syntax,
    keepsSize: syntax.strict || optimization === 0,
    register: undefined,
    field: NO_FIELD,
    registers: NO_REGISTERS,
    hint: undefined,
    selector: selector && plainField(evaluator.evaluate(selector), section, syntax),
  };
  if (expression.kind === 'register' && !isMemory) {
    operand.kind = 'register';
    operand.register = expression.register;
  } else if (isMemory) {
    const before = displacement && evaluator.evaluate(displacement);
    const inside = evaluator.evaluate(expression);
    const value = before ? add(before, inside) : inside;
    operand.field = toField(value, section, syntax);
    operand.registers = registersOf(value);
    operand.hint = { first: evaluator.hint.first, use: syntax.namesIndex ? 'scaled' : evaluator.hint.use };
  } else {
    const value = evaluator.evaluate(expression);
    const [only] = value.terms;
    if (value.terms.length === 1 && isRegister(only.of) && only.factor === 1n && value.number === 0n) {
      operand.kind = 'register';
      operand.register = only.of;
    } else {
      operand.field = plainField(value, section, syntax);
    }
  }
  return operand;
}

function plainField(value: Value, section: Base, syntax: OperandSyntax): Field {
  if (!value.terms.some(({ of }) => isRegister(of))) return toField(value, section, syntax);
  throw new Problem('register-arithmetic', 'a register can be part of a sum only inside brackets', syntax, {
    hint: 'Put brackets round it to reach memory there, use lea to get the sum, or use add.',
  });
}

function registersOf({ terms }: Value): readonly ScaledRegister[] {
  const registers: ScaledRegister[] = [];
  for (const { of, factor } of terms)
    if (isRegister(of)) registers.push({ register: of, factor: Number(factor) });
  if (registers.length === 2 && registers[0].register.name > registers[1].register.name) registers.reverse();
  return registers;
}
