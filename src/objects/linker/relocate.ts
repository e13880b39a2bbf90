import { basename } from '../../host/paths';
import { hex, viewOf } from '../bytes';
import type { Diagnostic } from '../diagnostic';
import { R_386 } from '../elf/format';
import type { ObjectSymbol, Relocation } from '../model';
import type { Addresses } from './addresses';
import { directForm } from './got';
import { addressIn, type Chunk, type Definition, type Input } from './inputs';
import { originIn, undefinedSymbol } from './messages';
import type { SymbolTable } from './symbols';

/** The bytes that each known kind of relocation changes. */
const WIDTHS = new Map<number, number>([
  [R_386.ABS8, 1],
  [R_386.PC8, 1],
  [R_386.ABS16, 2],
  [R_386.PC16, 2],
  ...[
    R_386.ABS32,
    R_386.PC32,
    R_386.PLT32,
    R_386.GOT32,
    R_386.GOT32X,
    R_386.GOTOFF,
    R_386.GOTPC,
    R_386.SIZE32,
  ].map((type): [number, number] => [type, 4]),
]);
const MOST_ERRORS = 100;

/** Writes final addresses into the output's bytes. */
export class Relocator {
  private readonly reported = new Set<ObjectSymbol>();

  constructor(
    private readonly symbols: SymbolTable,
    private readonly addresses: Addresses,
    private readonly diagnostics: Diagnostic[],
  ) {}

  /** Fills the tables that the linker made. */
  fillTables(): void {
    const { got, tables } = this.addresses;
    const fill = (chunk: Chunk | undefined, entries: Definition[]): void =>
      entries.forEach(({ input, symbol }, index) => {
        if (chunk?.bytes)
          viewOf(chunk.bytes).setUint32(index * 4, this.addresses.valueOf(input, symbol) ?? 0, true);
      });
    fill(got.slots, got.entries);
    for (const { chunk, entries } of tables) fill(chunk, entries);
  }

  /** @param output The chunk's copy in the output section. */
  relocate(chunk: Chunk, output: Uint8Array): void {
    const { input, section } = chunk;
    if (!input) return;
    const view = viewOf(output);
    for (const relocation of section.relocations) {
      const place = addressIn(chunk, relocation.offset);
      if (relocation.type === R_386.NONE || place === undefined) continue;
      if (this.diagnostics.length >= MOST_ERRORS) return;
      const at = place - chunk.address;
      const width = WIDTHS.get(relocation.type);
      if (width === undefined || at < 0 || at + width > output.length) {
        // Debug information is not worth failing for; its reader reports what it cannot make sense of.
        if (section.allocated) this.refuse(input, chunk, relocation, width !== undefined);
        continue;
      }
      const symbol = input.object.symbols[relocation.symbol];
      const addend =
        width === 4 ? view.getInt32(at, true) : width === 2 ? view.getInt16(at, true) : view.getInt8(at);
      const target = this.addresses.valueOf(input, symbol, addend);
      if (target === undefined) {
        if (section.allocated) this.reportUndefined(input, symbol, chunk, relocation);
        continue;
      }
      const direct = relocation.type === R_386.GOT32X ? directForm(output, at) : undefined;
      if (direct) {
        const operand = at - 2 + direct.operandAt;
        output.set(direct.bytes, at - 2);
        view.setUint32(operand, direct.isRelative ? target - (chunk.address + operand + 4) : target, true);
        continue;
      }
      const value = this.compute(relocation.type, { input, symbol }, target, addend, place, output, at) | 0;
      if (width === 4) view.setInt32(at, value, true);
      else if (width === 2) view.setInt16(at, value, true);
      else view.setInt8(at, value);
      if (!fits(relocation.type, value)) this.reportOverflow(input, chunk, relocation, value, width);
    }
  }

  private compute(
    type: number,
    { input, symbol }: Definition,
    target: number,
    addend: number,
    place: number,
    code: Uint8Array,
    at: number,
  ): number {
    const { got } = this.addresses;
    const gotAddress = got.header?.address ?? 0;
    switch (type) {
      case R_386.PC32:
      case R_386.PLT32:
      case R_386.PC16:
      case R_386.PC8:
        return target - place;
      case R_386.GOTOFF:
        return target - gotAddress;
      case R_386.GOTPC:
        return gotAddress + addend - place;
      case R_386.GOT32:
      case R_386.GOT32X: {
        // With no base register, an instruction other than `lea` needs the slot's own address.
        const isAbsolute = at > 1 && (code[at - 1] & 0xc7) === 0x05 && code[at - 2] !== 0x8d;
        return got.slotAddress(symbol) + addend - (isAbsolute ? 0 : gotAddress);
      }
      case R_386.SIZE32:
        return (this.symbols.resolve(input, symbol)?.symbol.size ?? 0) + addend;
      default:
        return target;
    }
  }

  private reportUndefined(input: Input, symbol: ObjectSymbol, chunk: Chunk, relocation: Relocation): void {
    if (this.reported.has(symbol)) return;
    this.reported.add(symbol);
    const { inputs } = this.symbols;
    const use = lineOf(chunk, relocation);
    this.diagnostics.push(undefinedSymbol({ input, symbol }, use, inputs, this.symbols.globalNames()));
  }

  private reportOverflow(
    input: Input,
    chunk: Chunk,
    relocation: Relocation,
    value: number,
    width: number,
  ): void {
    const symbol = input.object.symbols[relocation.symbol];
    const home = typeof symbol.section === 'number' ? input.object.sections[symbol.section].name : '';
    const what = symbol.type === 'section' ? `a label in ${home}` : `\`${symbol.name}\``;
    const isJump = relocation.type === R_386.PC8;
    this.diagnostics.push({
      severity: 'error',
      code: 'relocation-overflow',
      message: isJump
        ? `${what} is ${value} bytes away, too far for a short jump`
        : `the address of ${what}, ${hex(value >>> 0)}, does not fit in ${width * 8} bits`,
      origin: originIn(input, lineOf(chunk, relocation)),
      hint: isJump
        ? 'Use a near jump.'
        : 'A label stands for its 32-bit address. For the value stored there, put it in brackets: `[label]`.',
    });
  }

  private refuse(input: Input, chunk: Chunk, relocation: Relocation, isKnownType: boolean): void {
    const where = `${basename(input.object.path)}, at ${chunk.section.name}+${hex(relocation.offset)}`;
    this.diagnostics.push({
      severity: 'error',
      code: 'bad-relocation',
      message: isKnownType
        ? `a relocation lies outside its section, in ${where}`
        : `relocation type ${relocation.type} is not supported, in ${where}`,
      origin: originIn(input, lineOf(chunk, relocation)),
      hint: isKnownType ? undefined : 'CSD has no thread-local storage and no dynamic linking.',
    });
  }
}

function lineOf({ section }: Chunk, { origin, offset }: Relocation): Relocation['origin'] {
  return origin ?? section.lines.find(({ start, size }) => offset >= start && offset < start + size)?.origin;
}

/** As in ld, a narrow field takes any value whose dropped bits are all equal. */
function fits(type: number, value: number): boolean {
  if (type === R_386.PC8) return value >= -0x80 && value < 0x80;
  if (type === R_386.ABS8) return value >= -0x100 && value < 0x100;
  if (type === R_386.ABS16 || type === R_386.PC16) return value >= -0x10000 && value < 0x10000;
  return true;
}
