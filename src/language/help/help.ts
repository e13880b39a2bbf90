import { isMnemonic } from '../../assembler/instructions/forms';
import { DATA_UNITS, RESERVE_UNITS } from '../../assembler/syntax/keywords';
import { registerPart } from '../model/effects';
import { CONDITIONS, GENERAL, STRING_INSTRUCTIONS, SYSTEM } from './general';
import { KEYWORDS } from './keywords';
import { vectorHelp } from './vectors';
import { X87 } from './x87';

const CONDITIONAL: Record<string, string> = {
  j: 'Jumps if TEST.',
  set: 'Sets a byte to 1 if TEST, and else to 0.',
  cmov: 'Copies the second operand to the first if TEST.',
};
const UNITS: Record<string, [unit: string, register: string]> = {
  b: ['byte', 'AL'],
  w: ['word', 'AX'],
  d: ['dword', 'EAX'],
};

/** One line on a word of NASM's, given in lower case. */
export function helpFor(word: string): string | undefined {
  return (
    everydayHelp(word) ??
    SYSTEM.get(word) ??
    X87.get(word) ??
    (isMnemonic(word) ? vectorHelp(word) : undefined)
  );
}

/** Completion offers these first. */
export function isEveryday(word: string): boolean {
  return everydayHelp(word) !== undefined;
}

function everydayHelp(word: string): string | undefined {
  return (
    GENERAL.get(word) ??
    KEYWORDS.get(word) ??
    conditionalHelp(word) ??
    stringHelp(word) ??
    dataHelp(word) ??
    partHelp(word)
  );
}

function conditionalHelp(word: string): string | undefined {
  const [, stem, code] = /^(j|set|cmov)(.+)$/.exec(word) ?? [];
  const test = CONDITIONS.get(code);
  return test && CONDITIONAL[stem].replace('TEST', test);
}

function stringHelp(word: string): string | undefined {
  const [, stem, letter] = /^(.+)([bwd])$/.exec(word) ?? [];
  const help = STRING_INSTRUCTIONS.get(stem)
    ?.replace('UNIT', UNITS[letter][0])
    .replace('REGISTER', UNITS[letter][1]);
  return word === 'movsd' || word === 'cmpsd'
    ? `${help} With operands, it is an SSE instruction on a double.`
    : help;
}

function dataHelp(word: string): string | undefined {
  const bytes = DATA_UNITS.get(word) ?? RESERVE_UNITS.get(word);
  const elements = bytes === 1 ? 'bytes' : `elements of ${bytes} bytes`;
  if (!bytes) return undefined;
  return DATA_UNITS.has(word)
    ? `Puts ${elements} here, with the values given.`
    : `Reserves room for a number of ${elements}.`;
}

function partHelp(word: string): string | undefined {
  const part = registerPart(word);
  return part && `Bits ${part.shift} to ${31 - Math.clz32(part.mask)} of ${part.register.toUpperCase()}.`;
}
