import { ESP } from '../../machine/cpu/registers';
import { hex } from '../format';
import { badInstall, installOutsideTable } from './findings';
import type { CheckContext } from './passage';

/** Watches one run of `SetSystemCall_ASM(number, handler)`, from its first instruction to its return. */
export class Installation {
  readonly number: number;

  private readonly stack: number;
  private readonly returnAddress: number;
  private readonly handler: number;
  private readonly before: number;
  private writer?: number;

  constructor(private readonly context: CheckContext) {
    const { cpu, linear } = context.machine;
    this.stack = cpu.registers[ESP] >>> 0;
    [this.returnAddress, this.number, this.handler] = [0, 4, 8].map(
      (offset) => linear.read32(this.stack + offset) ?? 0,
    );
    this.before = context.table.pointerAt(this.number);
  }

  /** The instruction at `address` has just run. True once the routine has returned. */
  step(address: number): boolean {
    const { machine, table, kernel } = this.context;
    const { number, handler, before } = this;
    const after = table.pointerAt(number);
    if (after !== before) this.writer ??= address;
    if (machine.cpu.pc !== this.returnAddress || machine.cpu.registers[ESP] >>> 0 <= this.stack) return false;

    const named = (at: number): string => [hex(at, 8), kernel.describe(at)].filter(Boolean).join(', ');
    if (number >= table.length) {
      if (this.writer)
        this.context.report(
          installOutsideTable(this.writer, number, table.length, named(table.addressOf(number))),
        );
    } else if (after !== handler && kernel.isCode(handler)) {
      this.context.report(badInstall(this.writer ?? address, number, named(handler), before, after));
    }
    return true;
  }
}
