import type { IndexedStatement } from '../../assembler/api';
import { SYSTEM_CALL_VECTOR } from '../../calls/catalogue';
import { effectsOf, type Effects } from './effects';
import { afterStatement, NOTHING_KNOWN, numberIn, type Known } from './values';

/** A statement that takes up room, and how control reaches and leaves it. */
export interface Step {
  statement: IndexedStatement;
  effects: Effects | undefined;
  labels: string[];
  /** What follows it in its section. */
  next?: Step;
  /** Where its direct jump or call leads, if that is in this program. */
  target?: Step;
  /** The steps that fall or jump to it. Calls are not among them. */
  sources: Step[];
  isCalled: boolean;
  /** What the straight-line code before it makes certain. */
  known: Known;
}

/** A source that `%rep` has blown up is not followed. */
const MOST_STATEMENTS = 200_000;
/** `exit`, `sigreturn`, `rt_sigreturn` and `exit_group`. */
const CALLS_THAT_END = [1, 119, 173, 252];

export function isSystemCall({ mnemonic, operands }: IndexedStatement): boolean {
  return mnemonic === 'int' && operands[0]?.value === BigInt(SYSTEM_CALL_VECTOR);
}

/** The number in EAX at an `int 80h`, if it is certain. */
export function callNumberAt({ statement, known }: Step): number | undefined {
  return isSystemCall(statement) ? numberIn(known.registers.eax) : undefined;
}

/** Whether the next step may follow this one. */
export function fallsThrough(step: Step): boolean {
  const transfer = step.effects?.transfer;
  if (transfer === 'jump' || transfer === 'return' || transfer === 'trap') return false;
  return !CALLS_THAT_END.includes(callNumberAt(step) ?? -1);
}

/** The paths through a program. */
export class Flow {
  readonly steps: Step[] = [];
  private readonly byLabel = new Map<string, Step>();
  private readonly byStatement = new Map<IndexedStatement, Step>();

  constructor(statements: readonly IndexedStatement[]) {
    if (statements.length > MOST_STATEMENTS) return;
    this.chain(statements);
    this.linkTargets();
    for (const step of this.steps) {
      const { next } = step;
      if (!next || !fallsThrough(step)) continue;
      const isOnlyWayIn = next.labels.length === 0 && next.sources.length === 0 && !next.isCalled;
      if (isOnlyWayIn) next.known = afterStatement(step.known, step.statement, step.effects);
      next.sources.push(step);
    }
  }

  at(label: string): Step | undefined {
    return this.byLabel.get(label);
  }

  stepOf(statement: IndexedStatement): Step | undefined {
    return this.byStatement.get(statement);
  }

  private chain(statements: readonly IndexedStatement[]): void {
    const sections = new Map<string, { last?: Step; labels: string[] }>();
    for (const statement of statements) {
      const { kind, label, mnemonic } = statement;
      if (mnemonic === 'equ') continue;
      let section = sections.get(statement.section);
      if (!section) sections.set(statement.section, (section = { labels: [] }));
      if (label !== undefined) section.labels.push(label);
      if (kind !== 'instruction' && kind !== 'data') continue;
      const { labels } = section;
      const step: Step = {
        statement,
        effects: effectsOf(statement),
        labels,
        sources: [],
        isCalled: false,
        known: NOTHING_KNOWN,
      };
      for (const name of labels) this.byLabel.set(name, step);
      if (section.last) section.last.next = step;
      [section.last, section.labels] = [step, []];
      this.steps.push(step);
      this.byStatement.set(statement, step);
    }
  }

  private linkTargets(): void {
    let byOffset: Map<string, Step> | undefined;
    for (const step of this.steps) {
      const { effects, statement } = step;
      if (effects?.distance === undefined) continue;
      const [operand] = statement.operands;
      if (operand?.symbols.length === 1 && !/[-+]/.test(operand.text)) {
        step.target = this.byLabel.get(operand.symbols[0]);
      } else {
        byOffset ??= new Map(
          this.steps.map((each) => [`${each.statement.offset} ${each.statement.section}`, each]),
        );
        step.target = byOffset.get(`${statement.offset + effects.distance} ${statement.section}`);
      }
      if (step.target && effects.transfer === 'call') step.target.isCalled = true;
      else step.target?.sources.push(step);
    }
  }
}
