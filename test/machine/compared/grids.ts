/** Probes that run once for each combination of type, presence, DPL, RPL and CPL. EBP holds the CPL. */
import type { State } from './harness';
import type { Probe } from './probe';

const range = (length: number) => Array.from({ length }, (_, index) => index);
const RINGS = range(4);
const [FIRST, SECOND] = [0x70, 0x78];
const [PRESENT, CODE_OR_DATA, CONFORMING] = [0x80, 0x10, 4];
const typeOf = (access: number) => access & 0x1f;

/** Every access byte that is present, and those that are not with the accessed bit clear. */
const ACCESS_BYTES = range(256).filter((access) => access & PRESENT || !(access & 1));
const [TASK_TYPES, CALL_GATES] = [
  [1, 5, 9],
  [4, 12],
];
const NO_TASKS = ACCESS_BYTES.filter((access) => !TASK_TYPES.includes(typeOf(access)));
const NO_GATES = NO_TASKS.filter((access) => !CALL_GATES.includes(typeOf(access)));
/** Data, plain code and conforming code at each DPL, and absent code. */
const TARGETS = [0x92, 0x9a, 0x9e, 0x1a].flatMap((access) => RINGS.map((dpl) => access | (dpl << 5)));

/** Every combination of these values of the registers. */
function grid(values: Partial<Record<keyof State, number[]>>): Partial<State>[] {
  return Object.entries(values).reduce<Partial<State>[]>(
    (rows, [register, choices]) =>
      rows.flatMap((row) => choices.map((value) => ({ ...row, [register]: value }))),
    [{}],
  );
}

const selectors = (index: number) => RINGS.map((rpl) => index | rpl);

/** A segment that covers nearly everything, with its access byte in a register. */
function flat(selector: string, access: string, base = '0') {
  return `DESCRIBE GDT + ${selector}, ${base}, 0xFFFFF, 0, PAGES; mov [GDT + ${selector} + 5], ${access}`;
}

/** An expand-down stack needs a low limit. */
function stack(selector: string, access: string) {
  return `${flat(selector, access)}; test ${access}, 4; jz .up; and dword [GDT + ${selector}], 0
    mov byte [GDT + ${selector} + 6], 0x40; .up:`;
}

const BY_SELECTOR = grid({ ecx: ACCESS_BYTES, ebx: selectors(FIRST), ebp: RINGS });
const BY_TARGET = grid({ ecx: NO_GATES, ebx: selectors(FIRST), ebp: RINGS });

const LOADS: Probe[] = [
  { name: 'loads of DS', code: `${flat('FIRST', 'cl')}; RING ebp; mov ds, ebx`, inputs: BY_SELECTOR },
  { name: 'loads of SS', code: `${stack('FIRST', 'cl')}; RING ebp; mov ss, ebx`, inputs: BY_SELECTOR },
  {
    name: 'lar, lsl, verr and verw',
    code: `${flat('FIRST', 'cl')}; RING ebp; lar esi, bx; setz al; lsl edi, bx; setz ah; verr bx; setz dl; verw bx`,
    inputs: BY_SELECTOR,
  },
  ...['lldt', 'ltr'].map((instruction) => ({
    name: instruction,
    code: `DESCRIBE GDT + FIRST, TSS, 0x67, 0, 0; mov [GDT + FIRST + 5], cl; ${instruction} bx; sldt esi; str edi`,
    inputs: grid({ ecx: ACCESS_BYTES, ebx: [FIRST] }),
  })),
  {
    name: 'data segments after a return to an outer ring',
    code: `${flat('FIRST', 'cl')}; mov es, ebx; mov gs, ebx; RING ebp`,
    inputs: grid({ ecx: TARGETS, ebx: [FIRST], ebp: RINGS }),
  },
];

const TRANSFERS: Probe[] = [
  ...['jmp', 'call'].flatMap((instruction) => [
    {
      name: `far ${instruction}`,
      code: `${flat('FIRST', 'cl')}; RING ebp; push ebx; push .last; ${instruction} far [esp]; SHOW_STACK`,
      inputs: BY_TARGET,
    },
    {
      name: `${instruction} through a call gate`,
      code: `${flat('FIRST', 'cl')}; GATE GDT + SECOND, FIRST, .last, 0, 1; mov [GDT + SECOND + 5], dl; RING ebp
        push ebx; push 0; ${instruction} far [esp]; SHOW_STACK`,
      inputs: grid({
        // Left to the manual: QEMU gives #GP for a jump to absent code, and a call to conforming code its DPL.
        ecx: TARGETS.filter((access) => (instruction === 'jmp' ? access & PRESENT : !(access & CONFORMING))),
        edx: [0x8c, 0xac, 0xcc, 0xec, 0x6c],
        ebx: selectors(SECOND),
        ebp: RINGS,
      }),
    },
  ]),
  ...Object.entries({
    'gates of the IDT': grid({ edx: NO_TASKS, ecx: [0x9a], ebp: RINGS }),
    'targets of the IDT': grid({ edx: [0xe6, 0xe7, 0xee, 0xef], ecx: TARGETS, ebp: RINGS }),
  }).map(([name, inputs]) => ({
    name,
    code: `${flat('FIRST', 'cl', 'CASES')}; GATE IDT + 8 * SPARE, FIRST + 1, .last - CASES, 0
      mov [IDT + 8 * SPARE + 5], dl; RING ebp, 0x200; int SPARE; SHOW_STACK`,
    inputs,
  })),
  {
    name: 'stacks in the TSS',
    code: `${stack('FIRST', 'cl')}; mov [TSS + 16], ebx; GATE IDT + 8 * SPARE, CODE(1), .last, TRAP_GATE + DPL(3)
      RING 3; int SPARE; SHOW_STACK`,
    inputs: grid({ ecx: ACCESS_BYTES.filter((access) => access & PRESENT), ebx: selectors(FIRST) }),
  },
  ...Object.entries({ retf: '', iret: 'push 0x3AD7' }).flatMap(([instruction, flags]) => [
    {
      name: `code segments of ${instruction}`,
      code: `${flat('FIRST', 'cl')}; RING ebp; lea eax, [ebx - FIRST]; imul eax, STACK(1) - STACK(0); add eax, STACK(0)
        push eax; push 0x100; ${flags}; push ebx; push .last; ${instruction}; nop`,
      inputs: BY_SELECTOR.filter(({ ecx }) => ecx! & CODE_OR_DATA || typeOf(ecx!) === 12),
    },
    {
      name: `stack segments of ${instruction}`,
      code: `${stack('FIRST', 'cl')}; push ebx; push 0x100; ${flags}; push CODE(2); push .last; ${instruction}; nop`,
      inputs: grid({ ecx: ACCESS_BYTES.filter((access) => access & PRESENT), ebx: selectors(FIRST) }),
    },
  ]),
];

const IOPLS = RINGS.map((iopl) => iopl << 12);

const INPUT_AND_OUTPUT: Probe[] = [
  ...['cli', 'sti', 'out 0x80, al'].map((instruction) => ({
    name: `${instruction} by IOPL`,
    code: `RING ebp, esi; ${instruction}`,
    inputs: grid({ esi: [...IOPLS, ...IOPLS.map((flags) => flags | 0x200)], ebp: RINGS }),
  })),
  {
    name: 'popf by IOPL',
    code: 'RING ebp, esi; push edi; popf; pushf; pop eax; push 0; popfw',
    inputs: grid({ esi: IOPLS, edi: [0, 0x200, 0x3000, 0x3cfcff, -0x20101], ebp: RINGS }),
  },
  ...['al', 'ax', 'eax'].map((register) => ({
    name: `the I/O bitmap, for ${register}`,
    code: `mov [IO_BITMAP + 0xE0 / 8], cx; RING 3; out dx, ${register}`,
    inputs: grid({ ecx: [0, 0x10, 0x80, 0x100, 0xff0f, 0xfc3f], edx: range(6).map((port) => 0xe2 + port) }),
  })),
];

/** The low three bits of an entry: present, writable and user. */
const RIGHTS = range(8);
const ACCESSES = { reads: 'mov al, [ebx]', writes: 'mov [ebx], ebx', fetches: 'jmp ebx' };
const WRITE_PROTECT = [0, 0x10000];

const PAGING = Object.entries(ACCESSES).flatMap(([name, access]): Probe[] => {
  const run = `mov word [0], DONE << 8 | 0xCD; SET cr0, esi; RING ebp; ${access}`;
  return [
    {
      name: `${name} of a page`,
      code: `lea eax, [TEST_TABLE + ecx]; mov [TEST_ENTRY], eax; lea eax, [DATA + edx]; mov [TEST_TABLE], eax
        mov ebx, TEST_PAGE; ${run}`,
      inputs: grid({ ecx: RIGHTS, edx: RIGHTS, esi: WRITE_PROTECT, ebp: [0, 2, 3] }),
    },
    {
      name: `${name} of a 4 MiB page`,
      code: `lea eax, [(DATA & 0xFFC00000) + 0x80 + ecx]; mov [TEST_ENTRY], eax
        mov ebx, TEST_PAGE + (DATA & 0x3FFFFF); ${run}`,
      inputs: grid({ ecx: RIGHTS, esi: WRITE_PROTECT, ebp: [0, 3] }),
    },
  ];
});

export const GRIDS: Probe[] = [...LOADS, ...TRANSFERS, ...INPUT_AND_OUTPUT, ...PAGING];
