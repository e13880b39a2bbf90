import { Problem, type Reporter, type Span } from '../problem';
import { sizeName } from '../syntax/keywords';
import type { Instruction } from '../syntax/statement';
import { isAbsolute, type Field } from '../values/field';
import type { Base } from '../values/value';
import { addressSize, encodeAddress, withIndexInAddress } from './address';
import { CPU_LEVELS, formsOf, type Form, type OperandForm } from './forms';
import { fits, isSignedByte, possibleSizes, takesSizeFromMode } from './match';
import { missingSize, noSuchForm } from './mismatch';
import type { Operand } from './operands';

/** Where an instruction goes, and the settings in force there. */
export interface Target extends Reporter {
  readonly bits: number;
  /** An index into `CPU_LEVELS`. */
  readonly cpu: number;
  /** As in `AssembleOptions`. */
  readonly optimization: number;
  /** `default bnd`. */
  readonly prefersBnd: boolean;
  readonly section: Base;
  readonly offset: number;
  byte(value: number): void;
  field(field: Field, bytes: number, span: Span): void;
  /** The distance to `field` from the end of these bytes. */
  distance(field: Field, bytes: number, span: Span): void;
}

const PREFIX_BYTES: Record<string, number | undefined> = {
  ...{
    rep: 0xf3,
    repe: 0xf3,
    repz: 0xf3,
    xrelease: 0xf3,
    repne: 0xf2,
    repnz: 0xf2,
    xacquire: 0xf2,
    bnd: 0xf2,
  },
  ...{ es: 0x26, cs: 0x2e, ss: 0x36, ds: 0x3e, fs: 0x64, gs: 0x65 },
};
const WAIT = 0x9b;
const LOCK = 0xf0;
const OPERAND_SIZE = 0x66;
const ADDRESS_SIZE = 0x67;
const NEAR_JUMP = 0xe9;

export function encodeInstruction(instruction: Instruction, written: Operand[], target: Target): void {
  const { mnemonic } = instruction;
  const operands = mnemonic === 'bndldx' || mnemonic === 'bndstx' ? withIndexInAddress(written) : written;
  const { bits } = target;
  const forms = formsOf(mnemonic);
  const elidesLock = instruction.prefixes.repeat?.[0] === 'x';
  let tooNew: Form | undefined;
  for (const form of forms) {
    if (!fits(form, operands, bits) || (elidesLock && form.operands.some(({ kind }) => kind === 'offset')))
      continue;
    if (form.cpu > target.cpu) {
      tooNew ??= form;
    } else if (form.operands[0]?.spelling !== 'short' || reaches(instruction, form, operands, target)) {
      const unsized = operands.findIndex(({ kind, syntax }) => kind === 'memory' && syntax.size === 0);
      const sizes = unsized < 0 ? undefined : possibleSizes(forms, operands, unsized, bits);
      if (sizes && sizes.length > 1) throw missingSize(operands[unsized], sizes);
      return emit(instruction, form, operands, target);
    }
  }
  if (!tooNew) throw noSuchForm(instruction, operands, bits);
  const isConditionalJump = forms[0].operands[0]?.spelling === 'short' && tooNew.opcode.length === 2;
  if (isConditionalJump && !operands[0].syntax.distance && !operands[0].syntax.size) {
    return emitJumpOverJump(instruction, forms[0], operands, target);
  }
  const message = `this instruction needs cpu ${CPU_LEVELS[tooNew.cpu]}, but cpu ${CPU_LEVELS[target.cpu]} is set`;
  throw new Problem('cpu-level', message, instruction, { hint: 'Raise or remove the cpu directive.' });
}

function reaches(instruction: Instruction, form: Form, operands: Operand[], target: Target): boolean {
  const [{ field, syntax }] = operands;
  if (syntax.distance === 'short') return true;
  if (target.optimization === 1 || (target.optimization === 0 && instruction.mnemonic === 'jmp'))
    return false;
  if (field.unknown) return true;
  if (field.base !== target.section) return false;
  const length = prefixBytes(instruction, form, target.bits, target).length + 2;
  const distance = Number(field.number) - target.offset - length;
  return distance >= -128 && distance <= 127;
}

/** Before the 386 a conditional jump is always short: the opposite one skips a near jump. */
function emitJumpOverJump(instruction: Instruction, short: Form, [operand]: Operand[], target: Target): void {
  const bytes = target.bits / 8;
  const start = [
    ...prefixBytes(instruction, short, target.bits, target),
    short.opcode[0] ^ 1,
    bytes + 1,
    NEAR_JUMP,
  ];
  for (const byte of start) target.byte(byte);
  target.distance(operand.field, bytes, operand.syntax);
}

/** In NASM's order. `addressing` is the size of the instruction's address, if it has one. */
function prefixBytes({ prefixes }: Instruction, form: Form, addressing: number, target: Target): number[] {
  const { bits } = target;
  const { wait, repeat, lock, segment, operandSize, addressSize } = prefixes;
  const bytes: number[] = [];
  if (wait || form.waits) bytes.push(WAIT);
  const repeating = repeat ?? (form.repeats ? 'rep' : target.prefersBnd ? 'bnd' : '');
  const repeatByte = repeating && (repeating !== 'bnd' || form.takesBnd) && PREFIX_BYTES[repeating];
  if (repeatByte) bytes.push(repeatByte);
  if (lock) bytes.push(LOCK);
  const segmentByte = segment && PREFIX_BYTES[segment];
  if (segmentByte) bytes.push(segmentByte);
  if (operandSize ? operandSize !== `o${bits}` : form.operandSize === 48 - bits) bytes.push(OPERAND_SIZE);
  const changesAddressSize = addressSize ? addressSize !== `a${bits}` : addressing !== bits;
  if (changesAddressSize) bytes.push(ADDRESS_SIZE);
  if (form.addressSize === 48 - bits && addressSize !== `a${form.addressSize}`) bytes.push(ADDRESS_SIZE);
  return bytes;
}

function checkPrefixes(instruction: Instruction, form: Form, operands: Operand[], target: Target): void {
  const { mnemonic, prefixes } = instruction;
  const { repeat = '', lock, segment, operandSize } = prefixes;
  const isRelaxed = form.operands[0]?.spelling === 'short' && !operands[0].syntax.distance;
  const isRefused = form.takesBnd ? repeat.startsWith('repn') : repeat.endsWith('bnd');
  if (isRefused && !isRelaxed)
    throw new Problem('bad-prefix', `${mnemonic} cannot take the prefix ${repeat}`, instruction);
  if (segment && !PREFIX_BYTES[segment])
    throw new Problem('bad-prefix', `${segment} cannot be a prefix`, instruction);
  const changesMemory = operands.some(({ kind }) => kind === 'memory');
  if (lock && mnemonic && !(form.lockable && changesMemory)) {
    const hint =
      'lock suits only an instruction that reads and then changes memory; on others the CPU raises #UD.';
    target.warn(new Problem('prefix-lock', 'this instruction cannot be locked', instruction, { hint }));
  }
  if (
    operandSize &&
    form.operandSize &&
    operandSize !== `o${form.operandSize}` &&
    !takesSizeFromMode(form, operands)
  ) {
    target.warn(
      new Problem('prefix-opsize', `${operandSize} contradicts the size of the operands`, instruction),
    );
  }
}

function emit(instruction: Instruction, form: Form, operands: Operand[], target: Target): void {
  let opcodeRegister = 0;
  let modRm = (form.extension ?? 0) << 3;
  let memory: Operand | undefined;
  let keepsIndex = false;
  for (let index = 0; index < operands.length; index++) {
    const { register, syntax } = operands[index];
    const { place, kind, spelling } = form.operands[index];
    keepsIndex ||= spelling === '/mib';
    if (!register) {
      if (kind === 'memory' || kind === 'offset') memory = operands[index];
      continue;
    }
    if (place === 'opcode') opcodeRegister = register.number;
    if (place === 'reg' || place === 'both') modRm |= register.number << 3;
    if (place === 'rm' || place === 'both') modRm |= 0xc0 | register.number;
    if (syntax.size && register.size && syntax.size !== register.size) {
      target.warn(
        new Problem(
          'regsize',
          `${register.name} is no ${sizeName(syntax.size)}, so the size is ignored`,
          syntax,
        ),
      );
    }
  }
  const addressing = memory
    ? addressSize(memory, instruction.prefixes.addressSize, target.bits)
    : target.bits;
  const address = memory && encodeAddress(memory, addressing, memory.syntax.noSplit || keepsIndex);
  checkPrefixes(instruction, form, operands, target);

  for (const byte of prefixBytes(instruction, form, addressing, target)) target.byte(byte);
  const { opcode } = form;
  for (let index = 0; index < opcode.length; index++) {
    target.byte(opcode[index] + (index === opcode.length - 1 ? opcodeRegister : 0));
  }
  if (form.extension !== undefined) target.byte(modRm | (address?.modRm ?? 0));
  if (address?.sib !== undefined) target.byte(address.sib);
  if (memory && address?.displacementBytes === 1) emitSignedByte(memory, addressing, target);
  else if (memory && address?.displacementBytes)
    target.field(memory.field, address.displacementBytes, memory.syntax);
  for (let index = 0; index < operands.length; index++)
    emitImmediate(operands[index], form.operands[index], form, target);
  for (const byte of form.suffix) target.byte(byte);
}

function emitImmediate(
  operand: Operand,
  { kind, spelling, size }: OperandForm,
  form: Form,
  target: Target,
): void {
  const { field, selector, syntax } = operand;
  if (kind === 'branch') {
    target.distance(field, size / 8, syntax);
  } else if (selector) {
    target.field(field, size / 8, syntax);
    target.field(selector, 2, syntax);
  } else if (spelling === 's8' || spelling === 'b8') {
    emitSignedByte(operand, form.operandSize || target.bits, target);
  } else if (kind === 'immediate' && size > 0) {
    target.field(field, size / 8, syntax);
  }
}

/** A byte that the CPU extends to `size` bits. */
function emitSignedByte({ field, syntax }: Operand, size: number, target: Target): void {
  if (!isAbsolute(field)) return target.field(field, 1, syntax);
  const limit = 1n << BigInt(size);
  if (!isSignedByte(field, size) || field.number >= limit || field.number < -limit) {
    const message = `${field.number} does not fit in a signed byte, and becomes ${BigInt.asIntN(8, field.number)}`;
    target.warn(new Problem('number-overflow', message, syntax));
  }
  target.byte(Number(BigInt.asUintN(8, field.number)));
}
