import type { TransitionKind, TransitionPage, TransitionQuery, TransitionRow } from '../../dap/protocol';

/** Timer ticks are counted apart, so that they cannot crowd the calls out. */
const KEPT: { kinds: TransitionKind[]; count: number }[] = [
  { kinds: ['syscall', 'irq', 'fault', 'return'], count: 5000 },
  { kinds: ['timer'], count: 1000 },
];

export type TransitionSource = (query: TransitionQuery) => Promise<TransitionPage | undefined>;

/** Copies the newest transitions of a run that is ending: a short program is gone before anyone can look. */
export async function keepLastRun(source: TransitionSource): Promise<TransitionSource | undefined> {
  const pages = (await Promise.all(KEPT.map(source))).filter((page) => page !== undefined);
  if (pages.length === 0) return undefined;
  const kept = pages.flatMap(({ rows }) => rows).sort((first, second) => first.index - second.index);
  const forgotten = (kept.at(-1)?.index ?? -1) + 1 - kept.length;
  return async ({ kinds, start, count }) => {
    const rows = kept.filter((row) => kinds?.includes(kindOf(row)) ?? true);
    const first = start ?? Math.max(rows.length - count, 0);
    return {
      rows: rows.slice(first, first + count),
      start: first,
      matching: rows.length,
      forgotten,
      step: pages[0].step,
    };
  };
}

function kindOf({ timer, cause }: TransitionRow): TransitionKind {
  return timer ? 'timer' : cause;
}
