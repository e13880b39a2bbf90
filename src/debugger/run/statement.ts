import type { LineSpan, SourceOrigin } from '../../objects/model';
import { isSameLine, originChain } from '../stack/position';
import type { Thread } from '../thread';

/** A compiler spreads one line over many places. In assembly, each place is a statement of its own. */
export function isCompiled({ file }: SourceOrigin): boolean {
  return /\.(c|h|cc|cpp|cxx|hpp|rs|zig)$/i.test(file);
}

/** What one step by line runs: an instruction, a macro's whole expansion, or a line of C. */
export class Statement {
  private constructor(
    private readonly thread: Thread,
    private readonly span: LineSpan,
    private readonly chain: SourceOrigin[],
    private readonly depth: number,
    private readonly isExpansion: boolean,
  ) {}

  /**
   * The statement that holds an address, `depth` macros deep. Undefined where there is no line.
   * With `onlyExpansion`, a function that is inlined there counts without the rest of its line.
   */
  static at(thread: Thread, pc: number, depth: number, onlyExpansion = false): Statement | undefined {
    const span = spanAt(thread, pc);
    if (!span) return undefined;
    const chain = originChain(span.origin);
    const isExpansion = depth + 1 < chain.length && (onlyExpansion || !isCompiled(span.origin));
    return new Statement(thread, span, chain, Math.min(depth, chain.length - 1), isExpansion);
  }

  /** Whether it is one line of assembly that calls no macro. */
  get isSingle(): boolean {
    return !this.isExpansion && !isCompiled(this.span.origin);
  }

  holds(pc: number): boolean {
    const { chain, depth } = this;
    const span = spanAt(this.thread, pc);
    if (!span || this.isSingle) return span === this.span;
    const other = originChain(span.origin);
    if (!this.isExpansion) return isSameLine(other[depth], chain[depth]);
    return other[depth + 1]?.expansion === chain[depth + 1].expansion;
  }

  /** Whether `pc` lies in a function that is inlined in it. */
  inlinesAt(pc: number): boolean {
    return this.holds(pc) && originChain(spanAt(this.thread, pc)!.origin).length > this.depth + 1;
  }

  /** Whether arriving at `pc` goes on with it. A line of assembly that jumps to itself has begun again. */
  continuesAt(pc: number): boolean {
    return this.holds(pc) && !(this.isSingle && this.thread.linkedAddress(pc) === this.span.start);
  }
}

export function spanAt(thread: Thread, pc: number): LineSpan | undefined {
  const site = thread.linkedAddress(pc);
  return thread.imageAt(site)?.lineAt(site);
}

/** Whether a step by line may end here: anywhere in assembly, but only where a line of C begins. */
export function isStoppingPlace(thread: Thread, pc: number): boolean {
  const span = spanAt(thread, pc);
  if (!span || !isCompiled(span.origin)) return true;
  return span.role !== 'passing' && span.start === thread.linkedAddress(pc);
}
