import type { AddressSpace } from '../../machine/address-space';
import { instructionAt, type InstructionFacts } from '../../system/instruction-facts';

const MOST_INSTRUCTIONS = 500;
const MOST_WORDS = 64;

/** A word that the gate has put on the stack. */
export interface PushedWord {
  /** Empty if it is no register's value. */
  register: string;
  by: InstructionFacts;
}

export interface GatePoint {
  instruction: InstructionFacts;
  /** What lies under the CPU's frame before the instruction runs, first pushed first. */
  words: readonly PushedWord[];
  afterHandler: boolean;
}

function wordsAfter(instruction: InstructionFacts, words: readonly PushedWord[]): readonly PushedWord[] {
  const adjustment = /^(add|sub) esp, (\w+)$/.exec(instruction.text);
  const count = adjustment ? Math.min(Number(adjustment[2]) >> 2, MOST_WORDS) : 0;
  const dropped = adjustment?.[1] === 'add' ? count : instruction.pops.length;
  const pushed = adjustment?.[1] === 'sub' ? Array<string>(Math.max(count, 0)).fill('') : instruction.pushes;
  return [
    ...words.slice(0, Math.max(0, words.length - dropped)),
    ...pushed.map((register) => ({ register, by: instruction })),
  ];
}

/** The gate's instructions as they are in memory, with the frame that it has built at each. */
export class GateMap {
  readonly points = new Map<number, GatePoint>();
  /** The call of the handler: through a pointer if the gate has such a call, else its first call. */
  readonly dispatch?: GatePoint;

  constructor(memory: AddressSpace, entry: number | undefined) {
    this.dispatch = this.follow(memory, entry, 'indirectCall') ?? this.follow(memory, entry, 'call');
  }

  get iret(): GatePoint | undefined {
    return [...this.points.values()].find(({ instruction }) => instruction.flow === 'iret');
  }

  /** Where the handler returns to. */
  get resumption(): number | undefined {
    return this.dispatch && this.dispatch.instruction.address + this.dispatch.instruction.length;
  }

  private follow(
    memory: AddressSpace,
    entry: number | undefined,
    dispatchFlow: 'call' | 'indirectCall',
  ): GatePoint | undefined {
    type Path = Omit<GatePoint, 'instruction'> & { address: number };
    const paths: Path[] = entry === undefined ? [] : [{ address: entry, words: [], afterHandler: false }];
    let dispatch: GatePoint | undefined;
    this.points.clear();
    while (paths.length > 0 && this.points.size < MOST_INSTRUCTIONS) {
      // The way out is shared with the path that refuses a call, and belongs to the one that made it.
      const { address, words, afterHandler } = paths.pop()!;
      const known = this.points.get(address);
      const instruction =
        known && (known.afterHandler || !afterHandler) ? undefined : instructionAt(memory, address);
      if (!instruction) continue;
      const point = { instruction, words, afterHandler };
      this.points.set(address, point);
      const { flow, target, length } = instruction;
      if (flow === dispatchFlow) dispatch ??= point;
      const next = {
        words: wordsAfter(instruction, words),
        afterHandler: afterHandler || point === dispatch,
      };
      if ((flow === 'jump' || flow === 'branch') && target !== undefined)
        paths.push({ ...next, address: target });
      if (['next', 'branch', 'call', 'indirectCall', 'int'].includes(flow))
        paths.push({ ...next, address: address + length });
    }
    return dispatch;
  }
}
