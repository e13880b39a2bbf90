import { EXECVE } from '../../calls/catalogue';
import type { Analysis } from '../model/analysis';
import { callNumberAt, fallsThrough, isSystemCall, type Step } from '../model/flow';
import { insertInstructions, siteOf, type Finding, type Lint } from './finding';

/** Of the functions in other files, only these are taken to return. */
const RETURNING = /^_?(f?printf|f?puts|f?putc|putchar|getchar|f?scanf|fflush|fgets|write|read|free|fclose)$/;
const DEEPEST_CALL = 200;

/** Follows each path from the entry point, and stops wherever the program might end. */
export const missingExit: Lint = (analysis) => {
  const entry = ['_start', 'main'].find((name) => analysis.flow.at(name));
  const first = entry && analysis.flow.at(entry);
  if (!first || analysis.isFlat) return [];
  const paths = new Paths();
  const reached = paths.from(first);
  // A program that has an exit, and also a `ret` here, has put an address on the stack itself.
  const mayEnd = reached.some(
    (step) => !paths.goesOn(step) && step.effects?.transfer !== 'return' && !isDirectJump(step),
  );
  return reached.flatMap((step) => {
    const isReturn = step.statement.mnemonic === 'ret' && !mayEnd;
    if (isReturn && entry === '_start') {
      return finding(
        analysis,
        step,
        'before',
        'Nothing called _start, so this ret has no address to return to.',
      );
    }
    const runsOff = !step.next && paths.goesOn(step);
    return runsOff
      ? finding(
          analysis,
          step,
          'after',
          'The program runs on past this line, into whatever follows it.',
          entry,
        )
      : [];
  });
};

function isDirectJump({ effects, target }: Step): boolean {
  return effects?.transfer === 'jump' && target !== undefined;
}

class Paths {
  private readonly returning = new Map<Step, boolean>();
  private depth = 0;

  /** The steps that are certain to be reachable, without those of the functions that they call. */
  from(first: Step): Step[] {
    const reached = new Set([first]);
    for (const step of reached) {
      if (step.next && this.goesOn(step)) reached.add(step.next);
      if (step.target && step.effects?.transfer !== 'call') reached.add(step.target);
    }
    return [...reached];
  }

  goesOn(step: Step): boolean {
    const { effects, statement, target } = step;
    if (!effects || !fallsThrough(step) || statement.mnemonic === 'hlt') return false;
    if (effects.transfer === 'interrupt')
      return isSystemCall(statement) && (callNumberAt(step) ?? EXECVE) !== EXECVE;
    if (effects.transfer !== 'call') return true;
    return target ? this.returns(target) : RETURNING.test(statement.operands[0]?.text ?? '');
  }

  private returns(entry: Step): boolean {
    if (!this.returning.has(entry) && this.depth < DEEPEST_CALL) {
      this.returning.set(entry, false);
      this.depth++;
      this.returning.set(
        entry,
        this.from(entry).some(({ effects }) => effects?.transfer === 'return'),
      );
      this.depth--;
    }
    return this.returning.get(entry) ?? false;
  }
}

function finding(
  analysis: Analysis,
  { statement }: Step,
  side: 'before' | 'after',
  problem: string,
  entry?: string,
): Finding {
  const { text, line } = siteOf(analysis, statement.origin);
  const isMain = entry === 'main';
  // A `ret` would be wrong if main has a stack frame, and the exit call would lose what printf holds back.
  const ending: [string, string][] = isMain
    ? [
        ['extern', 'exit'],
        ['push', '0'],
        ['call', 'exit'],
      ]
    : [
        ['mov', 'eax, 1'],
        ['xor', 'ebx, ebx'],
        ['int', '80h'],
      ];
  return {
    code: 'missing-exit',
    file: text.path,
    range: text.codeRange(line),
    message: `${problem} End it with ${isMain ? 'ret or a call of exit' : 'the exit call'}.`,
    fixes: [{ title: 'Add the exit call', edits: [insertInstructions(text, line, side, ending)] }],
  };
}
