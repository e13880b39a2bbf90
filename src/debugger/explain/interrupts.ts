import { vectorName, type FaultReason } from '../../machine/cpu/fault';
import { hex, vectorText } from '../../system/format';
import type { Cause } from './explanation';
import type { Scene } from './scene';
import { descriptorKind } from './segmentation';

export type GateReason = Extract<
  FaultReason,
  { check: 'vectorOutsideIdt' | 'gateType' | 'gatePrivilege' | 'gateNotPresent' }
>;

const FIRST_FREE_VECTOR = 32;
const BIOS_VECTORS = [0x10, 0x13, 0x15, 0x16, 0x1a];

/** What a program on CSD most likely meant by another vector. */
const MISTAKEN_VECTORS: Readonly<Record<number, string>> = {
  80: 'Write `int 80h` or `int 0x80`. Without the suffix, 80 is decimal.',
  0x21: 'int 21h calls DOS, which is not here. Use `int 80h` with the numbers of 32-bit Linux.',
  0x20: 'int 20h ends a DOS program. Here, set EAX to 1 and use `int 80h`.',
  0x10: 'int 10h calls the BIOS, which works only in real mode. Print with the write call: EAX = 4, `int 80h`.',
  0x16: 'int 16h calls the BIOS, which works only in real mode. Read with the read call: EAX = 3, `int 80h`.',
};

function gateProblem(reason: GateReason): string {
  switch (reason.check) {
    case 'vectorOutsideIdt':
      return reason.limit === 0
        ? 'no IDT is loaded (its limit is 0)'
        : `the IDT has only ${(reason.limit + 1) >> 3} entries`;
    case 'gateType':
      return `its IDT entry is ${descriptorKind(reason.descriptor)}, not an interrupt or trap gate`;
    case 'gateNotPresent':
      return 'its IDT entry is not present';
    case 'gatePrivilege':
      return `its gate has DPL ${reason.descriptor.dpl}, which is too low for an \`int\` from ring ${reason.cpl}`;
  }
}

export function badGate(scene: Scene, reason: GateReason): Cause {
  const { vector } = reason;
  const { calls, pc } = scene.system;
  const isAskedFor = scene.instruction?.vector === vector;
  const irq = isAskedFor ? undefined : pc.irqOf(vector);
  const exception = !isAskedFor && vector < FIRST_FREE_VECTOR && vectorName(vector).startsWith('#');
  const roles = [...(exception ? [vectorName(vector)] : []), ...(irq === undefined ? [] : [`IRQ ${irq}`])];
  const cause = `Vector ${hex(vector)}${roles.length > 0 ? ` (${roles.join(', or ')})` : ''} cannot be entered: ${gateProblem(reason)}.`;
  if (scene.isCsdProgram && isAskedFor && vector !== calls.vector) {
    return {
      cause,
      fix:
        MISTAKEN_VECTORS[vector] ??
        'System calls go through `int 80h`. Other vectors are closed to programs.',
    };
  }
  if (isAskedFor && BIOS_VECTORS.includes(vector)) {
    return {
      cause,
      fix: `int ${vectorText(vector)} calls the BIOS, which works only in real mode. Drive the device itself: the screen's text is at B8000h.`,
    };
  }
  if (reason.check === 'gatePrivilege') {
    return {
      cause,
      fix: 'Give the gate DPL 3 if programs are to use it: type byte EFh for a trap gate, EEh for an interrupt gate.',
    };
  }
  const early =
    irq === undefined ? '' : ' Keep interrupts off until then, and move the PIC off the exception vectors.';
  return { cause, fix: `Install a gate for this vector, and load the IDT with lidt.${early}` };
}

export function badTss({ selector, limit, ring }: Extract<FaultReason, { check: 'tssLimit' }>): Cause {
  const need = `The CPU takes the stack for ring ${ring} from the TSS`;
  return selector === 0
    ? {
        cause: `${need}, but no TSS is loaded.`,
        fix: 'Put a TSS with SS0 and ESP0 in the GDT, and load it with ltr before entering ring 3.',
      }
    : {
        cause: `${need}, but the TSS (${hex(selector)}) has a limit of only ${hex(limit)}.`,
        fix: "Give the TSS's descriptor a limit of at least 67h.",
      };
}
