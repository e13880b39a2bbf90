import { isAbsolute, type Field } from '../values/field';
import type { Form, OperandForm } from './forms';
import type { Operand } from './operands';

export function isSignedByte({ number }: Field, size: number): boolean {
  const value = BigInt.asIntN(size, number);
  return value >= -128n && value <= 127n;
}

function fitsRegister({ register, syntax }: Operand, { registers, spelling }: OperandForm): boolean {
  return (register?.group === registers || register?.name === registers) && syntax.to === (spelling === 'to');
}

function fitsMemory({ syntax, registers }: Operand, wanted: OperandForm, form: Form): boolean {
  const { size, distance, displacementSize } = syntax;
  if (wanted.kind === 'offset' ? registers.length > 0 || displacementSize === 8 : wanted.kind !== 'memory')
    return false;
  if (
    wanted.spelling.startsWith('/far')
      ? distance !== 'far'
      : distance && !(distance === 'near' && form.takesBnd)
  ) {
    return false;
  }
  return size === 0 || size === wanted.size || wanted.spelling === '/any';
}

/** A symbol with no value yet is hoped to suit the shortest form, as in NASM. */
function fitsImmediate(
  { syntax, field, keepsSize }: Operand,
  wanted: OperandForm,
  form: Form,
  operands: Operand[],
): boolean {
  const { size, distance } = syntax;
  if (distance) return false;
  switch (wanted.spelling) {
    case 'one':
      return size === 0 && (field.unknown ? !keepsSize : isAbsolute(field) && field.number === 1n);
    case 'n8':
      return size === 0;
    case 'b8':
      return size === 8;
    case 's8':
      // In `add [x], byte 1` the word is the size of the whole operation.
      if (size === 8) return operands[0].kind !== 'memory' || operands[0].syntax.size !== 0;
      if (keepsSize || (size !== 0 && size !== form.operandSize)) return false;
      return field.unknown || (isAbsolute(field) && isSignedByte(field, form.operandSize));
    default:
      return size === 0 || size === wanted.size;
  }
}

function fitsBranch({ syntax }: Operand, wanted: OperandForm, form: Form): boolean {
  const { size, distance, strict } = syntax;
  if (wanted.spelling === 'short') return size === 0 && (distance === 'short' || (!distance && !strict));
  if (wanted.size === 8) return size === 0 && !distance;
  if (size !== 0 && size !== form.operandSize) return false;
  // A conditional jump takes a size only beside the word `near`.
  return distance ? distance === 'near' : size === 0 || form.opcode[0] !== 0x0f;
}

function fitsOperand(operand: Operand, wanted: OperandForm, form: Form, operands: Operand[]): boolean {
  if (operand.kind === 'register') return !operand.selector && fitsRegister(operand, wanted);
  if (operand.syntax.to) return false;
  if (operand.kind === 'memory') return fitsMemory(operand, wanted, form);
  const { size, distance } = operand.syntax;
  if (operand.selector) return wanted.kind === 'far' && !distance && (size === 0 || size === wanted.size);
  if (wanted.kind === 'immediate') return fitsImmediate(operand, wanted, form, operands);
  return wanted.kind === 'branch' ? fitsBranch(operand, wanted, form) : wanted.spelling === '/any';
}

/** Whether the form's operand size is the mode's only because no operand says otherwise. */
export function takesSizeFromMode(form: Form, operands: Operand[]): boolean {
  return form.native && operands[0].kind !== 'register' && operands[0].syntax.size === 0;
}

export function fits(form: Form, operands: Operand[], bits: number): boolean {
  if (form.operands.length !== operands.length) return false;
  for (let index = 0; index < operands.length; index++) {
    if (!fitsOperand(operands[index], form.operands[index], form, operands)) return false;
  }
  return form.operandSize === bits || !takesSizeFromMode(form, operands);
}

/** The sizes that the memory operand at `index` has in the forms that fit. */
export function possibleSizes(forms: Form[], operands: Operand[], index: number, bits: number): number[] {
  const sizes: number[] = [];
  for (const form of forms) {
    const size = form.operands[index]?.size;
    if (!sizes.includes(size) && fits(form, operands, bits)) sizes.push(size);
  }
  return sizes;
}
