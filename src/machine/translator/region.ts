/** Finds the code of one page that is worth translating, and cuts it into blocks. */
import type { Instruction } from '../cpu/instruction';
import { PAGE_SIZE } from '../layout';
import { ruleFor } from './rules';

const CONDITIONAL = new Set(['jcc', 'jcxz', 'loop', 'loope', 'loopne']);
const UNCONDITIONAL = new Set(['jmp', 'call', 'ret', 'int', 'iret']);

/** Places are offsets in the page. */
export interface PageSource {
  decode(offset: number): Instruction | undefined;
  hasRun(offset: number): boolean;
  hasBreakpoint(offset: number): boolean;
}

export interface Block {
  /** From 1, in the order of addresses. */
  readonly number: number;
  readonly offset: number;
  readonly instructions: readonly Instruction[];
  /** Where it runs on to, if it may. That need not be a block, nor in the page. */
  readonly next?: number;
  /** Where its direct branch goes. */
  readonly target?: number;
  /** Whether a jump from anywhere may start here. */
  readonly isEntry: boolean;
}

export interface Region {
  readonly blocks: readonly Block[];
  readonly byOffset: ReadonlyMap<number, Block>;
}

function isBranch({ mnemonic }: Instruction): boolean {
  return CONDITIONAL.has(mnemonic) || UNCONDITIONAL.has(mnemonic);
}

function directTarget(instruction: Instruction, end: number): number | undefined {
  const { mnemonic, first } = instruction;
  const direct = CONDITIONAL.has(mnemonic) || mnemonic === 'jmp' || mnemonic === 'call';
  return direct && first.kind === 'immediate' ? end + first.value : undefined;
}

export function findRegion(source: PageSource, roots: Iterable<number>, mostInstructions: number): Region {
  const entries = new Set(roots);
  const leaders = new Set(entries);
  const found = new Map<number, Instruction>();
  const seen = new Set<number>();
  // The loop sees what is added to the set on the way.
  for (const leader of leaders) {
    for (let offset = leader; offset >= 0 && offset < PAGE_SIZE && found.size < mostInstructions;) {
      if (seen.has(offset)) {
        leaders.add(offset);
        break;
      }
      seen.add(offset);
      const instruction = source.decode(offset);
      if (!instruction) break;
      const end = offset + instruction.length;
      const translated = ruleFor(instruction) !== undefined && !source.hasBreakpoint(offset);
      if (translated) found.set(offset, instruction);
      const target = directTarget(instruction, end);
      if (target !== undefined) {
        leaders.add(target);
        if (target <= offset || !translated) entries.add(target);
      }
      if (translated && CONDITIONAL.has(instruction.mnemonic)) {
        leaders.add(end);
      } else if (!translated || isBranch(instruction)) {
        // What follows a call may be data, so it is taken only once it has run.
        const comesBack = instruction.mnemonic !== 'jmp' && instruction.mnemonic !== 'ret';
        if (comesBack && source.hasRun(end)) [leaders, entries].forEach((set) => set.add(end));
      }
      if (!translated || isBranch(instruction)) break;
      offset = end;
    }
  }
  const starts = [...leaders].filter((offset) => found.has(offset)).sort((a, b) => a - b);
  const blocks = starts.map((offset, index) => ({
    number: index + 1,
    offset,
    isEntry: entries.has(offset),
    ...blockFrom(offset, found, leaders),
  }));
  return { blocks, byOffset: new Map(blocks.map((block) => [block.offset, block])) };
}

function blockFrom(
  offset: number,
  found: ReadonlyMap<number, Instruction>,
  leaders: ReadonlySet<number>,
): Pick<Block, 'instructions' | 'next' | 'target'> {
  const instructions: Instruction[] = [];
  for (;;) {
    const last = found.get(offset)!;
    instructions.push(last);
    offset += last.length;
    if (isBranch(last) || leaders.has(offset) || !found.has(offset)) {
      const next = UNCONDITIONAL.has(last.mnemonic) ? undefined : offset;
      return { instructions, next, target: directTarget(last, offset) };
    }
  }
}
