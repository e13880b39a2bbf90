import { R_386 } from '../elf/format';
import type { ObjectSymbol, Relocation } from '../model';
import { madeChunk, type Chunk, type Definition } from './inputs';
import { GOT_HEADER_SIZE } from './layout';
import { inLdOrder, type SymbolTable } from './symbols';

export const GOT_SYMBOL = '_GLOBAL_OFFSET_TABLE_';

const GOT_RELOCATIONS: number[] = [R_386.GOT32, R_386.GOT32X, R_386.GOTOFF, R_386.GOTPC];

/** The global offset table, through which position-independent code finds addresses. */
export class GlobalOffsetTable {
  /** The references that need a slot, in the order of the slots. */
  readonly entries: Definition[];
  readonly slots?: Chunk;
  /** `_GLOBAL_OFFSET_TABLE_` is its address. Absent if nothing uses the table. */
  readonly header?: Chunk;
  private readonly indexes: Map<ObjectSymbol | string, number>;

  constructor(private readonly symbols: SymbolTable) {
    const wanted = new Map<ObjectSymbol | string, Definition>();
    let isUsed = false;
    for (const input of symbols.inputs) {
      for (const chunk of input.chunks) {
        for (const relocation of chunk?.section.relocations ?? []) {
          const symbol = input.object.symbols[relocation.symbol];
          const isGotType = GOT_RELOCATIONS.includes(relocation.type);
          if (chunk?.bytes && needsSlot(chunk.bytes, relocation))
            wanted.set(this.keyOf(symbol), { input, symbol });
          isUsed ||= symbol.name === GOT_SYMBOL || (isGotType && relocation.type !== R_386.GOT32X);
        }
      }
    }
    const all = [...wanted.values()];
    const globals = all.filter(({ symbol }) => !symbols.isPrivate(symbol));
    this.entries = [
      ...all.filter(({ symbol }) => symbols.isPrivate(symbol)),
      ...inLdOrder(globals, ({ symbol }) => symbol.name),
    ];
    this.indexes = new Map(this.entries.map(({ symbol }, index) => [this.keyOf(symbol), index]));
    const table = (name: string, size: number): Chunk =>
      madeChunk(name, size, { bytes: new Uint8Array(size) });
    if (all.length > 0) this.slots = table('.got', all.length * 4);
    if (all.length > 0 || isUsed) this.header = table('.got.plt', GOT_HEADER_SIZE);
  }

  slotAddress(symbol: ObjectSymbol): number {
    return (this.slots?.address ?? 0) + 4 * (this.indexes.get(this.keyOf(symbol)) ?? 0);
  }

  private keyOf(symbol: ObjectSymbol): ObjectSymbol | string {
    return this.symbols.isPrivate(symbol) ? symbol : symbol.name;
  }
}

function needsSlot(bytes: Uint8Array, { type, offset }: Relocation): boolean {
  return type === R_386.GOT32 || (type === R_386.GOT32X && !directForm(bytes, offset));
}

export interface DirectForm {
  /** Replace the instruction, from two bytes before the relocation. */
  bytes: number[];
  /** Where its operand lies in `bytes`. */
  operandAt: number;
  isRelative: boolean;
}

/** The instruction of equal length that uses an address itself where the original loads it from the GOT. */
export function directForm(code: Uint8Array, offset: number): DirectForm | undefined {
  if (offset < 2 || code.subarray(offset, offset + 4).some(Boolean)) return undefined;
  const opcode = code[offset - 2];
  const register = (code[offset - 1] >> 3) & 7;
  const immediate = (first: number, operation: number): DirectForm => ({
    bytes: [first, 0xc0 | operation | register],
    operandAt: 2,
    isRelative: false,
  });
  const isCall = opcode === 0xff && register === 2;
  const isJump = opcode === 0xff && register === 4;
  if (isCall) return { bytes: [0x67, 0xe8], operandAt: 2, isRelative: true };
  if (isJump) return { bytes: [0xe9, 0, 0, 0, 0, 0x90], operandAt: 1, isRelative: true };
  if (opcode === 0x8b) return immediate(0xc7, 0); // mov
  if (opcode === 0x85) return immediate(0xf7, 0); // test
  if ((opcode & 0xc7) === 0x03) return immediate(0x81, opcode & 0x38); // add, or, adc, sbb, and, sub, xor, cmp
  return undefined;
}
