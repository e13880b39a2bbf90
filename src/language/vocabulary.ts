// NASM's reserved words, in lower case, as the editor needs them.
import { isMnemonic, isUnsupportedMnemonic } from '../assembler/instructions/forms';
import { STANDARD_MACRO_NAMES } from '../assembler/preprocessor/words';
import { foreignRegister } from '../assembler/syntax/registers';
import {
  DIRECTIVES,
  MODIFIERS,
  PREFIX_NAMES,
  PSEUDO_INSTRUCTIONS,
  REGISTER_NAMES,
  SIZE_NAMES,
} from '../assembler/words';

function foreignRegisters(): string[] {
  const numbers = Array.from({ length: 32 }, (_, number) => number);
  const numbered = 'r cr dr xmm ymm zmm k tmm bnd'.split(' ').flatMap((stem) => numbers.map((n) => stem + n));
  const widened = REGISTER_NAMES.flatMap((name) => [`r${name}`, `${name}l`]);
  const parts = numbered.flatMap((name) => ['', 'b', 'w', 'd'].map((suffix) => name + suffix));
  return [...widened, ...parts].filter(foreignRegister);
}

/** Those of 64-bit mode and AVX too. */
export const ALL_REGISTERS = [...REGISTER_NAMES, ...foreignRegisters()];
export const DIRECTIVE_NAMES = [...new Set([...DIRECTIVES, ...STANDARD_MACRO_NAMES, 'alignmode'])].filter(
  (name) => !PSEUDO_INSTRUCTIONS.includes(name),
);
export const WORD_OPERATORS = ['dup', 'seg', 'wrt'];

const OPERATIONS = new Set([...PSEUDO_INSTRUCTIONS, ...PREFIX_NAMES, ...DIRECTIVE_NAMES]);
const OPERAND_WORDS = new Set([
  ...ALL_REGISTERS,
  ...SIZE_NAMES,
  ...MODIFIERS,
  ...WORD_OPERATORS,
  ...PREFIX_NAMES,
]);

/** Whether a statement may begin with this word. */
export function isOperation(word: string): boolean {
  return isMnemonic(word) || OPERATIONS.has(word);
}

/** Whether no label may be called so. */
export function isReserved(word: string): boolean {
  return OPERAND_WORDS.has(word) || isOperation(word) || isUnsupportedMnemonic(word);
}
