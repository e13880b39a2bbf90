/** Each expected value follows from the instruction's "Operation" and "Flags Affected" in Intel SDM volume 2. */
import { describe, expect, test } from 'vitest';
import { execute, resultOf } from '../execute';
import { Address } from '../rig';

const { code: CODE, data: DATA, stack: STACK } = Address;

type Case = [source: string, expected: Record<string, number>];

const CASES: Record<string, Case[]> = {
  'ADD, ADC, SUB, SBB, CMP, NEG, INC, DEC': [
    ['mov al, 7Fh | add al, 1', { eax: 0x80, OF: 1, SF: 1, AF: 1, CF: 0, ZF: 0, PF: 0 }],
    ['mov eax, -1 | add eax, 1', { eax: 0, OF: 0, SF: 0, AF: 1, CF: 1, ZF: 1, PF: 1 }],
    ['mov eax, 12348000h | add ax, ax', { eax: 0x12340000, OF: 1, CF: 1, ZF: 1 }],
    ['mov eax, 1122FF44h | add ah, 2', { eax: 0x11220144, CF: 1 }],
    ['stc | mov eax, -1 | adc eax, -1', { eax: 0xffffffff, CF: 1, OF: 0, AF: 1 }],
    ['stc | mov al, 7Fh | adc al, 0', { eax: 0x80, CF: 0, OF: 1 }],
    ['mov eax, 80000000h | sub eax, 1', { eax: 0x7fffffff, OF: 1, CF: 0, AF: 1 }],
    ['stc | sbb eax, eax', { eax: 0xffffffff, CF: 1, OF: 0, SF: 1 }],
    ['stc | mov al, 0 | sbb al, 0FFh', { eax: 0, CF: 1, ZF: 1 }],
    ['mov bl, 1 | cmp bl, 2', { ebx: 1, CF: 1, SF: 1, OF: 0, PF: 1 }],
    ['mov al, 80h | neg al', { eax: 0x80, CF: 1, OF: 1 }],
    ['stc | neg eax', { eax: 0, CF: 0, ZF: 1 }],
    ['stc | mov eax, 7FFFFFFFh | inc eax', { eax: 0x80000000, CF: 1, OF: 1, AF: 1 }],
    ['dec ax', { eax: 0xffff, CF: 0, OF: 0, SF: 1, AF: 1 }],
    ['mov dword [DATA], 5 | lock add dword [DATA], -7 | mov eax, [DATA]', { eax: 0xfffffffe }],
  ],
  'AND, OR, XOR, TEST, NOT': [
    ['mov al, 80h | add al, al | mov eax, 0F03h | and eax, 0FFh', { eax: 3, CF: 0, OF: 0, PF: 1 }],
    ['mov eax, 100h | or eax, 1', { eax: 0x101, PF: 0 }],
    ['mov ax, 8001h | xor ax, 1', { eax: 0x8000, SF: 1 }],
    ['mov eax, 100h | test al, al', { eax: 0x100, ZF: 1 }],
    ['stc | not bx', { ebx: 0xffff, CF: 1 }],
  ],
  'MUL, IMUL, DIV, IDIV': [
    ['mov eax, -1 | mul eax', { eax: 1, edx: 0xfffffffe, CF: 1, OF: 1 }],
    ['mov al, 15 | mov bl, 17 | mul bl', { eax: 255, CF: 0, OF: 0 }],
    ['mov eax, -1 | imul eax', { eax: 1, edx: 0, CF: 0 }],
    ['mov ax, -2 | mov bx, 3 | imul bx', { eax: 0xfffa, edx: 0xffff, OF: 0 }],
    ['mov ebx, 40000000h | imul eax, ebx, 2', { eax: 0x80000000, CF: 1, OF: 1 }],
    ['mov ebx, 40000000h | imul eax, ebx, -2', { eax: 0x80000000, CF: 0, OF: 0 }],
    ['mov edx, 1 | mov eax, 5 | mov ebx, 16 | div ebx', { eax: 0x10000000, edx: 5 }],
    ['mov edx, -2 | mov eax, 1 | mov ebx, -1 | div ebx', { eax: 0xffffffff, edx: 0 }],
    ['mov ax, 1000 | mov bl, 7 | div bl', { eax: (6 << 8) | 142 }],
    ['mov eax, -7 | cdq | mov ebx, 2 | idiv ebx', { eax: 0xfffffffd, edx: 0xffffffff }],
    ['mov ax, -256 | mov bl, 2 | idiv bl', { eax: 0x80 }],
    ['mov eax, 7 | cdq | mov ebx, -1 | idiv ebx', { eax: 0xfffffff9, edx: 0 }],
  ],
  'DAA, DAS, AAA, AAS, AAM, AAD': [
    // The first two are the manual's own examples.
    ['mov al, 79h | add al, 35h | daa', { eax: 0x14, CF: 1, AF: 1 }],
    ['mov al, 35h | sub al, 47h | das', { eax: 0x88, CF: 1, AF: 1, SF: 1 }],
    ['mov al, 9 | add al, 8 | aaa', { eax: 0x107, CF: 1, AF: 1 }],
    ['mov ax, 102h | sub al, 5 | aas', { eax: 7, CF: 1 }],
    ['mov al, 63 | aam', { eax: 0x603 }],
    ['mov ax, 0A0Bh | aad 16', { eax: 0xab, SF: 1 }],
  ],
  'shifts and rotations': [
    ['mov al, 0C0h | shl al, 1', { eax: 0x80, CF: 1, OF: 0 }],
    ['mov al, 81h | shr al, 1', { eax: 0x40, CF: 1, OF: 1 }],
    ['mov eax, -9 | sar eax, 2', { eax: 0xfffffffd, CF: 1 }],
    ['stc | mov eax, 5 | mov cl, 32 | shl eax, cl', { eax: 5, CF: 1, ZF: 0 }],
    ['mov eax, 1 | mov cl, 33 | shl eax, cl', { eax: 2 }],
    ['mov al, 81h | rol al, 1', { eax: 3, CF: 1, OF: 1 }],
    ['mov al, 81h | rol al, 8', { eax: 0x81, CF: 1 }],
    ['cmp eax, eax | mov ax, 1 | ror ax, 1', { eax: 0x8000, CF: 1, OF: 1, ZF: 1, SF: 0 }],
    ['stc | mov al, 40h | rcl al, 1', { eax: 0x81, CF: 0, OF: 1 }],
    ['stc | mov al, 12h | rcr al, 9', { eax: 0x12, CF: 1 }],
    ['stc | mov eax, 2 | rcr eax, 2', { eax: 0x40000000, CF: 1 }],
    ['mov eax, 12345678h | mov ebx, 9ABCDEF0h | shld eax, ebx, 4', { eax: 0x23456789, CF: 1 }],
    ['mov ax, 1234h | mov bx, 5678h | shrd ax, bx, 4', { eax: 0x8123, CF: 0, SF: 1 }],
  ],
  'BT, BTS, BTR, BTC, BSF, BSR, BSWAP': [
    ['mov eax, 2 | bt eax, 33', { CF: 1 }],
    ['mov ecx, -1 | bts [DATA + 8], ecx | mov eax, [DATA + 4]', { eax: 0x80000000, CF: 0 }],
    ['mov ecx, 35 | btc [DATA], ecx | mov eax, [DATA + 4]', { eax: 8 }],
    ['mov ax, -1 | btr ax, 17', { eax: 0xfffd, CF: 1 }],
    ['mov ebx, 80000100h | bsf eax, ebx | bsr ecx, ebx', { eax: 8, ecx: 31, ZF: 0 }],
    ['bsf eax, ebx', { ZF: 1 }],
    ['mov eax, 11223344h | bswap eax', { eax: 0x44332211 }],
  ],
  'moves and exchanges': [
    [
      'mov bl, 80h | movsx eax, bl | movzx ecx, bl | movsx dx, bl',
      { eax: 0xffffff80, ecx: 0x80, edx: 0xff80 },
    ],
    ['mov al, 80h | cbw | mov ebx, eax | cwde | cdq', { ebx: 0xff80, eax: 0xffffff80, edx: 0xffffffff }],
    ['mov ebx, 3 | lea eax, [ebx + ebx * 8 - 30]', { eax: 0xfffffffd }],
    ['mov bx, 0FFFFh | mov si, 2 | lea eax, [bx + si]', { eax: 1 }],
    ['mov ebx, 7 | cmp eax, 1 | cmovb ecx, ebx | cmova edx, ebx | setl al', { ecx: 7, edx: 0, eax: 1 }],
    ['mov ax, 1234h | xchg al, ah', { eax: 0x3412 }],
    ['mov eax, 1 | mov ebx, 2 | xadd eax, ebx', { eax: 3, ebx: 1 }],
    ['mov ecx, 9 | cmpxchg ebx, ecx', { ebx: 9, ZF: 1 }],
    ['mov ebx, 4 | cmpxchg ebx, ecx', { eax: 4, ebx: 4, ZF: 0, CF: 1 }],
    ['mov ebx, 1 | mov ecx, 2 | cmpxchg8b [DATA] | mov esi, [DATA + 4]', { esi: 2, ZF: 1 }],
    ['mov dword [DATA + 4], 5 | cmpxchg8b [DATA]', { edx: 5, ZF: 0 }],
    ['mov byte [DATA + 200], 7 | mov ebx, DATA | mov al, 200 | xlatb', { eax: 7 }],
    ['mov ah, 0FFh | sahf | mov ah, 0 | lahf', { eax: 0xd700, OF: 0 }],
    ['mov dword [DATA + 0FFEh], 11223344h | movzx eax, word [DATA + 1000h]', { eax: 0x1122 }],
    ['mov dword [DATA], 5 | mov word [DATA + 4], USER_DATA | lfs eax, [DATA]', { eax: 5, fs: 0x23 }],
  ],
  'the stack': [
    ['push esp | pop eax', { eax: STACK, esp: STACK }],
    ['push DATA | pop esp', { esp: DATA }],
    ['push word -1', { esp: STACK - 2 }],
    ['push 1 | push 2 | pop dword [esp] | pop eax', { eax: 2 }],
    ['mov edi, 7 | pushad | mov eax, [esp] | mov ebx, [esp + 12]', { eax: 7, ebx: STACK, esp: STACK - 32 }],
    ['pushad | mov dword [esp + 12], 0 | mov dword [esp + 28], 6 | popad', { eax: 6, esp: STACK }],
    ['mov ebp, 3 | enter 16, 0', { ebp: STACK - 4, esp: STACK - 20 }],
    ['mov ebp, 3 | enter 16, 0 | leave', { ebp: 3, esp: STACK }],
    ['mov dword [DATA], 9 | mov ebp, DATA + 4 | enter 0, 2 | pop eax | pop ebx', { eax: STACK - 4, ebx: 9 }],
    ['push 8D5h | popfd', { eflags: 0x8d7 }],
  ],
  branches: [
    ['mov ecx, 5 | again: add eax, ecx | loop again', { eax: 15, ecx: 0 }],
    ['mov ecx, 9 | again: inc eax | cmp eax, 3 | loopne again', { eax: 3, ecx: 6 }],
    ['mov ecx, 10002h | again: inc eax | loop again, cx', { eax: 2, ecx: 0x10000 }],
    ['mov ecx, 10000h | jecxz over | inc eax | jcxz over | inc eax | over:', { eax: 1 }],
    [
      'push 0 | call routine | jmp over | routine: mov eax, [esp] | ret 4 | over:',
      { eax: CODE + 7, esp: STACK },
    ],
    [
      'call KERNEL_CODE:routine | jmp over | routine: mov ax, [esp + 4] | retf | over:',
      { eax: 8, esp: STACK },
    ],
  ],
  'string instructions': [
    [
      'mov edi, DATA | mov ecx, 3 | mov ax, 102h | rep stosw | mov ebx, [DATA + 4]',
      { ebx: 0x102, edi: DATA + 6 },
    ],
    ['xor edi, edi | rep stosb', { edi: 0, steps: 2 }],
    ['std | mov esi, DATA + 8 | lodsd', { esi: DATA + 4 }],
    [
      'mov byte [DATA], 7 | mov esi, DATA | lea edi, [esi + 1] | mov ecx, 5000 | rep movsb | mov al, [DATA + 5000]',
      { eax: 7, ecx: 0, steps: 5005 },
    ],
    ['mov byte [DATA + 5], 1 | mov edi, DATA | mov al, 1 | dec ecx | repne scasb', { edi: DATA + 6, ZF: 1 }],
    [
      'mov byte [DATA + 19], 1 | mov esi, DATA | lea edi, [esi + 16] | mov ecx, 9 | repe cmpsb',
      { ecx: 5, CF: 1, ZF: 0 },
    ],
  ],
  'CPUID, RDTSC': [
    ['mov eax, 1 | cpuid | shr eax, 8 | and edx, 8901h', { eax: 6, edx: 0x8901 }],
    ['rdtsc | mov ebx, eax | rdtsc | sub eax, ebx', { eax: 2 }],
    ['pushfd | xor dword [esp], 200000h | popfd', { eflags: 0x200002 }],
  ],
  'self-modifying code (volume 3, "Self-Modifying Code")': [
    ['mov byte [next + 1], 2 | next: mov al, 1', { eax: 2 }],
    ['mov ecx, 4 | again: add eax, strict dword 1 | shl dword [again + 1], 1 | loop again', { eax: 15 }],
    [
      'mov ecx, 3 | jmp again | times 0FFEh - ($ - $$) nop | again: add eax, strict dword 0 | inc byte [again + 2] | loop again',
      { eax: 0x300 },
    ],
  ],
};

describe.each(Object.entries(CASES))('%s', (_, cases) => {
  test.each(cases)('%s', (source, expected) => expect(resultOf(source)).toMatchObject(expected));
});

test('each condition of Jcc, SETcc and CMOVcc follows the flags (volume 1, "EFLAGS Condition Codes")', () => {
  const names = 'o b e be s p l le no ae ne a ns np ge g'.split(' ');
  const collect = names.map((name) => `set${name} al | lea ebx, [eax + ebx * 2]`).join(' | ');
  for (let bits = 0; bits < 32; bits++) {
    const [cf, pf, zf, sf, of] = [0, 1, 2, 3, 4].map((bit) => (bits >> bit) & 1);
    const holding = [of, cf, zf, cf | zf, sf, pf, sf ^ of, zf | (sf ^ of)];
    const flags = cf | (pf << 2) | (zf << 6) | (sf << 7) | (of << 11);
    const expected = [...holding, ...holding.map((holds) => holds ^ 1)].join('');
    expect(resultOf(`push ${flags} | popfd | ${collect}`).ebx).toBe(parseInt(expected, 2));
  }
});

test.each([
  ['movaps xmm0, xmm1', 'instruction', 'movaps (SSE)'],
  ['paddb mm0, mm1', 'instruction', 'paddb (MMX)'],
  ['mov eax, 10h | mov cr0, eax', 'mode', 'real mode'],
  ['push 20002h | push 0 | push 0 | iretd', 'mode', 'virtual-8086 mode'],
  ['mov word [TSS], TSS_SELECTOR | push 4002h | popfd | iretd', 'mode', 'hardware task switch'],
])('%s stops as unsupported, by name', (source, what, name) => {
  expect(execute(source).stop).toEqual({ kind: 'unsupported', what, name });
});
