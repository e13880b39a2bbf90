import { ARGUMENT_REGISTERS, findCall } from '../../calls/catalogue';
import { DF, EAX, ESP, REGISTER_NAMES, ZF } from '../../machine/cpu/registers';
import { ARGUMENT_INDEXES } from '../calls/monitor';
import { hex } from '../format';
import { operandAddress, type InstructionFacts } from '../instruction-facts';
import { callTitle, type CheckContext } from './context';
import * as findings from './findings';

const RETURN_ADDRESS = 'a return address';

/** Watches the first half of a call: how the gate finds the handler, and what it hands over. */
export class Dispatch {
  /** By their address, the stack words whose meaning is known. */
  private readonly words = new Map<number, string>();
  /** The gate's last read of the table, as an offset. */
  private offset?: number;
  /** The instruction that made EAX differ from the number. */
  private change?: { address: number; value: number };
  /** A gate that finds something special in this call, or looks its number up, may send it where it likes. */
  private isSingledOut = false;
  private lastBranch?: number;

  /** @param original The program's registers. */
  constructor(
    private readonly context: CheckContext,
    private readonly number: number,
    private readonly original: Int32Array,
  ) {}

  /** The instruction has just run, on the registers `before`. Gives the handler's name if it went to one. */
  step(instruction: InstructionFacts, before: Int32Array): string | undefined {
    this.noteWords(instruction, before);
    this.noteNumber(instruction, before);
    const { machine, table, kernel } = this.context;
    const { flow, address } = instruction;
    const target = machine.cpu.pc;
    const isIndirect = flow === 'indirectCall' || flow === 'indirectJump';
    if (!isIndirect && flow !== 'ret') return undefined;
    const isFromSlot = target === table.pointerAt(this.number);
    const isFromTable =
      this.offset !== undefined && target === machine.linear.read32(table.addressOf(0) + this.offset);
    if (!isFromSlot && !isFromTable && (!isIndirect || kernel.isCode(target))) return undefined;

    const name = kernel.describe(target) ?? hex(target, 8);
    if (isFromSlot || !isFromTable) this.checkSlot(address, target);
    else this.checkOtherSlot(address, target, this.offset!);
    if (machine.cpu.eflags & DF) this.context.report(findings.directionFlagSet(address, name));
    if (!kernel.isCode(target)) return name;
    if (!kernel.isCode(machine.linear.read32(this.esp) ?? 0))
      this.context.report(findings.handlerNotCalled(address, name));
    else if (isFromSlot) this.checkArguments(address, target, name);
    return name;
  }

  /** The call has come back with -ENOSYS, and no handler was seen. */
  noteRefusal(): void {
    const { table } = this.context;
    const { number, lastBranch } = this;
    if (!lastBranch || this.isSingledOut || !findCall(number) || this.offset !== undefined) return;
    const { state, symbol } = table.slot(number);
    if (state === 'handler' && symbol)
      this.context.report(findings.handlerPassedOver(lastBranch, callTitle(this.context, number), symbol));
  }

  private get esp(): number {
    return this.context.machine.cpu.registers[ESP] >>> 0;
  }

  private noteWords(instruction: InstructionFacts, before: Int32Array): void {
    const { words, esp } = this;
    const { pushes, flow } = instruction;
    for (const address of words.keys()) if (address < esp) words.delete(address);
    if (instruction.mnemonic === 'mov') words.delete(operandAddress(instruction, before) ?? 0);
    if (flow === 'call' || flow === 'indirectCall') words.set(esp, RETURN_ADDRESS);
    pushes.forEach((register, order) => {
      const index = (REGISTER_NAMES as readonly string[]).indexOf(register);
      if (register !== '' && (index < 0 || index === ESP || before[index] === this.original[index]))
        words.set(esp + 4 * (pushes.length - 1 - order), `the saved ${register.toUpperCase()}`);
    });
  }

  private noteNumber(instruction: InstructionFacts, before: Int32Array): void {
    const { machine, table } = this.context;
    const { address, mnemonic, memory } = instruction;
    const eax = machine.cpu.registers[EAX];
    const offset = (operandAddress(instruction, before) ?? 0) - table.addressOf(0);
    const usesNumber = before[EAX] === this.original[EAX];
    if (offset >= 0 && offset < 4 * table.length) this.offset = offset;
    else if (usesNumber && memory && [memory.base, memory.index].includes(EAX)) this.isSingledOut = true;
    else if (this.offset === undefined && eax !== before[EAX])
      this.change = eax === this.original[EAX] ? undefined : { address, value: eax };
    if (mnemonic === 'bt' || (mnemonic === 'cmp' && machine.cpu.eflags & ZF)) this.isSingledOut = true;
    if (instruction.flow === 'branch') this.lastBranch = address;
  }

  private checkSlot(address: number, target: number): void {
    const { table } = this.context;
    const { number } = this;
    const state = table.stateOf(target);
    if (number >= table.length)
      this.context.report(findings.calledOutsideTable(address, number, table.length));
    else if (state === 'null' || state === 'invalid')
      this.context.report(findings.badPointerCalled(address, number, target));
  }

  private checkOtherSlot(address: number, target: number, offset: number): void {
    const { table, kernel } = this.context;
    const { number, change } = this;
    const state = table.stateOf(target);
    // A number beyond the table may be refused by way of an empty slot.
    if (number >= table.length && kernel.isCode(target) && !findCall(offset / 4)) return;
    if (this.isSingledOut && (state === 'handler' || state === 'unimplemented')) return;
    const cause = change && offset === 4 * change.value ? change : undefined;
    const call = callTitle(this.context, number);
    const expected = number < table.length ? `slot ${number}` : '-38 (ENOSYS)';
    this.context.report(findings.wrongSlot(cause?.address ?? address, call, expected, offset, cause?.value));
  }

  /** Only the kernel's own handlers are known to take their arguments from the stack. */
  private checkArguments(address: number, target: number, name: string): void {
    const { machine, kernel } = this.context;
    if (kernel.symbolAt(target)?.symbol.object !== kernel.executable.path) return;
    const count = findCall(this.number)?.arguments.length ?? 0;
    for (let index = 0; index < count; index++) {
      const at = this.esp + 4 * (index + 1);
      const found = this.words.get(at);
      // A word that the gate worked out itself is taken to be meant.
      if (!found || machine.linear.read32(at) === this.original[ARGUMENT_INDEXES[index]] >>> 0) continue;
      const register = ARGUMENT_REGISTERS[index].toUpperCase();
      if (found !== `the saved ${register}`)
        return this.context.report(findings.wrongArgument(address, name, index + 1, register, found));
    }
  }
}
