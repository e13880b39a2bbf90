import { DebuggerError } from '../errors';

/** Past this many, only the passes that matched are remembered. */
const MOST_PASSES = 50_000;

const TESTS: Readonly<Record<string, (count: number, number: number) => boolean>> = {
  '==': (count, number) => count === number,
  '=': (count, number) => count === number,
  '!=': (count, number) => count !== number,
  '>': (count, number) => count > number,
  '>=': (count, number) => count >= number,
  '<': (count, number) => count < number,
  '<=': (count, number) => count <= number,
  '%': (count, number) => count % number === 0,
};

/**
 * Numbers a breakpoint's passes, from the step at which it was set. A pass keeps its number however often
 * it is replayed, and those before that step are numbered backwards from it.
 */
export class HitCount {
  private readonly matches: (count: number) => boolean;
  /** By step. The passes that were found in reverse have negative numbers. */
  private readonly numbers = new Map<number, number>();
  private forwards = 0;
  private backwards = 0;
  /** Every pass from `earliest` to `latest` has been counted. */
  private earliest = Infinity;
  private latest = -Infinity;

  /** @param text Such as `5`, `>= 5` or `% 5`. */
  constructor(text: string) {
    const [, operator = '==', digits] = /^\s*(==?|!=|[<>]=?|%)?\s*(\d+)\s*$/.exec(text) ?? [];
    if (digits === undefined || (operator === '%' && Number(digits) === 0)) {
      throw new DebuggerError(`The hit count "${text}" is not of the form 5, >= 5, < 5 or % 5.`);
    }
    this.matches = (count) => TESTS[operator](count, Number(digits));
  }

  /** Counts a pass of a run forwards, and tells whether it is one to stop at. */
  pass(step: number): boolean {
    if (step < this.earliest) {
      this.numbers.clear();
      [this.forwards, this.backwards, this.earliest] = [0, 0, step];
    } else if (step <= this.latest) return this.recall(step);
    this.latest = step;
    return this.record(step, ++this.forwards);
  }

  /** The same in reverse. Passes must come latest first. */
  passBackwards(step: number): boolean {
    if (step >= this.earliest) return this.recall(step);
    this.earliest = step;
    this.latest = Math.max(this.latest, step);
    return this.record(step, -++this.backwards);
  }

  /** The passes from this step on will never have happened. */
  dropFrom(step: number): void {
    if (step > this.latest) return;
    this.latest = step - 1;
    this.forwards = 0;
    for (const [passed, number] of this.numbers) {
      if (passed >= step) this.numbers.delete(passed);
      else this.forwards = Math.max(this.forwards, number);
    }
  }

  private recall(step: number): boolean {
    const number = this.numbers.get(step);
    return number !== undefined && this.matches(Math.abs(number));
  }

  private record(step: number, number: number): boolean {
    const isMatch = this.matches(Math.abs(number));
    if (this.numbers.size < MOST_PASSES * (isMatch ? 2 : 1)) this.numbers.set(step, number);
    return isMatch;
  }
}
