import type { CodePage } from './cpu/code-cache';
import type { Cpu } from './cpu/cpu';
import { isDebugInstruction, type Instruction } from './cpu/instruction';
import { BUDGET, CS, EIP, FLAT_SEGMENTS } from './cpu/registers';
import type { Breakpoint } from './hooks';
import { PAGE_MASK, PAGE_SIZE } from './layout';
import type { Breakpoints } from './observers';
import { Translator, type Site } from './translator/translator';
import type { TripJournal } from './trip-journal';

/** Thrown before an `int3` or `xchg bx, bx` at which the run must stop. */
export class DebugInstruction {
  constructor(readonly text: 'int3' | 'xchg bx, bx') {}
}

/** The loop that fetches and executes, and hands hot code to the translator. */
export class Interpreter {
  stopOnDebugInstructions = false;
  passesOverInt3 = false;
  debugInstructionMetAt = -1;
  readonly translator?: Translator;

  // What is known of the page of the last fetch.
  private linearPage = -1;
  private generation = 0;
  private mode = 0;
  private page?: CodePage;
  private site?: Site;
  private pageBreakpoints?: ReadonlyMap<number, readonly Breakpoint[]>;

  constructor(
    private readonly cpu: Cpu,
    private readonly breakpoints: Breakpoints,
    journal: TripJournal,
    translate: boolean | 'eager',
  ) {
    if (translate) this.translator = new Translator(cpu, breakpoints, journal, translate === 'eager');
    breakpoints.changed = (page) => {
      this.linearPage = -1;
      this.translator?.breakpointsChanged(page);
    };
  }

  /** Runs until the budget is spent. */
  run(): void {
    const { translator } = this;
    const words = this.cpu.registers;
    let jumped = true;
    let refused = false;
    while (words[BUDGET] > 0) {
      const linear = this.approach();
      if (linear === undefined) return;
      const { site } = this;
      if (
        site &&
        !refused &&
        (jumped || site.entryMap) &&
        translator!.canEnter(site, linear & PAGE_MASK, jumped)
      ) {
        refused = translator!.run(site);
        jumped = true;
        continue;
      }
      const { length, first } = this.execute(linear);
      // A direct jump forward, within the page, is no place for translated code to start.
      const distance = (words[EIP] - linear) | 0;
      const onward = distance === length || (distance > 0 && first.kind === 'immediate');
      jumped = refused || !onward || (words[EIP] ^ linear) >>> 12 !== 0;
      refused = false;
    }
  }

  /** Runs one step. Gives its instruction, unless a breakpoint came first. */
  step(): Instruction | undefined {
    this.cpu.beginSlice(1);
    const linear = this.approach();
    return linear === undefined ? undefined : this.execute(linear);
  }

  /** Finds the page of the next instruction, and gives its linear address; nothing if a breakpoint stops it. */
  private approach(): number | undefined {
    const { cpu } = this;
    const eip = (cpu.instructionStart = cpu.registers[EIP]);
    const flat = (cpu.registers[FLAT_SEGMENTS] & (1 << CS)) !== 0;
    const linear = flat ? eip : cpu.pc | 0;
    if (
      linear >>> 12 !== this.linearPage ||
      cpu.mmu.generation !== this.generation ||
      cpu.mode !== this.mode
    ) {
      this.linearPage = linear >>> 12;
      this.page = undefined;
      this.pageBreakpoints = this.breakpoints.inPage(this.linearPage);
    }
    const breakpoints = this.pageBreakpoints?.get(linear & PAGE_MASK);
    if (breakpoints && this.breakpoints.meet(breakpoints)) return undefined;
    if (!flat) cpu.segments[CS].check(eip, 1, 'execute');
    if (!this.page) this.findPage(linear);
    return linear;
  }

  private findPage(linear: number): void {
    const { cpu } = this;
    this.page = cpu.code.pageAt(cpu.mmu.translate(linear, 'execute', cpu.mode));
    this.site = this.translator?.siteOf(this.page, linear >>> 12);
    this.generation = cpu.mmu.generation;
    this.mode = cpu.mode;
  }

  private execute(linear: number): Instruction {
    const { cpu } = this;
    const words = cpu.registers;
    const offset = linear & PAGE_MASK;
    const flat = (words[FLAT_SEGMENTS] & (1 << CS)) !== 0;
    let instruction = this.page!.instructions[offset];
    if (!flat || !instruction?.wide || offset + instruction.length > PAGE_SIZE) {
      instruction = cpu.code.fetch(this.page!, linear);
      if (!flat) cpu.segments[CS].check(words[EIP], instruction.length, 'execute');
    }
    if (this.stopOnDebugInstructions && isDebugInstruction(instruction)) {
      this.meetDebugInstruction(instruction);
      if (this.passesOverInt3) {
        words[EIP] += instruction.length;
        words[BUDGET]--;
        return instruction;
      }
    }
    words[EIP] += instruction.length;
    instruction.execute(cpu, instruction);
    words[BUDGET]--;
    return instruction;
  }

  private meetDebugInstruction({ mnemonic }: Instruction): void {
    const { steps } = this.cpu;
    if (this.debugInstructionMetAt === steps) return;
    this.debugInstructionMetAt = steps;
    throw new DebugInstruction(mnemonic === 'int3' ? 'int3' : 'xchg bx, bx');
  }
}
