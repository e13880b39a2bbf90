import { ERRORS } from '../../calls/errors';
import { DF, DS, EAX, ES, ESP, FS, GS, REGISTER_NAMES, SEGMENT_NAMES } from '../../machine/cpu/registers';
import type { Machine } from '../../machine/machine';
import type { Call } from '../calls/model';
import { EXECVE } from '../calls/monitor';
import type { CallTable } from '../calls/table';
import { hex } from '../format';
import type { Image } from '../image';
import type { InstructionFacts } from '../instruction-facts';
import * as findings from './findings';

export interface CheckContext {
  readonly machine: Machine;
  readonly kernel: Image;
  readonly table: CallTable;
  instructionAt(address: number): InstructionFacts | undefined;
  report(observation: findings.Observation): void;
}

const DATA_SEGMENTS = [DS, ES, FS, GS];
/** The general registers in the order of their encoding, then the data segments. */
const WATCHED = [
  ...REGISTER_NAMES,
  ...DATA_SEGMENTS.map((index) => SEGMENT_NAMES[index]),
] as readonly string[];

interface SavedWord {
  register: string;
  address: number;
  value: number;
}

interface Handler {
  name: string;
  /** ESP at its first instruction, where its return address lies. */
  stack: number;
  returnAddress: number;
  hasResult: boolean;
  /** ESP before the push that set the unchanged EAX aside. Popping that is no result. */
  eaxKeptAt?: number;
  /** Set once it has returned. */
  result?: number;
}

/**
 * Watches one call go through the gate, an instruction at a time. It assumes no layout of the frame and
 * no order of instructions: it sees what is pushed, called and restored.
 */
export class Passage {
  /** How many interrupts are nested in the call just now. Their instructions are not the gate's. */
  interruptions = 0;
  readonly pid: number;

  private readonly number: number;
  private readonly frame: number;
  private readonly original: Int32Array;
  private readonly current: Int32Array;
  /** For each register, the instruction that changed it last. */
  private readonly writers = new Uint32Array(WATCHED.length);
  private saved: SavedWord[] = [];
  private handler?: Handler;
  /** The last value that the gate itself put in EAX, other than by restoring it. */
  private ownResult?: { address: number; value: number };
  private lastAddress = 0;
  private blamedHandler = false;

  constructor(
    private readonly context: CheckContext,
    call: Readonly<Call>,
  ) {
    ({ number: this.number, frame: this.frame, pid: this.pid } = call);
    this.original = Int32Array.from(WATCHED, (_, index) => this.valueOf(index));
    this.current = this.original.slice();
  }

  /** The instruction at `address` has just run. */
  step(address: number): void {
    const instruction = this.context.instructionAt(address);
    if (!instruction) return;
    if (this.handler && this.handler.result === undefined) this.stepInHandler(instruction, this.handler);
    else this.stepInGate(instruction);
    for (let index = 0; index < WATCHED.length; index++) {
      const value = this.valueOf(index);
      if (value !== this.current[index]) this.writers[index] = address;
      this.current[index] = value;
    }
  }

  /** The program has its registers back. */
  finish(): void {
    // A handler that starts a new program does not come back to the gate.
    if (this.handler && this.handler.result === undefined) return;
    this.checkResult();
    if (this.blamedHandler) return;
    const index = WATCHED.findIndex(
      (_, at) => at !== EAX && at !== ESP && this.valueOf(at) !== this.original[at],
    );
    if (index < 0) return;
    const address = this.writers[index] || this.lastAddress;
    const register = WATCHED[index].toUpperCase();
    this.context.report(
      findings.registerChanged(address, this.title, register, this.original[index], this.valueOf(index)),
    );
  }

  private get title(): string {
    const name = this.context.table.nameOf(this.number);
    return name === undefined ? `call ${this.number}` : `call ${this.number} (${name})`;
  }

  private get esp(): number {
    return this.context.machine.cpu.registers[ESP] >>> 0;
  }

  private valueOf(index: number): number {
    const { registers, segments } = this.context.machine.cpu;
    return index < REGISTER_NAMES.length
      ? registers[index]
      : segments[DATA_SEGMENTS[index - REGISTER_NAMES.length]].selector;
  }

  private stepInGate({ address, flow, pushes, pops, writesEax }: InstructionFacts): void {
    const { cpu } = this.context.machine;
    this.saved = this.saved.filter((word) => word.address >= this.esp);
    pushes.forEach((register, order) => this.notePush(register, this.esp + 4 * (pushes.length - 1 - order)));
    if (writesEax && pops.length === 0) this.ownResult = { address, value: cpu.registers[EAX] };
    if (!this.handler && (flow === 'indirectCall' || flow === 'indirectJump')) this.checkDispatch(address);
    this.checkNextInstruction();
  }

  private notePush(register: string, address: number): void {
    const index = WATCHED.indexOf(register);
    if (index < 0 || index === EAX || index === ESP || this.current[index] !== this.original[index]) return;
    this.saved.push({ register, address, value: this.context.machine.linear.read32(address) ?? 0 });
  }

  private checkDispatch(address: number): void {
    const { machine, table, kernel } = this.context;
    const { number } = this;
    const target = machine.cpu.pc;
    const isFromSlot = target === table.pointerAt(number);
    if (!isFromSlot && kernel.isCode(target)) return;
    const state = table.stateOf(target);
    if (number >= table.length)
      this.context.report(findings.calledOutsideTable(address, number, table.length));
    else if (state === 'null' || state === 'invalid')
      this.context.report(findings.badPointerCalled(address, number, target));
    const name = kernel.describe(target) ?? hex(target, 8);
    if (machine.cpu.eflags & DF) this.context.report(findings.directionFlagSet(address, name));
    this.handler = {
      name,
      stack: this.esp,
      returnAddress: machine.linear.read32(this.esp) ?? 0,
      hasResult: false,
    };
    // `execve` may reuse the stack of the program that it replaces.
    if (number === EXECVE) this.saved = [];
  }

  /** A bad return is reported before it runs, since it mostly faults. */
  private checkNextInstruction(): void {
    const { machine, kernel } = this.context;
    const next = this.context.instructionAt(machine.cpu.pc);
    if (!next || (this.handler && this.handler.result === undefined)) return;
    this.lastAddress = next.address;
    const excess = (this.esp - this.frame) | 0;
    const leavesKernel = (): boolean => !kernel.isCode(machine.linear.read32(this.esp) ?? 0);
    const isBad =
      next.flow === 'iret' ? excess !== 0 : (next.flow === 'ret' || next.flow === 'retf') && leavesKernel();
    if (isBad) this.context.report(findings.badReturn(next.address, next.flow, excess));
  }

  private stepInHandler({ address, pushes, pops, writesEax }: InstructionFacts, handler: Handler): void {
    const { cpu, linear } = this.context.machine;
    const eax = cpu.registers[EAX];
    if (!handler.hasResult && pushes.includes('eax')) handler.eaxKeptAt ??= this.esp + 4 * pushes.length;
    if (writesEax)
      handler.hasResult = !(
        pops.includes('eax') &&
        this.esp === handler.eaxKeptAt &&
        eax === this.original[EAX]
      );
    if (handler.eaxKeptAt !== undefined && this.esp >= handler.eaxKeptAt) handler.eaxKeptAt = undefined;
    for (const word of this.saved) {
      const value = linear.read32(word.address) ?? word.value;
      if (value === word.value) continue;
      this.context.report(
        findings.savedRegisterOverwritten(
          address,
          handler.name,
          word.register.toUpperCase(),
          word.value,
          value,
        ),
      );
      this.blamedHandler = true;
      word.value = value;
    }
    if (cpu.pc !== handler.returnAddress || this.esp <= handler.stack) return;
    handler.result = eax;
    this.ownResult = undefined;
    if (!handler.hasResult) this.context.report(findings.noResult(address, this.title, handler.name, eax));
    this.checkNextInstruction();
  }

  private checkResult(): void {
    const { handler, ownResult, title } = this;
    const received = this.valueOf(EAX);
    // A gate may turn a result into another on purpose. Handing the call number back is never that.
    if (received !== this.original[EAX] || received === handler?.result || received === -ERRORS.ENOSYS.number)
      return;
    if (handler) {
      this.context.report(findings.lostResult(this.writers[EAX], title, handler.result!, received));
    } else if (ownResult && ownResult.value !== received) {
      this.context.report(findings.lostResult(ownResult.address, title, ownResult.value, received));
    } else if (!ownResult && this.number >= this.context.table.length) {
      this.context.report(findings.noResult(this.lastAddress, title, 'The gate', received));
    }
  }
}
