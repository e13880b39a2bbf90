import type { Descriptor } from '../../machine/cpu/descriptor';
import type { FaultReason, SelectorUse } from '../../machine/cpu/fault';
import { hex } from '../../system/format';
import type { Cause } from './explanation';
import type { Scene } from './scene';

type Reason<Check> = Extract<FaultReason, { check: Check }>;

export type SelectorReason = Extract<FaultReason, { use: SelectorUse }>;
export type SegmentReason = Reason<'nullSegment' | 'segmentAccess' | 'segmentLimit'>;

interface Use {
  /** Begins a sentence. */
  subject: string;
  needs: string;
  privilege: string;
  fix: string;
}

const dataSegment = (name: string): Use => ({
  subject: `The selector loaded into ${name}`,
  needs: 'a data segment or readable code',
  privilege: "The DPL must be at least the CPL and the selector's RPL.",
  fix: 'Load the selector of a data segment that this ring may use. If this is a pop, check the order of the pushes.',
});

const RETURN_FIX =
  'The stack must hold EIP, CS, then EFLAGS for iret, then ESP and SS for an outer ring. Check that every push is undone, an error code included.';

const USES: Readonly<Record<SelectorUse, Use>> = {
  ds: dataSegment('DS'),
  es: dataSegment('ES'),
  fs: dataSegment('FS'),
  gs: dataSegment('GS'),
  ss: {
    subject: 'The selector loaded into SS',
    needs: 'a writable data segment',
    privilege: 'The DPL and the RPL must both equal the CPL.',
    fix: "Load this ring's own data selector.",
  },
  ldtr: {
    subject: 'The selector given to lldt',
    needs: 'an LDT descriptor in the GDT',
    privilege: '',
    fix: 'Give the descriptor type 2.',
  },
  tr: {
    subject: 'The selector given to ltr',
    needs: 'an available TSS in the GDT',
    privilege: '',
    fix: 'Give the descriptor type 9 (access byte 89h), and execute ltr only once for it.',
  },
  farTarget: {
    subject: "The far jump's or call's selector",
    needs: 'a code segment or a call gate',
    privilege:
      'A far jump or call cannot change the ring, except by calling through a gate that this ring may use.',
    fix: 'Use a code selector of this ring. To enter ring 3, use iret.',
  },
  gateTarget: {
    subject: "The gate's code selector",
    needs: 'a code segment',
    privilege: 'A gate cannot lead to an outer ring.',
    fix: "Put the kernel's code selector, as your own GDT has it, in the gate.",
  },
  tssStack: {
    subject: "The TSS's stack selector (SS0)",
    needs: 'a writable data segment',
    privilege: "The DPL and the RPL must both be the handler's ring.",
    fix: "Set SS0 in the TSS to the kernel's data selector, and ESP0 to the top of a kernel stack.",
  },
  taskTarget: {
    subject: "The task gate's selector",
    needs: 'a TSS that is not busy',
    privilege: 'The DPL must be at least the CPL and the RPL.',
    fix: 'For an ordinary handler, make the gate an interrupt gate (type 8Eh) or a trap gate (8Fh).',
  },
  taskLink: {
    subject: 'NT is set, so `iret` returns to another task; the link in the TSS',
    needs: 'a busy TSS',
    privilege: 'The DPL must be at least the CPL and the RPL.',
    fix: 'Clear NT (bit 14 of EFLAGS) before the `iret`.',
  },
  returnCode: {
    subject: 'The CS that the return popped',
    needs: 'a code segment',
    privilege:
      "The RPL must equal the segment's DPL, and cannot name an inner ring: for ring 3, add 3 to the selector.",
    fix: RETURN_FIX,
  },
  returnStack: {
    subject: 'The SS that the return popped',
    needs: 'a writable data segment',
    privilege: 'The DPL and the RPL must both be the ring returned to: for ring 3, add 3 to the selector.',
    fix: RETURN_FIX,
  },
};

export function descriptorKind(descriptor: Descriptor): string {
  switch (descriptor.kind) {
    case 'code':
      return descriptor.readable ? 'a code segment' : 'an execute-only code segment';
    case 'data':
      return descriptor.writable ? 'a data segment' : 'a read-only data segment';
    case 'tss':
      return descriptor.busy ? 'a busy TSS' : 'a TSS';
    case 'ldt':
      return 'an LDT';
    case 'reserved':
      return descriptor.low === 0 && descriptor.high === 0 ? 'empty' : 'of a reserved type';
    default:
      return `${descriptor.kind === 'interruptGate' ? 'an' : 'a'} ${descriptor.kind.replace('Gate', ' gate')}`;
  }
}

function selectorProblem(reason: SelectorReason, { needs, privilege }: Use): string {
  if (reason.check === 'nullSelector') return ` is null. It must name ${needs}.`;
  const { selector } = reason;
  const entry = `, ${hex(selector)}, names entry ${selector >> 3} of the ${selector & 4 ? 'LDT' : 'GDT'}`;
  switch (reason.check) {
    case 'selectorOutsideTable':
      return `${entry}, which has only ${(reason.limit + 1) >> 3} entries.`;
    case 'descriptorType':
      return `${entry}, which is ${descriptorKind(reason.descriptor)}. It must be ${needs}.`;
    case 'descriptorNotPresent':
      return `${entry}, whose present bit is clear.`;
    case 'descriptorPrivilege':
      return `${entry}, whose DPL is ${reason.descriptor.dpl}; the RPL is ${selector & 3} and the ring ${reason.cpl}. ${privilege}`;
  }
}

export function badSelector(scene: Scene, reason: SelectorReason): Cause {
  const use = USES[reason.use];
  const isPlainLoad = scene.isCsdProgram && scene.instruction?.mnemonic === 'mov';
  return {
    cause: (use.subject + selectorProblem(reason, use)).trim(),
    fix: isPlainLoad
      ? 'A 32-bit program has flat segments already. Leave the segment registers alone.'
      : use.fix,
  };
}

export function badSegmentAccess(scene: Scene, reason: SegmentReason): Cause {
  const segment = reason.segment.toUpperCase();
  switch (reason.check) {
    case 'nullSegment':
      return {
        cause: `${scene.quoted} goes through ${segment}, which holds a null selector.`,
        fix:
          scene.isCsdProgram && segment === 'GS'
            ? "Linux's C library keeps thread-local data there, which CSD does not have. Give it the sources or objects, not a program linked with glibc."
            : `Load ${segment} first. A return to ring 3 clears any data segment register that still holds a kernel selector.`,
      };
    case 'segmentAccess':
      return {
        cause: `${scene.quoted} needs to ${reason.access} through ${segment} (${hex(reason.selector)}), and that segment's type does not allow it.`,
        fix: 'Use a writable data segment. A code segment is never writable.',
      };
    case 'segmentLimit':
      return {
        cause: `The ${reason.size}-byte ${reason.access === 'execute' ? 'fetch' : reason.access} at offset ${hex(reason.offset)} lies outside ${segment} (${hex(reason.selector)}), whose limit is ${hex(reason.limit)}.`,
        fix: 'Check the offset, and the limit and granularity bit of the descriptor. A flat segment has limit FFFFFh with G set.',
      };
  }
}
