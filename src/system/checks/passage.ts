import { EXECVE } from '../../calls/catalogue';
import { ERRORS } from '../../calls/errors';
import {
  DS,
  EAX,
  ECX,
  EDX,
  ES,
  ESP,
  FS,
  GS,
  REGISTER_NAMES,
  SEGMENT_NAMES,
} from '../../machine/cpu/registers';
import type { Call } from '../calls/model';
import { operandAddress, type InstructionFacts } from '../instruction-facts';
import { callTitle, type CheckContext } from './context';
import { Dispatch } from './dispatch';
import * as findings from './findings';

/** EIP, CS, EFLAGS, ESP and SS. */
const CPU_FRAME_BYTES = 20;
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
  /** For a register, the gate's instruction that wrote over its saved copy. */
  private readonly overwriters = new Map<string, number>();
  private readonly dispatch: Dispatch;
  private saved: SavedWord[] = [];
  /** The instruction that took the last of the gate's own words off the stack. */
  private unwoundAt?: number;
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
    this.dispatch = new Dispatch(context, this.number, this.original);
  }

  /** The instruction at `address` has just run. */
  step(address: number): void {
    const instruction = this.context.instructionAt(address);
    if (!instruction) return;
    const handler = this.handler?.result === undefined ? this.handler : undefined;
    if (handler) this.stepInHandler(instruction, handler);
    else this.stepInGate(instruction);
    for (let index = 0; index < WATCHED.length; index++) {
      const value = this.valueOf(index);
      // A handler is free to change ECX and EDX: keeping them is the gate's duty.
      const isFree = handler && (index === ECX || index === EDX);
      if (value !== this.current[index]) this.writers[index] = isFree ? 0 : address;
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
    const address = this.overwriters.get(WATCHED[index]) ?? (this.writers[index] || this.lastAddress);
    const register = WATCHED[index].toUpperCase();
    this.context.report(
      findings.registerChanged(address, this.title, register, this.original[index], this.valueOf(index)),
    );
  }

  private get title(): string {
    return callTitle(this.context, this.number);
  }

  private get isImplemented(): boolean {
    const { table } = this.context;
    return this.number < table.length && table.slot(this.number).state === 'handler';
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

  private stepInGate(instruction: InstructionFacts): void {
    const { address, pushes, pops, writesEax } = instruction;
    const { cpu, linear } = this.context.machine;
    this.saved = this.saved.filter((word) => word.address >= this.esp);
    for (const word of this.saved) {
      const value = linear.read32(word.address) ?? word.value;
      if (value !== word.value) this.overwriters.set(word.register, address);
      word.value = value;
    }
    pushes.forEach((register, order) => this.notePush(register, this.esp + 4 * (pushes.length - 1 - order)));
    if (writesEax && pops.length === 0) this.ownResult = { address, value: cpu.registers[EAX] };
    if (this.esp === this.frame && this.current[ESP] >>> 0 < this.frame) this.unwoundAt = address;
    const handler = this.handler ? undefined : this.dispatch.step(instruction, this.current);
    if (handler !== undefined) this.enterHandler(handler);
    this.checkNextInstruction();
  }

  private notePush(register: string, address: number): void {
    const index = WATCHED.indexOf(register);
    if (index < 0 || index === EAX || index === ESP || this.current[index] !== this.original[index]) return;
    this.saved.push({ register, address, value: this.context.machine.linear.read32(address) ?? 0 });
  }

  private enterHandler(name: string): void {
    const returnAddress = this.context.machine.linear.read32(this.esp) ?? 0;
    this.handler = { name, stack: this.esp, returnAddress, hasResult: false };
    this.checkHandlerReturn(this.handler);
    // `execve` may reuse the stack of the program that it replaces.
    if (this.number === EXECVE) this.saved = [];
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
    const beyond = ((operandAddress(next, machine.cpu.registers) ?? 0) - this.frame) | 0;
    const leavesStack = excess >= CPU_FRAME_BYTES || (next.memory?.base === ESP && beyond >= CPU_FRAME_BYTES);
    if (isBad) this.context.report(findings.badReturn(next.address, next.flow, excess));
    // The decoder calls the 32-bit form iretd.
    else if (next.mnemonic === 'iret') this.context.report(findings.narrowIret(next.address));
    else if (leavesStack && this.unwoundAt) this.context.report(findings.missingIret(this.unwoundAt));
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
    this.checkHandlerReturn(handler);
    if (cpu.pc !== handler.returnAddress || this.esp <= handler.stack) return;
    handler.result = eax;
    this.ownResult = undefined;
    if (!handler.hasResult) this.context.report(findings.noResult(address, this.title, handler.name, eax));
    this.checkNextInstruction();
  }

  /** Looks at the next instruction, which may fault. */
  private checkHandlerReturn({ name, stack }: Handler): void {
    const next = this.esp === stack ? this.context.instructionAt(this.context.machine.cpu.pc) : undefined;
    if (next && ['ret', 'retf', 'iret'].includes(next.flow) && next.text !== 'ret')
      this.context.report(findings.handlerReturnsBadly(next.address, name, next.text));
  }

  private checkResult(): void {
    const { handler, ownResult, title } = this;
    const received = this.valueOf(EAX);
    if (!handler && received === -ERRORS.ENOSYS.number) return this.dispatch.noteRefusal();
    const result = handler?.result ?? received;
    const isMerged = (mask: number): boolean => received === ((this.original[EAX] & ~mask) | (result & mask));
    if (received !== result && received !== this.original[EAX] && [0xff, 0xffff].some(isMerged))
      return this.context.report(findings.truncatedResult(this.writers[EAX], title, result, received));
    if (received === ERRORS.ENOSYS.number && received !== this.original[EAX] && !this.isImplemented)
      return this.context.report(findings.positiveError(this.lastAddress, title));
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
