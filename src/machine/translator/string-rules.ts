/** A `rep` is translated only where it runs upward to its end, within its pages and within the budget. */
import type { Instruction } from '../cpu/instruction';
import { CONTROL_FLAGS, DF, EAX, ECX, EDI, ESI } from '../cpu/registers';
import { PAGE_MASK, PAGE_SIZE } from '../layout';
import { subtract } from './arithmetic-rules';
import { register, type Emitter, type Rule, type Rules } from './emitter';
import { Local, word } from './state';
import {
  above,
  add,
  and,
  below,
  block,
  branch,
  branchIf,
  eq,
  get,
  load,
  long,
  loop,
  mul,
  ne,
  newLabel,
  select,
  set,
  shl,
  shr,
  signExtend,
  store,
  sub,
  when,
  zeroExtend,
  type Code,
  type Expression,
  type Value,
} from './wasm';

const SOURCE = get(Local.host);
const TARGET = get(Local.otherHost);
/** In bytes: how far a `rep` has come, and how far it may go. */
const DONE = get(Local.a);
const LENGTH = get(Local.b);
const CHUNK = 8;

interface StringOperation {
  pointers: readonly number[];
  writes?: boolean;
  /** Does one round, on the elements at these places. */
  round(out: Emitter, size: number, source: Expression, target: Expression): void;
  /** Does the rounds of a `rep` whose count is not 0, and leaves in `LENGTH` the bytes that they covered. */
  repeated?(out: Emitter, instruction: Instruction, size: number): void;
}

function whileHolds(condition: Value, ...body: Code[]): Code {
  const again = newLabel();
  return loop(again, when(condition, body, branch(again)));
}

const advance = (distance: number): Code => set(Local.a, add(DONE, distance));

/** Writes all of `LENGTH`: eight bytes at a time, and then element by element. */
function fill(out: Emitter, size: number, chunk: Value, element: Value): void {
  out.emit(
    when(ne(shr(LENGTH, Math.log2(size)), register(ECX)), out.giveUp),
    out.spend(sub(register(ECX), 1)),
    whileHolds(below(add(DONE, CHUNK - 1), LENGTH), long.store(add(TARGET, DONE), chunk), advance(CHUNK)),
    whileHolds(below(DONE, LENGTH), store(size, add(TARGET, DONE), element), advance(size)),
  );
}

function comparison(pointers: number[], first: (size: number, source: Expression) => Value): StringOperation {
  const round: StringOperation['round'] = (out, size, source, target) =>
    subtract(out, signExtend(first(size, source), size), signExtend(load(size, target), size), size);
  return {
    pointers,
    round,
    repeated(out, { repeat }, size) {
      const [found, again] = [newLabel(), newLabel()];
      const ends = repeat === 'whileEqual' ? ne : eq;
      const last = (start: Expression): Expression => add(start, DONE, -size);
      const rounds = shr(DONE, Math.log2(size));
      out.emit(
        block(
          found,
          loop(
            again,
            advance(size),
            branchIf(ends(first(size, last(SOURCE)), load(size, last(TARGET))), found),
            branchIf(below(DONE, LENGTH), again),
          ),
          when(ne(rounds, register(ECX)), out.giveUp),
        ),
        out.spend(sub(rounds, 1)),
        set(Local.b, DONE),
      );
      round(out, size, last(SOURCE), last(TARGET));
    },
  };
}

function emitRepeated(
  out: Emitter,
  instruction: Instruction,
  size: number,
  operation: StringOperation,
): void {
  const lesser = (a: Value, b: Value): Value => select(below(a, b), a, b);
  out.emit(
    when(and(word(CONTROL_FLAGS), DF), out.giveUp),
    set(Local.a, 0),
    set(Local.b, shl(lesser(register(ECX), PAGE_SIZE), Math.log2(size))),
    operation.pointers.map((pointer) =>
      set(Local.b, lesser(LENGTH, and(sub(PAGE_SIZE, and(register(pointer), PAGE_MASK)), -size))),
    ),
  );
  operation.repeated!(out, instruction, size);
  out.setRegister(ECX, 4, sub(register(ECX), shr(LENGTH, Math.log2(size))));
}

function stringRule(operation: StringOperation): Rule {
  const { pointers, writes = false } = operation;
  return {
    accepts: ({ repeat }) => repeat === 'none' || operation.repeated !== undefined,
    emit(out, instruction) {
      const { first, second, repeat } = instruction;
      const size = first.kind === 'memory' ? first.size : second.size;
      const emitRounds = (): void => {
        if (pointers.includes(ESI)) out.locate(register(ESI), size, false);
        if (pointers.includes(EDI)) out.locate(register(EDI), size, writes, Local.otherHost);
        if (repeat === 'none') operation.round(out, size, SOURCE, TARGET);
        else emitRepeated(out, instruction, size, operation);
        const distance = repeat === 'none' ? select(and(word(CONTROL_FLAGS), DF), -size, size) : LENGTH;
        for (const pointer of pointers) out.setRegister(pointer, 4, add(register(pointer), distance));
      };
      if (repeat === 'none') emitRounds();
      else out.onlyIf(register(ECX), emitRounds);
    },
  };
}

export const STRING_RULES: Rules = {
  movs: stringRule({
    pointers: [ESI, EDI],
    writes: true,
    round: (out, size, source, target) => out.emit(store(size, target, load(size, source))),
    repeated(out, _, size) {
      // A copy to just above its source reads what it has written.
      out.emit(when(above(CHUNK, sub(TARGET, SOURCE)), out.giveUp));
      fill(out, size, long.load(add(SOURCE, DONE)), load(size, add(SOURCE, DONE)));
    },
  }),
  stos: stringRule({
    pointers: [EDI],
    writes: true,
    round: (out, size, _, target) => out.emit(store(size, target, register(EAX))),
    repeated(out, _, size) {
      const pattern = mul(zeroExtend(register(EAX), size), 0xffffffff / (256 ** size - 1));
      const half = long.from(pattern, false);
      fill(out, size, out.keep(Local.long, long.or(long.shl(half, 32), half)), register(EAX));
    },
  }),
  lods: stringRule({
    pointers: [ESI],
    round: (out, size, source) => out.setRegister(EAX, size, load(size, source)),
  }),
  cmps: stringRule(comparison([ESI, EDI], load)),
  scas: stringRule(comparison([EDI], (size) => zeroExtend(register(EAX), size))),
};
