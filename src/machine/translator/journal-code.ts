/** How translated code tells of an `int n` or an `iret`: by a call to the host, or by a note in the journal. */
import { BUDGET, CS_SELECTOR, EAX, EDI, EIP, ESP, SS_SELECTOR } from '../cpu/registers';
import {
  JOURNAL_LENGTH,
  JOURNAL_LIMIT,
  Note,
  NOTE_BYTES,
  NOTES,
  Patience,
  PATIENCE,
  PATIENT_NUMBERS,
} from '../trip-journal';
import { Local, word } from './state';
import {
  above,
  aboveOrEqual,
  add,
  and,
  block,
  branch,
  branchIf,
  callImport,
  get,
  isZero,
  load,
  ne,
  newLabel,
  or,
  set,
  shl,
  shr,
  store,
  when,
  xor,
  type Code,
  type Expression,
  type Label,
  type Value,
} from './wasm';

/** The dispatcher's argument. With `journal` added to a vector, trips through that may be written down. */
export const Reports = { none: 0, each: 1, journal: 0x100 } as const;
export const REPORTS = Local.budget;

const [FROM_CS, FROM_EIP, FROM_SS, FROM_ESP] = [Local.a, Local.b, Local.c, Local.left];
const LENGTH = Local.right;

const selectors = (cs: Value, ss: Value): Expression => or(cs, shl(ss, 16));
/** Not zero between the notes of a trip's two transfers. */
const isUnderWay = and(get(LENGTH), NOTE_BYTES);

/** It comes before a transfer changes any register. */
export function keepOrigin(): Code {
  return [
    set(FROM_CS, word(CS_SELECTOR)),
    set(FROM_EIP, word(EIP)),
    set(FROM_SS, word(SS_SELECTOR)),
    set(FROM_ESP, word(ESP)),
  ];
}

export function reportInterrupt(vector: Expression): Code {
  return report(vector, (tellNow) => [
    branchIf(
      or(
        ne(get(REPORTS), add(vector, Reports.journal)),
        aboveOrEqual(word(EAX), PATIENT_NUMBERS),
        above(get(LENGTH), JOURNAL_LIMIT),
        isUnderWay,
      ),
      tellNow,
    ),
    branchIf(isZero(load(1, word(EAX), PATIENCE)), tellNow),
  ]);
}

/** Only a return from the stack that the trip arrived on, to just after its `int`, completes it. */
export function reportReturn(): Code {
  const entry = (index: number): Expression => load(4, get(LENGTH), NOTES - NOTE_BYTES + 4 * index);
  return report(-1, (tellNow) => [
    branchIf(isZero(isUnderWay), tellNow),
    branchIf(
      or(
        xor(entry(ESP), get(FROM_ESP)),
        xor(entry(Note.fromEsp), word(ESP)),
        xor(add(entry(Note.fromEip), 2), word(EIP)),
        and(shr(word(EAX), 31), ne(load(1, entry(EAX), PATIENCE), Patience.always)),
      ),
      tellNow,
    ),
  ]);
}

function report(vector: Value, refusals: (tellNow: Label) => Code): Code {
  const [told, tellNow] = [newLabel(), newLabel()];
  const note = (index: number, operand: Value): Expression =>
    store(4, get(LENGTH), operand, NOTES + 4 * index);
  return when(
    get(REPORTS),
    block(
      told,
      block(
        tellNow,
        set(LENGTH, load(4, 0, JOURNAL_LENGTH)),
        refusals(tellNow),
        Array.from({ length: EDI + 1 }, (_, register) => note(register, word(register))),
        note(Note.fromSelectors, selectors(get(FROM_CS), get(FROM_SS))),
        note(Note.fromEip, get(FROM_EIP)),
        note(Note.fromEsp, get(FROM_ESP)),
        note(Note.toSelectors, selectors(word(CS_SELECTOR), word(SS_SELECTOR))),
        note(Note.toEip, word(EIP)),
        note(Note.budget, word(BUDGET)),
        store(4, 0, add(get(LENGTH), NOTE_BYTES), JOURNAL_LENGTH),
        branch(told),
      ),
      callImport(vector, ...[FROM_CS, FROM_EIP, FROM_SS, FROM_ESP].map(get), word(BUDGET)),
    ),
  );
}
