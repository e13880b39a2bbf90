import { TABLE_SYMBOLS } from '../../system/calls/table';
import type { System } from '../../system/system';
import type { TransitionLog } from '../../system/transitions';
import { DebuggerError } from '../errors';
import type {
  GatePicture,
  MachineStatus,
  RingTransition,
  SyscallTable,
  TransitionPage,
  TransitionQuery,
} from './model';
import { gatePicture } from './picture';
import { sourceAt } from './places';
import { ringTransition, titleOf, transitionPage } from './rows';

/** What the editor's views show of a system that was launched for debugging. Looking changes nothing. */
export class GateViews {
  private readonly log: TransitionLog;
  /** The table's pointers at the latest stop, and at the one before. */
  private pointers?: number[];
  private previousPointers?: number[];

  constructor(private readonly system: System) {
    this.log = system.transitions!;
  }

  /** Call it at each stop, so that the table can show what has changed since the one before. */
  noteStop(): void {
    const { table } = this.system.calls;
    this.previousPointers = this.pointers;
    this.pointers = Array.from({ length: table.length }, (_, number) => table.pointerAt(number));
  }

  status(): MachineStatus {
    const { machine, guest, calls } = this.system;
    const call = calls.inProgress();
    return {
      ring: machine.cpu.cpl,
      pid: guest.currentPid() || undefined,
      step: machine.steps,
      call: call && (calls.nameOf(call.number) ?? `call ${call.number}`),
      inPast: machine.outside.replaying,
    };
  }

  table(): SyscallTable {
    const { calls } = this.system;
    const { symbol } = calls.table;
    if (!symbol) {
      throw new DebuggerError(
        `The kernel has no symbol ${TABLE_SYMBOLS.join(', ')}. Name its table with "syscallTable".`,
      );
    }
    const current = calls.inProgress()?.number;
    const slots = calls.table.slots().map((slot) => {
      const earlier = [this.pointers?.[slot.number], this.previousPointers?.[slot.number]];
      return {
        ...slot,
        ...calls.countsOf(slot.number),
        source: slot.state === 'invalid' ? undefined : sourceAt(this.system, slot.address),
        inProgress: slot.number === current || undefined,
        previousAddress: earlier.find((pointer) => pointer !== undefined && pointer !== slot.address),
      };
    });
    return { address: symbol.value, symbol: symbol.name, slots };
  }

  transitions(query: TransitionQuery): TransitionPage {
    return transitionPage(this.system, this.log, query);
  }

  picture(): GatePicture {
    return gatePicture(this.system, this.status());
  }

  /** The newest of the transitions that have not been taken before. A replay brings none. */
  takeTransitions(most: number): { transitions: RingTransition[]; dropped: number } {
    const { log } = this;
    const from = log.takeUnreported();
    const start = Math.max(from, log.first, log.end - most);
    const transitions = Array.from({ length: log.end - start }, (_, offset) =>
      ringTransition(log.at(start + offset)),
    );
    return { transitions, dropped: start - from };
  }

  /** Such as `ring 3 → ring 0: write(1, "Hi\n", 3)`. */
  describeLatestTransition(): string {
    const { log } = this;
    if (log.present <= log.first) return `to ring ${this.system.machine.cpu.cpl}: ${log.presentKind}`;
    const logged = log.at(log.present - 1);
    const result = logged.call?.resultText === undefined ? '' : ` = ${logged.call.resultText}`;
    return `ring ${logged.before.ring} → ring ${logged.after.ring}: ${titleOf(this.system, logged)}${result}`;
  }
}
