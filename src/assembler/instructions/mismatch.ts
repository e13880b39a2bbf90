// Says why no form of an instruction fits its operands.
import { Problem } from '../problem';
import { sizeName } from '../syntax/keywords';
import type { Instruction } from '../syntax/statement';
import { formsOf, type OperandForm } from './forms';
import { fits } from './match';
import type { Operand } from './operands';

const SHOWN_FORMS = 6;
const COUNTS = ['no', 'one', 'two', 'three', 'four'];
const GROUP_NAMES: Record<string, string | undefined> = { r8: 'reg', r16: 'reg', r32: 'reg', st: 'stN' };

function either(words: string[]): string {
  return words.length > 1 ? `${words.slice(0, -1).join(', ')} or ${words.at(-1)}` : words[0];
}

export function missingSize({ syntax }: Operand, sizes: number[]): Problem {
  const names = sizes.sort((a, b) => a - b).map(sizeName);
  return new Problem('size-missing', 'nothing says how large this memory operand is', syntax, {
    hint: `Write ${either(names)} before it.`,
    insertion: `${names.includes('dword') ? 'dword' : names[0]} `,
  });
}

function sizeOf({ register, syntax }: Operand): number {
  return register?.size ?? syntax.size;
}

function describe({ kind, registers, spelling }: OperandForm): string {
  if (kind === 'immediate') return spelling === 'one' ? '1' : 'number';
  if (kind === 'branch') return 'label';
  if (kind === 'far') return 'selector:offset';
  const register = registers && (GROUP_NAMES[registers] ?? registers);
  if (kind === 'register') return spelling === 'to' ? 'to stN' : (register ?? '');
  return register ? `${register}/mem` : 'mem';
}

function usage(mnemonic: string, count: number | undefined): string {
  const forms = formsOf(mnemonic).filter(({ operands }) => count === undefined || operands.length === count);
  const general = forms.filter(({ operands }) => operands.every(({ kind }) => kind !== 'offset'));
  const spellings = new Set(
    general.map(({ operands }) => `${mnemonic} ${operands.map(describe).join(', ')}`.trim()),
  );
  return `Its forms are: ${[...spellings].slice(0, SHOWN_FORMS).join('; ')}${spellings.size > SHOWN_FORMS ? '; ...' : '.'}`;
}

function sizeConflict(mnemonic: string, [first, second]: Operand[]): string | undefined {
  if (mnemonic !== 'mov' || second.kind === 'immediate') return undefined;
  return sizeOf(first) > sizeOf(second) && first.register
    ? 'To widen a value, use movzx (unsigned) or movsx (signed).'
    : 'Use a register of the same size: al is the low byte of eax, and ax its low word.';
}

export function noSuchForm(instruction: Instruction, operands: Operand[], bits: number): Problem {
  const { mnemonic } = instruction;
  const forms = formsOf(mnemonic);
  const span = {
    start: operands[0]?.syntax.start ?? instruction.start,
    end: operands.at(-1)?.syntax.end ?? instruction.end,
  };
  const problem = (code: string, message: string, hint = usage(mnemonic, operands.length)): Problem =>
    new Problem(code, message, span, { hint });

  const counts = [...new Set(forms.map((form) => form.operands.length))].sort();
  if (!counts.includes(operands.length)) {
    const wanted =
      counts.join() === '0,1'
        ? 'at most one operand'
        : `${either(counts.map((count) => COUNTS[count]))} operand${counts.join() === '1' ? '' : 's'}`;
    const hint = /^i?div$|^mul$/.test(mnemonic)
      ? 'The other operand is always eax, with edx for the high half.'
      : undefined;
    return problem(
      'operand-count',
      `${mnemonic} takes ${wanted}, not ${operands.length}`,
      hint ?? usage(mnemonic, undefined),
    );
  }
  const [first, second] = operands;
  if (operands.filter(({ kind }) => kind === 'memory').length > 1) {
    return problem(
      'bad-operands',
      'only one operand can be in memory',
      'Load one of them into a register first.',
    );
  }
  const takes = (index: number, ...kinds: string[]): boolean =>
    forms.some((form) => kinds.includes(form.operands[index]?.kind));
  if (first.kind === 'immediate' && !takes(0, 'immediate', 'branch', 'far')) {
    if (!first.field.base) {
      const hint = second ? 'The destination comes first.' : 'Put the number in a register first.';
      return problem(
        'bad-operands',
        `the ${second ? 'first ' : ''}operand of ${mnemonic} cannot be a number`,
        hint,
      );
    }
    return new Problem(
      'needs-brackets',
      'a label without brackets is an address, which cannot stand here',
      first.syntax,
    );
  }
  if (first.syntax.distance === 'far' && first.kind === 'immediate') {
    return problem('no-segments', 'a far target needs its selector', `Write ${mnemonic} selector:offset.`);
  }
  const unsized = operands.map((operand) => ({ ...operand, syntax: { ...operand.syntax, size: 0 } }));
  const differ = second && sizeOf(first) && sizeOf(second) && sizeOf(first) !== sizeOf(second);
  const wantsEqual = forms.some(({ operands: [a, b] }) => a?.registers === 'r32' && b?.registers === 'r32');
  if (differ && wantsEqual && operands.length === 2) {
    const message = `the operands differ in size: ${sizeName(sizeOf(first))} and ${sizeName(sizeOf(second))}`;
    return problem('size-mismatch', message, sizeConflict(mnemonic, operands) ?? 'Give both the same size.');
  }
  if (forms.some((form) => fits(form, unsized, bits))) {
    return problem('size-mismatch', `${mnemonic} has no form with this size`, 'Change or remove the size.');
  }
  if (mnemonic === 'mov' && first.register?.group === 'sreg') {
    return problem(
      'bad-operands',
      `${first.register.name} cannot be loaded from this`,
      'Load ax first, and move that.',
    );
  }
  if (/^(push|pop)$/.test(mnemonic) && sizeOf(first) === 8) {
    return problem(
      'bad-operands',
      `${mnemonic} cannot move a single byte`,
      'Use the whole register, such as eax.',
    );
  }
  if (/^(s[ah][lr]|r[oc][lr])$/.test(mnemonic) && second.kind !== 'immediate') {
    return problem('bad-operands', `the count of ${mnemonic} must be a number or cl`, 'Put the count in cl.');
  }
  return problem('bad-operands', `${mnemonic} cannot take these operands`);
}
