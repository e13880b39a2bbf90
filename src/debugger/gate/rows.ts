import { isErrorResult } from '../../calls/errors';
import { vectorName } from '../../machine/cpu/fault';
import { vectorText } from '../../system/format';
import type { System } from '../../system/system';
import type { LoggedPoint, LoggedTransition, TransitionLog } from '../../system/transitions';
import { exceptionName } from '../explain/fault';
import type { CodePoint, RingTransition, TransitionPage, TransitionQuery, TransitionRow } from './model';
import { sourceAt } from './places';

const MOST_ROWS = 5000;
const IRQ_NAMES: Readonly<Record<number, string>> = {
  0: 'timer',
  1: 'keyboard',
  4: 'serial port',
  8: 'clock',
};
const CSD_HOST_IRQ = 5;

export function ringTransition({
  before,
  after,
  kind,
  vector,
  pid,
  step,
  call,
}: LoggedTransition): RingTransition {
  const cause = after.ring > before.ring ? 'return' : kind === 'timer' ? 'irq' : kind;
  return { from: before.ring, to: after.ring, cause, vector, pid: pid || undefined, step, syscall: call };
}

function entryTitle({ pc, guest }: System, { kind, enteredBy = kind, vector }: LoggedTransition): string {
  if (vector === undefined) return 'call into the kernel';
  if (enteredBy === 'syscall') return `int ${vectorText(vector)}`;
  if (enteredBy === 'fault') return `${vectorName(vector)} ${exceptionName(vector).toLowerCase()}`;
  const irq = pc.irqOf(vector);
  if (irq === undefined) return `interrupt ${vectorText(vector)}`;
  const name = guest.kind === 'csd' && irq === CSD_HOST_IRQ ? 'host device' : IRQ_NAMES[irq];
  return name === undefined ? `IRQ ${irq}` : `IRQ ${irq} ${name}`;
}

/** A return's result is not part of it. */
export function titleOf(system: System, logged: LoggedTransition): string {
  if (logged.call) return logged.call.text;
  if (logged.after.ring < logged.before.ring) return entryTitle(system, logged);
  if (logged.enteredBy !== undefined) return `return from ${entryTitle(system, logged)}`;
  return logged.pid === 0 ? `entry to ring ${logged.after.ring}` : `start of process ${logged.pid}`;
}

function rowAt(system: System, log: TransitionLog, index: number): TransitionRow {
  const logged = log.at(index);
  const point = ({ cs, eip, ss, esp }: LoggedPoint): CodePoint => {
    return {
      cs,
      eip,
      ss,
      esp,
      symbol: system.symbols.describe(eip, logged),
      source: sourceAt(system, eip, logged),
    };
  };
  return {
    ...ringTransition(logged),
    index,
    title: titleOf(system, logged),
    timer: logged.kind === 'timer',
    failed: isErrorResult(logged.call?.result ?? 0),
    before: point(logged.before),
    after: point(logged.after),
    instructions: logged.instructions,
  };
}

export function transitionPage(system: System, log: TransitionLog, query: TransitionQuery): TransitionPage {
  const matches: number[] = [];
  let beforePresent = 0;
  for (let index = log.first; index < log.end; index++) {
    if (query.kinds && !query.kinds.includes(log.kindAt(index))) continue;
    matches.push(index);
    if (index < log.present) beforePresent++;
  }
  const count = Math.max(0, Math.min(query.count, MOST_ROWS));
  const start = Math.max(0, Math.min(query.start ?? beforePresent - count, matches.length));
  return {
    rows: matches.slice(start, start + count).map((index) => rowAt(system, log, index)),
    start,
    matching: matches.length,
    forgotten: log.first,
    step: system.machine.steps,
    earliestStep: system.history?.earliest,
  };
}
