import type { Instruction, Operand } from '../cpu/instruction';
import {
  ARITHMETIC_FLAGS,
  CONTROL_FLAGS,
  CPL,
  DF,
  DS,
  EAX,
  EBP,
  EBX,
  EDI,
  EDX,
  ES,
  ESP,
  IF,
} from '../cpu/registers';
import { ATTRIBUTES, SELECTOR, segmentWord } from '../cpu/segment';
import { FLAT_DATA, privilegeOf, readFlatDescriptor } from './descriptor-code';
import { STACK, register, type Emitter, type Rule, type Rules } from './emitter';
import { OVERFLOW, PACKED_FLAGS, unpackFlags } from './flag-code';
import { Local, setWord, word } from './state';
import {
  above,
  add,
  and,
  below,
  get,
  load,
  or,
  sar,
  select,
  shl,
  shr,
  signExtend,
  store,
  when,
  xor,
  zeroExtend,
  type Value,
} from './wasm';

const AH: Operand = { kind: 'highByte', size: 1, value: EAX };
const GENERAL_REGISTERS = [0, 1, 2, 3, 4, 5, 6, 7];

const move: Rule = {
  emit(out, { first, second }) {
    out.prepare(true);
    out.write(first, out.read(second));
  },
};

const isWide = ({ operandSize }: Instruction): boolean => operandSize === 4;
const isDataSegment = (index: number): boolean => index === DS || index === ES;

/** Translated code runs only while DS and ES are flat, so it loads only what keeps them so. */
function loadSegment(out: Emitter, index: number, operand: Value): void {
  const selector = out.keep(Local.a, zeroExtend(operand, 2));
  const high = get(Local.b);
  out.emit(
    readFlatDescriptor(selector, FLAT_DATA, Local.b, out.giveUp),
    when(or(below(privilegeOf(high), and(selector, 3)), below(privilegeOf(high), word(CPL))), out.giveUp),
    setWord(segmentWord(index, SELECTOR), selector),
    setWord(segmentWord(index, ATTRIBUTES), high),
  );
}

function setFlags(out: Emitter, flags: Value): void {
  out.emit(unpackFlags(out.keep(Local.a, flags)));
  out.producer = 'unknown';
}

function changeControlFlags(out: Emitter, kept: number, added: Value): void {
  out.emit(setWord(CONTROL_FLAGS, or(and(word(CONTROL_FLAGS), kept), added)));
}

export const MOVE_RULES: Rules = {
  nop: { emit() {} },
  mov: move,
  movzx: move,
  movsx: {
    emit(out, { first, second }) {
      out.prepare(false);
      out.write(first, out.readSigned(second));
    },
  },
  movSegment: {
    accepts: ({ first }) => first.kind !== 'segment' || isDataSegment(first.value),
    emit(out, { first, second }) {
      out.prepare(true);
      if (first.kind === 'segment') loadSegment(out, first.value, out.read(second));
      else out.write(first, word(segmentWord(second.value, SELECTOR)));
    },
  },
  lea: { emit: (out, { first }) => out.write(first, out.offset()) },
  xchg: {
    emit(out, { first, second }) {
      out.prepare(true);
      const old = out.keep(Local.a, out.read(first));
      out.write(first, out.read(second));
      out.write(second, old);
    },
  },
  cmovcc: {
    emit(out, { first, second, condition }) {
      out.prepare(false);
      out.write(first, select(out.test(condition), out.read(second), out.read(first)));
    },
  },
  setcc: {
    emit(out, { first, condition }) {
      out.prepare(true);
      out.write(first, out.test(condition));
    },
  },
  xlatb: {
    emit(out) {
      const entry = out.locate(add(register(EBX), zeroExtend(register(EAX), 1)), 1, false);
      out.setRegister(EAX, 1, load(1, entry));
    },
  },
  cbw: {
    emit: (out, { operandSize: size }) => out.setRegister(EAX, size, signExtend(register(EAX), size / 2)),
  },
  cwd: {
    emit: (out, { operandSize: size }) =>
      out.setRegister(EDX, size, sar(signExtend(register(EAX), size), 31)),
  },
  cld: { emit: (out) => changeControlFlags(out, ~DF, 0) },
  std: { emit: (out) => changeControlFlags(out, -1, DF) },
  lahf: { emit: (out) => out.write(AH, or(PACKED_FLAGS, 0x2)) },
  sahf: { emit: (out) => setFlags(out, or(out.read(AH), shl(OVERFLOW, 11))) },
  pushf: { emit: (out, { operandSize }) => out.push(operandSize, or(word(CONTROL_FLAGS), PACKED_FLAGS)) },
  popf: {
    accepts: isWide,
    emit(out) {
      const image = out.keep(Local.c, out.top(4));
      out.emit(when(and(xor(image, word(CONTROL_FLAGS)), ~(ARITHMETIC_FLAGS | DF)), out.giveUp));
      changeControlFlags(out, ~DF, and(image, DF));
      setFlags(out, image);
      out.moveStack(4);
    },
  },
  cli: {
    emit(out) {
      out.emit(when(above(word(CPL), and(shr(word(CONTROL_FLAGS), 12), 3)), out.giveUp));
      changeControlFlags(out, ~IF, 0);
    },
  },

  push: {
    emit(out, { first, operandSize }) {
      out.prepare(false);
      out.push(
        operandSize,
        first.kind === 'segment' ? word(segmentWord(first.value, SELECTOR)) : out.read(first),
      );
    },
  },
  pop: {
    accepts: ({ first, base }) =>
      first.kind === 'segment' ? isDataSegment(first.value) : first.kind !== 'memory' || base !== ESP,
    emit(out, { first, operandSize }) {
      const popped = out.keep(Local.c, out.top(operandSize));
      if (first.kind === 'segment') loadSegment(out, first.value, popped);
      out.prepare(true);
      out.moveStack(operandSize);
      if (first.kind !== 'segment') out.write(first, popped);
    },
  },
  pusha: {
    accepts: isWide,
    emit(out) {
      const frame = out.locate(add(STACK, -32), 32, true);
      for (const index of GENERAL_REGISTERS) out.emit(store(4, frame, register(index), 4 * (EDI - index)));
      out.moveStack(-32);
    },
  },
  popa: {
    accepts: isWide,
    emit(out) {
      const frame = out.locate(STACK, 32, false);
      for (const index of GENERAL_REGISTERS) {
        if (index !== ESP) out.setRegister(index, 4, load(4, frame, 4 * (EDI - index)));
      }
      out.moveStack(32);
    },
  },
  enter: {
    accepts: (instruction) => isWide(instruction) && instruction.second.value === 0,
    emit(out, { first }) {
      out.locate(add(STACK, -4 - first.value), 1, true);
      out.push(4, register(EBP));
      out.setRegister(EBP, 4, STACK);
      out.moveStack(-first.value);
    },
  },
  leave: {
    accepts: isWide,
    emit(out) {
      const saved = out.locate(register(EBP), 4, false);
      out.setRegister(ESP, 4, add(register(EBP), 4));
      out.setRegister(EBP, 4, load(4, saved));
    },
  },
};
