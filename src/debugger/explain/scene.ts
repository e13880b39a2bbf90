import { basename } from '../../host/paths';
import { ESP } from '../../machine/cpu/registers';
import type { Image } from '../../system/image';
import { instructionAt, type InstructionFacts } from '../../system/instruction-facts';
import type { System } from '../../system/system';

/** The machine as it stands at a faulting instruction. */
export class Scene {
  readonly pc: number;
  readonly esp: number;
  readonly ring: number;
  readonly instruction?: InstructionFacts;

  constructor(readonly system: System) {
    const { cpu } = system.machine;
    this.pc = cpu.pc;
    this.esp = cpu.registers[ESP] >>> 0;
    this.ring = cpu.cpl;
    this.instruction = this.instructionAt(this.pc);
  }

  /** Such as "`mov eax, [ebx]`". */
  get quoted(): string {
    return this.instruction ? this.quote(this.instruction) : 'The instruction';
  }

  /** Whether this is a program on CSD, where we know what the kernel allows. */
  get isCsdProgram(): boolean {
    return this.system.guest.kind === 'csd' && this.ring === 3;
  }

  /** The code that this ring runs. */
  get images(): readonly Image[] {
    const { guest } = this.system;
    return this.ring === 3 ? guest.programsOf() : [guest.kernel];
  }

  quote({ text }: InstructionFacts): string {
    return `\`${this.system.symbols.withLabels(text)}\``;
  }

  register(index: number): number {
    return this.system.machine.cpu.registers[index] >>> 0;
  }

  word(address: number): number | undefined {
    return this.system.machine.linear.read32(address);
  }

  instructionAt(address: number): InstructionFacts | undefined {
    return instructionAt(this.system.machine.linear, address);
  }

  isCode(address: number): boolean {
    return this.system.symbols.imageAt(address)?.isCode(address) ?? false;
  }

  /** Such as `0x0804a000 (message)`. */
  annotate(address: number): string {
    return this.system.symbols.annotate(address);
  }

  /** Such as `hello.asm:12`, or an address where no line is known. */
  place(address: number): string {
    const origin = this.system.symbols.originAt(address);
    return origin ? `${basename(origin.file)}:${origin.line}` : this.annotate(address);
  }
}
