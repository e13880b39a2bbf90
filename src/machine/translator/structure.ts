/**
 * WebAssembly has no `goto`. Blocks stay in the order of their addresses; a jump forward leaves a nest of
 * `block`s, and a jump backward repeats a `loop`. A jump into the middle of a loop goes to its head with
 * `Local.target` set, and is passed on from there.
 */
import type { Block, Region } from './region';
import { Local } from './state';
import {
  below,
  block,
  branch,
  branchTable,
  get,
  loop,
  newLabel,
  set,
  sub,
  when,
  type Code,
  type Label,
} from './wasm';

/** Up to here, comparisons are quicker than a table of jumps. */
const MOST_COMPARISONS = 8;
const TARGET = get(Local.target);

export class Structure {
  /** A branch here, with `Local.target` set, reaches any entry. */
  readonly top = newLabel();
  /** By the number of a loop's first block, that of its last. Loops nest, and never overlap. */
  private readonly loopEnds = new Map<number, number>();
  /** The blocks that are reached through `Local.target`. */
  private readonly landings = new Set<number>();
  private readonly predecessors = new Map<number, number>();
  private readonly before: Label[];
  private readonly again: Label[];

  constructor(private readonly region: Region) {
    const { blocks } = region;
    this.before = Array.from({ length: blocks.length + 1 }, newLabel);
    this.again = this.before.map(newLabel);
    const edges = blocks.flatMap((from) => this.successors(from).map((to) => [from.number, to.number]));
    for (const [from, to] of edges) {
      this.predecessors.set(to, (this.predecessors.get(to) ?? 0) + 1);
      if (to <= from) this.loopEnds.set(to, from);
    }
    for (const head of [...this.loopEnds.keys()].sort((a, b) => b - a)) {
      for (let inner = head + 1; inner <= this.loopEnds.get(head)!; inner++) {
        this.loopEnds.set(head, Math.max(this.loopEnds.get(head)!, this.loopEnds.get(inner) ?? 0));
      }
    }
    for (const { number, isEntry } of blocks) if (isEntry) this.landings.add(number);
    for (const [from, to] of edges) if (to > from && this.doorTo(from, to) !== to) this.landings.add(to);
  }

  successors({ next, target }: Block): Block[] {
    return [next, target].flatMap((offset) =>
      offset === undefined ? [] : (this.region.byOffset.get(offset) ?? []),
    );
  }

  hasOneWayIn({ number }: Block): boolean {
    return !this.landings.has(number) && this.predecessors.get(number) === 1;
  }

  jump({ number: from }: Block, { number: to }: Block): Code {
    if (to <= from) return branch(this.again[to]);
    const door = this.doorTo(from, to);
    return [door === to ? [] : set(Local.target, to), branch(this.before[door])];
  }

  /** `bodies` has the code of each block, in order; each ends in a branch. */
  arrange(bodies: readonly Code[]): Code {
    return loop(this.top, this.arrangeRange(1, bodies.length, false, bodies));
  }

  /** The head of the outermost loop that a forward jump enters; or else its target. */
  private doorTo(from: number, to: number): number {
    let door = from + 1;
    while (door < to && (this.loopEnds.get(door) ?? 0) < to) door++;
    return door;
  }

  private arrangeRange(first: number, last: number, isLoop: boolean, bodies: readonly Code[]): Code {
    const items: { start: number; label: Label; code: Code }[] = [];
    const routes: { start: number; label: Label }[] = [];
    for (let start = first; start <= last;) {
      const isHead = isLoop && start === first;
      const loopEnd = isHead ? undefined : this.loopEnds.get(start);
      const end = loopEnd ?? start;
      const code = loopEnd
        ? loop(this.again[start], this.arrangeRange(start, end, true, bodies))
        : [this.landings.has(start) ? set(Local.target, 0) : [], bodies[start - 1]];
      const item = { start, label: isHead ? newLabel() : this.before[start], code };
      items.push(item);
      if (isHead || [...this.landings].some((landing) => landing >= start && landing <= end))
        routes.push(item);
      start = end + 1;
    }
    // In a loop, the common case is no target at all, and that must cost one comparison.
    const head = isLoop ? routes.shift() : undefined;
    let code = routes.length === 0 ? [] : this.route(routes);
    if (head && routes.length > 0) code = when(below(first, TARGET), code);
    for (const item of items) code = [block(item.label, code), item.code];
    return code;
  }

  private route(routes: readonly { start: number; label: Label }[]): Code {
    if (routes.length === 1) return branch(routes[0].label);
    if (routes.length > MOST_COMPARISONS) {
      const labels = routes.flatMap(({ start, label }, index) =>
        new Array<Label>((routes[index + 1]?.start ?? start + 1) - start).fill(label),
      );
      return branchTable(sub(TARGET, routes[0].start), labels);
    }
    const half = routes.length >> 1;
    return [
      when(below(TARGET, routes[half].start), this.route(routes.slice(0, half))),
      this.route(routes.slice(half)),
    ];
  }
}
