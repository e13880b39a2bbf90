import { FUNCTIONS } from './functions';
import { spellPath } from './includes';
import type { Pass } from './pass';
import { SingleLineMacro } from './single-line-macros';
import { numberTokens, stringToken, token, tokenize, type Tokens } from './tokens';

/** Operators of the assembler. They are macros only so that `%ifdef` can ask for them. */
export const SPECIAL_WORDS = (
  'infinity nan qnan snan float8 float16 float32 float64 float80m float80e float128l float128h ' +
  'utf16 utf16le utf16be utf32 utf32le utf32be ilog2e ilog2w ilog2f ilog2c'
).split(' ');

/** `__?FILE?__` and `__?LINE?__` speak of the line being read, as `%line` may have renamed it. */
function position(pass: Pass): { name: string; line: number } {
  const { origin } = pass.place;
  const frame = pass.frames.findLast(({ kind, lines }) => kind === 'file' && lines[0]?.file === origin.file);
  const renumbering = frame?.renumbering;
  const name = renumbering?.name ?? spellPath(pass, origin.file);
  if (!renumbering || origin.line < renumbering.from) return { name, line: origin.line };
  return { name, line: renumbering.number + (origin.line - renumbering.from) * renumbering.step };
}

function clock(isLocal: boolean, part: 'date' | 'time', asNumber: boolean): (pass: Pass) => Tokens {
  return ({ options: { time = 0 } }) => {
    const shift = isLocal ? new Date(time).getTimezoneOffset() * 60_000 : 0;
    const stamp = new Date(time - shift).toISOString();
    const text = part === 'date' ? stamp.slice(0, 10) : stamp.slice(11, 19);
    return [asNumber ? token('number', text.replace(/\D/g, '')) : token('string', `"${text}"`)];
  };
}

/** Each is known as `__?NAME?__`, and as `__NAME__` through an alias. */
export const PREDEFINED: Record<string, string | ((pass: Pass) => Tokens)> = {
  NASM_MAJOR: '2',
  NASM_MINOR: '16',
  NASM_SUBMINOR: '1',
  NASM_PATCHLEVEL: '0',
  NASM_VERSION_ID: '002100100h',
  NASM_VER: '"2.16.01"',
  SECT: '[section .text]',
  SECTALIGN_ALIGN_UPDATES_SECTION: '1',
  FLOAT_DAZ: 'nodaz',
  FLOAT_ROUND: 'near',
  FLOAT: '__?FLOAT_DAZ?__,__?FLOAT_ROUND?__',
  OUTPUT_FORMAT: ({ options }) => [token('name', options.format ?? 'elf32')],
  PASS: ({ options }) => numberTokens(options.preprocessOnly ? 3 : 2),
  FILE: (pass) => [stringToken(position(pass).name)],
  LINE: (pass) => numberTokens(position(pass).line),
  BITS: ({ client }) => numberTokens(client.bits()),
  PTR: ({ client }) => [token('name', { 16: 'word', 32: 'dword' }[client.bits()] ?? 'qword')],
  DATE: clock(true, 'date', false),
  DATE_NUM: clock(true, 'date', true),
  TIME: clock(true, 'time', false),
  TIME_NUM: clock(true, 'time', true),
  UTC_DATE: clock(false, 'date', false),
  UTC_DATE_NUM: clock(false, 'date', true),
  UTC_TIME: clock(false, 'time', false),
  UTC_TIME_NUM: clock(false, 'time', true),
  POSIX_TIME: ({ options }) => numberTokens(Math.floor((options.time ?? 0) / 1000)),
};

export function addPredefinedMacros(pass: Pass): void {
  const add = (macro: SingleLineMacro): SingleLineMacro => {
    macro.isStandard = true;
    pass.singleLine.add(macro);
    return macro;
  };
  const addWithAlias = (name: string, isCaseSensitive: boolean, body: Tokens): SingleLineMacro => {
    add(new SingleLineMacro(`__${name}__`, isCaseSensitive, [token('name', `__?${name}?__`)])).isAlias = true;
    return add(new SingleLineMacro(`__?${name}?__`, isCaseSensitive, body));
  };
  for (const name in PREDEFINED) {
    const value = PREDEFINED[name];
    addWithAlias(name, true, []).compute = () => (typeof value === 'string' ? tokenize(value) : value(pass));
  }
  const ownName = [token('own-name', '%?')];
  for (const name of SPECIAL_WORDS) addWithAlias(name, false, ownName);
  for (const name in FUNCTIONS) {
    const { parameters, compute } = FUNCTIONS[name];
    add(new SingleLineMacro(name, false, [], parameters)).compute = (args) => compute(pass, args);
  }
}
