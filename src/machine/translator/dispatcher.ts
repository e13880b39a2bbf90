import type { Cpu } from '../cpu/cpu';
import { CPL, EIP } from '../cpu/registers';
import { CODE_TABLE, PAGE_MASK, USER_TABLE } from '../layout';
import type { TripJournal } from '../trip-journal';
import { REPORTS } from './journal-code';
import { interruptCode, interruptReturnCode } from './ring-code';
import { Exit, Local, rowOf, word } from './state';
import {
  add,
  and,
  branch,
  branchIf,
  callTable,
  compile,
  eq,
  get,
  isZero,
  load,
  loop,
  newLabel,
  returns,
  select,
  set,
  shl,
  shr,
  when,
  type Compiled,
} from './wasm';

/** Compiles the loop that goes from one translated page to the next. It gives `lookUp` or `interpret`. */
export function createDispatcher(cpu: Cpu, journal: TripJournal, table: WebAssembly.Table): Compiled {
  const next = newLabel();
  const exit = get(Local.exit);
  const row = get(Local.address);
  const interpret = returns(Exit.interpret);
  const body = loop(
    next,
    set(Local.address, add(rowOf(word(EIP)), select(eq(word(CPL), 3), USER_TABLE, 0))),
    set(Local.host, load(4, row, CODE_TABLE)),
    when(isZero(get(Local.host)), returns(Exit.lookUp)),
    set(Local.target, load(2, add(get(Local.host), shl(and(word(EIP), PAGE_MASK), 1)))),
    when(isZero(get(Local.target)), returns(Exit.lookUp)),
    set(Local.exit, callTable(load(4, row, CODE_TABLE + 4), get(Local.target))),
    branchIf(eq(exit, Exit.lookUp), next),
    when(eq(exit, Exit.interpret), interpret),
    when(eq(exit, Exit.interruptReturn), interruptReturnCode(interpret), branch(next)),
    interruptCode(shr(exit, 8), interpret),
    branch(next),
  );
  return compile({
    locals: Local.long,
    body: [set(REPORTS, get(Local.target)), body],
    memory: cpu.memory.backing,
    table,
    imported: finishTransfer(cpu, journal),
  });
}

/** Reports an `int n`, or an `iret`, whose vector is -1. */
function finishTransfer(cpu: Cpu, journal: TripJournal): (...operands: number[]) => void {
  const { transfer, system } = cpu;
  return (vector, cs, eip, ss, esp, budget) => {
    journal.flush();
    const isReturn = vector < 0;
    transfer.kind = isReturn ? 'iret' : 'software';
    transfer.vector = vector;
    transfer.fromRing = isReturn ? 0 : 3;
    transfer.fromCs = cs;
    transfer.fromEip = eip >>> 0;
    transfer.fromSs = ss;
    transfer.fromEsp = esp >>> 0;
    cpu.reportCountedTransfer(isReturn ? 3 : 0, budget);
    if (system.interruptLine) cpu.endSlice();
  };
}
