import { expect, test } from 'vitest';
import { explainFault, explanationText, type Explanation } from '../../src/debugger/explain/fault';
import { explainOutcome } from '../../src/debugger/explain/outcome';
import { call, EXIT, lineAt, program } from '../support/programs';
import { runSource } from '../support/run';

async function explain(code: string) {
  let explanation: Explanation | undefined;
  const { system, outcome, status } = await runSource(program(code, 'text: db "Hello", 0 | pointer: dd 0'), {
    prepare(system) {
      system.machine.addFaultHook((fault) => {
        if (!system.guest.isRoutineFault(fault)) explanation ??= explainFault(system, fault);
        return false;
      });
    },
  });
  explanation ??= explainOutcome(system, outcome)!;
  return { ...explanation, status, text: explanationText(explanation) };
}

/** Linux's numbers. */
const SIGNALS: Record<string, number> = { SIGILL: 4, SIGFPE: 8, SIGSEGV: 11 };

test.each([
  ['mov eax, 6 | xor ebx, ebx | div ebx', 'SIGFPE', /divides by zero: ebx is 0/],
  ['mov eax, 6 | xor edx, edx | div edx', 'SIGFPE', /also part of the dividend/],
  [
    'mov eax, 6 | mov edx, 10 | mov ebx, 2 | div ebx',
    'SIGFPE',
    /2, is not zero.*EDX holds 0xa.*xor edx, edx/s,
  ],
  ['mov eax, -6 | mov ebx, 1 | idiv ebx', 'SIGFPE', /Put `cdq` before/],
  ['mov eax, 80000000h | cdq | mov ebx, -1 | idiv ebx', 'SIGFPE', /most negative number/],
  ['mov ax, 1000 | mov bl, 2 | div bl', 'SIGFPE', /does not fit in AL/],
  ['mov byte [_start], 1', 'SIGSEGV', /\(_start\), in section .text, which is read-only.*section .data/s],
  ['inc byte [x] | section data | x: db 0', 'SIGSEGV', /Name the section .data, with the dot/],
  ['mov eax, [ebx]', 'SIGSEGV', /a null pointer. EBX is 0x0/],
  ['mov eax, [5]', 'SIGSEGV', /small number is being used as an address/],
  ['mov esi, [text] | lodsb', 'SIGSEGV', /ESI is 0x6c6c6548.*the text "Hell"/s],
  ['mov esi, text | .next: lodsb | jmp .next', 'SIGSEGV', /just past the end/],
  ['mov eax, [0C0100000h]', 'SIGSEGV', /the kernel's memory/],
  ['mov eax, -12 | mov [eax], eax', 'SIGSEGV', /negative number/],
  [`call f | ${EXIT} | f: push 5 | push 7 | ret`, 'SIGSEGV', /pushed 8 bytes more than it popped/],
  [`push 7 | call f | ${EXIT} | f: pop eax | ret`, 'SIGSEGV', /popped 4 bytes more than it pushed/],
  [`call f | ${EXIT} | f: push text | ret`, 'SIGSEGV', /\(text\), which is not a return address/],
  ['ret', 'SIGSEGV', /nowhere to return to.*argc \(1\)/],
  ['call [pointer]', 'SIGSEGV', /`call dword \[pointer\]` at .* address 0, a null pointer/],
  [
    `jmp x | ${EXIT} | section .bss | x: resb 9`,
    'SIGSEGV',
    /executing data at .* in section .bss. There: `add \[eax\], al` writes/,
  ],
  ['jmp last | nop | last:', 'SIGSEGV', /ran off the end of the code/],
  [
    'mov dword [text], 0F3F7h | mov eax, text | call eax',
    'SIGFPE',
    /not code. There: `div ebx` divides by zero/,
  ],
  ['nop', 'SIGSEGV', /ran off the end of the code.*exit call/s],
  ['mov eax, text', 'SIGSEGV', /ran off the end of the code/],
  ['nop | message: db "oh no", 10', 'SIGSEGV', /executing data at .*message/],
  ['f: call f', 'SIGSEGV', /Stack overflow.*keeps calling itself.*base case/s],
  ['.again: push eax | jmp .again', 'SIGSEGV', /Stack overflow.*pushes without popping/s],
  ['hlt', 'SIGSEGV', /`hlt` is privileged: only ring 0.*exit call/s],
  ['cli', 'SIGSEGV', /`cli` is privileged: IOPL is 0/],
  ['in al, 60h', 'SIGSEGV', /does not open port 0x60/],
  ['int 80', 'SIGSEGV', /Without the suffix, 80 is decimal/],
  ['int 21h', 'SIGSEGV', /calls DOS/],
  ['mov ax, 10h | mov ds, ax', 'SIGSEGV', /DS, 0x10, names entry 2 of the GDT, whose DPL is 0/],
  ['ud2', 'SIGILL', /on purpose/],
  ['syscall', 'SIGILL', /belongs to 64-bit Linux/],
])('%s', async (code, signal, words) => {
  const explanation = await explain(code);
  expect(explanation.text).toMatch(words);
  expect([explanation.signal, explanation.status]).toEqual([signal, 128 + SIGNALS[signal]]);
});

test('stray execution points at the line that went astray', async () => {
  expect(lineAt((await explain(`call f | ${EXIT} | f: push 5 | ret`)).origin)).toBe('ret');
  expect(lineAt((await explain('nop | inc ecx')).origin)).toBe('inc ecx');
});

test("an instruction that we do not run is not called the user's error", async () => {
  const { text, status } = await explain(`addps xmm0, xmm1 | ${EXIT}`);
  expect(text).toMatch(/^Unsupported instruction: .*addps.*no error in your code/);
  expect(status).toBe(125);
});

test('a signal from a call is explained by its cause', async () => {
  const { text, status } = await explain(`${call(42, 'text')} | ${call(6, 3)} | ${call(4, 4, 'text', 1)}`);
  expect(text).toContain('SIGPIPE. It wrote to a pipe that nobody reads.');
  expect(status).toBe(141);
});
