import { findCall, TABLE_SLOTS } from '../../calls/catalogue';
import { linuxCallName, linuxCallNumber } from '../../calls/linux-names';
import type { Machine } from '../../machine/machine';
import type { LinkedSymbol } from '../../objects/model';
import type { Guest } from '../guest';
import type { Slot, SlotState } from './model';

export const TABLE_SYMBOLS = ['ga_systemCallTable', 'sys_call_table', 'syscalls'] as const;

const MOST_SLOTS = 512;
const NOT_IMPLEMENTED = /ni_syscall|not_?(impl|supported)|unimpl|nosys/i;
const HANDLER_PREFIX = /^_*(sys|syscall)_/i;

/** The kernel's array of handlers, read from guest memory each time that it is asked about. */
export class CallTable {
  /** Absent if the kernel has no such symbol. */
  readonly symbol?: LinkedSymbol;
  readonly length: number;

  private measuredRoom?: number;

  constructor(
    private readonly machine: Machine,
    private readonly guest: Guest,
    symbolName?: string,
  ) {
    const names = symbolName === undefined ? TABLE_SYMBOLS : [symbolName];
    this.symbol = names
      .map((name) => guest.kernel.symbol(name))
      .find((symbol) => symbol?.section !== undefined);
    this.length = guest.kind === 'csd' ? TABLE_SLOTS : this.measure();
  }

  /** The bytes from the table's start to the end of its file's share of the section. */
  get room(): number {
    return (this.measuredRoom ??= this.measureRoom());
  }

  /** Where the slot lies, or would lie if the table were long enough. */
  addressOf(number: number): number {
    return ((this.symbol?.value ?? 0) + (number << 2)) >>> 0;
  }

  pointerAt(number: number): number {
    const address = this.addressOf(number);
    return this.machine.linear.read32(address) ?? this.beforePaging(address);
  }

  slot(number: number): Slot {
    const address = this.pointerAt(number);
    const symbol = this.guest.kernel.describe(address);
    return { number, name: this.nameOf(number), address, symbol, state: this.stateOf(address) };
  }

  slots(): Slot[] {
    return Array.from({ length: this.length }, (_, number) => this.slot(number));
  }

  stateOf(pointer: number): SlotState {
    const { kernel } = this.guest;
    if (pointer === 0) return 'null';
    if (!kernel.isCode(pointer)) return 'invalid';
    const found = kernel.symbolAt(pointer);
    // A sum of two handlers' addresses may well land in the middle of an instruction.
    const isWritten = found?.symbol.origin !== undefined || found?.symbol.type === 'function';
    if (found && found.offset !== 0 && isWritten) return 'invalid';
    return found && NOT_IMPLEMENTED.test(found.symbol.name) ? 'unimplemented' : 'handler';
  }

  /** CSD's name for the call; else that of the handler installed for it; else, under CSD, Linux's. */
  nameOf(number: number): string | undefined {
    const isCsd = this.guest.kind === 'csd';
    const known = isCsd ? findCall(number) : undefined;
    return known?.name ?? this.handlerName(number) ?? (isCsd ? linuxCallName(number) : undefined);
  }

  numberOf(name: string): number | undefined {
    for (let number = 0; number < this.length; number++) {
      if (this.nameOf(number) === name || this.slot(number).symbol === name) return number;
    }
    return this.guest.kind === 'csd' ? linuxCallNumber(name) : undefined;
  }

  private handlerName(number: number): string | undefined {
    if (number >= this.length) return undefined;
    const pointer = this.pointerAt(number);
    if (this.stateOf(pointer) !== 'handler') return undefined;
    return this.guest.kernel.describe(pointer)?.replace(HANDLER_PREFIX, '');
  }

  /** A higher-half kernel has no memory at its own addresses until it turns paging on. */
  private beforePaging(address: number): number {
    const segment = this.guest.kernel.executable.segments.find(
      (candidate) => address >= candidate.address && address < candidate.address + candidate.memorySize,
    );
    return segment ? this.machine.memory.read32(segment.physicalAddress + address - segment.address) : 0;
  }

  private measureRoom(): number {
    const { symbol, guest } = this;
    const section = symbol && guest.kernel.sectionAt(symbol.value);
    if (!symbol || !section) return 0;
    const next = guest.kernel.labels.find(
      ({ value, object }) => value > symbol.value && object !== symbol.object,
    );
    return Math.min(next?.value ?? Infinity, section.address + section.size) - symbol.value;
  }

  /** By the symbol's size, or else up to the next label. */
  private measure(): number {
    const { symbol, guest } = this;
    const section = symbol && guest.kernel.sectionAt(symbol.value);
    if (!symbol || !section) return 0;
    const next = guest.kernel.labels.find((label) => label.value > symbol.value)?.value ?? Infinity;
    const size = symbol.size || Math.min(next, section.address + section.size) - symbol.value;
    return Math.min(size >> 2, MOST_SLOTS);
  }
}
