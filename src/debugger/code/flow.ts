import { EAX, ECX, EDX, ESP } from '../../machine/cpu/registers';
import { FIRST_SEGMENT, type Operation } from './decode';
import {
  apply,
  CONSTANT,
  copyState,
  forget,
  isStartingValue,
  meet,
  moveStack,
  push,
  stackOffset,
  startingState,
  valueOf,
  type State,
} from './state';

/** Past this, a routine is left half followed: its frames are then found by other means. */
const MOST_VISITS = 20_000;

/** What a call does, as its caller sees it. */
export interface CallEffect {
  returns: boolean;
  /** Bytes of arguments that the callee removes. */
  pops: number;
  /** A bit for each register that may change. */
  changes: number;
}

export const CDECL: CallEffect = { returns: true, pops: 0, changes: (1 << EAX) | (1 << ECX) | (1 << EDX) };

export interface Code {
  operationAt(address: number): Operation;
  effectOf(target: number): CallEffect;
  /** Whether something calls this address, or the symbol table says that a function begins here. */
  isRoutine(address: number): boolean;
  /** The code addresses that are listed from this address on. */
  jumpTable(address: number): number[];
}

/** All that can run from one address until it returns. */
export interface Routine {
  states: Map<number, State>;
  /** Its `ret` and `iret` instructions. */
  exits: Operation[];
  /** Whether it goes somewhere that could not be followed. */
  open: boolean;
}

function jumpTargets(code: Code, operation: Operation, state: State): number[] {
  if (operation.target !== undefined) return [operation.target];
  const [operand] = operation.operands;
  if (operand.kind === 'memory' && operand.indexed && operand.base === undefined) {
    return code.jumpTable(operand.displacement >>> 0);
  }
  const value = valueOf(state, operand);
  return value?.base === CONSTANT ? [value.offset >>> 0] : [];
}

function applyCall(state: State, { changes, pops }: CallEffect): void {
  const top = stackOffset(state.registers[ESP]) ?? -Infinity;
  for (const offset of state.slots.keys()) if (offset < top) state.slots.set(offset, undefined);
  forget(state, changes);
  moveStack(state, pops);
}

/** Changes `state` to what holds after the instruction, and gives the addresses that may come next. */
function advance(code: Code, operation: Operation, state: State, isHandler: boolean): number[] {
  const { flow, next, target } = operation;
  // Code that seems to run on from a call into another routine follows a call that never returns.
  const afterCall = (): number[] => (code.isRoutine(next) ? [] : [next]);
  switch (flow) {
    case 'next':
    case 'branch':
      apply(state, operation, isHandler);
      return target === undefined ? [next] : [next, target];
    case 'jump':
      return jumpTargets(code, operation, state);
    case 'interrupt':
      forget(state, 1 << EAX);
      return afterCall();
    case 'call': {
      if (target === next) {
        push(state, undefined);
        return [next];
      }
      const effect = target === undefined ? CDECL : code.effectOf(target);
      applyCall(state, effect);
      return effect.returns ? afterCall() : [];
    }
    default:
      return [];
  }
}

/** Follows the stack pointer and the saved registers along every path from `start`. */
export function followRoutine(code: Code, start: number, isHandler: boolean): Routine {
  const states = new Map([[start, startingState()]]);
  const exits = new Map<number, Operation>();
  const pending = [start];
  let open = false;
  for (let visits = 0; pending.length > 0 && visits < MOST_VISITS; visits++) {
    const operation = code.operationAt(pending.pop()!);
    const state = copyState(states.get(operation.address)!);
    const successors = advance(code, operation, state, isHandler);
    if (operation.flow === 'return' || operation.flow === 'interruptReturn') {
      exits.set(operation.address, operation);
    }
    if (operation.flow === 'jump' && successors.length === 0) open = true;
    for (const address of successors) {
      const known = states.get(address);
      if (!known) states.set(address, successors.length > 1 ? copyState(state) : state);
      if (!known || meet(known, state)) pending.push(address);
    }
  }
  return { states, exits: [...exits.values()], open: open || pending.length > 0 };
}

export function effectOfRoutine({ states, exits, open }: Routine): CallEffect {
  const returns = exits.filter(({ flow }) => flow === 'return');
  if (returns.length === 0) return { ...CDECL, returns: open };
  let changes = 0;
  for (const { address } of returns) {
    const { registers } = states.get(address)!;
    // Where the depth was lost, so were the pops: take it that the routine keeps to the convention.
    if (stackOffset(registers[ESP]) === undefined) changes |= CDECL.changes;
    else {
      for (let register = 0; register < FIRST_SEGMENT; register++) {
        if (!isStartingValue(registers[register], register)) changes |= 1 << register;
      }
    }
  }
  const [operand] = returns[0].operands;
  return { returns: true, changes, pops: operand.kind === 'immediate' ? operand.value : 0 };
}
