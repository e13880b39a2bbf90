import { SIGNALS } from '../calls/constants';
import { explainFault } from '../debugger/explain/fault';
import { explainOutcome } from '../debugger/explain/outcome';
import { exitStatusOf, FAILURE_STATUS } from '../system/exit-status';
import { launch } from '../system/launch';
import type { LaunchOptions } from '../system/options';
import { runToEnd } from '../system/run';
import type { System } from '../system/system';
import { StandardConsole } from './console';
import { printExplanation } from './explain';
import { refuseToOverwrite } from './flags';
import { host } from './host';
import { exit, flush } from './output';
import { printable, printDiagnostics, printLines, styled } from './report';
import { printScreen } from './screen';
import { startTrace, type TraceFlags } from './trace';

/** A program that forks may fault without end. */
const EXPLAINED_FAULTS = 10;

export interface ExecuteFlags extends TraceFlags {
  maxSteps?: number;
}

/** A kernel of the user's takes faults as part of its work, so only CSD's are explained as they happen. */
function explainFaults(system: System): Set<string | undefined> {
  const signals = new Set<string | undefined>();
  let count = 0;
  system.machine.addFaultHook((fault, earlier) => {
    if (system.guest.kind !== 'csd' || earlier.length > 0 || system.guest.isRoutineFault(fault)) return false;
    if (++count <= EXPLAINED_FAULTS) {
      const explanation = explainFault(system, fault);
      printExplanation(system, explanation, true);
      signals.add(explanation.signal);
    } else if (count === EXPLAINED_FAULTS + 1) {
      printLines([styled('faint', 'csd: further faults are not explained')]);
    }
    return false;
  });
  return signals;
}

/** Builds, boots and runs to the end, then ends this process with the status that the guest earned. */
export async function execute(options: Omit<LaunchOptions, 'console'>, flags: ExecuteFlags): Promise<never> {
  if (flags.traceJson !== undefined) refuseToOverwrite(options, flags.traceJson);
  const console = new StandardConsole();
  const { system, diagnostics } = await launch(host, {
    ...options,
    console,
    onNotice: (message) =>
      printLines([`${styled('strong', 'csd:')} ${styled('note', 'note:')} ${printable(message)}`]),
  });
  printDiagnostics(diagnostics);
  if (!system) exit(FAILURE_STATUS);

  const tracer = startTrace(system, flags);
  const explainedSignals = explainFaults(system);
  system.checks.listen(({ diagnostic }) => {
    printDiagnostics([diagnostic]);
    return false;
  });
  const finish = (): void => {
    tracer?.finish();
    if (system.guest.kind === 'own' && !console.hasWritten) printScreen(system.pc.screen());
  };
  process.on('SIGINT', () => {
    finish();
    exit(exitStatusOf({ kind: 'killed', signal: SIGNALS.SIGINT }));
  });

  const ending = await runToEnd(system, host, {
    maxSteps: flags.maxSteps,
    betweenSlices() {
      flush();
      tracer?.flush();
    },
  });
  finish();
  const explanation = explainOutcome(system, ending);
  if (explanation && !(ending.kind === 'killed' && explainedSignals.has(explanation.signal))) {
    printExplanation(system, explanation, ['tripleFault', 'unsupported', 'stepLimit'].includes(ending.kind));
  }
  await system.guest.dispose();
  exit(exitStatusOf(ending));
}
