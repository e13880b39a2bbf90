/** Sections are those of Intel SDM volume 3, chapter "Protection"; names in capitals are pages of volume 2. */
import { describe, expect, test } from 'vitest';
import { SystemType } from '../../../src/machine/cpu/descriptor';
import { faultOf, resultOf, type Setting } from '../execute';
import { Address, gate, segment, Selector, type Words } from '../rig';

const [UD, NP, SS, GP] = [6, 11, 12, 13];
const { spare: SPARE } = Selector;
const { data: DATA, stack: STACK, kernelStack: KERNEL_STACK } = Address;
const Type = { readOnly: 0x10, expandDown: 0x16, executeOnly: 0x18, code: 0x1a, conforming: 0x1e };

/** Puts descriptors in the GDT, from `SPARE` on. */
function withSpare(ring: 0 | 3, ...descriptors: Words[]): Setting {
  return {
    ring,
    prepare: (rig) => descriptors.forEach((words, index) => rig.setDescriptor(SPARE + 8 * index, words)),
  };
}

const load = (register: string, selector: number | string = 'SPARE') =>
  `mov eax, ${selector} | mov ${register}, ax`;

describe('loading a segment register (MOV, "Operation")', () => {
  test.each([
    ['past the limit of the GDT', load('ds', 0x100), withSpare(0), GP, 0x100, 'selectorOutsideTable'],
    ['in an LDT, with none loaded', load('ds', 0xc), withSpare(0), GP, 0xc, 'selectorOutsideTable'],
    [
      'execute-only code',
      load('ds'),
      withSpare(0, segment({ type: Type.executeOnly })),
      GP,
      SPARE,
      'descriptorType',
    ],
    ['a TSS', load('es', 'TSS_SELECTOR'), withSpare(0), GP, Selector.tss, 'descriptorType'],
    ['CPL above DPL', load('ds', 'KERNEL_DATA'), withSpare(3), GP, 0x10, 'descriptorPrivilege'],
    ['RPL above DPL', load('ds', 'KERNEL_DATA + 1'), withSpare(0), GP, 0x10, 'descriptorPrivilege'],
    ['not present', load('fs'), withSpare(0, segment({ present: false })), NP, SPARE, 'descriptorNotPresent'],
    [
      'privilege before presence',
      load('fs'),
      withSpare(3, segment({ present: false })),
      GP,
      SPARE,
      'descriptorPrivilege',
    ],
    ['a null SS', load('ss', 0), withSpare(0), GP, 0, 'nullSelector'],
    [
      'a read-only SS',
      load('ss'),
      withSpare(0, segment({ type: Type.readOnly })),
      GP,
      SPARE,
      'descriptorType',
    ],
    ['an SS of another DPL', load('ss', 0x20), withSpare(0), GP, 0x20, 'descriptorPrivilege'],
    ['an SS of another RPL', load('ss', 0x20), withSpare(3), GP, 0x20, 'descriptorPrivilege'],
    [
      'an SS that is not present',
      load('ss'),
      withSpare(0, segment({ present: false })),
      SS,
      SPARE,
      'descriptorNotPresent',
    ],
    ['by POP, which keeps ESP', 'push 100h | pop ds', withSpare(0), GP, 0x100, 'selectorOutsideTable'],
  ])('%s', (_, source, setting, vector, errorCode, check) => {
    expect(faultOf(source, setting)).toMatchObject({ vector, errorCode, check });
  });

  test('CS cannot be loaded', () => expect(faultOf('db 8Eh, 0C8h').vector).toBe(UD));

  test('conforming code may be read from any ring', () => {
    expect(resultOf(load('ds'), withSpare(3, segment({ type: Type.conforming }))).ds).toBe(SPARE);
  });

  test('it sets the accessed bit, and caches the descriptor', () => {
    const source = `mov byte [DATA], 7 | ${load('fs')} | mov bl, [GDT + SPARE + 5] | mov dword [GDT + SPARE], 0 | mov cl, [fs:0]`;
    expect(resultOf(source, withSpare(0, segment({ base: DATA })))).toMatchObject({ ebx: 0x93, ecx: 7 });
  });

  test('a selector may name the LDT', () => {
    const [low, high] = segment({ base: DATA + 8 });
    const source = `mov dword [DATA + 8], ${low} | mov dword [DATA + 12], ${high} | mov ax, SPARE | lldt ax`;
    const setting = withSpare(0, segment({ type: SystemType.ldt, base: DATA, limit: 15 }));
    expect(resultOf(`${source} | ${load('gs', 0xc)} | mov ebx, [gs:0]`, setting).ebx).toBe(low >>> 0);
  });
});

describe('"Limit Checking", "Type Checking" and "Null Segment Selector Checking"', () => {
  const small = withSpare(0, segment({ base: DATA, limit: 0xff }));
  const down = withSpare(0, segment({ type: Type.expandDown, base: DATA, limit: 0xff, wide: false }));

  test.each([
    ['a byte past the limit', `${load('ds')} | mov al, [100h]`, small, GP, 'segmentLimit'],
    ['a doubleword across it', `${load('ds')} | inc dword [0FDh]`, small, GP, 'segmentLimit'],
    ['a quadword across it', `${load('ds')} | cmpxchg8b [0F9h]`, small, GP, 'segmentLimit'],
    ['at the limit, expanding down', `${load('ds')} | mov al, [0FFh]`, down, GP, 'segmentLimit'],
    ['past FFFFh, expanding down with B clear', `${load('ds')} | mov ax, [0FFFFh]`, down, GP, 'segmentLimit'],
    [
      'a write to read-only data',
      `${load('es')} | stosb`,
      withSpare(0, segment({ type: Type.readOnly })),
      GP,
      'segmentAccess',
    ],
    ['a write to code', 'mov [cs:DATA], al', withSpare(0), GP, 'segmentAccess'],
    ['a null selector', `${load('ds', 3)} | mov al, [DATA]`, withSpare(0), GP, 'nullSegment'],
    [
      'a read of execute-only code',
      'jmp SPARE + 3:next | next: mov al, [cs:DATA]',
      withSpare(3, segment({ type: Type.executeOnly, dpl: 3 })),
      GP,
      'segmentAccess',
    ],
    [
      'a push past the stack',
      `${load('ss', 'SPARE + 3')} | mov esp, 28 | pushad`,
      withSpare(3, segment({ base: DATA, limit: 0xff, dpl: 3 })),
      SS,
      'segmentLimit',
    ],
    [
      'a near jump past the code',
      'jmp SPARE + 3:0 + 7 | jmp $ + 200h',
      withSpare(3, segment({ type: Type.code, base: Address.code, limit: 0xff, dpl: 3 })),
      GP,
      'segmentLimit',
    ],
  ])('%s', (_, source, setting, vector, check) => {
    expect(faultOf(source, setting)).toMatchObject({ vector, errorCode: 0, check });
  });

  test('the last bytes within a limit can be used', () => {
    expect(resultOf(`${load('fs')} | mov dword [fs:0FCh], 5 | mov ebx, [DATA + 0FCh]`, small).ebx).toBe(5);
    expect(resultOf(`${load('fs')} | mov byte [fs:100h], 6 | mov bl, [DATA + 100h]`, down).ebx).toBe(6);
  });

  test('a stack with B clear is addressed by SP', () => {
    const source = `${load('ss')} | mov esp, 12340000h | push 7 | mov ebx, [DATA + 0FFFCh]`;
    const setting = withSpare(0, segment({ base: DATA, limit: 0xffff, wide: false }));
    expect(resultOf(source, setting)).toMatchObject({ esp: 0x1234fffc, ebx: 7 });
  });

  test('code with D clear has 16-bit operands', () => {
    const source = 'jmp SPARE:next - $$ | bits 16 | next: mov ax, -1 | mov ebx, -1';
    const setting = withSpare(
      0,
      segment({ type: Type.code, base: Address.code, limit: 0xffff, wide: false }),
    );
    expect(resultOf(source, setting)).toMatchObject({ eax: 0xffff, ebx: 0xffffffff });
  });
});

describe('far transfers (JMP, CALL and RET, "Operation")', () => {
  const callGate = (fields = {}) =>
    gate({ type: SystemType.callGate, dpl: 3, offset: Address.code + 0x20, ...fields });
  const returnTo = (cs: string, ss: string) =>
    `push ${ss} | push STACK | push ${cs} | push next | retf | next:`;

  test.each([
    ['to a null selector', 'jmp 0:0', withSpare(0), GP, 0, 'nullSelector'],
    ['to data', 'jmp KERNEL_DATA:0', withSpare(0), GP, 0x10, 'descriptorType'],
    ['to an inner ring', 'call KERNEL_CODE:0', withSpare(3), GP, 8, 'descriptorPrivilege'],
    ['to an outer ring', 'jmp USER_CODE:0', withSpare(0), GP, 0x18, 'descriptorPrivilege'],
    [
      'to outer conforming code',
      'jmp SPARE:0',
      withSpare(0, segment({ type: Type.conforming, dpl: 3 })),
      GP,
      SPARE,
      'descriptorPrivilege',
    ],
    [
      'to absent code',
      'call SPARE:0',
      withSpare(0, segment({ type: Type.code, present: false })),
      NP,
      SPARE,
      'descriptorNotPresent',
    ],
    [
      'past the limit',
      'call SPARE:100h',
      withSpare(0, segment({ type: Type.code, limit: 0xff })),
      GP,
      0,
      'segmentLimit',
    ],
    [
      'through a gate of DPL 0',
      'call SPARE:0',
      withSpare(3, callGate({ dpl: 0 })),
      GP,
      SPARE,
      'descriptorPrivilege',
    ],
    [
      'through an absent gate',
      'call SPARE:0',
      withSpare(3, callGate({ present: false })),
      NP,
      SPARE,
      'descriptorNotPresent',
    ],
    [
      'through a gate to data',
      'call SPARE:0',
      withSpare(3, callGate({ selector: 0x10 })),
      GP,
      0x10,
      'descriptorType',
    ],
    ['a jump inward through a gate', 'jmp SPARE:0', withSpare(3, callGate()), GP, 8, 'descriptorPrivilege'],
    [
      'a jump inward through a gate, to absent code: privilege comes first',
      'jmp SPARE:0',
      withSpare(3, callGate({ selector: SPARE + 8 }), segment({ type: Type.code, present: false })),
      GP,
      SPARE + 8,
      'descriptorPrivilege',
    ],
    [
      'a call past the limit, with no room on the stack: room comes first',
      'mov eax, SPARE + 11 | mov ss, eax | call SPARE + 3:100h',
      withSpare(3, segment({ type: Type.code, dpl: 3, limit: 0xff }), segment({ dpl: 3, limit: 0xff })),
      SS,
      0,
      'segmentLimit',
    ],
    ['a return inward', returnTo('KERNEL_CODE', 'KERNEL_DATA'), withSpare(3), GP, 8, 'descriptorPrivilege'],
    [
      'a return whose RPL is not the DPL',
      returnTo('KERNEL_CODE + 3', 'USER_DATA'),
      withSpare(0),
      GP,
      8,
      'descriptorPrivilege',
    ],
    [
      'a return to an inner stack',
      returnTo('USER_CODE', 'KERNEL_DATA'),
      withSpare(0),
      GP,
      0x10,
      'descriptorPrivilege',
    ],
    ['a return to a null stack', returnTo('USER_CODE', '3'), withSpare(0), GP, 0, 'nullSelector'],
  ])('%s', (_, source, setting, vector, errorCode, check) => {
    expect(faultOf(source, setting)).toMatchObject({ vector, errorCode, check });
  });

  test('conforming code runs in the ring of its caller', () => {
    const state = resultOf('jmp SPARE:next | next:', withSpare(3, segment({ type: Type.conforming })));
    expect(state).toMatchObject({ cpl: 3, cs: SPARE + 3 });
  });

  test('a call gate switches the stack and copies the parameters ("Stack Switching")', () => {
    const caller = 'push 1 | push 2 | call SPARE:0 | jmp over | times 20h - ($ - $$) nop';
    const callee =
      'mov eax, [esp + 8] | mov ebx, [esp + 12] | mov ecx, [esp + 16] | mov edx, esp | retf 8 | over:';
    expect(resultOf(`${caller} | ${callee}`, withSpare(3, callGate({ parameters: 2 })))).toMatchObject({
      ...{ eax: 2, ebx: 1, ecx: STACK - 8, edx: KERNEL_STACK - 24 },
      ...{ esp: STACK, cpl: 3 },
    });
  });

  test('a return outward clears the registers that hold inner segments', () => {
    const state = resultOf(`${load('es', 'USER_DATA')} | ${returnTo('USER_CODE', 'USER_DATA')}`);
    expect(state).toMatchObject({ cpl: 3, ds: 0, fs: 0, gs: 0, es: Selector.userData });
  });

  test('SYSENTER and SYSEXIT take their selectors from one MSR', () => {
    const msr = (number: string, value: string) => `mov ecx, ${number} | mov eax, ${value} | wrmsr`;
    const setUp = [msr('174h', 'KERNEL_CODE'), msr('175h', 'KERNEL_STACK'), msr('176h', 'kernel')].join(
      ' | ',
    );
    const source = `${setUp} | mov edx, user | mov ecx, DATA | sysexit | user: mov si, cs | mov di, ss | mov ebp, esp | sysenter | kernel:`;
    expect(resultOf(source)).toMatchObject({
      esi: 0x1b,
      edi: 0x23,
      ebp: DATA,
      cs: 8,
      ss: 0x10,
      esp: KERNEL_STACK,
    });
    expect(faultOf('sysenter', { ring: 3 })).toMatchObject({
      vector: GP,
      errorCode: 0,
      check: 'sysenterNotSetUp',
    });
  });
});

describe('"Pointer Validation", LTR and LLDT', () => {
  const setting = withSpare(3, segment({ type: Type.readOnly, dpl: 3, limit: 0x1fffff }));

  test.each([
    ['mov eax, SPARE | lsl ebx, eax', { ebx: 0x1fffff, ZF: 1 }],
    ['mov eax, SPARE | lar ebx, eax | and ebx, 0F0FF00h', { ebx: 0xc0f000 }],
    ['mov eax, KERNEL_DATA | lar ebx, eax', { ebx: 0, ZF: 0 }],
    ['mov eax, SPARE | verr ax', { ZF: 1 }],
    ['mov eax, SPARE | verw ax', { ZF: 0 }],
    ['mov ax, 11h | mov bx, cs | arpl ax, bx', { eax: 0x13, ZF: 1 }],
  ])('%s', (source, expected) => expect(resultOf(source, setting)).toMatchObject(expected));

  test('LTR marks a TSS busy, and refuses a busy one', () => {
    const available = withSpare(0, segment({ type: SystemType.tss, base: Address.tss, limit: 0x67 }));
    expect(resultOf('mov ax, SPARE | ltr ax | str cx | mov bl, [GDT + SPARE + 5]', available)).toMatchObject({
      ebx: 0x8b,
      ecx: SPARE,
    });
    expect(faultOf('mov ax, TSS_SELECTOR | ltr ax')).toMatchObject({ vector: GP, errorCode: Selector.tss });
  });

  test('LLDT takes only an LDT', () => {
    expect(faultOf('mov ax, KERNEL_DATA | lldt ax')).toMatchObject({ vector: GP, errorCode: 0x10 });
  });
});
