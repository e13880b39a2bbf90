import type { Fault, FaultReason } from '../../machine/cpu/fault';
import { DF, EBP, REGISTER_NAMES } from '../../machine/cpu/registers';
import { PAGE_SIZE } from '../../machine/layout';
import { ARGUMENT_INDEXES } from '../../system/calls/monitor';
import { hex } from '../../system/format';
import { backtrace } from '../stack/call-stack';
import type { Cause } from './explanation';
import { textIn, type Scene } from './scene';

type PageFault = Extract<FaultReason, { check: 'page' }>;

const NEAR_STACK_BYTES = 64 * 1024;
const RECURSION_FRAMES = 20;
const TSS_ESP0 = 4;
const PROGRAM_POINTER_FIX =
  'That address is an argument of the call. Reach it with CopyFromUser or CopyToUser, which give -EFAULT for a bad one.';
const VERBS = { read: 'reads', write: 'writes to', execute: 'executes' } as const;

function entryText({ problem, level, entry }: PageFault): string {
  const which = `its page ${level} entry, ${hex(entry, 8)},`;
  switch (problem) {
    case 'notPresent':
      return `${which} is not present`;
    case 'readOnly':
      return `${which} is read-only`;
    case 'supervisorOnly':
      return `${which} has U/S clear, which keeps ring 3 out`;
    case 'reservedBit':
      return `${which} has a reserved bit set`;
  }
}

/** The CPU's own accesses, on the way into a handler. */
function systemAccess(scene: Scene, fault: Fault, reason: PageFault): Cause {
  const where = `${hex(reason.address, 8)}: ${entryText(reason)}`;
  const { tr } = scene.system.machine.cpu;
  if (reason.during !== 'interruptFrame') {
    const what = reason.during === 'tss' ? 'the TSS' : 'a descriptor table (the GDT, LDT or IDT)';
    return {
      cause: `The CPU cannot reach ${what} at ${where}.`,
      fix: 'Keep the GDT, IDT and TSS mapped in every address space, and load them again when the kernel moves to other addresses.',
    };
  }
  const frame = `The CPU cannot push the frame for vector ${hex(Math.max(fault.delivering, 0))} at ${where}.`;
  return scene.ring === 0
    ? {
        cause: `${frame} ESP is ${hex(scene.esp, 8)}, so the kernel's stack has overflowed or was never set up.`,
        fix: 'Give the kernel a larger, mapped stack, and look for recursion, such as a handler that faults again.',
      }
    : {
        cause: `${frame} That stack comes from the TSS, whose ESP0 is ${hex(scene.word(tr.base + TSS_ESP0) ?? 0, 8)}.`,
        fix: "Set the TSS's ESP0 to the top of a mapped, writable kernel stack before entering ring 3.",
      };
}

function stackOverflow(scene: Scene, address: number): Cause | undefined {
  const limit = scene.ring === 3 ? scene.system.guest.stackLimit() : undefined;
  const isAtStack = address >= scene.esp - 32 && address < scene.esp + NEAR_STACK_BYTES;
  const isBelowLimit =
    limit === undefined
      ? scene.word((address | (PAGE_SIZE - 1)) + 1) !== undefined && address < scene.esp + PAGE_SIZE
      : address < limit && limit - address <= 16 * NEAR_STACK_BYTES;
  if (!isAtStack || !isBelowLimit) return undefined;
  const frames = backtrace(scene.system, RECURSION_FRAMES);
  const recurring = frames.length === RECURSION_FRAMES ? frames[RECURSION_FRAMES - 1].name : undefined;
  const isRecursion = frames.filter(({ name }) => name === recurring).length > 2;
  return {
    cause: `Stack overflow: ESP has fallen to ${hex(scene.esp, 8)}, the end of the stack.${isRecursion ? ` ${recurring} keeps calling itself.` : ''}`,
    fix: isRecursion
      ? 'Check that the recursion has a base case, and that each call comes closer to it.'
      : 'Look for a loop that pushes without popping, or a local buffer that is too large.',
    origin: scene.isBuiltIn(frames[0]?.origin) ? scene.ownFrame()?.origin : undefined,
    isWhole: true,
  };
}

/** The registers that make up the instruction's address, with their values. */
function addressRegisters(scene: Scene): { name: string; value: number }[] {
  const text = scene.instruction?.text ?? '';
  const implied = { lods: 'esi', stos: 'edi', scas: 'edi', movs: 'esi edi', cmps: 'esi edi', xlat: 'ebx' };
  const string = Object.entries(implied).find(([name]) => new RegExp(`\\b${name}[bwd]\\b`).test(text))?.[1];
  const operand = /\[(.*)\]/.exec(text)?.[1] ?? string ?? (/^(push|pop|call|ret)/.test(text) ? 'esp' : '');
  return REGISTER_NAMES.flatMap((name, index) =>
    operand.includes(name) ? [{ name: name.toUpperCase(), value: scene.register(index) }] : [],
  );
}

/** What the form of the operand, rather than the address, gives away. */
function operandFix(scene: Scene, address: number): string | undefined {
  const { memory, text = '' } = scene.instruction ?? {};
  if (/\[[^\]]*\b(bx|bp|si|di)\b/.test(text))
    return 'A 16-bit register cannot hold an address here. Use ESI, EDI, EBX or EBP.';
  if (/\b(lods|stos|movs|scas|cmps)[bwd]\b/.test(text) && scene.system.machine.cpu.eflags & DF)
    return 'The direction flag is set, so string instructions go backwards. Clear it with `cld`, and check the count.';
  if (!memory) return undefined;
  const { base, index, displacement } = memory;
  const registers = [base, index].filter((register) => register !== undefined);
  if (base === EBP && scene.register(EBP) === 0)
    return 'EBP points at no frame. Begin the routine with `push ebp` and `mov ebp, esp`.';
  if (registers.length === 0 && address >= PAGE_SIZE) return 'Check the constant in the brackets.';
  const hasLabel = scene.system.symbols.imageAt(displacement >>> 0) !== undefined;
  if (hasLabel && registers.length > 0) {
    return registers.some((register) => scene.system.symbols.imageAt(scene.register(register)))
      ? 'Two addresses are added. Beside a label, the register must hold an index; load a variable with [ ].'
      : 'The index is out of range. Check the bounds of the loop, and that all 32 bits of the register are set.';
  }
  return undefined;
}

function unmappedFix(scene: Scene, address: number): string {
  if (address === 0) return 'Point the register at memory first, as in `mov esi, buffer`, or test for null.';
  if (address < PAGE_SIZE) {
    return 'A small number is being used as an address. Square brackets mean "the memory at": leave them out to use the value itself.';
  }
  const text = textIn(address);
  if (text)
    return `That address is the text ${text}. Load a label's address with \`mov esi, label\`, not \`[label]\`.`;
  const { symbols, machine } = scene.system;
  const isJustPastMemory = address % PAGE_SIZE < 16 && machine.linear.physical(address - 16) !== undefined;
  const image =
    symbols.imageAt(address - PAGE_SIZE) ??
    scene.images.find((candidate) => candidate.contains(address - 16));
  if (isJustPastMemory || image) {
    return 'The address lies just past the end of the memory before it. Check the bounds of the loop or the index.';
  }
  return 'Look at what last set the register: it does not hold an address.';
}

function programAccess(scene: Scene, reason: PageFault): Cause {
  const { address, access, problem } = reason;
  const registers = addressRegisters(scene).map(({ name, value }) => `${name} is ${hex(value)}`);
  const values = registers.length > 0 ? ` ${registers.join(', ')}.` : '';
  const act =
    access === 'execute'
      ? `The program goes to ${scene.annotate(address)}`
      : `${scene.quoted} ${VERBS[access]} ${scene.annotate(address)}`;
  if (problem === 'readOnly') {
    const section = scene.system.symbols.imageAt(address)?.sectionAt(address)?.name;
    if (!section)
      return {
        cause: `${act}, which is read-only memory.${values}`,
        fix: operandFix(scene, address) ?? 'Check the address, or map the memory with PROT_WRITE.',
      };
    const isMisnamed = /^(data|bss)$/i.test(section.replace(/^\./, ''));
    return {
      cause: `${act}, in section ${section}, which is read-only.`,
      fix: isMisnamed
        ? `Name the section .${section.replace(/^\./, '').toLowerCase()}, with the dot and in lower case. NASM makes any other section read-only.`
        : 'Put data that changes in section .data, or reserve it in section .bss.',
    };
  }
  const isStackAccess = addressRegisters(scene).some(({ name }) => name === 'ESP');
  if (problem === 'supervisorOnly' && isStackAccess && address - scene.esp < PAGE_SIZE) {
    return {
      cause: `Stack underflow: ${act}, above the top of the stack.${values}`,
      fix: 'Look for a loop that pops, or adds to ESP, more than it pushes.',
    };
  }
  if (problem === 'supervisorOnly') {
    return {
      cause: `${act}, which is the kernel's memory. Ring 3 may not touch it.${values}`,
      fix:
        address > 0xfffff000
          ? 'A negative number is being used as an address. Test the result of the call that gave it.'
          : 'Check the address. A program reaches the kernel only through int 80h.',
    };
  }
  const what = address === 0 ? 'a null pointer' : `where the program has no memory`;
  const isError = address > 0xfffff000;
  return {
    cause: `${act}, ${what}.${values}`,
    fix:
      operandFix(scene, address) ??
      (isError
        ? `That is the negative number ${address | 0}, perhaps a system call's error. Test the result before using it as an address.`
        : unmappedFix(scene, address)),
  };
}

/** Whether one of CSD's handlers follows an address that the program passed. */
function isProgramPointer({ system }: Scene, { address, access }: PageFault): boolean {
  const call = system.guest.kind === 'csd' && access !== 'execute' ? system.calls.inProgress() : undefined;
  const values = call ? ARGUMENT_INDEXES.map((index) => call.registers[index] >>> 0) : [];
  // A small number may be anything, so it counts only if it is the very address.
  return values.some((value) => value > 0 && (address - value) >>> 0 < (value < PAGE_SIZE ? 1 : PAGE_SIZE));
}

function kernelFix({ problem, address, level }: PageFault): string {
  if (problem === 'supervisorOnly')
    return 'Set the U/S bit (4) in both the directory entry and the table entry of pages that ring 3 uses.';
  if (problem === 'readOnly')
    return 'Set the R/W bit (2) in both entries, unless the fault is meant for copy on write.';
  if (problem === 'reservedBit') return 'A 4 MiB page must begin at a multiple of 4 MiB.';
  if (address < PAGE_SIZE) return 'This is a null pointer, or a small offset from one.';
  return `Map the page before using it${level === 'directory' ? ', with a page table for its 4 MiB' : ''}, or check the pointer.`;
}

export function pageFault(scene: Scene, fault: Fault, reason: PageFault): Cause {
  if (reason.during) return systemAccess(scene, fault, reason);
  const { address, access, problem } = reason;
  const overflow =
    problem === 'notPresent' && access !== 'execute' ? stackOverflow(scene, address) : undefined;
  if (overflow) return overflow;
  if (scene.isCsdProgram) return programAccess(scene, reason);
  const who = access === 'execute' ? 'The CPU' : scene.quoted;
  return {
    cause: `${who} ${VERBS[access]} ${scene.annotate(address)} in ring ${scene.ring}, but ${entryText(reason)}.`,
    fix: isProgramPointer(scene, reason) ? PROGRAM_POINTER_FIX : kernelFix(reason),
  };
}
