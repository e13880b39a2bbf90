import { addBuiltInMacro, PADDING, removeBuiltInMacro } from './built-in';
import { evaluateOperands } from './directive';
import type { Pass } from './pass';
import { textOf, tokenize, type Tokens } from './tokens';

/** The no-operation of each length from one byte up, in hexadecimal, for 16-bit and for 32-bit code. */
type Fillers = [bits16: string, bits32: string];

const PREFIXED = '90 6690 666690 66666690';
const LONG_NOPS = '90 6690 0f1f00 0f1f4000';
const MODES = new Map<string, Fillers>([
  ['nop', ['90', '90']],
  [
    'generic',
    [
      '90 89f6 8d7400 8db40000 8db4000090 8db4000089ff 8db400008d7d00 8db400008dbd0000',
      '90 89f6 8d7600 8d742600 908d742600 8db600000000 8db42600000000',
    ],
  ],
  ['k8', [PREFIXED, PREFIXED]],
  ['k7', [PREFIXED, '90 8bc0 8d0420 8d442000 8d44200090 8d8000000000 8d040500000000']],
  ['p6', [LONG_NOPS, `${LONG_NOPS} 0f1f440000 660f1f440000 0f1f8000000000 0f1f840000000000`]],
]);

function asData(hex: string): string {
  return `db ${hex.replace(/../g, ',0x$&').slice(1)}`;
}

/** `%use smartalign`: `align` pads with few, long instructions, and jumps over a long gap. */
export function useSmartAlignment(pass: Pass): string[] {
  const fillers: string[][] = [[], []];
  const longest = [1, 1];

  const chooseMode = ([name, threshold]: Tokens[]): string[] => {
    const mode = textOf(name).toLowerCase();
    const chosen = MODES.get(mode);
    if (!chosen) return [`%error alignmode takes one of: ${[...MODES.keys()].join(', ')}`];
    chosen.forEach((list, kind) => {
      const { length } = list.split(' ');
      fillers[kind].splice(0, length, ...list.split(' '));
      // In 16-bit code, NASM's k7 mode goes on using the longer fillers of the mode before it.
      if (mode !== 'k7' || kind > 0) longest[kind] = length;
    });
    const usual = mode === 'generic' ? '8' : '16';
    const limit = threshold?.length ? (threshold[0].key === 'nojmp' ? '-1' : '%2') : usual;
    return [
      `%xdefine __?ALIGN_JMP_THRESHOLD?__ ${limit}`,
      '%xdefine __?ALIGNMODE?__ %1,__?ALIGN_JMP_THRESHOLD?__',
    ];
  };

  const pad = ([boundary, filler]: Tokens[]): string[] => {
    if (filler?.length) return [`times ${PADDING} %2`];
    const nops = `times ${PADDING} nop`;
    if (pass.options.preprocessOnly) return [nops];
    const gap = evaluateOperands(pass, tokenize(PADDING.replaceAll('%1', () => textOf(boundary)))) ?? 0n;
    const threshold = evaluateOperands(pass, tokenize('__?ALIGN_JMP_THRESHOLD?__')) ?? -1n;
    const kind = pass.client.bits() === 16 ? 0 : 1;
    const [choices, step] = [fillers[kind], BigInt(longest[kind])];
    const filling = [`times ${gap / step} ${asData(choices[longest[kind] - 1])}`];
    if (gap % step > 0) filling.push(asData(choices[Number(gap % step) - 1]));
    return [
      '%push',
      ...(threshold !== -1n && gap > threshold ? ['jmp %$end', nops] : filling),
      '%$end:',
      '%pop',
    ];
  };

  removeBuiltInMacro(pass, 'align');
  addBuiltInMacro(pass, 'alignmode', [1, 2], chooseMode);
  addBuiltInMacro(pass, 'align', [1, 2, 'rest'], (args) => ['sectalign %1', ...pad(args)]);
  return ['%defalias __ALIGNMODE__ __?ALIGNMODE?__', 'alignmode generic'];
}
