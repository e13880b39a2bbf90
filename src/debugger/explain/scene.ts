import { basename, pathKey } from '../../host/paths';
import { ESP } from '../../machine/cpu/registers';
import type { SourceOrigin } from '../../objects/model';
import { outermostOrigin } from '../../objects/origins';
import { quoteBytes } from '../../system/format';
import { type Image } from '../../system/image';
import { instructionAt, type InstructionFacts } from '../../system/instruction-facts';
import type { System } from '../../system/system';
import { backtrace, type StackEntry } from '../stack/call-stack';

const CALL_LENGTHS = [5, 2, 3, 6, 7];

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

  /** The `call` that would push this return address. */
  callBefore(address: number): InstructionFacts | undefined {
    if (!this.isCode(address - 1)) return undefined;
    return CALL_LENGTHS.map((length) => this.instructionAt(address - length)).find(
      (call) =>
        call &&
        call.address + call.length === address &&
        (call.flow === 'call' || call.flow === 'indirectCall'),
    );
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
    if (!origin) return this.annotate(address);
    const { file, line } = outermostOrigin(origin);
    return `${basename(file)}:${line}`;
  }

  /** Whether a line is the kernel's or the library's, and so not the user's. */
  isBuiltIn(origin: SourceOrigin | undefined): boolean {
    const root = `${pathKey(this.system.guestRoot)}/`;
    return origin !== undefined && pathKey(outermostOrigin(origin).file).startsWith(root);
  }

  /** The innermost frame of the user's own code. */
  ownFrame(): StackEntry | undefined {
    return backtrace(this.system).find(
      ({ kind, origin }) => kind === 'routine' && origin !== undefined && !this.isBuiltIn(origin),
    );
  }
}

/** The value as quoted text, if that is what its bytes look like. */
export function textIn(value: number): string | undefined {
  const bytes = Uint8Array.from([0, 8, 16, 24], (shift) => value >>> shift).filter((byte) => byte !== 0);
  return bytes.length >= 3 && bytes.every((byte) => byte >= 0x20 && byte < 0x7f)
    ? quoteBytes(bytes)
    : undefined;
}
