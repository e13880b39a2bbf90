import type { IndexedOperand, IndexedStatement } from '../../assembler/api';
import { registerPart, WHOLE, type Effects } from './effects';

/** What is known of one register. */
export interface Held {
  /** The bits that are certain, and their values. */
  mask: number;
  bits: number;
  /** The operand that all of it was copied from: a constant, an address, or memory. */
  source?: IndexedOperand;
  /** A digit that was made by adding `'0'`. */
  isCharacter?: boolean;
  setBy: IndexedStatement;
}

export interface Known {
  registers: Readonly<Record<string, Held | undefined>>;
  /** What the statement just before has pushed, for `push 4` and `pop eax`. */
  pushed?: Held;
}

export const NOTHING_KNOWN: Known = { registers: {} };

const ARITHMETIC: Record<string, (left: number, right: number) => number> = {
  add: (left, right) => left + right,
  sub: (left, right) => left - right,
  and: (left, right) => left & right,
  or: (left, right) => left | right,
  xor: (left, right) => left ^ right,
  inc: (left) => left + 1,
  dec: (left) => left - 1,
};
const DIGIT_ZERO = 0x30;

export function numberIn(held: Held | undefined): number | undefined {
  return held?.mask === WHOLE ? held.bits >>> 0 : undefined;
}

export function afterStatement(
  before: Known,
  statement: IndexedStatement,
  effects: Effects | undefined,
): Known {
  const { mnemonic, operands } = statement;
  const isGate = mnemonic === 'int' && operands[0]?.value === 0x80n;
  if (!effects || effects.transfer === 'call' || (effects.transfer === 'interrupt' && !isGate))
    return NOTHING_KNOWN;
  const registers = { ...before.registers };
  for (const [name, changed] of isGate ? [['eax', WHOLE] as const] : effects.writes) {
    const { mask = 0, bits = 0 } = registers[name] ?? {};
    registers[name] = { mask: (mask & ~changed) >>> 0, bits: bits & ~changed, setBy: statement };
  }
  if (!effects.isSingle || operands.length === 0) return { registers };
  if (mnemonic === 'push') {
    const isDword = statement.bits === 32 && statement.bytes[0] !== 0x66;
    return { registers, pushed: isDword ? read(before, operands[0], statement) : undefined };
  }

  const part = partOf(operands[0]);
  const result = part && resultOf(before, statement);
  const rest = part && registers[part.register];
  if (!result || !rest) return { registers };
  const mask = (result.mask << part.shift) & part.mask;
  registers[part.register] = {
    mask: (rest.mask | mask) >>> 0,
    bits: rest.bits | ((result.bits << part.shift) & mask),
    source: part.mask === WHOLE ? result.source : undefined,
    isCharacter: result.isCharacter,
    setBy: statement,
  };
  return { registers };
}

function partOf({ kind, registers }: IndexedOperand): ReturnType<typeof registerPart> {
  return kind === 'register' ? registerPart(registers[0]) : undefined;
}

function read({ registers }: Known, operand: IndexedOperand, setBy: IndexedStatement): Held | undefined {
  if (operand.kind !== 'register') {
    const isNumber = operand.kind === 'immediate' && operand.value !== undefined;
    const bits = Number(BigInt.asUintN(32, operand.value ?? 0n));
    return { mask: isNumber ? WHOLE : 0, bits: isNumber ? bits : 0, source: operand, setBy };
  }
  const part = partOf(operand);
  const held = part && registers[part.register];
  if (!held || part.mask === WHOLE) return held;
  // The bits above a narrow register count as known zeros.
  const mask = ((held.mask & part.mask) >>> part.shift) | ~(part.mask >>> part.shift);
  return {
    mask: mask >>> 0,
    bits: (held.bits & part.mask) >>> part.shift,
    isCharacter: held.isCharacter,
    setBy,
  };
}

function resultOf(before: Known, setBy: IndexedStatement): Held | undefined {
  const { mnemonic = '', operands } = setBy;
  const [target, source] = operands;
  const number = (bits: number): Held => ({ mask: WHOLE, bits, setBy });
  if (mnemonic === 'pop') return before.pushed;
  if (mnemonic === 'mov' || (mnemonic === 'movzx' && source.kind === 'register'))
    return read(before, source, setBy);
  if (mnemonic === 'lea' && source.registers.length === 0) {
    return read(before, { ...source, kind: 'immediate', text: source.text.replace(/^.*\[|\]$/g, '') }, setBy);
  }
  if (!Object.hasOwn(ARITHMETIC, mnemonic)) return undefined;
  const isSame = source?.kind === 'register' && source.registers[0] === target.registers[0];
  if (isSame && (mnemonic === 'xor' || mnemonic === 'sub')) return number(0);
  const held = read(before, target, setBy);
  const [left, right] = [numberIn(held), source ? numberIn(read(before, source, setBy)) : 0];
  if (left !== undefined && right !== undefined) return number(ARITHMETIC[mnemonic](left, right));
  const makesDigit = mnemonic === 'add' && right === DIGIT_ZERO && /['"`]/.test(source.text);
  return makesDigit ? { mask: 0, bits: 0, isCharacter: true, setBy } : undefined;
}
