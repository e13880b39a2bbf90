import { ESP } from '../../machine/cpu/registers';
import type { History } from '../../machine/history/history';
import type { TransferKind } from '../../machine/hooks';
import type { System } from '../../system/system';
import { callBefore } from '../code/decode';
import { chainAt, shownDepth } from '../stack/position';
import { Thread } from '../thread';
import type { StopCause } from './cause';
import { Mark } from './mark';
import { isRepeatUnderWay, operationAt } from './moves';
import { Statement } from './statement';

/** A statement that has looped for longer than this is gone back through a part at a time. */
const LONGEST_STATEMENT = 200_000;
const RETURN_OPCODES = [0xc2, 0xc3];

/** A step of the past. The machine stands before it. */
interface PastStep {
  transfer?: TransferKind;
  /** Where it led. */
  after: Mark;
}

/** Steps a thread backwards. As on the way forwards, what only interrupted it is passed over. */
export class Backwards {
  private readonly thread: Thread;

  constructor(
    private readonly system: System,
    private readonly history: History,
    private readonly cancelled: () => boolean,
  ) {
    this.thread = new Thread(system);
  }

  /** To the instruction before, in whichever routine or ring. */
  async instruction(): Promise<StopCause> {
    await this.toPrevious(false);
    return { reason: 'step', depth: Infinity };
  }

  /** To the start of the line before, over calls, system calls and macros. */
  async line(depth: number): Promise<StopCause> {
    const { thread, history } = this;
    const { cpu } = this.system.machine;
    const site = (): number => thread.linkedAddress(cpu.pc);
    const entered = chainAt(thread, site()).slice(0, depth + 1);
    if (entered.length - 1 > shownDepth(thread, site())) return { reason: 'step', depth: entered.length - 2 };

    const left = cpu.pc;
    if ((await this.toPrevious(true)) === undefined) return { reason: 'step' };
    if (isRepeatUnderWay(this.system)) await this.toFirstRound();
    const chain = chainAt(thread, site());
    const { flow, next } = operationAt(this.system, cpu.pc);
    const isCaller = (flow === 'call' || flow === 'interrupt') && next !== left;
    let shared = isCaller ? chain.length - 1 : 0;
    while (shared + 1 < chain.length && chain[shared + 1].expansion === entered[shared + 1]?.expansion)
      shared++;

    const statement = Statement.at(thread, cpu.pc, shared);
    if (statement && (!statement.isSingle || statement.continuesAt(cpu.pc))) {
      const start = await this.toPrevious(true, statement);
      if (start !== undefined) await history.goTo(start);
    }
    return { reason: 'step', depth: shared };
  }

  /** To just before the call that pushed the return address at `slot`. False if it is not in the history. */
  async toCall(returnAddress: number, slot: number): Promise<boolean> {
    const { machine } = this.system;
    const { cpu } = machine;
    const call = callBefore((address, length) => machine.linear.read(address, length), returnAddress);
    if (!call) return false;
    const mark = new Mark(this.system);
    return this.toPass(call.address, () => cpu.registers[ESP] >>> 0 === slot + 4 && mark.isThreadRunning);
  }

  private async toFirstRound(): Promise<void> {
    const mark = new Mark(this.system);
    await this.toPass(mark.pc, () => mark.isResumed && !isRepeatUnderWay(this.system));
  }

  /** To the latest pass of an address that `accepts` takes. With none in the history, it stays. */
  private async toPass(address: number, accepts: () => boolean): Promise<boolean> {
    const { machine } = this.system;
    const { steps } = machine;
    const found = await this.history.searchBack<true>({
      cancelled: this.cancelled,
      watch: (note) =>
        machine.addBreakpoint({
          address,
          hit() {
            if (accepts()) note(machine.steps, true);
            return false;
          },
        }),
    });
    if (!found) await this.history.goTo(steps);
    return found !== undefined;
  }

  /**
   * Goes to just before the thread's latest instruction outside `statement`; with `over`, a call that has
   * returned counts as one instruction. Gives the step at which that was done.
   */
  private async toPrevious(over: boolean, statement?: Statement): Promise<number | undefined> {
    const { machine } = this.system;
    for (;;) {
      const past = await this.latestStep(statement);
      if (!past) return undefined;
      const done = machine.steps + 1;
      if (past.transfer === 'iret') {
        const entry = await this.entryOf(past.after);
        if (entry && (over || !entry.isCall)) await this.history.goTo(entry.step);
        if (entry && !entry.isCall) continue;
      } else if (past.transfer === undefined && over && this.isReturn(machine.cpu.pc)) {
        await this.toCall(past.after.pc, machine.cpu.registers[ESP] >>> 0);
      }
      if (!statement?.holds(machine.cpu.pc)) return done;
    }
  }

  private isReturn(address: number): boolean {
    return RETURN_OPCODES.includes(this.system.machine.linear.read8(address) ?? 0);
  }

  /** The latest step that did something, other than go on within `statement`. */
  private async latestStep(statement: Statement | undefined): Promise<PastStep | undefined> {
    const { system } = this;
    const { machine } = system;
    const passed = new Map<number, boolean>();
    const isPassed = (address: number): boolean => {
      if (!passed.has(address)) passed.set(address, statement!.holds(address) && !this.isReturn(address));
      return passed.get(address)!;
    };
    const found = await this.history.searchBack<PastStep>({
      from: machine.steps - LONGEST_STATEMENT,
      cancelled: this.cancelled,
      watch(note) {
        let transfer: TransferKind | undefined;
        const removers = [
          machine.addTransferHook(({ kind }) => {
            transfer = kind;
            return false;
          }),
          machine.addStepHook((address) => {
            const isIdle = machine.cpu.halted && machine.cpu.pc === address;
            if (transfer || !(isIdle || (statement && isPassed(address)))) {
              note(machine.steps - 1, { transfer, after: new Mark(system) });
            }
            transfer = undefined;
            return false;
          }),
        ];
        return () => removers.forEach((remove) => remove());
      },
    });
    return found?.value;
  }

  /** With the machine at an `iret`: the step before the interrupt that it ends, if there was one. */
  private async entryOf(resumed: Mark): Promise<{ step: number; isCall: boolean } | undefined> {
    const { machine, transitions: log } = this.system;
    const { steps } = machine;
    const logged = log && log.present >= log.first && log.present < log.end ? log.at(log.present) : undefined;
    if (logged?.step === steps + 1 && this.system.guest.kind === 'csd') {
      const step = logged.step - logged.instructions - 1;
      if (logged.enteredBy === undefined || step < this.history.earliest) return undefined;
      return { step, isCall: logged.enteredBy === 'syscall' };
    }
    const found = await this.history.searchBack<TransferKind>({
      cancelled: this.cancelled,
      watch: (note) =>
        machine.addTransferHook(({ kind, fromRing, fromEsp }) => {
          const isEntry = kind === 'software' || kind === 'irq' || kind === 'exception';
          if (isEntry && fromRing === resumed.ring && resumed.isStack(fromEsp) && resumed.isThreadRunning) {
            note(machine.steps - 1, kind);
          }
          return false;
        }),
    });
    await this.history.goTo(steps);
    return found && { step: found.step, isCall: found.value === 'software' };
  }
}
