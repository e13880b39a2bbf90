import { EBP, EBX, EDI, ESI, ESP, REGISTER_NAMES } from '../../machine/cpu/registers';
import { hex } from '../format';
import type { CheckContext } from './context';
import {
  badInstall,
  installerChangesRegister,
  installOutsideTable,
  noHandlerGiven,
  tableTooShort,
} from './findings';

/** What a cdecl function must give back as it found them. */
const KEPT = [EBX, ESI, EDI, EBP, ESP];

/** Watches one run of `SetSystemCall_ASM(number, handler)`, from its first instruction to its return. */
export class Installation {
  readonly number: number;

  private readonly stack: number;
  private readonly returnAddress: number;
  private readonly handler: number;
  private readonly before: number;
  /** The registers that the caller expects after the return. */
  private readonly expected: Int32Array;
  /** For each register that is not as expected, the instruction that first changed it. */
  private readonly changers = new Map<number, number>();
  private writer?: number;

  constructor(private readonly context: CheckContext) {
    const { cpu, linear } = context.machine;
    this.stack = cpu.registers[ESP] >>> 0;
    [this.returnAddress, this.number, this.handler] = [0, 4, 8].map(
      (offset) => linear.read32(this.stack + offset) ?? 0,
    );
    this.before = context.table.pointerAt(this.number);
    this.expected = cpu.registers.slice(0, REGISTER_NAMES.length);
    this.expected[ESP] += 4;
  }

  /** The instruction at `address` has just run. True once the routine has returned. */
  step(address: number): boolean {
    const { machine, table } = this.context;
    const { registers, pc } = machine.cpu;
    if (table.pointerAt(this.number) !== this.before) this.writer ??= address;
    for (const index of KEPT) {
      if (registers[index] === this.expected[index]) this.changers.delete(index);
      else if (index === ESP || !this.changers.has(index)) this.changers.set(index, address);
    }
    if (pc !== this.returnAddress || registers[ESP] >>> 0 <= this.stack) return false;

    this.checkSlot(address);
    for (const [index, changer] of this.changers) {
      const name = REGISTER_NAMES[index].toUpperCase();
      this.context.report(installerChangesRegister(changer, name, this.expected[index], registers[index]));
    }
    return true;
  }

  private checkSlot(ret: number): void {
    const { table, kernel } = this.context;
    const { number, handler, before, writer } = this;
    const after = table.pointerAt(number);
    const named = (at: number): string => [hex(at, 8), kernel.describe(at)].filter(Boolean).join(', ');
    const isSwapped = kernel.isCode(number) && handler < table.length;
    if (isSwapped || (number < table.length && handler !== 0 && !kernel.isCode(handler))) {
      const call = kernel.lineAt(this.returnAddress - 1)?.start ?? this.returnAddress;
      this.context.report(noHandlerGiven(call, handler, isSwapped));
    } else if (number >= table.length) {
      if (writer)
        this.context.report(
          installOutsideTable(writer, number, table.length, named(table.addressOf(number))),
        );
    } else if (after !== handler && kernel.isCode(handler)) {
      this.context.report(badInstall(writer ?? ret, number, named(handler), before, after));
    } else if (writer && 4 * number >= table.room) {
      this.context.report(tableTooShort(writer, number, table.length, table.room));
    }
  }
}
