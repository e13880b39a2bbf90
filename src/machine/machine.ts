import type { Console } from '../host/host';
import { AddressSpace } from './address-space';
import { MUST_WAIT, Ports, Timers, type IdleHandler, type InterruptController, type SavedPart } from './bus';
import { Cpu, type CpuSnapshot } from './cpu/cpu';
import { SINGLE_STEP } from './cpu/debug-registers';
import { Fault, Unsupported } from './cpu/fault';
import { debugTrap, deliverFault, enterInterrupt } from './cpu/interrupts';
import { BUDGET, CONTROL_FLAGS, CS, EIP, IF, RF, TF } from './cpu/registers';
import type { Breakpoint, FaultHook, StepHook, TransferHook, Watchpoint } from './hooks';
import { DebugInstruction, Interpreter } from './interpreter';
import { Memory } from './memory';
import { MemoryImages, type MemoryImage } from './memory-images';
import { Breakpoints, Watchpoints, type Remove } from './observers';
import { Outside, type Position } from './outside';
import type { Stop } from './stop';
import { TripJournal } from './trip-journal';

const DEFAULT_MEMORY = 64 << 20;
/** An engine swaps in the optimised form of a translated page only between two calls of it. */
const LONGEST_SLICE = 1 << 19;

export interface MachineOptions {
  console: Console;
  /** In bytes: a multiple of 4 KiB, up to 1 GiB. 64 MiB by default. */
  memorySize?: number;
  /** Whether what comes from outside is recorded, as replay needs. Off by default. */
  recording?: boolean;
  /** False leaves all to the interpreter. `eager` translates code the first time that it runs, for tests. */
  translate?: boolean | 'eager';
}

/** The whole state at one step. Give it to `release` when it is no longer wanted. */
export interface Snapshot {
  readonly steps: number;
  readonly position: Position;
  readonly cpu: CpuSnapshot;
  readonly memory: MemoryImage;
  readonly timers: readonly number[];
  readonly parts: readonly unknown[];
}

/** A CPU, its memory and its bus. Devices are attached from outside: see pc.ts. */
export class Machine {
  readonly memory: Memory;
  readonly cpu: Cpu;
  readonly ports = new Ports();
  readonly timers: Timers;
  readonly outside: Outside;
  /** Memory under the current CR3, with no side effect. */
  readonly linear: AddressSpace;
  readonly journal: TripJournal;
  interruptController?: InterruptController;
  idleHandler: IdleHandler = (nextDeadline) => (nextDeadline === Infinity ? 'never' : 'skip');
  /** After a `waiting` stop: settles when it is worth running again. */
  ready: Promise<void> = Promise.resolve();

  private readonly breakpoints: Breakpoints;
  private readonly watchpoints: Watchpoints;
  private readonly interpreter: Interpreter;
  private readonly images: MemoryImages;
  private readonly parts: SavedPart[] = [];
  private stepHooks: readonly StepHook[] = [];
  private faultHooks: readonly FaultHook[] = [];
  /** The fault at which the run last stopped, so that running on delivers it. */
  private reported?: { steps: number; fault: Fault };

  constructor(options: MachineOptions) {
    this.memory = new Memory(options.memorySize ?? DEFAULT_MEMORY);
    this.cpu = new Cpu(this.memory, this.ports);
    this.timers = new Timers(() => this.cpu.endSlice());
    this.outside = new Outside(this, options.console, options.recording ?? false);
    this.linear = new AddressSpace(this.cpu);
    this.breakpoints = new Breakpoints(this.cpu);
    this.watchpoints = new Watchpoints(this.cpu);
    this.journal = new TripJournal(this.cpu);
    this.interpreter = new Interpreter(this.cpu, this.breakpoints, this.journal, options.translate ?? true);
    this.images = new MemoryImages(this.memory);
  }

  /** Exact at all times. In a port handler it does not yet count the instruction in progress. */
  get steps(): number {
    return this.cpu.steps;
  }

  /** The steps, and the time skipped in `hlt`. */
  get time(): number {
    return this.cpu.time;
  }

  /** How many steps have run as translated code, replays included. */
  get translatedSteps(): number {
    return this.interpreter.translator?.steps ?? 0;
  }

  /** Whether `int3` and `xchg bx, bx` stop the run. */
  get stopOnDebugInstructions(): boolean {
    return this.interpreter.stopOnDebugInstructions;
  }

  set stopOnDebugInstructions(stop: boolean) {
    this.interpreter.stopOnDebugInstructions = stop;
  }

  /** Whether an `int3` that stops the run then raises no trap, as when a debugger has taken its signal. */
  set passesOverInt3(passes: boolean) {
    this.interpreter.passesOverInt3 = passes;
  }

  /** After a `fault` stop: the instruction may have been given other values, so a fault stops the run again. */
  forgetReportedFault(): void {
    this.reported = undefined;
  }

  /** Memory under another CR3, with no side effect. */
  addressSpace(cr3: number): AddressSpace {
    return new AddressSpace(this.cpu, cr3);
  }

  // For devices.

  setInterruptLine(raised: boolean): void {
    this.cpu.system.interruptLine = raised;
    if (raised) this.cpu.endSlice();
  }

  /** Moves time on with no step, as for a guest that polls a slow device. */
  advanceTime(distance: number): void {
    this.cpu.system.idleTime += distance;
    this.cpu.endSlice();
  }

  /** From a port or idle handler: abandons the step, and stops the run as `waiting`. */
  wait(until: Promise<void>): never {
    this.ready = until;
    throw MUST_WAIT;
  }

  /** From a port handler: switches the machine off after this step. Every later run stops at once. */
  exit(code: number): void {
    this.cpu.system.exitCode = code;
    this.cpu.endSlice();
  }

  addPart<State>(part: SavedPart<State>): void {
    this.parts.push(part as SavedPart);
  }

  // For observers. Each may be added or removed at any time, even from a hook.

  addBreakpoint(breakpoint: Breakpoint): Remove {
    return this.breakpoints.add(breakpoint);
  }

  addWatchpoint(watchpoint: Watchpoint): Remove {
    return this.watchpoints.add(watchpoint);
  }

  addTransferHook(hook: TransferHook): Remove {
    const { cpu } = this;
    cpu.transferHooks = [...cpu.transferHooks, hook];
    cpu.endSlice();
    return () => (cpu.transferHooks = cpu.transferHooks.filter((other) => other !== hook));
  }

  addStepHook(hook: StepHook): Remove {
    this.stepHooks = [...this.stepHooks, hook];
    this.cpu.endSlice();
    return () => (this.stepHooks = this.stepHooks.filter((other) => other !== hook));
  }

  addFaultHook(hook: FaultHook): Remove {
    this.faultHooks = [...this.faultHooks, hook];
    return () => (this.faultHooks = this.faultHooks.filter((other) => other !== hook));
  }

  /** From a hook or a device: stops the run as `hook`, after the step in progress. */
  requestStop(): void {
    this.cpu.requestStop();
  }

  save(): Snapshot {
    this.cpu.mmu.uncacheWrites();
    return {
      steps: this.steps,
      position: { ...this.outside.position },
      cpu: this.cpu.save(),
      memory: this.images.take(),
      timers: this.timers.save(),
      parts: this.parts.map((part) => part.save()),
    };
  }

  /** Breakpoints at the restored step will be met again. */
  restore(snapshot: Snapshot): void {
    this.images.restore(snapshot.memory);
    this.cpu.restore(snapshot.cpu);
    this.outside.position = { ...snapshot.position };
    this.timers.restore(snapshot.timers);
    snapshot.parts.forEach((state, index) => this.parts[index].restore(state));
    this.breakpoints.metAt = -1;
    this.interpreter.debugInstructionMetAt = -1;
    this.reported = undefined;
  }

  release(snapshot: Snapshot): void {
    this.images.release(snapshot.memory);
  }

  /** About how many bytes the RAM of all unreleased snapshots takes. Shared pages count once. */
  get snapshotBytes(): number {
    return this.images.bytes;
  }

  /** Runs until something stops it, or for exactly `maxSteps`. */
  run(maxSteps: number): Stop {
    const stop = this.runUntil(this.steps + maxSteps);
    this.cpu.stopRequested = false;
    this.outside.frontier = Math.max(this.outside.frontier, this.steps);
    return stop;
  }

  private runUntil(end: number): Stop {
    const { cpu, timers } = this;
    let admitAt = 0;
    for (;;) {
      if (timers.next <= cpu.time) timers.fireDue(cpu.time);
      const stop = this.watchpoints.takeStop() ?? this.breakpoints.takeStop();
      if (stop) return stop;
      if (cpu.stopRequested) return { kind: 'hook' };
      if (cpu.system.exitCode !== undefined) return { kind: 'exit', code: cpu.system.exitCode };
      const { steps } = cpu;
      if (steps >= end) return { kind: 'limit' };
      if (steps >= admitAt || cpu.halted) admitAt = this.outside.admit();
      const length = Math.min(end - steps, admitAt - steps, timers.next - cpu.time, LONGEST_SLICE);
      cpu.beginSlice(Math.max(1, Math.ceil(length)));
      const outcome = this.runSlice();
      if (outcome) return outcome;
    }
  }

  private runSlice(): Stop | undefined {
    const { cpu } = this;
    const { system, registers, steps, pc } = cpu;
    const flags = registers[CONTROL_FLAGS];
    const hooked = this.stepHooks.length > 0;
    const interrupted = system.interruptLine && (flags & IF) !== 0;
    let stop: Stop | undefined;
    cpu.instructionStart = registers[EIP];
    try {
      if (system.pendingTrap) stop = this.deliver(debugTrap(cpu, system.pendingTrap));
      else if (interrupted && system.shadowStep !== steps) this.takeInterrupt();
      else if (system.halted) stop = this.idle();
      else if (hooked || interrupted || flags & (TF | RF) || cpu.debug.armed) this.stepCarefully(flags);
      else this.interpreter.run();
    } catch (thrown) {
      stop = this.abandonStep(thrown);
    }
    if (hooked && cpu.steps !== steps) {
      for (const hook of this.stepHooks) if (hook(pc)) cpu.stopRequested = true;
    }
    return stop;
  }

  /** Runs one instruction, with the guest's own debugging features. */
  private stepCarefully(flags: number): void {
    const { cpu } = this;
    const { system, steps } = cpu;
    if (cpu.debug.armed && !(flags & RF) && system.repeatStep !== steps) {
      const met = cpu.debug.matchInstruction(cpu.pc);
      if (met) throw debugTrap(cpu, met);
    }
    const instruction = this.interpreter.step();
    if (!instruction) return;
    const { mnemonic } = instruction;
    if (mnemonic !== 'iret') cpu.registers[CONTROL_FLAGS] &= ~RF;
    const enteredHandler = mnemonic.startsWith('int') && !(cpu.registers[CONTROL_FLAGS] & TF);
    const loadedStack = system.shadowStep === cpu.steps && mnemonic !== 'sti';
    if (flags & TF && !enteredHandler && !loadedStack) system.pendingTrap |= SINGLE_STEP;
  }

  private takeInterrupt(): void {
    const { cpu } = this;
    const controller = this.interruptController!;
    const before = controller.save?.();
    const vector = controller.acknowledge();
    try {
      enterInterrupt(cpu, vector, 'irq');
    } catch (thrown) {
      // If the run stops short of this step, the interrupt must still be pending when it goes on.
      const stop = this.abandonStep(thrown);
      if (!stop) return;
      controller.restore?.(before);
      cpu.system.interruptLine = true;
      throw new Stopped(stop);
    }
    cpu.registers[BUDGET]--;
  }

  private idle(): Stop | undefined {
    const { cpu, timers } = this;
    if (!(cpu.registers[CONTROL_FLAGS] & IF)) return { kind: 'halted' };
    const answer = this.idleHandler(timers.next);
    if (cpu.system.interruptLine) return undefined;
    if (answer === 'wait') this.wait(this.outside.nextArrival(Infinity));
    if (answer === 'never' || timers.next === Infinity) return { kind: 'halted' };
    cpu.registers[BUDGET]--;
    cpu.system.idleTime += Math.max(0, Math.ceil(timers.next - cpu.time));
    return undefined;
  }

  private abandonStep(thrown: unknown): Stop | undefined {
    const { cpu } = this;
    if (thrown instanceof Stopped) return thrown.stop;
    const known = thrown instanceof Fault || thrown instanceof Unsupported;
    if (!known && thrown !== MUST_WAIT && !(thrown instanceof DebugInstruction)) throw thrown;
    cpu.registers[EIP] = cpu.instructionStart;
    cpu.system.pendingTrap = 0;
    this.watchpoints.abandon();
    if (thrown instanceof Fault) return this.deliver(thrown);
    if (thrown instanceof Unsupported) return { kind: 'unsupported', what: thrown.what, name: thrown.name };
    if (thrown instanceof DebugInstruction) return { kind: 'debugInstruction', instruction: thrown.text };
    return { kind: 'waiting' };
  }

  private deliver(fault: Fault): Stop | undefined {
    const { cpu, reported } = this;
    fault.cs = cpu.segments[CS].selector;
    fault.eip = cpu.eip;
    const seen =
      reported?.steps === cpu.steps &&
      reported.fault.vector === fault.vector &&
      reported.fault.eip === fault.eip;
    if (!seen && this.askFaultHooks(fault, [])) {
      this.reported = { steps: cpu.steps, fault };
      return { kind: 'fault', fault };
    }
    try {
      const chain = deliverFault(cpu, fault, (next, earlier) => this.askFaultHooks(next, earlier));
      if (chain) return { kind: 'tripleFault', chain };
    } catch (thrown) {
      return this.abandonStep(thrown);
    }
    cpu.registers[BUDGET]--;
    return undefined;
  }

  private askFaultHooks(fault: Fault, earlier: readonly Fault[]): boolean {
    return this.faultHooks.filter((hook) => hook(fault, earlier)).length > 0;
  }
}

class Stopped {
  constructor(readonly stop: Stop) {}
}
