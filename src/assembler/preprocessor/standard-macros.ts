import { addBuiltInMacro, PADDING, type Takes, type WriteLines } from './built-in';
import { expand } from './expand';
import type { Pass } from './pass';
import { textOf, tokenize, type Tokens } from './tokens';

const ONE: Takes = [1, 1];
const LINE: Takes = [1, 1, 'rest'];
const LIST: Takes = [1, Infinity];
const NONE: Takes = [0, 0];
const ONE_AND_LINE: Takes = [1, 2, 'rest'];

type StandardMacro = [Takes, WriteLines];

const fixed = (takes: Takes, ...lines: string[]): StandardMacro => [takes, () => lines];
const primitive = (name: string): StandardMacro => fixed(LINE, `[${name} %1]`);
const forEach = (name: string): StandardMacro => [
  LIST,
  (args) => args.map((_, at) => `[${name} %${at + 1}]`),
];
/** `endstruc` returns to the section that `__?SECT?__` remembers. */
const remembered = (name: string): StandardMacro =>
  fixed(LINE, `%define __?SECT?__ [${name} %1]`, '__?SECT?__');
const word = (argument: Tokens): string => textOf(argument).toLowerCase();

function alignSection(pass: Pass): string[] {
  const isOn = pass.evaluate(expand(pass, tokenize('__?SECTALIGN_ALIGN_UPDATES_SECTION?__')));
  return isOn ? ['sectalign %1'] : [];
}

function setFloatOption(option: string, index: number): string[] {
  const lines = [`[float %${index + 1}]`];
  const set = (name: string, value: string): number => lines.push(`%define __?FLOAT_${name}?__ ${value}`);
  if (/^((no)?daz|default)$/.test(option)) set('DAZ', option === 'daz' ? option : 'nodaz');
  if (/^(near|up|down|zero|default)$/.test(option)) set('ROUND', option === 'default' ? 'near' : option);
  return lines;
}

/** The directives that people write without brackets. Each comes down to bracketed ones, or to data. */
const STANDARD_MACROS: Record<string, StandardMacro> = {
  section: remembered('section'),
  segment: remembered('segment'),
  absolute: remembered('absolute'),
  bits: primitive('bits'),
  cpu: primitive('cpu'),
  default: primitive('default'),
  use16: fixed(NONE, '[bits 16]'),
  use32: fixed(NONE, '[bits 32]'),
  use64: fixed(NONE, '[bits 64]'),
  userel: fixed(NONE, '[default rel]'),
  useabs: fixed(NONE, '[default abs]'),
  usebnd: fixed(NONE, '[default bnd]'),
  usenobnd: fixed(NONE, '[default nobnd]'),
  global: forEach('global'),
  extern: forEach('extern'),
  static: forEach('static'),
  required: forEach('required'),
  common: forEach('common'),
  float: [LIST, (args) => args.map(word).flatMap(setFloatOption)],
  sectalign: [
    LINE,
    ([argument]) => {
      const setting = ['off', 'on'].indexOf(word(argument));
      return [setting < 0 ? '[sectalign %1]' : `%define __?SECTALIGN_ALIGN_UPDATES_SECTION?__ ${setting}`];
    },
  ],
  align: [
    ONE_AND_LINE,
    (args, pass) => [...alignSection(pass), `times ${PADDING} ${args[1] ? '%2' : 'nop'}`],
  ],
  alignb: [
    ONE_AND_LINE,
    (args, pass) => [
      ...alignSection(pass),
      ...(args[1]?.length
        ? [`times ${PADDING} %2`]
        : ['[warning push]', '[warning -zeroing]', `resb ${PADDING}`, '[warning pop]']),
    ],
  ],
  struc: [[1, 2], (args) => ['%push', '%define %$strucname %1', `[absolute ${args[1] ? '%2' : 0}]`, '%1:']],
  endstruc: [
    NONE,
    (_, pass) =>
      inside(pass, 'endstruc', 'struc', '%{$strucname}_size equ ($-%$strucname)', '%pop', '__?SECT?__'),
  ],
  istruc: fixed(ONE, '%push', '%define %$strucname %1', '%$strucstart:'),
  at: [
    ONE_AND_LINE,
    ([field], pass) => {
      const offset = word(field).startsWith('.') ? '%$strucname%1' : '%1';
      return inside(pass, 'at', 'istruc', `times (${offset}-%$strucname)-($-%$strucstart) db 0`, '%2');
    },
  ],
  iend: [
    NONE,
    (_, pass) => inside(pass, 'iend', 'istruc', 'times %{$strucname}_size-($-%$strucstart) db 0', '%pop'),
  ],
  incbin: [
    ONE_AND_LINE,
    (args, pass) => {
      // NASM opens a context here, which shifts the numbers in all later `%%` labels.
      pass.nextNumber++;
      return [`%? %1,${args[1] ? '%2' : 0}`];
    },
  ],
};

function inside(pass: Pass, name: string, opener: string, ...lines: string[]): string[] {
  if (pass.contexts.at(-1)?.macros.get('strucname')) return lines;
  pass.error('unmatched-directive', `this \`${name}\` belongs to no \`${opener}\``);
  return [];
}

export const STANDARD_MACRO_NAMES = [...Object.keys(STANDARD_MACROS), 'org', 'osabi'];

export function addStandardMacros(pass: Pass): void {
  const ofFormat = pass.options.format === 'bin' ? 'org' : 'osabi';
  addBuiltInMacro(pass, ofFormat, ...primitive(ofFormat));
  for (const name in STANDARD_MACROS) addBuiltInMacro(pass, name, ...STANDARD_MACROS[name]);
}
