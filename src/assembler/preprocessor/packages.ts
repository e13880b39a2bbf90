import type { ByteString } from '../source/text';
import { unquote } from '../syntax/literals';
import { addBuiltInMacro, removeBuiltInMacro } from './built-in';
import type { Directive } from './directive';
import { expand } from './expand';
import type { Pass } from './pass';
import { useSmartAlignment } from './smart-alignment';
import { trim, type Tokens } from './tokens';

function alternateRegisters(): string[] {
  const numbered = (names: string, suffix: string): string[] =>
    names.split(' ').map((name, number) => `%idefine r${number}${suffix} ${name}`);
  const low = 'al cl dl bl spl bpl sil dil';
  return [
    ...numbered('rax rcx rdx rbx rsp rbp rsi rdi', ''),
    ...numbered('eax ecx edx ebx esp ebp esi edi', 'd'),
    ...numbered('ax cx dx bx sp bp si di', 'w'),
    ...numbered(low, 'b'),
    ...numbered(`${low} r8b r9b r10b r11b r12b r13b r14b r15b`, 'l'),
    ...numbered('ah ch dh bh', 'h'),
  ];
}

function floatingPoint(pass: Pass): string[] {
  addBuiltInMacro(pass, 'bf16', [1, Infinity], (args) =>
    args.map((_, at) => `dw __?bfloat16?__(%${at + 1})`),
  );
  const constants = Object.entries({ Inf: 'Infinity', NaN: 'QNaN', QNaN: 'QNaN', SNaN: 'SNaN' });
  const formats = 'float8 float16 bfloat16 float32 float64 float80m float80e float128l float128h'.split(' ');
  return [
    ...constants.map(([name, word]) => `%define ${name} __?${word}?__`),
    ...formats.map((name) => `%define ${name}(value) __?${name}?__(value)`),
  ];
}

function integerFunctions(): string[] {
  const kinds = Object.entries({ '': 'e', e: 'e', w: 'w', fw: 'w', f: 'f', c: 'c' });
  return [
    ...kinds.map(([suffix, kind]) => `%idefine ilog2${suffix}(value) (__?ilog2${kind}?__(value))`),
    '%idefine ilog2cw(value) (__?ilog2w?__(value) * 0 + __?ilog2c?__(value))',
  ];
}

function masmSpellings(pass: Pass): string[] {
  const chooseReturn = (args: Tokens[]): string[] =>
    args.slice(-1).map(([distance]) => `%idefine ret ${distance?.key === 'far' ? 'retf' : 'retn'}`);
  removeBuiltInMacro(pass, 'segment');
  addBuiltInMacro(
    pass,
    'segment',
    [0, 1, 'rest'],
    () => ['%define __?SECT?__ [segment %00 %1]', '__?SECT?__'],
    true,
  );
  addBuiltInMacro(pass, 'ends', [0, 0, 'rest'], () => [], true);
  addBuiltInMacro(pass, 'proc', [0, Infinity], chooseReturn);
  addBuiltInMacro(pass, 'endp', [0, 0], () => ['%undef ret'], true);
  addBuiltInMacro(pass, 'end', [0, 0, 'rest'], () => []);
  const words = Object.entries({
    ptr: '__?masm_ptr?__',
    flat: '__?masm_flat?__',
    offset: '',
    tbyte: 'tword',
  });
  return [...words.map(([name, meaning]) => `%idefine ${name} ${meaning}`), 'default rel'];
}

/** Each adds its multi-line macros, and answers the lines that define the rest. */
export const PACKAGES = new Map<string, (pass: Pass) => string[]>([
  ['altreg', alternateRegisters],
  ['fp', floatingPoint],
  ['ifunc', integerFunctions],
  ['masm', masmSpellings],
  ['smartalign', useSmartAlignment],
]);

/** The name of a package, bare or quoted, in lower case. */
export function packageOperand(pass: Pass, operands: Tokens, directive: string): ByteString | undefined {
  const [name, ...extra] = trim(expand(pass, operands));
  if (name?.kind !== 'name' && name?.kind !== 'string') {
    pass.error('directive-operand', `${directive} needs the name of a package`);
    return undefined;
  }
  pass.warnOfExtraText(directive, extra);
  return name.key || unquote(name.text).toLowerCase();
}

export const usePackage: Directive = (pass, operands, directive) => {
  const name = packageOperand(pass, operands, directive);
  if (name === undefined || pass.packages.has(name)) return;
  const load = PACKAGES.get(name);
  if (!load) {
    const hint = `There are: ${[...PACKAGES.keys()].join(', ')}.`;
    return pass.error('unknown-package', `there is no package \`${name}\``, { about: name, hint });
  }
  pass.packages.add(name);
  const flag = `USE_${name.toUpperCase()}`;
  pass.openBuiltIn('file', [`%define __?${flag}?__`, `%defalias __${flag}__ __?${flag}?__`, ...load(pass)]);
};
