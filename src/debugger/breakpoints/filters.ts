import { parseNumber } from '../../assembler/syntax/literals';
import { errorName, ERRORS, isErrorResult } from '../../calls/errors';
import { vectorName, type Fault } from '../../machine/cpu/fault';
import type { Remove } from '../../machine/observers';
import { nearMiss } from '../../objects/near-miss';
import type { Call } from '../../system/calls/model';
import type { GateFinding } from '../../system/checks/gate-checks';
import type { System } from '../../system/system';
import { DebuggerError } from '../errors';
import { explainFault } from '../explain/fault';
import type { GateViews } from '../gate/views';
import type { StopCause } from '../run/cause';
import type { Hits } from './hits';
import type { Filter } from './model';

const EXCEPTION_VECTORS = 32;

function itemsOf(condition: string | undefined): string[] {
  return (condition ?? '').split(/[\s,]+/).filter(Boolean);
}

/** Items choose what to stop at, or after a `!`, what to pass. With none of the first kind, all else stops. */
function chooser<T>(items: readonly string[], parse: (item: string) => T): (value: T) => boolean {
  const wanted = new Set(items.filter((item) => !item.startsWith('!')).map(parse));
  const unwanted = new Set(items.filter((item) => item.startsWith('!')).map((item) => parse(item.slice(1))));
  return (value) => (wanted.size === 0 || wanted.has(value)) && !unwanted.has(value);
}

function literal(text: string): number | undefined {
  const value = /^\d/.test(text) ? parseNumber(text) : undefined;
  return value === undefined ? undefined : Number(value);
}

interface CallChoice {
  chooses(number: number): boolean;
  /** Whether it could come to choose this number, whatever is installed later. */
  mayChoose(number: number): boolean;
}

/**
 * Tells the calls that a list names, such as `write, 1`. A module's call has no name until its handler is
 * installed, so a name that only a kernel symbol bears is looked up at each call.
 */
export function callChooser({ calls, guest }: System, items: readonly string[]): CallChoice {
  const late = new Set<string>();
  const chooses = chooser<number | string>(items, (item) => {
    const name = item.replace(/^sys_/i, '');
    const isHandler = ['SYS_', 'sys_', 'syscall_', ''].some((prefix) => guest.kernel.symbol(prefix + name));
    const number = literal(item) ?? calls.numberOf(item) ?? calls.numberOf(name.toLowerCase());
    if (number !== undefined) return number;
    if (isHandler) return (late.add(name), name);
    const likely = nearMiss(
      item,
      calls.table.slots().flatMap((slot) => slot.name ?? []),
    );
    throw new DebuggerError(
      `There is no system call "${item}".${likely ? ` Did you mean "${likely}"?` : ''}`,
    );
  });
  if (late.size === 0) return { chooses, mayChoose: chooses };
  return {
    chooses(number) {
      const name = calls.nameOf(number);
      return chooses(name !== undefined && late.has(name) ? name : number);
    },
    mayChoose: () => true,
  };
}

function vectorOf(item: string): number {
  for (let vector = 0; vector < EXCEPTION_VECTORS; vector++) {
    if (literal(item) === vector || `#${item.toUpperCase().replace(/^#/, '')}` === vectorName(vector))
      return vector;
  }
  throw new DebuggerError(`There is no exception "${item}". Name them as #PF, #GP or 14.`);
}

function eventCause(id: string, title: string, description: string, fix?: string): StopCause {
  return { reason: 'exception', description, explanation: { id, title, cause: description, fix } };
}

/** Stops at kinds of event: system calls, their failures, changes of ring, faults and gate checks. */
export class Filters {
  /** The step at which the user was last shown a fault. Running on from it delivers the fault. */
  faultShownAt = -1;
  private stopsAtChecks = false;
  private readonly faultChoosers = new Set<(vector: number) => boolean>();

  constructor(
    private readonly system: System,
    private readonly hits: Hits,
    private readonly views: GateViews,
  ) {}

  /** Throws if the condition makes no sense. */
  add({ name, condition }: Filter): Remove {
    const items = itemsOf(condition);
    switch (name) {
      case 'syscall':
        return this.stopAtCalls(items);
      case 'syscallError':
        return this.stopAtFailures(items);
      case 'ringTransition':
        return this.stopAtTransitions(items);
      case 'fault':
        return this.stopAtFaults(items);
      case 'gateCheck':
        return this.stopAtChecks();
    }
  }

  /** A check reports only once, so a run in reverse cannot meet it again: it is offered where it was found. */
  offerPastChecks(): void {
    const { checks, machine } = this.system;
    for (const finding of this.stopsAtChecks ? checks.findings : []) {
      if (finding.step >= machine.steps) this.hits.offer(checkCause(finding), finding.step);
    }
  }

  /** Nor does a replay meet it again. This is the next that one will come to. */
  nextPastCheck(): { step: number; cause: StopCause } | undefined {
    const { checks, machine } = this.system;
    const finding = this.stopsAtChecks && checks.findings.find(({ step }) => step > machine.steps);
    return finding ? { step: finding.step, cause: checkCause(finding) } : undefined;
  }

  /** Whether the user is shown this fault by a stop. */
  stopsAtFault({ vector }: Fault): boolean {
    return !this.hits.muting.isOn && [...this.faultChoosers].some((chooses) => chooses(vector));
  }

  private stopAtCalls(items: string[]): Remove {
    const { calls } = this.system;
    const { chooses, mayChoose } = callChooser(this.system, items);
    return calls.listen({
      heeds: mayChoose,
      entered: (call) =>
        chooses(call.number) &&
        this.hits.meet({ cause: () => eventCause('syscall', 'System call', calls.decode(call).text) }),
    });
  }

  private stopAtFailures(items: string[]): Remove {
    const { calls } = this.system;
    const isError = (item: string): boolean => Object.hasOwn(ERRORS, item.replace('!', ''));
    const choosesError = chooser<string | undefined>(items.filter(isError), (item) => item);
    const { chooses: choosesCall, mayChoose } = callChooser(
      this.system,
      items.filter((item) => !isError(item)),
    );
    const causeOf = (call: Readonly<Call>, value: number): StopCause => {
      const { text, result } = calls.decode(call, value);
      const title = result!.error?.description ?? 'System call failed';
      return eventCause(
        result!.error?.name ?? 'syscallError',
        title,
        `${text} = ${result!.text}`,
        result!.error?.hint,
      );
    };
    return calls.listen({
      heeds: (number, failed) => failed && mayChoose(number),
      returned: (call, value) =>
        isErrorResult(value) &&
        choosesCall(call.number) &&
        choosesError(errorName(-value)) &&
        this.hits.meet({ cause: () => causeOf(call, value) }),
    });
  }

  private stopAtTransitions(items: string[]): Remove {
    const { machine, transitions } = this.system;
    const chooses = chooser(items, (item) => {
      if (['syscall', 'irq', 'fault', 'return', 'timer'].includes(item)) return item;
      throw new DebuggerError(`"${item}" is none of syscall, irq, fault, return and timer.`);
    });
    const cause = (): StopCause =>
      eventCause('ringTransition', 'Ring transition', this.views.describeLatestTransition());
    return machine.addTransferHook(
      ({ fromRing, toRing }) =>
        fromRing !== toRing && chooses(transitions!.presentKind) && this.hits.meet({ cause }),
    );
  }

  private stopAtFaults(items: string[]): Remove {
    const { system, hits } = this;
    const chooses = chooser(items, vectorOf);
    this.faultChoosers.add(chooses);
    const remove = system.machine.addFaultHook((fault, earlier) => {
      if (earlier.length > 0 || !chooses(fault.vector) || system.guest.isRoutineFault(fault)) return false;
      if (system.machine.steps === this.faultShownAt && !hits.isReversing) return false;
      return hits.meet({
        cause() {
          const explanation = explainFault(system, fault);
          return {
            reason: 'exception',
            description: explanation.title,
            explanation,
            atFault: true,
            depth: Infinity,
          };
        },
      });
    });
    return () => {
      this.faultChoosers.delete(chooses);
      remove();
    };
  }

  private stopAtChecks(): Remove {
    const remove = this.system.checks.listen(
      (finding) => !this.hits.isReversing && this.hits.offer(checkCause(finding)),
    );
    this.stopsAtChecks = true;
    return () => {
      this.stopsAtChecks = false;
      remove();
    };
  }
}

function checkCause({ code, diagnostic }: GateFinding): StopCause {
  const { message, hint, origin } = diagnostic;
  const explanation = { id: code, title: `Gate check ${code}`, cause: message, fix: hint, origin };
  return { reason: 'exception', description: explanation.title, explanation, depth: Infinity };
}
