import { CONTROL_FLAGS, ESP, RF } from '../../machine/cpu/registers';
import type { TransferKind } from '../../machine/hooks';
import type { Remove } from '../../machine/observers';
import type { System } from '../../system/system';
import { decodeOperation, type Operation } from '../code/decode';
import { Mark } from './mark';

/** A way of running. It yields how many steps may run before it looks again, and may be given up at any yield. */
export type Move<T = void> = Generator<number, T, void>;

/** What running one instruction led to. */
export type Effect = 'next' | 'called' | 'interrupted';

/** The most that a callee is taken to pop, where another stack may lie just above. */
const MOST_POPPED = 256;
const REPEAT_PREFIXES = [0xf2, 0xf3];
const OTHER_PREFIXES = [0x26, 0x2e, 0x36, 0x3e, 0x64, 0x65, 0x66, 0x67];
const LONGEST_INSTRUCTION = 15;

export function operationAt({ machine }: System, address: number): Operation {
  return decodeOperation((from, length) => machine.linear.read(from, length), address);
}

/** Whether the next step goes on with a `rep` that has begun. If an interrupt broke in, its return has set RF. */
export function isRepeatUnderWay({ machine: { cpu, linear } }: System): boolean {
  if (cpu.system.repeatStep === cpu.steps) return true;
  if (!(cpu.registers[CONTROL_FLAGS] & RF)) return false;
  const first = linear.read(cpu.pc, LONGEST_INSTRUCTION).find((byte) => !OTHER_PREFIXES.includes(byte));
  return REPEAT_PREFIXES.includes(first ?? 0);
}

/** Runs at full speed until one of the hooks that `watch` sets calls `arrive`. */
function* until(watch: (arrive: () => true) => Remove[]): Move {
  let hasArrived = false;
  const removers = watch(() => (hasArrived = true));
  try {
    while (!hasArrived) yield Infinity;
  } finally {
    for (const remove of removers) remove();
  }
}

export function runTo({ machine }: System, addresses: Iterable<number>, accepts: () => boolean): Move {
  return until((arrive) =>
    Array.from(addresses, (address) => machine.addBreakpoint({ address, hit: () => accepts() && arrive() })),
  );
}

/** Runs until an interrupt, or a return from one, arrives where `accepts` says true. */
export function runToTransfer({ machine }: System, accepts: () => boolean): Move {
  return until((arrive) => [machine.addTransferHook(() => accepts() && arrive())]);
}

/** Runs until the call whose return address lies at `slot` has returned to `address`. */
export function runToReturn(system: System, address: number, slot: number): Move {
  const { cpu, linear } = system.machine;
  const mark = new Mark(system);
  const highest = system.guest.kind === 'csd' || mark.ring === 3 ? Infinity : slot + MOST_POPPED;
  const pushed = linear.read32(slot);
  return runTo(system, [address], () => {
    const esp = cpu.registers[ESP] >>> 0;
    // A deeper stack means recursion, unless the callee has left results where the return address was.
    const isOwn = esp > slot ? esp <= highest : slot - esp < MOST_POPPED && linear.read32(slot) !== pushed;
    return isOwn && mark.isThreadRunning;
  });
}

function* oneStep({ machine }: System): Move<TransferKind | undefined> {
  let kind: TransferKind | undefined;
  const remove = machine.addTransferHook((transfer) => {
    kind = transfer.kind;
    return false;
  });
  try {
    for (const { steps } = machine; machine.steps === steps;) yield 1;
  } finally {
    remove();
  }
  return kind;
}

/** `call .over` followed by a string, or by nothing, only fetches an address. */
function isTrueCall({ symbols }: System, { flow, target, next }: Operation): boolean {
  if (flow !== 'call' || target === next) return false;
  return target === undefined || symbols.lineAt(next)?.kind !== 'data';
}

export interface InstructionOptions {
  /** Whether to end in the callee or the handler, and not after its return. */
  into: boolean;
  /** Whether the handler of the fault that is due counts as such a handler. */
  intoFault?: boolean;
  /** Whether a `rep` runs only one round. */
  oneRound?: boolean;
}

/** Runs the thread's next instruction. Whatever interrupts it runs to its end, other processes included. */
export function* runInstruction(system: System, options: InstructionOptions): Move<Effect> {
  const { machine } = system;
  const { cpu } = machine;
  const mark = new Mark(system);
  const operation = operationAt(system, mark.pc);
  let kind: TransferKind | undefined;
  for (let hasRun = false; !hasRun;) {
    const wasHalted = cpu.halted;
    kind = yield* oneStep(system);
    if (kind === 'exception' && options.intoFault) return 'interrupted';
    const isDiverted = kind === 'irq' || kind === 'exception';
    if (isDiverted) yield* runToTransfer(system, () => mark.isResumed);
    if (isDiverted && cpu.pc !== mark.pc) return 'next';
    hasRun = !isDiverted && !wasHalted;
  }
  if (kind === 'software' || kind === 'sysenter') {
    if (options.into) return 'interrupted';
    // `sysexit` takes whatever stack the kernel gives it.
    const isBack = (): boolean =>
      kind === 'software' ? mark.isResumed : cpu.cpl === mark.ring && mark.isThreadRunning;
    yield* runToTransfer(system, isBack);
  } else if (isTrueCall(system, operation)) {
    if (options.into) return 'called';
    yield* kind === 'callGate'
      ? runToTransfer(system, () => cpu.pc === operation.next && mark.isThreadRunning)
      : runToReturn(system, operation.next, cpu.registers[ESP] >>> 0);
  } else if (cpu.system.repeatStep === machine.steps && !options.oneRound) {
    yield* runTo(system, [operation.next], () => mark.isResumed);
  }
  return 'next';
}
