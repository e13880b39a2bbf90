/** A probe for each protection check. grids.ts tries the checks of type and privilege in all combinations. */
import { DONE } from './harness';
import type { Probe } from './probe';

type Row = [name: string, code: string, manual?: Probe['manual']];

const [DB, UD, NP, SS, GP, PF, AC] = [1, 6, 11, 12, 13, 14, 17];
const FIRST = 0x70;
const TEST_PAGE = 0x30000000;
const RF = 0x10000;

function failing(check: Probe['check'], ...rows: Row[]): Probe[] {
  return rows.map(([name, code, manual]) => ({ name, code, check, manual }));
}

function by(place: string, vector: number, error = 0): Probe['manual'] {
  return [place, { vector, error }];
}

const LIMITS = 'volume 3, "Limit Checking"';
const TYPES = 'volume 3, "Type Checking"';
const ALIGNMENT = 'volume 3, "Interrupt 17: Alignment Check Exception"';
const CONTROL = 'volume 2, MOV to/from Control Registers';
const PAGE_FAULTS = 'volume 3, "Page-Fault Exceptions"';
const first = (limit: string, access: string, flags = 'WIDE', base = '0') =>
  `DESCRIBE GDT + FIRST, ${base}, ${limit}, ${access}, ${flags}`;
const inEs = (...fields: Parameters<typeof first>) => `${first(...fields)}; LOAD es, FIRST`;
const smallStack = (limit: string, access = 'WRITABLE') =>
  `${first(limit, `${access} + DPL(3)`)}; RING 3; LOAD ss, FIRST + 3`;
const smallCode = (limit: string) => first(limit, 'READABLE', 'WIDE', 'CASES');
const TO_RING_1 = 'GATE IDT + 8 * SPARE, CODE(1), 0, TRAP_GATE + DPL(3)';
const SYSENTER = 'MSR 0x174, CODE(0); MSR 0x175, KERNEL_STACK; MSR 0x176, .there';
const FAULT_AT = (page: number) => `mov dword [TEST_TABLE + 4 * ${page}], 0`;
const UNMASKED_DIVISION = 'mov word [0], 0x37B; fldcw [0]; fld1; fldz; fdivp';

const INSTRUCTIONS = [
  ...failing('divideByZero', ['div by zero', 'div ecx'], ['aam 0', 'aam 0']),
  ...failing(
    'divideOverflow',
    ['div with too large a quotient', 'inc edx; div edx'],
    ['idiv of the least number by -1', 'mov eax, 1 << 31; cdq; idiv edx'],
  ),
  ...failing('boundRange', ['bound', 'push 5; push 1; bound ecx, [esp]']),
  ...failing(
    'invalidOpcode',
    ['ud2', 'ud2'],
    ['a register where memory must be', 'db 0x8D, 0xC0'],
    ['mov to CS', 'db 0x8E, 0xC8'],
    ['a control register that does not exist', 'db 0x0F, 0x20, 0xC8'],
    ['lock on a register', 'db 0xF0, 0x01, 0xC0'],
    ['lock on mov', 'db 0xF0, 0x89, 0x00', by('volume 2, LOCK', UD)],
    ['DR4 under CR4.DE', 'SET cr4, 8; mov eax, dr4'],
    ['an undefined x87 encoding', 'db 0xD9, 0xD1'],
  ),
  ...failing('instructionTooLong', ['an instruction of 16 bytes', `db ${'0x3E, '.repeat(15)}0x90`]),
  ...failing(
    'privilegedInstruction',
    ...['hlt', 'clts', 'invd', 'wbinvd', 'invlpg [0]', 'lgdt [0]', 'lidt [0]', 'lldt ax', 'ltr ax', 'lmsw ax']
      .concat('mov cr0, eax', 'mov eax, cr3', 'mov dr0, eax', 'mov eax, dr7', 'rdmsr', 'wrmsr', 'sysexit')
      .map((instruction): Row => [`${instruction} in ring 1`, `RING 1; ${instruction}`]),
    ['rdtsc under CR4.TSD', 'SET cr4, 4; RING 3; rdtsc'],
    ['rdpmc in ring 3', 'RING 3; rdpmc'],
  ),
  ...failing('ioPrivilege', ['cli in ring 3', 'RING 3; cli']),
  ...failing(
    'ioPermission',
    ['a port past the bitmap', 'RING 3; mov dx, 0x100; in al, dx'],
    ['outs to a refused port', 'RING 3; mov dx, 0x80; outsb'],
    ['ins from a refused port', 'RING 3; mov dx, 0x80; inc ecx; rep insb'],
    [
      'a port with no bitmap',
      'mov byte [IO_BITMAP + 0x10], 0; mov word [TSS + 0x66], -1; RING 3; out 0x80, al',
    ],
  ),
  ...failing(
    'controlRegister',
    ['paging without protection', 'mov eax, 1 << 31; mov cr0, eax', by(CONTROL, GP)],
    ['CR0.NW without CR0.CD', 'mov eax, 0xA0000031; mov cr0, eax', by(CONTROL, GP)],
    ['a reserved bit of CR4', 'mov eax, 0x80000010; mov cr4, eax', by(CONTROL, GP)],
  ),
  ...failing('unknownMsr', [
    'an MSR that does not exist',
    'mov ecx, 0x1234; rdmsr',
    by('volume 2, RDMSR', GP),
  ]),
  ...failing(
    'sysenterNotSetUp',
    ['sysenter with no code segment', 'MSR 0x174, 0; RING 3; sysenter'],
    ['sysexit with no code segment', 'MSR 0x174, 0; sysexit'],
  ),
  ...failing(
    'x87Unavailable',
    ['the x87 under CR0.EM', 'SET cr0, CR0_EM; fld1'],
    ['the x87 under CR0.TS', 'SET cr0, CR0_TS; fnstsw ax'],
    ['wait under CR0.TS and CR0.MP', 'SET cr0, CR0_TS | CR0_MP; wait'],
  ),
  ...failing(
    'x87Exception',
    ['an unmasked x87 exception, at wait', `${UNMASKED_DIVISION}; fnstcw [0]; wait`],
    [
      'an unmasked x87 exception, at the next operation',
      `${UNMASKED_DIVISION}; fld1`,
      by('volume 1, "x87 FPU Exception Synchronization"', 16),
    ],
  ),
  ...failing(
    'alignment',
    ['an odd address under AC', 'SET cr0, CR0_AM; RING 3, AC; mov ax, [1]', by(ALIGNMENT, AC)],
    ['an odd stack under AC', 'SET cr0, CR0_AM; RING 3, AC; dec esp; push eax', by(ALIGNMENT, AC)],
  ),
];

const SEGMENTS = [
  ...failing(
    'nullSegment',
    [
      'a read through a null selector',
      'LOAD es, 0; mov eax, [es:0]',
      by('volume 3, "Null Segment Selector Checking"', GP),
    ],
    [
      'DS after a return to an outer ring',
      'LOAD ds, STACK(0); RING 3; mov eax, [0]',
      by('volume 3, "Returning from a Called Procedure"', GP),
    ],
  ),
  ...failing(
    'segmentAccess',
    ['a write to read-only data', `${inEs('0xFFFF', 'READ_ONLY')}; mov [es:0], eax`, by(TYPES, GP)],
    ['a write through CS', 'mov [cs:0], eax', by(TYPES, GP)],
    [
      'a read of execute-only code',
      `${first('0xFFFFF', 'EXECUTE_ONLY', 'PAGES')}; jmp FIRST:.last; mov eax, [cs:0]`,
      by(TYPES, GP),
    ],
  ),
  ...failing(
    'segmentLimit',
    [
      'a dword that straddles the limit',
      `${inEs('0xFF', 'WRITABLE')}; mov eax, [es:0xFC]; mov eax, [es:0xFD]`,
      by(LIMITS, GP),
    ],
    [
      'a limit in pages',
      `${inEs('0', 'WRITABLE', 'PAGES')}; mov al, [es:0xFFF]; mov al, [es:0x1000]`,
      by(LIMITS, GP),
    ],
    [
      'the limit of an expand-down segment',
      `${inEs('0xFF', 'EXPAND_DOWN')}; mov al, [es:0x100]; mov al, [es:0xFF]`,
      by(LIMITS, GP),
    ],
    [
      'the top of a 16-bit expand-down segment',
      `${inEs('0xFF', 'EXPAND_DOWN', 'NARROW')}; mov al, [es:0xFFFF]; mov ax, [es:0xFFFF]`,
      by(LIMITS, GP),
    ],
    [
      'an x87 operand that straddles the limit',
      `${inEs('0xFF', 'WRITABLE')}; fld tword [es:0xF7]`,
      by(LIMITS, GP),
    ],
    [
      'rep stos that reaches the limit',
      `${inEs('0xFF', 'WRITABLE')}; mov edi, 0xFC; mov ecx, 9; rep stosb`,
      [LIMITS, { vector: GP, error: 0, edi: 0x100, ecx: 5 }],
    ],
    [
      'a pop past the limit',
      `${smallStack('0xFF')}; mov esp, 0xFE; pop eax`,
      [LIMITS, { vector: SS, error: 0, esp: 0xfe }],
    ],
    [
      'a push below an expand-down stack',
      `${smallStack('0xFF', 'EXPAND_DOWN')}; mov esp, 0x104; push eax; push eax`,
      [LIMITS, { vector: SS, error: 0, esp: 0x100 }],
    ],
    ['a far jump past the limit', `${smallCode('0xFF')}; jmp FIRST:0x100`],
    ['a far call past the limit', `${smallCode('0xFF')}; call FIRST:0x100`, by('volume 2, CALL', GP)],
    [
      'a far return past the limit',
      `${smallCode('0xFF')}; push FIRST; push 0x100; retf`,
      by('volume 2, RET', GP),
    ],
    [
      'a gate past the limit',
      `${smallCode('0xFF')}; GATE IDT + 8 * SPARE, FIRST, 0x100, TRAP_GATE; int SPARE`,
      by('volume 2, INT n', GP),
    ],
    [
      'a near jump past the limit',
      `${first('0x1FFF', 'READABLE', 'PAGES')}; mov eax, 0x2000000; jmp FIRST:.last; jmp eax`,
      by('volume 2, JMP', GP),
    ],
    [
      'no room for the frame on the inner stack',
      `${first('0xFF', 'WRITABLE + DPL(1)')}; mov word [TSS + 16], FIRST + 1; ${TO_RING_1}; RING 3; int SPARE`,
      by('volume 2, INT n', SS, FIRST),
    ],
  ),
  ...failing(
    'nullSelector',
    ['a null SS', 'LOAD ss, 0'],
    ['a far jump to null', 'jmp 0:0'],
    ['a far return to null', 'push 0; push 0; retf'],
    ['iret to a null SS', 'push 3; push 0; push 2; push CODE(3); push 0; iret'],
    ['a gate to null', 'GATE IDT + 8 * SPARE, 0, 0, TRAP_GATE; int SPARE'],
    ['a null SS in the TSS', `mov word [TSS + 16], 0; ${TO_RING_1}; RING 3; int SPARE`],
    ['a null TR', 'xor eax, eax; ltr ax', by('volume 2, LTR', GP)],
  ),
  ...failing(
    'selectorOutsideTable',
    ['a selector past the GDT', 'LOAD ds, GDT_SIZE + 3'],
    ['a selector past the LDT', 'LOAD ds, 0x24'],
    ['a local selector with no LDT', 'xor eax, eax; lldt ax; LOAD ds, 4'],
    ['a local selector for the LDT', 'mov eax, 4; lldt ax'],
    ['a local selector for TR', 'mov eax, 4; ltr ax'],
    ['a far call past the GDT', 'call GDT_SIZE:0'],
    ['a gate past the GDT', 'GATE IDT + 8 * SPARE, GDT_SIZE, 0, TRAP_GATE; int SPARE'],
    ['an SS in the TSS past the GDT', `mov word [TSS + 16], GDT_SIZE + 1; ${TO_RING_1}; RING 3; int SPARE`],
    ['lss changes neither register', 'push GDT_SIZE; push 0x1234; lss ebx, [esp]'],
    ['pop ds leaves ESP', 'push GDT_SIZE; pop ds'],
  ),
  ...failing('descriptorType', ['code as a stack', 'LOAD ss, CODE(0)'], ['a jump to data', 'jmp STACK(0):0']),
  ...failing(
    'descriptorPrivilege',
    ["the kernel's data from ring 3", 'RING 3; LOAD ds, STACK(0)'],
    ['a return to an inner ring', 'RING 3; push CODE(0); push 0; retf'],
  ),
  ...failing(
    'descriptorNotPresent',
    ['absent data', `${first('0', 'WRITABLE')}; ABSENT GDT + FIRST; LOAD ds, FIRST`],
    [
      'a jump through a gate to absent code',
      `${smallCode('0')}; ABSENT GDT + FIRST; GATE GDT + SECOND, FIRST, 0, CALL_GATE; jmp SECOND:0`,
      by('volume 2, JMP', NP, FIRST),
    ],
  ),
];

const INTERRUPTS = [
  ...failing('vectorOutsideIdt', ['a vector past the IDT', 'int VECTORS']),
  ...failing('gateType', ['an empty gate', 'mov byte [IDT + 8 * SPARE + 5], 0; int SPARE']),
  ...failing(
    'gatePrivilege',
    ['int through a gate of ring 0', 'RING 3; int SPARE'],
    ['int3 through a gate of ring 0', 'RING 3; int3'],
    ['into through a gate of ring 0', 'RING 3, 0x800; into'],
  ),
  ...failing('gateNotPresent', ['an absent gate', 'ABSENT IDT + 8 * SPARE; int SPARE']),
  ...failing('tssLimit', [
    'a TSS too short for the stack of ring 1',
    `${first('0xF', '0x89', '0', 'TSS')}; mov eax, FIRST; ltr ax; ${TO_RING_1}; RING 3; int SPARE`,
  ]),
  ...failing('invalidOpcode', [
    'a benign fault, and then a contributory one',
    'ABSENT IDT + 8 * 6; ud2',
    by('volume 3, "Error Code": EXT is set', NP, 8 * UD + 3),
  ]),
  ...failing('divideByZero', ['two contributory faults', 'ABSENT IDT; div ecx']),
  ...failing('page', [
    'a page fault, and then a contributory one',
    `ABSENT IDT + 8 * 14; ${FAULT_AT(0)}; mov al, [TEST_PAGE]`,
  ]),
  ...failing('nullSelector', [
    'a contributory fault, and then a page fault',
    `${FAULT_AT(0)}; GATE IDT + 8 * 13, CODE(1), 0, TRAP_GATE; mov dword [TSS + 12], TEST_PAGE + 4; RING 3; LOAD ss, 0`,
  ]),
  ...failing(
    'debugTrap',
    ['TF traps after the next instruction', 'FLAGS TF; inc eax; inc eax'],
    ['TF traps after a jump', 'FLAGS TF; jmp .last; nop; nop'],
    ['TF after iret', 'RING 3, TF; inc ebx; inc ebx'],
    ['TF traps after one round of rep', 'mov ecx, 3; FLAGS TF; rep lodsb'],
    ['a load of SS delays the trap', 'mov eax, ss; FLAGS TF; mov ss, eax; inc ebx; inc ebx'],
    ['an instruction breakpoint', 'LOAD dr0, .last; LOAD dr7, 1; nop; inc ebx'],
    ['a data breakpoint', 'LOAD dr1, 0x100; LOAD dr7, 0xD00004; mov al, [0x102]; mov [0x102], al; inc ebx'],
  ),
];

const PAGES = failing(
  'page',
  ['a read that runs into a missing page', `${FAULT_AT(1)}; mov eax, [TEST_PAGE + 0xFFE]`],
  [
    'a write that runs into a missing page stores nothing',
    `${FAULT_AT(1)}; mov dword [TEST_PAGE + 0xFFE], -2`,
  ],
  [
    'an instruction that runs into a missing page',
    `${FAULT_AT(1)}; mov byte [0xFFF], 0xB8; jmp TEST_PAGE + 0xFFF`,
  ],
  ['rep movs stops where it faults', `${FAULT_AT(1)}; mov edi, TEST_PAGE + 0xFF8; mov ecx, 9; rep movsd`],
  ['a push that faults leaves ESP', `${FAULT_AT(0)}; RING 3; mov esp, TEST_PAGE + 0x1000; push eax`],
  ['a pop to memory that faults leaves ESP', `${FAULT_AT(0)}; RING 3; pop dword [TEST_PAGE]`],
  [
    'iret faults at its first pop',
    `${FAULT_AT(0)}; RING 3; mov esp, TEST_PAGE; iret`,
    [`${PAGE_FAULTS}, and volume 2, IRET`, { vector: PF, error: 4, cr2: TEST_PAGE }],
  ],
  ['a call that faults stays', `${FAULT_AT(0)}; RING 3; mov esp, TEST_PAGE + 0x1000; call 0`],
  [
    'fstp that faults leaves the stack',
    `${FAULT_AT(0)}; GATE IDT + 8 * 14, CODE(0), .last, TRAP_GATE; fld1; fstp qword [TEST_PAGE]; fnstsw ax`,
  ],
  ['invlpg forgets a page', `mov al, [TEST_PAGE]; ${FAULT_AT(0)}; invlpg [TEST_PAGE]; mov al, [TEST_PAGE]`],
  [
    'a load of CR3 forgets a page',
    `mov al, [TEST_PAGE]; ${FAULT_AT(0)}; LOAD cr3, DIRECTORY; mov al, [TEST_PAGE]`,
  ],
  [
    'a reserved bit of a large page',
    'mov dword [TEST_ENTRY], 0x200087; mov al, [TEST_PAGE]',
    [PAGE_FAULTS, { vector: PF, error: 9 }],
  ],
  [
    'an LDT in a missing page',
    `${FAULT_AT(0)}; ${first('0xFF', '0x82', '0', 'TEST_PAGE')}; mov eax, FIRST; lldt ax; RING 3; LOAD ds, 0xF`,
  ],
  [
    'enter checks its final stack pointer',
    `${FAULT_AT(0)}; RING 3; mov esp, TEST_PAGE + 0x1100; enter 0x200, 0`,
    by('volume 2, ENTER', PF, 6),
  ],
  // The manual does not say that the read counts as a write; an AMD EPYC reports it so.
  ['inc of a missing page is a write', `${FAULT_AT(0)}; inc byte [TEST_PAGE]`, by(PAGE_FAULTS, PF, 2)],
  [
    'a shift that faults leaves the flags, and sets RF',
    'RING 3; mov byte [0], 0x80; cmp eax, eax; shl byte [14 * 0x1000], 1',
    [
      'volume 3, "Exception Classifications" and "Instruction-Breakpoint Exception Condition"',
      { vector: PF, error: 7, eflags: RF | 0x46 },
    ],
  ],
);

/** What is allowed, and must leave the same state. */
const PERMITTED = failing(
  undefined,
  ['int3 and its frame', 'int3'],
  ['into with and without overflow', 'into; FLAGS 0x800; into'],
  ['int1', 'RING 3; int1', ['volume 2 of May 2019, INT n: int1 ignores the DPL', { vector: DB }]],
  [
    'an interrupt gate clears IF, TF and NT',
    'GATE IDT + 8 * SPARE, CODE(0), .last, INTERRUPT_GATE; FLAGS 0x4300; int SPARE; nop; SHOW_STACK',
  ],
  [
    'a call gate copies parameters',
    'GATE GDT + FIRST, CODE(1), .last, CALL_GATE + DPL(3), 2; RING 3; push 7; push 8; call FIRST:0; SHOW_STACK',
  ],
  [
    'retf releases parameters from both stacks',
    'GATE GDT + FIRST, CODE(1), .last, CALL_GATE + DPL(3), 2; RING 3; push 7; push 8; call FIRST:0; int DONE; retf 8',
  ],
  [
    'a call gate to conforming code keeps the ring',
    `${first('0xFFFFF', 'READABLE + 4', 'PAGES')}; GATE GDT + SECOND, FIRST, .last, CALL_GATE + DPL(3); RING 2; call SECOND:0; nop`,
    ['volume 2, CALL: SAME-PRIVILEGE', { cs: FIRST + 2 }],
  ],
  [
    'a 16-bit call gate',
    `${smallCode('0xFFFF')}; GATE GDT + SECOND, FIRST, .last - CASES, 0x84 + DPL(3), 1; RING 3; push word 7; call SECOND:0; SHOW_STACK`,
  ],
  [
    'a 16-bit iret',
    `${first('0xFFFF', 'READABLE + DPL(3)', 'WIDE', 'CASES')}; push word USER_DATA; push word 0x100; push word 0x8D7; push word FIRST + 3; mov eax, .last - CASES; push ax; iretw; nop`,
  ],
  [
    'a 16-bit far call and return',
    `${smallCode('0xFFFF')}; jmp FIRST:.there - CASES; .there:; mov eax, .last - CASES; push word FIRST; push ax; call far word [esp]; SHOW_STACK; o16 retf`,
  ],
  [
    'the stack of a 16-bit TSS',
    `${first('0x2B', '0x81', '0', 'DATA')}; mov dword [2], STACK(0) << 16 | 0x200; mov eax, FIRST; ltr ax; RING 3`,
  ],
  [
    'a far jump marks its segment as accessed',
    `${first('0xFFFFF', 'READABLE', 'PAGES')}; jmp FIRST:.last; mov bl, [GDT + FIRST + 5]`,
    ['volume 3, "Code- and Data-Segment Descriptor Types"', { ebx: 0x9b }],
  ],
  ['a load of ES marks its segment as accessed', `${inEs('0', 'WRITABLE')}; mov bl, [GDT + FIRST + 5]`],
  ['a segment of the LDT', 'DESCRIBE LDT + 8, 0x20, 0xFF, WRITABLE, WIDE; LOAD es, 0xC; mov [es:4], eax'],
  [
    'a segment stays as it was loaded',
    `${inEs('0xFF', 'WRITABLE', 'WIDE', '0x20')}; mov dword [GDT + FIRST], 0; mov [es:4], eax`,
  ],
  [
    'lds, les, lfs, lgs and lss',
    'push SHIFTED_DATA; push 0x12345; lds ebx, [esp]; les cx, [esp + 2]; lfs edx, [esp]; lgs esi, [esp]; push ss; push esp; lss edi, [esp]',
  ],
  [
    'the table registers are stored',
    'RING 3; sgdt [0]; sidt [8]; sldt [16]; str [20]; smsw [24]; sldt ebx; str cx',
  ],
  [
    'lgdt with a 16-bit operand',
    'mov dword [0], 0x5678007F; mov word [4], 0x1234; sgdt [16]; o16 lgdt [0]; sgdt [8]; lgdt [16]',
  ],
  ['lmsw cannot clear PE, and clts clears TS', 'mov eax, 0xE; lmsw ax; mov ebx, cr0; clts; mov ecx, cr0'],
  ['wait ignores TS without MP', 'SET cr0, CR0_TS | CR0_EM; wait'],
  ['sysenter', `${SYSENTER}; RING 3, 0x200; sysenter; .there:; nop`],
  ['sysexit', `${first('0', 'WRITABLE')}; MSR 0x174, CODE(2); mov edx, .last; mov ecx, 0x123; sysexit; nop`],
  [
    'a page table is read again after invlpg',
    'mov al, [TEST_PAGE]; mov dword [TEST_TABLE], OTHER_DATA | 3; invlpg [TEST_PAGE]; mov [TEST_PAGE], esp',
  ],
  ['code that changes its next instruction', 'mov byte [.last + 1], 7; mov ebx, 1'],
  [
    'code that changes through another page',
    'mov dword [0], 0xC343; call TEST_PAGE; mov byte [0x1000], 0x41; call TEST_PAGE',
  ],
  [
    'fnstenv names the last instruction',
    'fld dword [0x40]; fnstenv [0]; mov ebx, [12]; mov ecx, [20]; mov dx, [16]; mov si, [24]; fldenv [0]; times 7 stosd',
  ],
  [
    'a 16-bit fnsave',
    'fldpi; fld1; o16 fnsave [0]; fnstsw ax; o16 frstor [0]; fnstsw [2]; and dword [6], 0; and dword [10], 0',
  ],
  [
    'ret with a count above 32,767',
    'RING 3; push .last; ret 0x8000; nop',
    ['volume 2, RET', { vector: DONE, esp: 0x8c00 }],
  ],
);

export const PROBES: Probe[] = [...INSTRUCTIONS, ...SEGMENTS, ...INTERRUPTS, ...PAGES, ...PERMITTED];
