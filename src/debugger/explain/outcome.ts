import { SIGNALS } from '../../calls/constants';
import { counted } from '../../host/counted';
import { vectorName, type Fault } from '../../machine/cpu/fault';
import type { SourceOrigin } from '../../objects/model';
import { signalName } from '../../system/calls/arguments';
import { vectorText } from '../../system/format';
import type { Ending } from '../../system/run';
import type { System } from '../../system/system';
import type { Cause, Explanation } from './explanation';
import { explainFault } from './fault';
import { Scene } from './scene';
import { strayExecution } from './stray-execution';

const SIGNAL_CAUSES: Readonly<Record<number, string>> = {
  [SIGNALS.SIGINT]: ' It was interrupted.',
  [SIGNALS.SIGTRAP]: ' An int3 or the trap flag does that when no debugger takes it.',
  [SIGNALS.SIGABRT]: ' It called abort, as a failed assert or a bad free does.',
  [SIGNALS.SIGPIPE]: ' It wrote to a pipe that nobody reads.',
};

function ownLine(system: System, signal?: number): SourceOrigin | undefined {
  const own = new Scene(system).ownFrame();
  // A trap is taken after its instruction.
  return own && signal === SIGNALS.SIGTRAP ? system.symbols.originAt(own.frame.pc - 1) : own?.origin;
}

/** A kernel that has not moved the PIC gets IRQs, and the BIOS's numbers, on the vectors of exceptions. */
function delivered(system: System, vector: number, earlier: readonly Fault[]): string {
  if (earlier.length > 0) return vectorName(vector);
  if (new Scene(system).instruction?.vector === vector) return `int ${vectorText(vector)}`;
  const irq = system.pc.irqOf(vector);
  return irq === undefined ? vectorName(vector) : `IRQ ${irq}`;
}

function tripleFault(system: System, chain: readonly Fault[]): Cause {
  const links = chain.map((fault, index) => ({
    fault,
    ...explainFault(system, fault, chain.slice(0, index)),
  }));
  const lines = links.map(({ fault, title, cause }, index) => {
    const during =
      fault.delivering < 0
        ? ''
        : `, while delivering ${delivered(system, fault.delivering, chain.slice(0, index))}`;
    return `${index + 1}. ${title}${during}: ${cause}`;
  });
  const fixes = new Set(links.flatMap(({ fix }) => fix ?? []).slice(0, 2));
  return {
    cause: [
      'A fault arose while the CPU was delivering a double fault. A real PC would now reset.',
      ...lines,
    ].join('\n'),
    fix: [...fixes].join(' Then: ') || undefined,
    origin: links[0]?.origin,
  };
}

function unsupported(system: System, what: 'instruction' | 'mode', name: string): Cause {
  // Data that is executed by mistake often decodes as such an instruction.
  const stray = what === 'instruction' ? strayExecution(new Scene(system)) : undefined;
  return (
    stray ?? {
      cause: `${name} is valid on a real CPU, but CSD Debugger does not run it. This is no error in your code.`,
    }
  );
}

/** Undefined for an ending that needs no words. Call it with the machine as the run left it. */
export function explainOutcome(system: System, ending: Ending): Explanation | undefined {
  switch (ending.kind) {
    case 'exited':
    case 'poweredOff':
    case 'halted':
      return undefined;
    case 'killed': {
      const signal = signalName(ending.signal);
      const cause = `The program was ended by ${signal}.${SIGNAL_CAUSES[ending.signal] ?? ''}`;
      // The last process to end is still on its stack.
      const hasPlace = system.guest.currentPid() === 1 && ending.signal !== SIGNALS.SIGINT;
      return {
        id: signal,
        title: 'Killed',
        cause,
        signal,
        origin: hasPlace ? ownLine(system, ending.signal) : undefined,
      };
    }
    case 'deadlock':
      return {
        id: 'deadlock',
        title: 'Deadlock',
        cause: ending.message,
        fix: 'Close the ends of each pipe that a process does not use.',
      };
    case 'unloadable':
      return { id: 'unloadable', title: 'Cannot load the program', cause: ending.message };
    case 'panic': {
      const { fault } = ending;
      const where = fault ? `: ${vectorName(fault.vector)} at ${system.symbols.annotate(fault.eip)}` : '';
      return { id: 'panic', title: 'Kernel panic', cause: ending.message + where };
    }
    case 'tripleFault':
      return { id: 'tripleFault', title: 'Triple fault', ...tripleFault(system, ending.chain) };
    case 'unsupported':
      return {
        id: 'unsupported',
        title: `Unsupported ${ending.what}`,
        ...unsupported(system, ending.what, ending.name),
      };
    case 'stepLimit':
      return {
        id: 'stepLimit',
        title: 'Step limit',
        cause: `The run had not ended after ${counted(ending.steps, 'step')}.`,
        origin: ownLine(system),
      };
  }
}
