import { Decoder, DecoderOptions, Formatter, FormatterSyntax, type Instruction } from 'iced-x86';

export const LONGEST_INSTRUCTION = 15;

export interface Disassembled {
  address: number;
  bytes: Uint8Array;
  /** In NASM's syntax. Undefined for a byte that begins no instruction. */
  text: string | undefined;
}

/**
 * Decodes the instruction at the start of `bytes`, and lends iced's record of it to `inspect`.
 * The record is freed afterwards; `isInvalid` is set if the bytes are no instruction or too few.
 */
export function withInstruction<T>(
  bytes: Uint8Array,
  address: number,
  inspect: (instruction: Instruction, decoder: Decoder) => T,
  bits: 16 | 32 = 32,
): T {
  const decoder = new Decoder(bits, bytes.subarray(0, LONGEST_INSTRUCTION), DecoderOptions.None);
  if (address !== 0) decoder.ip = BigInt(address >>> 0);
  const instruction = decoder.decode();
  try {
    return inspect(instruction, decoder);
  } finally {
    instruction.free();
    decoder.free();
  }
}

let formatter: Formatter | undefined;

/** Numbers are written as `0x1f`, and a branch's target as its address. */
export function formatInstruction(instruction: Instruction): string {
  if (!formatter) {
    formatter = new Formatter(FormatterSyntax.Nasm);
    formatter.hexPrefix = '0x';
    formatter.hexSuffix = '';
    formatter.uppercaseHex = false;
    formatter.spaceAfterOperandSeparator = true;
    formatter.showBranchSize = false;
    formatter.branchLeadingZeros = false;
  }
  return formatter.format(instruction);
}

/** Disassembles `bytes`, which lie at `address`, up to `count` instructions. */
export function disassemble(
  bytes: Uint8Array,
  address: number,
  count = Infinity,
  bits: 16 | 32 = 32,
): Disassembled[] {
  const rows: Disassembled[] = [];
  for (let offset = 0; offset < bytes.length && rows.length < count;) {
    const start = offset;
    const describe = (instruction: Instruction): Disassembled => ({
      address: (address + start) >>> 0,
      bytes: bytes.slice(start, start + (instruction.isInvalid ? 1 : instruction.length)),
      text: instruction.isInvalid ? undefined : formatInstruction(instruction),
    });
    const row = withInstruction(bytes.subarray(start), address + start, describe, bits);
    rows.push(row);
    offset += row.bytes.length;
  }
  return rows;
}
