import type { Instruction } from '../cpu/instruction';
import { EIP } from '../cpu/registers';
import { PAGE_MASK, PAGE_SIZE } from '../layout';
import { Emitter, type Ways } from './emitter';
import type { Producer } from './flag-code';
import type { Block, Region } from './region';
import { ruleFor } from './rules';
import { CACHED_WORDS, Exit, Local, setWord, word } from './state';
import { Structure } from './structure';
import {
  add,
  and,
  below,
  block,
  branch,
  branchIf,
  get,
  less,
  load,
  ne,
  newLabel,
  or,
  returns,
  set,
  shl,
  shr,
  when,
  xor,
  type Code,
  type Value,
} from './wasm';

/** Where a region runs. */
export interface Placement {
  /** The linear address of its page. */
  base: number;
  user: boolean;
  entryMap: number;
}

const BUDGET = get(Local.budget);

/**
 * The body of the function for one page. It takes the number of an entry, keeps the registers in locals,
 * calls nothing, and gives an `Exit`. Whatever is rare, a fault above all, it leaves to the interpreter.
 */
export function pageFunction(region: Region, placement: Placement): Code {
  return new PageFunction(region, placement).body();
}

class PageFunction {
  private readonly exit = newLabel();
  private readonly givingUp = newLabel();
  private readonly structure: Structure;
  /** By block: the most steps that can run from its start before the budget is checked again. */
  private readonly reach = new Map<Block, number>();
  private readonly producers = new Map<Block, Producer>();

  constructor(
    private readonly region: Region,
    private readonly placement: Placement,
  ) {
    this.structure = new Structure(region);
    // Every cycle passes an entry, and each entry checks the budget.
    for (const from of [...region.blocks].reverse()) {
      const further = this.structure.successors(from).map((to) => (to.isEntry ? 0 : this.reach.get(to)!));
      this.reach.set(from, from.instructions.length + Math.max(0, ...further));
    }
  }

  body(): Code {
    return [
      CACHED_WORDS.map(([index, local]) => set(local, word(index))),
      block(
        this.exit,
        block(this.givingUp, this.structure.arrange(this.region.blocks.map((from) => this.translate(from)))),
        set(Local.exit, Exit.interpret),
        set(Local.budget, add(BUDGET, shr(get(Local.eip), 12))),
        set(Local.eip, or(and(get(Local.eip), PAGE_MASK), this.placement.base)),
      ),
      CACHED_WORDS.map(([index, local]) => setWord(index, get(local))),
      setWord(EIP, get(Local.eip)),
      returns(get(Local.exit)),
    ];
  }

  private translate(from: Block): Code {
    const { base, user } = this.placement;
    const { instructions } = from;
    const out = new Emitter(this.waysFrom(from), user, this.producers.get(from) ?? 'unknown');
    let address = (base + from.offset) | 0;
    if (from.isEntry) out.emit(when(less(BUDGET, this.reach.get(from)!), this.giveUp(address, 0)));
    out.emit(set(Local.budget, add(BUDGET, -instructions.length)));
    instructions.forEach((instruction, index) => {
      out.begin(instruction, address, this.giveUp(address, instructions.length - index));
      guardTail(out, instruction);
      ruleFor(instruction)!.emit(out, instruction);
      address = out.next;
    });
    if (from.next !== undefined) out.emit(out.ways.jump(address));
    for (const to of this.structure.successors(from)) {
      if (this.structure.hasOneWayIn(to)) this.producers.set(to, out.producer);
    }
    return out.code;
  }

  /** There is one for each access to memory, so it is kept short: one word holds both numbers. */
  private giveUp(address: number, unspent: number): Code {
    return [set(Local.eip, (unspent << 12) | (address & PAGE_MASK)), branch(this.givingUp)];
  }

  private leave(exit: number, address: Value, unspent: number): Code {
    return [
      set(Local.exit, exit),
      set(Local.eip, address),
      unspent === 0 ? [] : set(Local.budget, add(BUDGET, unspent)),
      branch(this.exit),
    ];
  }

  private waysFrom(from: Block): Ways {
    const { base, entryMap } = this.placement;
    return {
      leave: (exit, address, unspent) => this.leave(exit, address, unspent),
      reachBeyond: this.reach.get(from)! - from.instructions.length,
      jump: (address) => {
        const to = this.region.byOffset.get((address - base) | 0);
        return to ? this.structure.jump(from, to) : this.leave(Exit.lookUp, address, 0);
      },
      jumpIndirectly: (address) => [
        when(
          below(xor(address, base), PAGE_SIZE),
          set(Local.target, load(2, shl(and(address, PAGE_MASK), 1), entryMap)),
          branchIf(get(Local.target), this.structure.top),
        ),
        this.leave(Exit.lookUp, address, 0),
      ],
    };
  }
}

/** An instruction that ends in the next page is checked each time, as nothing watches that page for it. */
function guardTail(out: Emitter, { bytes }: Instruction): void {
  const room = PAGE_SIZE - (out.address & PAGE_MASK);
  if (bytes.length <= room) return;
  const tail = out.locate((out.address + room) | 0, 1, false);
  bytes.subarray(room).forEach((byte, index) => out.emit(when(ne(load(1, tail, index), byte), out.giveUp)));
}
