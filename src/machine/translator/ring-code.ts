/**
 * `int n` from ring 3 to ring 0, and `iret` back, between flat segments. They read the same tables as the
 * interpreter does, each time, and hand over to it, with nothing changed, at anything out of the ordinary.
 */
import { CODE, PRESENT, SystemType } from '../cpu/descriptor';
import {
  AC,
  ARITHMETIC_FLAGS,
  BUDGET,
  CONTROL_FLAGS,
  CPL,
  CS,
  DF,
  DS,
  EIP,
  ES,
  ESP,
  FS,
  GS,
  ID,
  IDTR,
  IF,
  IOPL,
  JUMP_SOURCE,
  JUMP_TARGET,
  NT,
  SS,
  TR,
} from '../cpu/registers';
import { ATTRIBUTES, SELECTOR, segmentWord } from '../cpu/segment';
import { FLAT_CODE, FLAT_DATA, locateInTable, privilegeOf, readFlatDescriptor } from './descriptor-code';
import { PACKED_FLAGS, unpackFlags } from './flag-code';
import { keepOrigin, reportInterrupt, reportReturn } from './journal-code';
import { FLAG_WORDS, Local, locate, registerLocal, setWord, tableFor, word } from './state';
import {
  add,
  and,
  get,
  isZero,
  load,
  ne,
  or,
  select,
  set,
  shl,
  store,
  when,
  xor,
  type Code,
  type Expression,
} from './wasm';

/** The dispatcher has no registers in its locals, so theirs are free. */
const [CODE_SELECTOR, CODE_HIGH, STACK_SELECTOR, STACK_HIGH, NEW_EIP, NEW_ESP, GATE, FLAGS] = [
  0, 1, 2, 3, 4, 5, 6, 7,
].map(registerLocal);
const FRAME_BYTES = 20;
const DPL_3 = 0x6000;
const TRAP_GATE_BIT = 0x100;
const PLAIN_FLAGS = ARITHMETIC_FLAGS | IF | DF | IOPL | ID | 0x2;

const selectorOf = (register: number): Expression => word(segmentWord(register, SELECTOR));
const attributesOf = (register: number): Expression => word(segmentWord(register, ATTRIBUTES));

function readSegments(ring: number, miss: Code): Code {
  return [
    readFlatDescriptor(get(CODE_SELECTOR), FLAT_CODE, CODE_HIGH, miss),
    readFlatDescriptor(get(STACK_SELECTOR), FLAT_DATA, STACK_HIGH, miss),
    when(
      or(
        xor(privilegeOf(get(CODE_HIGH)), ring),
        xor(privilegeOf(get(STACK_HIGH)), ring),
        xor(and(get(CODE_SELECTOR), 3), ring),
        xor(and(get(STACK_SELECTOR), 3), ring),
      ),
      miss,
    ),
  ];
}

/** Loads what was read, and counts the step. */
function arrive(ring: number): Code {
  return [
    keepOrigin(),
    setWord(segmentWord(CS, SELECTOR), get(CODE_SELECTOR)),
    setWord(segmentWord(CS, ATTRIBUTES), get(CODE_HIGH)),
    setWord(segmentWord(SS, SELECTOR), get(STACK_SELECTOR)),
    setWord(segmentWord(SS, ATTRIBUTES), get(STACK_HIGH)),
    setWord(CPL, ring),
    setWord(EIP, get(NEW_EIP)),
    setWord(ESP, get(NEW_ESP)),
    setWord(BUDGET, add(word(BUDGET), -1)),
  ];
}

export function interruptCode(vector: Expression, miss: Code): Code {
  const host = get(Local.host);
  const eflags = or(word(CONTROL_FLAGS), PACKED_FLAGS);
  const openGate = PRESENT | DPL_3 | (SystemType.interruptGate << 8);
  return [
    when(or(ne(word(CPL), 3), and(word(CONTROL_FLAGS), AC | NT), isZero(and(attributesOf(TR), CODE))), miss),
    locateInTable(IDTR, shl(vector, 3), 8, miss),
    set(GATE, load(4, host, 4)),
    when(ne(and(get(GATE), 0xff00 & ~TRAP_GATE_BIT), openGate), miss),
    set(CODE_SELECTOR, load(2, host, 2)),
    set(NEW_EIP, or(load(2, host), and(get(GATE), 0xffff0000))),
    locateInTable(TR, 4, 6, miss),
    set(NEW_ESP, add(load(4, host), -FRAME_BYTES)),
    set(STACK_SELECTOR, load(2, host, 4)),
    readSegments(0, miss),
    locate(tableFor(true, false), get(NEW_ESP), FRAME_BYTES, Local.host, miss),

    FLAG_WORDS.map(([index, local]) => set(local, word(index))),
    [add(word(EIP), 2), selectorOf(CS), eflags, word(ESP), selectorOf(SS)].map((slot, index) =>
      store(4, host, slot, 4 * index),
    ),
    setWord(CONTROL_FLAGS, and(word(CONTROL_FLAGS), select(and(get(GATE), TRAP_GATE_BIT), -1, ~IF))),
    arrive(0),
    reportInterrupt(vector),
  ];
}

export function interruptReturnCode(miss: Code): Code {
  const frame = get(Local.host);
  const flags = get(FLAGS);
  const staysLoaded = (register: number): Expression =>
    or(
      isZero(xor(privilegeOf(attributesOf(register)), 3)),
      isZero(or(attributesOf(register), selectorOf(register))),
    );
  return [
    when(or(word(CPL), and(word(CONTROL_FLAGS), AC | NT)), miss),
    when(isZero(and(staysLoaded(DS), ...[ES, FS, GS].map(staysLoaded))), miss),
    locate(tableFor(false, false), word(ESP), FRAME_BYTES, Local.host, miss),
    set(NEW_EIP, load(4, frame)),
    set(CODE_SELECTOR, load(2, frame, 4)),
    set(FLAGS, load(4, frame, 8)),
    set(NEW_ESP, load(4, frame, 12)),
    set(STACK_SELECTOR, load(2, frame, 16)),
    when(and(flags, ~PLAIN_FLAGS), miss),
    readSegments(3, miss),

    unpackFlags(flags),
    FLAG_WORDS.map(([index, local]) => setWord(index, get(local))),
    setWord(CONTROL_FLAGS, or(and(flags, ~ARITHMETIC_FLAGS), 0x2)),
    setWord(JUMP_SOURCE, word(EIP)),
    setWord(JUMP_TARGET, get(NEW_EIP)),
    arrive(3),
    reportReturn(),
  ];
}
