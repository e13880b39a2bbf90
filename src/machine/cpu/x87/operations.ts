/** The instructions that move, compare and compute, by iced's names for them. */
import type { Cpu } from '../cpu';
import type { Instruction, Operand } from '../instruction';
import { ARITHMETIC_FLAGS, CF, PF, ZF } from '../registers';
import * as arithmetic from './arithmetic';
import type { Operation } from './control';
import {
  Extended,
  EXTENDED_BYTES,
  fromBytes,
  INDEFINITE,
  narrow,
  toBytes,
  type Value,
  widen,
} from './extended';
import * as formats from './formats';
import { DENORMAL, EXCEPTIONS } from './rounding';
import { C0, C1, C2, C3, type Stack } from './stack';
import * as transcendental from './transcendental';

type Decode = (size: number) => Value;

const CONDITIONS = { less: C0, equal: C3, greater: 0, unordered: C3 | C2 | C0 };
const FLAGS = { less: CF, equal: ZF, greater: 0, unordered: ZF | PF | CF };
const CLASSES = {
  ...{ unsupported: 0, quietNan: C0, signalingNan: C0, normal: C2 },
  ...{ infinity: C2 | C0, zero: C3, denormal: C3 | C2 },
};

function sourceOf({ first, second }: Instruction): Operand {
  return second.kind === 'none' ? first : second;
}

function readBytes(instruction: Instruction, cpu: Cpu, size: number): Uint8Array {
  return cpu.readBytes(instruction.segment, cpu.offsetOf(instruction), size);
}

function readSource(stack: Stack, instruction: Instruction, cpu: Cpu, decode: Decode): Value {
  const { kind, size, value } = sourceOf(instruction);
  if (kind !== 'memory') return stack.get(kind === 'none' ? 1 : value);
  if (size < 8)
    formats.operand.setInt32(0, cpu.read(instruction.segment, cpu.offsetOf(instruction), size), true);
  else OPERAND_BYTES.set(readBytes(instruction, cpu, size));
  return decode(size);
}

const OPERAND_BYTES = new Uint8Array(formats.operand.buffer);

function writeBytes(instruction: Instruction, cpu: Cpu, bytes: Uint8Array): void {
  cpu.writeBytes(instruction.segment, cpu.offsetOf(instruction), bytes);
}

function writeOperand(instruction: Instruction, cpu: Cpu): void {
  const { size } = instruction.first;
  const low = formats.operand.getInt32(0, true);
  if (size < 8)
    cpu.write(instruction.segment, cpu.offsetOf(instruction), size, size === 2 ? low & 0xffff : low);
  else writeBytes(instruction, cpu, OPERAND_BYTES);
}

const load: Operation = (stack, instruction, cpu) => {
  const { kind, size, value: index } = instruction.first;
  if (kind !== 'memory') return stack.push(stack.copy(index));
  if (size === EXTENDED_BYTES) return stack.push(fromBytes(readBytes(instruction, cpu, size)));
  const value = readSource(stack, instruction, cpu, formats.decodeFloat);
  if (typeof value === 'number' || !stack.isEmpty(7)) return stack.push(value);
  // A denormal is loaded even if its exception is unmasked.
  if (value.kind === 'denormal') stack.raised |= DENORMAL;
  stack.push(
    arithmetic.screen(stack, value) ?? new Extended(value.negative, value.exponent, value.significand),
  );
};

const store: Operation = (stack, instruction, cpu) => {
  const { kind, size, value: index } = instruction.first;
  if (kind !== 'memory') return stack.set(index, stack.copy(0));
  if (size === EXTENDED_BYTES) return writeBytes(instruction, cpu, toBytes(stack.copy(0)));
  formats.encodeFloat(stack, stack.get(0), size);
  writeOperand(instruction, cpu);
};

const storeInteger: Operation = (stack, instruction, cpu) => {
  formats.encodeInteger(stack, stack.get(0), instruction.first.size);
  writeOperand(instruction, cpu);
};

function popping(operation: Operation, count = 1): Operation {
  return (stack, instruction, cpu) => {
    operation(stack, instruction, cpu);
    if (count > 0) stack.pop(count);
  };
}

/** The forms of one of the four operations: `fadd`, `faddp` and `fiadd`, say. */
function arithmeticForms(name: string, operation: arithmetic.Binary): Record<string, Operation> {
  const form =
    (decode: Decode): Operation =>
    (stack, instruction, cpu) => {
      const source = readSource(stack, instruction, cpu, decode);
      const target = instruction.second.kind === 'x87' ? instruction.first.value : 0;
      stack.set(target, operation(stack, stack.get(target), source));
    };
  const plain = form(formats.decodeFloat);
  return { [`f${name}`]: plain, [`f${name}p`]: popping(plain), [`fi${name}`]: form(formats.decodeInteger) };
}

interface Comparison {
  quiet?: boolean;
  toFlags?: boolean;
  decode?: Decode;
  pops?: number;
}

function comparison({
  quiet = false,
  toFlags,
  decode = formats.decodeFloat,
  pops = 0,
}: Comparison): Operation {
  return (stack, instruction, cpu) => {
    const source = readSource(stack, instruction, cpu, decode);
    const order = arithmetic.compare(stack, stack.get(0), source, quiet);
    if (toFlags) cpu.eflags = (cpu.eflags & ~ARITHMETIC_FLAGS) | FLAGS[order];
    else stack.setConditions(C3 | C2 | C0, CONDITIONS[order]);
    if (!(stack.raised & ~stack.control & EXCEPTIONS)) stack.pop(pops);
  };
}

function keepC1(stack: Stack): void {
  stack.roundedUp = (stack.flags & C1) !== 0;
}

function conditionalMoves(name: string, flags: number): Record<string, Operation> {
  const move =
    (when: boolean): Operation =>
    (stack, instruction, cpu) => {
      const [old, source] = [stack.copy(0), stack.copy(instruction.second.value)];
      if (stack.raised) return stack.set(0, INDEFINITE);
      stack.set(0, ((cpu.eflags & flags) !== 0) === when ? source : old);
      keepC1(stack);
    };
  return { [`fcmov${name}`]: move(true), [`fcmovn${name}`]: move(false) };
}

function unary(operation: arithmetic.Unary): Operation {
  return (stack) => stack.set(0, operation(stack, stack.get(0)));
}

function changeSign(negative: (was: boolean) => boolean): Operation {
  return (stack) => {
    const value = stack.copy(0);
    if (stack.raised) return stack.set(0, value);
    if (typeof value !== 'number') return stack.set(0, value.withSign(negative(value.negative)));
    stack.set(0, negative(value < 0 || Object.is(value, -0)) ? -Math.abs(value) : Math.abs(value));
  };
}

/** Replaces ST(1) with a function of ST(1) and ST(0), and pops. */
function combining(operation: arithmetic.Binary): Operation {
  return popping((stack) => stack.set(1, operation(stack, stack.get(1), stack.get(0))));
}

/** Replaces ST(0) with the first of two results, and pushes the second. */
function splitting(split: (stack: Stack, value: Value) => Value[]): Operation {
  return (stack) => {
    const value = stack.get(0);
    const [first, second] = stack.overflows() ? [INDEFINITE, INDEFINITE] : split(stack, value);
    stack.set(0, first);
    stack.rotate(-1);
    stack.set(0, second);
  };
}

function trigonometric(operation: Operation, pushes = false): Operation {
  return (stack, instruction, cpu) => {
    const outOfRange = transcendental.isOutOfRange(stack.get(0)) && (!pushes || stack.isEmpty(7));
    stack.setConditions(C2, outOfRange ? C2 : 0);
    if (!outOfRange) operation(stack, instruction, cpu);
  };
}

function remainder(nearest: boolean): Operation {
  return (stack) => {
    stack.setConditions(C2, 0);
    const { value, quotient, partial } = arithmetic.remainder(stack, stack.get(0), stack.get(1), nearest);
    stack.set(0, value);
    if (quotient === undefined) return;
    stack.setConditions(C3 | C2 | C0, (partial ? C2 : 0) | (quotient & 4 ? C0 : 0) | (quotient & 2 ? C3 : 0));
    stack.roundedUp = (quotient & 1) !== 0;
  };
}

function constants(): Record<string, Operation> {
  const entries = Object.entries(transcendental.CONSTANTS).map(([name, constant]): [string, Operation] => [
    name,
    (stack) => stack.push(narrow(transcendental.roundConstant(stack, constant))),
  ]);
  return Object.fromEntries(entries);
}

export function createOperations(): Record<string, Operation> {
  const { add, subtract, multiply, divide } = arithmetic;
  const { sine, cosine, tangent } = transcendental;
  const free: Operation = (stack, { first }) => stack.free(first.value);
  return {
    fld: load,
    fild: (stack, instruction, cpu) => stack.push(readSource(stack, instruction, cpu, formats.decodeInteger)),
    fbld: (stack, instruction, cpu) =>
      stack.push(formats.decodeDecimal(readBytes(instruction, cpu, EXTENDED_BYTES))),
    fldz: (stack) => stack.push(0),
    fld1: (stack) => stack.push(1),
    ...constants(),
    fst: store,
    fstp: popping(store),
    fstpnce: popping((stack, { first }) => void (stack.isEmpty(0) || stack.set(first.value, stack.peek(0)))),
    fist: storeInteger,
    fistp: popping(storeInteger),
    fbstp: popping((stack, instruction, cpu) =>
      writeBytes(instruction, cpu, formats.encodeDecimal(stack, stack.get(0))),
    ),
    fxch(stack, instruction) {
      const index = sourceOf(instruction).value;
      const [top, other] = [stack.copy(0), stack.copy(index)];
      stack.set(0, other);
      stack.set(index, top);
    },
    ...conditionalMoves('b', CF),
    ...conditionalMoves('e', ZF),
    ...conditionalMoves('be', CF | ZF),
    ...conditionalMoves('u', PF),
    ffree: free,
    ffreep: popping(free),
    fincstp: (stack) => stack.rotate(1),
    fdecstp: (stack) => stack.rotate(-1),
    fnop: keepC1,

    ...arithmeticForms('add', add),
    ...arithmeticForms('mul', multiply),
    ...arithmeticForms('sub', subtract),
    ...arithmeticForms('div', divide),
    ...arithmeticForms('subr', (context, a, b) => subtract(context, b, a)),
    ...arithmeticForms('divr', (context, a, b) => divide(context, b, a)),
    fchs: changeSign((was) => !was),
    fabs: changeSign(() => false),
    fsqrt: unary(arithmetic.squareRoot),
    frndint: unary(arithmetic.toWhole),
    fscale: (stack) => stack.set(0, arithmetic.scale(stack, stack.get(0), stack.get(1))),
    fxtract: splitting(arithmetic.extract),
    fprem: remainder(false),
    fprem1: remainder(true),

    fcom: comparison({}),
    fcomp: comparison({ pops: 1 }),
    fcompp: comparison({ pops: 2 }),
    fucom: comparison({ quiet: true }),
    fucomp: comparison({ quiet: true, pops: 1 }),
    fucompp: comparison({ quiet: true, pops: 2 }),
    ficom: comparison({ decode: formats.decodeInteger }),
    ficomp: comparison({ decode: formats.decodeInteger, pops: 1 }),
    fcomi: comparison({ toFlags: true }),
    fcomip: comparison({ toFlags: true, pops: 1 }),
    fucomi: comparison({ toFlags: true, quiet: true }),
    fucomip: comparison({ toFlags: true, quiet: true, pops: 1 }),
    ftst: (stack) =>
      stack.setConditions(C3 | C2 | C0, CONDITIONS[arithmetic.compare(stack, stack.get(0), 0, false)]),
    fxam(stack) {
      const { kind, negative } = widen(stack.peek(0));
      stack.setConditions(C3 | C2 | C0, stack.isEmpty(0) ? C3 | C0 : CLASSES[kind]);
      stack.roundedUp = negative;
    },

    fsin: trigonometric(unary(sine)),
    fcos: trigonometric(unary(cosine)),
    fsincos: trigonometric(
      splitting((stack, angle) => [sine(stack, angle), cosine(stack, angle)]),
      true,
    ),
    fptan: trigonometric(
      splitting((stack, angle) => {
        const result = tangent(stack, angle);
        return [result, widen(result).isNan ? result : 1];
      }),
      true,
    ),
    fpatan: combining(transcendental.arctangent),
    fyl2x: combining(transcendental.timesLog2),
    fyl2xp1: combining(transcendental.timesLog2OfOnePlus),
    f2xm1: unary(transcendental.powerOfTwoLessOne),
  };
}
