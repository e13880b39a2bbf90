import type { FaultReason } from '../../machine/cpu/fault';
import { hex } from '../../system/format';
import type { Cause } from './explanation';
import type { Scene } from './scene';

type Overflow = Extract<FaultReason, { check: 'divideOverflow' }>;

/** By the size of the divisor. */
const DIVISIONS: Readonly<
  Record<number, { dividend: string; upper: string; quotient: string; extend: string }>
> = {
  1: { dividend: 'AX', upper: 'AH', quotient: 'AL', extend: 'cbw' },
  2: { dividend: 'DX:AX', upper: 'DX', quotient: 'AX', extend: 'cwd' },
  4: { dividend: 'EDX:EAX', upper: 'EDX', quotient: 'EAX', extend: 'cdq' },
};

const X87_EXCEPTIONS = [
  'invalid operation',
  'denormal operand',
  'division by zero',
  'overflow',
  'underflow',
  'inexact result',
];

export function zeroDivisor(scene: Scene): Cause {
  const divisor = scene.system.symbols.withLabels(scene.instruction?.text.replace(/^\S+\s*/, '') ?? '');
  const isUpperHalf = /^(edx|dx|dl|ah)$/.test(divisor);
  return {
    cause: `${scene.quoted} divides by zero${divisor && `: ${divisor} is 0`}.`,
    fix: isUpperHalf
      ? 'That register is also part of the dividend. Keep the divisor in another one, such as EBX or ECX.'
      : 'Test the divisor before dividing, or look at what last set it.',
  };
}

export function quotientTooLarge(scene: Scene, { dividend, divisor, size, signed }: Overflow): Cause {
  const names = DIVISIONS[size];
  const bits = size * 8;
  const upper = Number(BigInt.asUintN(bits, dividend >> BigInt(bits)));
  const cause =
    `The quotient does not fit in ${names.quotient}; the divisor, ${divisor}, is not zero. ` +
    `${scene.quoted} divides all of ${names.dividend}, and ${names.upper} holds ${hex(upper)}, ` +
    `so the dividend is ${dividend}.`;
  if (signed && BigInt.asIntN(bits, dividend) === dividend) {
    return { cause, fix: 'The most negative number has no positive twin. Test for a divisor of -1 first.' };
  }
  if (!signed && upper === 2 ** bits - 1) {
    return {
      cause,
      fix: `${names.upper} is all ones, as \`${names.extend}\` leaves it for a negative number. Use \`idiv\` for signed numbers; for unsigned ones, clear ${names.upper}.`,
    };
  }
  const clear = `xor ${names.upper}, ${names.upper}`.toLowerCase();
  return {
    cause,
    fix: signed
      ? `Put \`${names.extend}\` before the division, to extend the sign into ${names.upper}.`
      : `Clear ${names.upper} before each division, with \`${clear}\`. A division leaves its remainder there.`,
  };
}

export function x87Exception(status: number, control: number): Cause {
  const raised = X87_EXCEPTIONS.filter((_, bit) => status & ~control & (1 << bit));
  const isStackFault = (status & 0x41) === 0x41;
  const what = isStackFault
    ? `register stack ${status & 0x200 ? 'overflow' : 'underflow'}`
    : raised.join(' and ');
  return {
    cause: `An earlier x87 instruction raised an exception that the control word does not mask: ${what}. It is reported at the next one.`,
    fix: 'Look at the x87 instruction before this one, or mask the exception with fldcw.',
  };
}
