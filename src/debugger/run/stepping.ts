import { ESP } from '../../machine/cpu/registers';
import type { System } from '../../system/system';
import { afterPrologue } from '../c';
import { DebuggerError } from '../errors';
import { ringOf, stackPointerOf, type MachineFrame } from '../stack/frame';
import { chainAt, shownDepth } from '../stack/position';
import { unwind } from '../stack/unwind';
import { currentThreadId, Thread } from '../thread';
import type { StopCause } from './cause';
import { Mark } from './mark';
import { operationAt, runInstruction, runTo, runToReturn, runToTransfer, type Move } from './moves';
import { isStoppingPlace, spanAt, Statement } from './statement';

/** A statement that takes more instructions than this has a loop, which then runs at full speed. */
const SINGLE_STEPS = 64;
const LARGEST_STATEMENT = 2000;

export interface StepRequest {
  kind: 'into' | 'over' | 'out';
  byInstruction: boolean;
  thread: Thread;
  /** How many macros deep the thread is shown. */
  depth: number;
  atFault: boolean;
}

/** Where control may leave a statement, and its instructions of which that cannot be told beforehand. */
function edgesOf(system: System, statement: Statement, into: boolean): Set<number> {
  const edges = new Set<number>();
  const reached = new Set([system.machine.cpu.pc]);
  for (const address of reached) {
    const { flow, next, target } = operationAt(system, address);
    const isEntered = flow === 'call' || flow === 'interrupt';
    const isKnown = isEntered ? !into : flow === 'next' || target !== undefined;
    if (
      !isKnown ||
      !statement.continuesAt(address) ||
      (into && statement.inlinesAt(address)) ||
      reached.size > LARGEST_STATEMENT
    ) {
      edges.add(address);
      continue;
    }
    if (flow !== 'jump') reached.add(next);
    if (target !== undefined && (!isEntered || spanAt(new Thread(system), next)?.kind === 'data')) {
      reached.add(target);
    }
  }
  return edges;
}

function* runToEdge(system: System, statement: Statement, into: boolean): Move {
  const mark = new Mark(system);
  const edges = edgesOf(system, statement, into);
  if (edges.has(mark.pc)) return;
  const frameBase = (): number => unwind(new Thread(system)).next().value?.base ?? 0;
  const base = frameBase();
  yield* runTo(system, edges, () => mark.isThreadRunning && frameBase() >= base);
}

/** From a callee's first instruction to its first line. False, with the call over, if it has no lines. */
function* enterCallee(system: System): Move<boolean> {
  const { cpu, linear } = system.machine;
  const thread = new Thread(system);
  const mark = new Mark(system);
  if (!spanAt(thread, mark.pc)) {
    yield* runToReturn(system, linear.read32(mark.esp) ?? 0, cpu.registers[ESP] >>> 0);
    return false;
  }
  const image = thread.imageAt(mark.pc);
  const body = image ? afterPrologue(image, mark.pc) : mark.pc;
  if (body !== mark.pc) yield* runTo(system, [body], () => mark.isThreadRunning);
  return true;
}

/** Runs until control leaves a statement. True if that was by stepping into something. */
function* runStatement(system: System, statement: Statement, into: boolean, atFault = false): Move<boolean> {
  const { cpu } = system.machine;
  for (let count = 1; ; count++) {
    if (count % SINGLE_STEPS === 0) yield* runToEdge(system, statement, into);
    else {
      const effect = yield* runInstruction(system, { into, intoFault: into && atFault && count === 1 });
      if (effect === 'interrupted' || (effect === 'called' && (yield* enterCallee(system)))) return true;
    }
    if (!statement.continuesAt(cpu.pc)) return false;
    if (into && statement.inlinesAt(cpu.pc)) return true;
  }
}

/**
 * Runs to the next line, `depth` macros deep; where there are no lines, to the next instruction.
 * Gives the statement from which it has stepped into something, if it has.
 */
function* runLine(
  system: System,
  into: boolean,
  depth: number,
  atFault: boolean,
): Move<Statement | undefined> {
  const { cpu } = system.machine;
  const thread = new Thread(system);
  let statement = Statement.at(thread, cpu.pc, depth);
  if (!statement) yield* runInstruction(system, { into, intoFault: into && atFault });
  for (let isFirst = true; statement; isFirst = false) {
    if (yield* runStatement(system, statement, into, atFault && isFirst)) return statement;
    statement = isStoppingPlace(thread, cpu.pc) ? undefined : Statement.at(thread, cpu.pc, depth);
  }
  return undefined;
}

function leaveFrame(system: System, frame: MachineFrame, caller: MachineFrame): Move {
  if (!frame.crossing) return runToReturn(system, caller.pc, frame.base!);
  const { cpu } = system.machine;
  const mark = new Mark(system);
  const isCsdProgram = system.guest.kind === 'csd' && ringOf(caller) === 3;
  return runToTransfer(
    system,
    () =>
      cpu.cpl === ringOf(caller) &&
      (isCsdProgram || cpu.registers[ESP] >>> 0 === stackPointerOf(caller)) &&
      mark.isThreadRunning,
  );
}

function* step(
  system: System,
  { kind, byInstruction, thread, depth, atFault }: StepRequest,
): Move<StopCause> {
  const { cpu } = system.machine;
  const current = new Thread(system);
  const site = (): number => current.linkedAddress(cpu.pc);
  const [frame, caller] = kind === 'out' ? unwind(thread) : [];
  const saved = thread.process?.saved;
  if (saved) {
    yield* runTo(system, [saved.eip], () => currentThreadId(system) === thread.id);
    if (kind !== 'out') return { reason: 'step' };
  }
  const chain = chainAt(current, site());
  const into = kind === 'into';
  let entered = chain.slice(0, depth + 1);
  if (kind === 'out' && (byInstruction || entered.length <= 1)) {
    yield* leaveFrame(system, frame, caller);
    entered = [];
  } else if (kind === 'out') {
    yield* runStatement(system, Statement.at(current, cpu.pc, entered.length - 2, true)!, false);
    entered.pop();
  } else if (byInstruction) {
    yield* runInstruction(system, { into, intoFault: into && atFault, oneRound: into });
  } else if (into && entered.length < chain.length) {
    return { reason: 'step', depth: entered.length };
  } else {
    const opened = yield* runLine(system, into, depth, atFault);
    if (opened?.inlinesAt(cpu.pc)) return { reason: 'step', depth: entered.length };
  }
  return { reason: 'step', depth: byInstruction ? Infinity : shownDepth(current, site(), entered) };
}

/** Throws, before anything has run, if there is nowhere to step to. */
export function planStep(system: System, request: StepRequest): Move<StopCause> {
  const { kind, thread, depth, byInstruction } = request;
  if (kind === 'out') {
    const [frame, caller] = unwind(thread);
    const isInMacro = !byInstruction && depth > 0 && chainAt(thread, frame.site).length > 1;
    if (!caller && !isInMacro)
      throw new DebuggerError('Nothing called this code, so there is nowhere to step out to.');
  }
  return step(system, request);
}
