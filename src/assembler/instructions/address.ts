import { Problem } from '../problem';
import type { Register } from '../syntax/registers';
import { isAbsolute } from '../values/field';
import type { Operand } from './operands';

/** How a memory operand is encoded. */
export interface Address {
  /** With its reg field empty. */
  modRm: number;
  sib: number | undefined;
  displacementBytes: number;
}

const ESP = 4;
const EBP = 5;
const SCALES = [1, 2, 4, 8];
const ADDRESSES_16 = ['bx+si', 'bx+di', 'bp+si', 'bp+di', 'si', 'di', 'bp', 'bx'];
const RULE_32 =
  'An address is [base + index*scale + number], with 32-bit registers and a scale of 1, 2, 4 or 8.';

function invalid(operand: Operand, reason: string, hint = RULE_32): Problem {
  return new Problem('bad-address', reason, operand.syntax, { hint });
}

/** 16 or 32: what the registers, a size inside the brackets and a prefix agree on. */
export function addressSize(operand: Operand, prefix: string | undefined, bits: number): number {
  const { registers, syntax } = operand;
  let size = prefix === undefined ? 0 : prefix === 'asp' ? 48 - bits : Number(prefix.slice(1));
  const require = (wanted: number): void => {
    if (size && size !== wanted) throw invalid(operand, 'this address mixes 16-bit and 32-bit parts');
    size = wanted;
  };
  for (const { register } of registers) {
    if (register.group !== 'r16' && register.group !== 'r32') {
      throw invalid(operand, `${register.name} cannot be part of an address`);
    }
    require(register.size);
  }
  if (syntax.displacementSize > 8) require(syntax.displacementSize);
  return size || bits;
}

/** `noSplit` keeps `[eax*2]` from becoming the shorter `[eax+eax]`. */
export function encodeAddress(operand: Operand, size: number, noSplit: boolean): Address {
  const { registers } = operand;
  if (registers.length === 0)
    return { modRm: size === 16 ? 6 : EBP, sib: undefined, displacementBytes: size / 8 };
  if (registers.length > 2) throw invalid(operand, 'an address can have only two registers');
  if (registers.some(({ factor }) => factor < 0)) {
    throw invalid(
      operand,
      'a register cannot be subtracted in an address',
      'Negate it first with neg, and add it.',
    );
  }
  return size === 16 ? encode16(operand) : encode32(operand, noSplit);
}

function withDisplacement(
  operand: Operand,
  size: number,
  rm: number,
  needsOne: boolean,
  sib?: number,
): Address {
  const { field, syntax } = operand;
  const number = BigInt.asIntN(size, field.number);
  const isKnown = isAbsolute(field) && !field.unknown;
  let mod = 2;
  if (syntax.displacementSize) mod = syntax.displacementSize === 8 ? 1 : 2;
  else if (isKnown && number === 0n && !needsOne) mod = 0;
  else if (isKnown && number >= -128n && number <= 127n) mod = 1;
  return { modRm: (mod << 6) | rm, sib, displacementBytes: mod === 2 ? size / 8 : mod };
}

function encode16(operand: Operand): Address {
  const names = operand.registers
    .map(({ register, factor }) => (factor === 1 ? register.name : '?'))
    .join('+');
  const rm = ADDRESSES_16.indexOf(names);
  if (rm >= 0) return withDisplacement(operand, 16, rm, names === 'bp');
  const hint = 'Use 32-bit registers, such as [eax]. A 16-bit address takes only bx or bp, and si or di.';
  throw invalid(operand, 'these 16-bit registers cannot form an address', hint);
}

type Roles = [base: Register | undefined, index: Register | undefined, scale: number];

/** Where several encodings mean the same, this is NASM's choice. */
function chooseRoles(operand: Operand, noSplit: boolean): Roles {
  const { registers, hint } = operand;
  const [first, second] = registers;
  const isScaled = (register: Register): boolean => hint?.first === register && hint.use === 'scaled';
  if (registers.length === 1) {
    const { register, factor } = first;
    const mayIndex = register.number !== ESP;
    if (factor === 1) {
      return noSplit && mayIndex && isScaled(register) ? [undefined, register, 1] : [register, undefined, 1];
    }
    const splits = factor === 2 ? !noSplit || hint?.use === 'summed' : SCALES.includes(factor - 1);
    return splits ? [register, register, factor - 1] : [undefined, register, factor];
  }
  if (first.factor !== 1 && second.factor !== 1)
    throw invalid(operand, 'only one register can be multiplied');
  if (first.factor !== 1) return [second.register, first.register, first.factor];
  if (second.factor !== 1) return [first.register, second.register, second.factor];
  let [base, index] = [first.register, second.register];
  if (isScaled(base) || (hint?.first === index && hint.use === 'plain')) [base, index] = [index, base];
  return index.number === ESP ? [index, base, 1] : [base, index, 1];
}

function encode32(operand: Operand, noSplit: boolean): Address {
  const [base, index, scale] = chooseRoles(operand, noSplit);
  if (index?.number === ESP) throw invalid(operand, 'esp cannot be multiplied in an address');
  if (!SCALES.includes(scale))
    throw invalid(operand, `a register cannot be multiplied by ${scale} in this address`);
  const sib = (SCALES.indexOf(scale) << 6) | ((index?.number ?? ESP) << 3) | (base?.number ?? EBP);
  if (!base) return { modRm: ESP, sib, displacementBytes: 4 };
  const needsOne = base.number === EBP;
  return index || base.number === ESP
    ? withDisplacement(operand, 32, ESP, needsOne, sib)
    : withDisplacement(operand, 32, base.number, needsOne);
}

/** MPX lets the index be an operand of its own: `bndldx bnd0, [eax], ebx`. */
export function withIndexInAddress(operands: Operand[]): Operand[] {
  const index = operands.find(({ register }) => register?.group === 'r32')?.register;
  if (!index || operands.length !== 3) return operands;
  const hint = { first: index, use: 'scaled' } as const;
  return operands
    .filter(({ register }) => register !== index)
    .map((each) =>
      each.kind === 'memory'
        ? { ...each, hint, registers: [...each.registers, { register: index, factor: 1 }] }
        : each,
    );
}
