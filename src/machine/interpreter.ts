import type { CodePage } from './cpu/code-cache';
import type { Cpu } from './cpu/cpu';
import { isDebugInstruction, type Instruction } from './cpu/instruction';
import { BUDGET, CS, EIP, FLAT_SEGMENTS } from './cpu/registers';
import type { Breakpoint } from './hooks';
import { PAGE_MASK, PAGE_SIZE } from './layout';
import type { Breakpoints } from './observers';

/** Thrown before an `int3` or `xchg bx, bx` at which the run must stop. */
export class DebugInstruction {
  constructor(readonly text: 'int3' | 'xchg bx, bx') {}
}

/** The loop that fetches and executes. */
export class Interpreter {
  stopOnDebugInstructions = false;
  debugInstructionMetAt = -1;

  // What is known of the page of the last fetch.
  private linearPage = -1;
  private generation = 0;
  private mode = 0;
  private page?: CodePage;
  private pageBreakpoints?: ReadonlyMap<number, readonly Breakpoint[]>;

  constructor(
    private readonly cpu: Cpu,
    private readonly breakpoints: Breakpoints,
    readonly translate: boolean | 'eager',
  ) {
    breakpoints.changed = () => (this.linearPage = -1);
  }

  /** Runs until the budget is spent. */
  run(): void {
    const words = this.cpu.registers;
    while (words[BUDGET] > 0) this.execute();
  }

  /** Runs one step. Gives its instruction, unless a breakpoint came first. */
  step(): Instruction | undefined {
    this.cpu.beginSlice(1);
    return this.execute();
  }

  private execute(): Instruction | undefined {
    const { cpu } = this;
    const words = cpu.registers;
    const eip = words[EIP];
    const flat = (words[FLAT_SEGMENTS] & (1 << CS)) !== 0;
    const linear = flat ? eip : cpu.pc | 0;
    const offset = linear & PAGE_MASK;
    cpu.instructionStart = eip;
    if (
      linear >>> 12 !== this.linearPage ||
      cpu.mmu.generation !== this.generation ||
      cpu.mode !== this.mode
    ) {
      this.linearPage = linear >>> 12;
      this.page = undefined;
      this.pageBreakpoints = this.breakpoints.inPage(this.linearPage);
    }
    const breakpoints = this.pageBreakpoints?.get(offset);
    if (breakpoints && this.breakpoints.meet(breakpoints)) return undefined;

    if (!flat) cpu.segments[CS].check(eip, 1, 'execute');
    const page = this.page ?? this.findPage(linear);
    let instruction = page.instructions[offset];
    if (!flat || !instruction?.wide || offset + instruction.length > PAGE_SIZE) {
      instruction = cpu.code.fetch(page, linear);
      if (!flat) cpu.segments[CS].check(eip, instruction.length, 'execute');
    }
    if (this.stopOnDebugInstructions && isDebugInstruction(instruction))
      this.meetDebugInstruction(instruction);
    words[EIP] = eip + instruction.length;
    instruction.execute(cpu, instruction);
    words[BUDGET]--;
    return instruction;
  }

  private findPage(linear: number): CodePage {
    const { cpu } = this;
    this.page = cpu.code.pageAt(cpu.mmu.translate(linear, 'execute', cpu.mode));
    this.generation = cpu.mmu.generation;
    this.mode = cpu.mode;
    return this.page;
  }

  private meetDebugInstruction({ mnemonic }: Instruction): void {
    const { steps } = this.cpu;
    if (this.breakpoints.muted || this.debugInstructionMetAt === steps) return;
    this.debugInstructionMetAt = steps;
    throw new DebugInstruction(mnemonic === 'int3' ? 'int3' : 'xchg bx, bx');
  }
}
