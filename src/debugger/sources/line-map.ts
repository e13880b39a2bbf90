import { diffArrays } from 'diff';

/** Texts that differ by more lines than this have nothing in common that is worth the time to find. */
const MOST_EDITS = 1000;

/** Lines that are in both texts, from these 1-based numbers on. */
interface Run {
  built: number;
  current: number;
  count: number;
}

/** Carries line numbers between a file as it was built and as it is now. */
export class LineMap {
  private readonly runs: Run[] = [];

  constructor(builtText: readonly string[], currentText: readonly string[]) {
    const trimmed = (text: readonly string[]): string[] => text.map((line) => line.trim());
    const changes = diffArrays(trimmed(builtText), trimmed(currentText), { maxEditLength: MOST_EDITS });
    let [built, current] = [1, 1];
    for (const { added, removed, count } of changes ?? []) {
      if (!added && !removed) this.runs.push({ built, current, count });
      if (!added) built += count;
      if (!removed) current += count;
    }
  }

  /** Undefined for a line that is new or changed. */
  builtLine(line: number): number | undefined {
    const run = this.runs.findLast(({ current }) => current <= line);
    return run && line < run.current + run.count ? run.built + line - run.current : undefined;
  }

  /** A line that was changed or removed is found where it used to be. */
  currentLine(line: number): number {
    const index = this.runs.findLastIndex(({ built }) => built <= line);
    const { built = 1, current = 1 } = this.runs[index] ?? {};
    return Math.min(current + line - built, this.runs[index + 1]?.current ?? Infinity);
  }
}
