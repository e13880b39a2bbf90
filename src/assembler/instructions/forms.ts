import { forms as TABLE, unsupported } from './forms.generated.json';

/**
 * A form is written `operands|code|flags`, as in `r32/m32,s8|83 /0|386 o32 lock`. Operands:
 *
 * - `r32` a register in ModRM's reg field, `r32+` added to the opcode, `r32/` in the r/m field, `r32*` in both
 * - `=eax` that register, not encoded; `to` an x87 register after the word `to`
 * - `/m32` memory of that size, `r32/m32` that or a register, `/m` memory with no size, `/any` with any size,
 *   `/mib` with a base and an index that count apart, `/far32` a far pointer in memory,
 *   `moffs32` an address without registers
 * - `i8` `i16` `i32` an immediate, `u8` an unsigned one, `n8` the same if no size is written,
 *   `s8` a byte that is sign-extended, `b8` the same
 *   but only if `byte` is written, `one` the number 1
 * - `rel8` `rel16` `rel32` a branch target, `short` one that is taken where it reaches, `ptr32` a far target
 */
export interface OperandForm {
  kind: 'register' | 'memory' | 'offset' | 'immediate' | 'branch' | 'far';
  spelling: string;
  /** The group of registers that it takes, or the name of the only one. */
  registers: string | undefined;
  place: 'reg' | 'rm' | 'both' | 'opcode' | undefined;
  /** In bits: of the memory, the immediate or the branch's distance. */
  size: number;
}

export interface Form {
  operands: OperandForm[];
  /** With any prefix that is part of it. */
  opcode: number[];
  /** ModRM's reg field if it is fixed, 0 if an operand fills it, undefined if there is no ModRM. */
  extension: number | undefined;
  /** Bytes that follow the operands. */
  suffix: number[];
  operandSize: number;
  addressSize: number;
  /** An index into `CPU_LEVELS`. */
  cpu: number;
  /** Whether the mode's own operand size chooses this form when no operand has a size. */
  native: boolean;
  waits: boolean;
  /** Whether it always has a `rep`, written or not. */
  repeats: boolean;
  lockable: boolean;
  takesBnd: boolean;
}

export const CPU_LEVELS = ['8086', '186', '286', '386', '486', '586', '686', 'p3', 'p4', 'prescott', 'any'];

const parsed = new Map<string, Form[]>();

export function mnemonics(): string[] {
  return Object.keys(TABLE);
}

export function isMnemonic(word: string): boolean {
  return Object.hasOwn(TABLE, word);
}

/** An instruction of 64-bit mode or of an extension such as AVX, which must not pass for a label. */
export function isUnsupportedMnemonic(word: string): boolean {
  return ` ${unsupported} `.includes(` ${word} `);
}

/** In order of preference. The empty mnemonic, of a line with only prefixes, has one empty form. */
export function formsOf(mnemonic: string): Form[] {
  let forms = parsed.get(mnemonic);
  if (!forms) {
    forms = (mnemonic ? TABLE[mnemonic as keyof typeof TABLE] : '||8086').split('; ').map(parseForm);
    parsed.set(mnemonic, forms);
  }
  return forms;
}

function parseForm(text: string): Form {
  const [operands, code, flagText] = text.split('|');
  const [opcode, extension, suffix = ''] = code.split(/\/(.)/);
  const repeats = /^F3 0F A[67]/.test(opcode);
  const flags = flagText.split(' ');
  const bytes = (hex: string): number[] =>
    hex
      .split(' ')
      .filter(Boolean)
      .map((byte) => parseInt(byte, 16));
  const sizeFlag = (letter: string): number =>
    flags.includes(`${letter}16`) ? 16 : flags.includes(`${letter}32`) ? 32 : 0;
  return {
    operands: operands ? operands.split(',').map(parseOperand) : [],
    opcode: bytes(opcode).slice(repeats ? 1 : 0),
    extension: extension === undefined ? undefined : Number(extension) || 0,
    suffix: bytes(suffix),
    operandSize: sizeFlag('o'),
    addressSize: sizeFlag('a'),
    cpu: CPU_LEVELS.indexOf(flags[0]),
    native: flags.includes('native'),
    repeats,
    waits: flags.includes('wait'),
    lockable: flags.includes('lock'),
    takesBnd: flags.includes('bnd'),
  };
}

function parseOperand(spelling: string): OperandForm {
  const size = Number(/\d*$/.exec(spelling)?.[0]);
  const form = (
    kind: OperandForm['kind'],
    size: number,
    registers?: string,
    place?: OperandForm['place'],
  ): OperandForm => ({
    kind,
    spelling,
    registers,
    place,
    size,
  });
  const [group, memory] = spelling.split('/');
  if (memory) return form('memory', size, group || undefined, 'rm');
  if (memory === '') return form('register', 0, group, 'rm');
  if (spelling === 'to') return form('register', 0, 'st', 'opcode');
  if (spelling === 'one') return form('immediate', 0);
  if (spelling === 'short') return form('branch', 8);
  if (spelling.startsWith('=')) return form('register', 0, spelling.slice(1));
  if (spelling.startsWith('moffs')) return form('offset', size);
  if (spelling.startsWith('rel')) return form('branch', size);
  if (spelling.startsWith('ptr')) return form('far', size);
  if (/^[iunsb]\d/.test(spelling)) return form('immediate', size);
  if (spelling.endsWith('+')) return form('register', 0, spelling.slice(0, -1), 'opcode');
  if (spelling.endsWith('*')) return form('register', 0, spelling.slice(0, -1), 'both');
  return form('register', 0, spelling, 'reg');
}
