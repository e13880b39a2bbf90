import { DF } from '../../machine/cpu/registers';
import type { Transfer } from '../../machine/hooks';
import type { Machine } from '../../machine/machine';
import type { Diagnostic } from '../../objects/diagnostic';
import type { Call } from '../calls/model';
import { ARGUMENT_INDEXES, type CallMonitor } from '../calls/monitor';
import type { Guest } from '../guest';
import { instructionAt, type InstructionFacts } from '../instruction-facts';
import type { CheckContext } from './context';
import type { GateCheckCode, Observation } from './findings';
import { Installation } from './installation';
import { Passage } from './passage';

/** Watching is slow, so after this many calls of one number only those that look wrong are watched. */
export const WATCHED_CALLS = 1000;

export interface GateFinding {
  code: GateCheckCode;
  diagnostic: Diagnostic;
  /** The responsible instruction. */
  address: number;
  /** When it was found. */
  step: number;
}

/** Finds the faults of a gate and its handlers by watching the machine run them. Each is reported once. */
export class GateChecks {
  readonly findings: GateFinding[] = [];

  private readonly context: CheckContext;
  private readonly instructions = new Map<number, InstructionFacts | undefined>();
  /** By CR3. */
  private readonly passages = new Map<number, Passage>();
  /** For each slot, and last for all numbers beyond the table. */
  private readonly watchedCalls: Uint32Array;
  private installation?: Installation;
  private listeners: readonly ((finding: GateFinding) => boolean)[] = [];
  private stopStepping?: () => void;
  private started = false;

  constructor(
    private readonly machine: Machine,
    private readonly guest: Guest,
    private readonly calls: CallMonitor,
  ) {
    this.watchedCalls = new Uint32Array(calls.table.length + 1);
    this.context = {
      machine,
      kernel: guest.kernel,
      table: calls.table,
      instructionAt: (address) => this.instructionAt(address),
      report: (observation) => this.report(observation),
    };
    // A call that was half watched cannot be judged.
    machine.addPart({ save: () => undefined, restore: () => this.forgetCalls() });
  }

  /** Told of each new finding. True stops the run. */
  listen(listener: (finding: GateFinding) => boolean): () => void {
    this.listeners = [...this.listeners, listener];
    return () => (this.listeners = this.listeners.filter((other) => other !== listener));
  }

  /** Begins to watch, or begins again after the user has changed the machine. */
  start(): void {
    if (this.guest.kind !== 'csd') return;
    this.forgetCalls();
    this.instructions.clear();
    this.watchedCalls.fill(0);
    // A change in the past has undone what was found after it.
    while ((this.findings.at(-1)?.step ?? 0) > this.machine.steps) this.findings.pop();
    if (this.started) return;
    this.started = true;
    this.calls.listen({ entered: (call) => this.enter(call), returned: (call) => this.leave(call) });
    this.machine.addTransferHook((transfer) => this.follow(transfer));
    const installer = this.guest.kernel.symbol('SetSystemCall_ASM');
    if (installer) this.watchInstaller(installer.value);
  }

  private get passage(): Passage | undefined {
    const passage = this.passages.get(this.machine.cpu.cr3);
    return passage?.pid === this.guest.currentPid() ? passage : undefined;
  }

  private bucketOf(number: number): number {
    return Math.min(number, this.calls.table.length);
  }

  private hasFound(code: GateCheckCode): boolean {
    return this.findings.some((finding) => finding.code === code);
  }

  private enter(call: Readonly<Call>): boolean {
    const { cpu } = this.machine;
    const bucket = this.bucketOf(call.number);
    const looksWrong = (cpu.eflags & DF) !== 0 && !this.hasFound('gate/direction-flag');
    if (this.watchedCalls[bucket] < WATCHED_CALLS * (looksWrong ? 2 : 1)) {
      this.watchedCalls[bucket]++;
      this.passages.set(cpu.cr3, new Passage(this.context, call));
    } else {
      this.passages.delete(cpu.cr3);
    }
    return false;
  }

  private leave(call: Readonly<Call>): boolean {
    const { cpu } = this.machine;
    const { passage } = this;
    this.passages.delete(cpu.cr3);
    if (passage) passage.finish();
    else if (ARGUMENT_INDEXES.some((index) => cpu.registers[index] !== call.registers[index])) {
      if (!this.hasFound('gate/clobbered-register')) this.watchedCalls[this.bucketOf(call.number)] = 0;
    }
    return false;
  }

  /** Runs after the monitor's own hook, so a call that this transfer began already has its passage. */
  private follow({ kind, fromRing, toRing }: Readonly<Transfer>): boolean {
    const passage = fromRing === 0 && toRing === 0 ? this.passage : undefined;
    if (passage) passage.interruptions += kind === 'iret' ? -1 : 1;
    this.watchSteps(toRing === 0 && (this.passages.size > 0 || this.installation !== undefined));
    return false;
  }

  private watchInstaller(entry: number): void {
    this.machine.addBreakpoint({ address: entry, hit: () => this.beginInstallation() });
    // A step hook that is added at a breakpoint does not see the instruction there.
    const first = this.guest.kernel.lineAt(entry);
    if (!first) return;
    this.machine.addBreakpoint({
      address: first.start + first.size,
      hit: () => {
        this.installation?.step(entry);
        return false;
      },
    });
  }

  private beginInstallation(): boolean {
    this.installation = new Installation(this.context);
    this.watchedCalls[this.bucketOf(this.installation.number)] = 0;
    this.watchSteps(true);
    return false;
  }

  private watchSteps(wanted: boolean): void {
    if (wanted) this.stopStepping ??= this.machine.addStepHook((address) => this.step(address));
    else {
      this.stopStepping?.();
      this.stopStepping = undefined;
    }
  }

  private step(address: number): boolean {
    if (this.installation?.step(address)) {
      this.installation = undefined;
      this.watchSteps(this.passages.size > 0);
    }
    const { passage } = this;
    if (passage?.interruptions === 0) passage.step(address);
    return false;
  }

  private forgetCalls(): void {
    this.passages.clear();
    this.installation = undefined;
    this.watchSteps(false);
  }

  private instructionAt(address: number): InstructionFacts | undefined {
    if (!this.instructions.has(address))
      this.instructions.set(address, instructionAt(this.machine.linear, address));
    return this.instructions.get(address);
  }

  private report({ code, address, message, hint }: Observation): void {
    if (this.findings.some((finding) => finding.code === code && finding.address === address)) return;
    const { kernel } = this.guest;
    const origin = kernel.lineAt(address)?.origin;
    const place = origin ? '' : ` At ${kernel.describe(address) ?? address.toString(16)}.`;
    const diagnostic: Diagnostic = { severity: 'warning', code, message: message + place, hint, origin };
    const finding = { code, address, diagnostic, step: this.machine.steps };
    this.findings.push(finding);
    if (this.listeners.filter((listener) => listener(finding)).length > 0) this.machine.requestStop();
  }
}
