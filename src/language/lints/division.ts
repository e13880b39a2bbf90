import { WHOLE } from '../model/effects';
import { isSystemCall, type Step } from '../model/flow';
import { numberIn } from '../model/values';
import { insertInstructions, siteOf, type Finding, type Lint } from './finding';

/** What lies between a step and the division, on one path walked backwards. */
interface Path {
  step: Step;
  loadsEax: boolean;
  /** A call that may have set EDX lies after EAX was loaded, or anywhere if EAX was not. */
  isUncertain: boolean;
  passesGate: boolean;
}

const LONGEST_SEARCH = 400;
const ZERO_AT_START = 'is zero here only because nothing has used it yet';

/** `div` and `idiv` divide EDX:EAX. Each path to one is searched for what last set EDX. */
export const divisionWithoutEdx: Lint = (analysis) =>
  analysis.flow.steps.flatMap((division): Finding | [] => {
    const { mnemonic, origin } = division.statement;
    const width = division.effects?.writes.get('edx');
    const stale = isDivision(division) && width !== undefined && staleContent(division);
    if (!stale) return [];
    const [high, low, extend] = width === WHOLE ? ['edx', 'eax', 'cdq'] : ['dx', 'ax', 'cwd'];
    const cure: [string, string?] = mnemonic === 'idiv' ? [extend] : ['xor', `${high}, ${high}`];
    const [upper, lower] = [high.toUpperCase(), low.toUpperCase()];
    const text = analysis.text(origin.file);
    const edits = [insertInstructions(text, origin.line - 1, 'before', [cure])];
    const site = siteOf(analysis, origin);
    const isHarmless = stale === ZERO_AT_START;
    const isOwnLine = origin.expansion === undefined;
    return {
      code: 'div-edx',
      file: site.text.path,
      range: site.text.codeRange(site.line),
      message: `${mnemonic} divides ${upper}:${lower}, and ${upper} ${stale}.${isHarmless ? '' : ' The quotient may be wrong, or overflow.'}`,
      isHarmless,
      fixes: isOwnLine && !usesEdx(division) ? [{ title: `Insert ${cure.join(' ')}`, edits }] : [],
    };
  });

function isDivision({ statement: { mnemonic } }: Step): boolean {
  return mnemonic === 'div' || mnemonic === 'idiv';
}

function usesEdx({ statement }: Step): boolean {
  return statement.operands[0].registers.some((name) => /^e?dx$/.test(name));
}

/** What EDX holds on some path where it is clearly not meant as the dividend's upper half. */
function staleContent(division: Step): string | undefined {
  const [divisor] = division.statement.operands;
  if (divisor.kind === 'register' && usesEdx(division)) return 'is also the divisor';
  if (division.known.registers.edx?.mask === WHOLE && division.known.registers.edx.bits === 0)
    return undefined;
  const queue: Path[] = [{ step: division, loadsEax: false, isUncertain: false, passesGate: false }];
  const seen = new Set<Step>();
  let unset: string | undefined;
  let isSetSomewhere = false;
  for (const path of queue) {
    const { isCalled, labels } = path.step;
    // A function that takes EAX as it comes may well take EDX so too.
    if (path.loadsEax && !path.isUncertain) {
      if (isCalled || labels.includes('main')) unset = 'has not been set';
      else if (labels.includes('_start'))
        unset ??= mayBeNegative(division) ? 'has not been set' : ZERO_AT_START;
    }
    for (const step of path.step.sources) {
      if (seen.has(step) || seen.size > LONGEST_SEARCH || !step.effects) continue;
      seen.add(step);
      if (step.effects.writes.has('edx')) {
        const stale = path.isUncertain ? undefined : judgeWriter(step, path, division);
        if (stale) return stale;
        isSetSomewhere = true;
        continue;
      }
      queue.push({
        step,
        loadsEax: path.loadsEax || step.effects.writes.has('eax'),
        isUncertain:
          path.isUncertain || (step.effects.transfer === 'call' && (!path.loadsEax || maySetEdx(step))),
        passesGate: path.passesGate || isSystemCall(step.statement),
      });
    }
  }
  // A path round the instruction that sets EDX may be one that the program never takes.
  return isSetSomewhere ? undefined : unset;
}

function mayBeNegative({ statement, known }: Step): boolean {
  return statement.mnemonic === 'idiv' && ((numberIn(known.registers.eax) ?? -1) | 0) < 0;
}

/** Only a function of this program could be relied on to leave something in EDX. */
function maySetEdx({ target }: Step): boolean {
  return target !== undefined;
}

function judgeWriter(writer: Step, { loadsEax, passesGate }: Path, division: Step): string | undefined {
  const { mnemonic, operands, origin } = writer.statement;
  const where = origin.file === division.statement.origin.file ? ` on line ${origin.line}` : '';
  if (isDivision(writer)) {
    // Long division passes the remainder on, with a new EAX and the same divisor.
    const isLongDivision = loadsEax && operands[0].text === division.statement.operands[0].text;
    return isLongDivision ? undefined : `still holds the remainder of the division${where}`;
  }
  const isArgument = passesGate && mnemonic === 'mov' && operands[1].value !== 0n;
  return isArgument ? `still holds the argument of a system call, set${where}` : undefined;
}
