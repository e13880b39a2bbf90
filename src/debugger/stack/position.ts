import type { SourceOrigin } from '../../objects/model';
import { originsOutwards } from '../../objects/origins';
import type { Thread } from '../thread';

/** The lines that lead to an instruction: the one outside every macro first, its own last. */
export function originChain(origin: SourceOrigin | undefined): SourceOrigin[] {
  return originsOutwards(origin).reverse();
}

/** The chain of an address as linked. Empty where there is no line. */
export function chainAt(thread: Thread, site: number): SourceOrigin[] {
  return originChain(thread.imageAt(site)?.lineAt(site)?.origin);
}

/** Whether two origins are one line in one expansion. */
export function isSameLine(a: SourceOrigin | undefined, b: SourceOrigin | undefined): boolean {
  return a !== undefined && a.line === b?.line && a.file === b.file && a.expansion === b.expansion;
}

/**
 * How many macros deep a stop at `site` is shown. A macro that only begins there has not been entered:
 * its call is the next line to run, unless the user was already inside it, at one of `entered`.
 */
export function shownDepth(thread: Thread, site: number, entered: readonly SourceOrigin[] = []): number {
  const chain = chainAt(thread, site);
  const before = chainAt(thread, site - 1);
  const isInside = (depth: number): boolean =>
    [before, entered].some((other) => other[depth]?.expansion === chain[depth].expansion);
  let depth = 0;
  while (depth + 1 < chain.length && isInside(depth + 1)) depth++;
  return depth;
}
