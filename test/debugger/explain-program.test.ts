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
  ['mov eax, -7 | cdq | mov ebx, 1 | div ebx', 'SIGFPE', /Use `idiv` for signed/],
  [`call f | ${EXIT} | f: push ax | ret`, 'SIGSEGV', /pushed 2 bytes more.*16-bit push/s],
  [`call f | ${EXIT} | f: mov ebp, esp | leave | ret`, 'SIGSEGV', /popped 4 bytes more/],
  [`call f | ${EXIT} | f: mov dword [esp], "AAAA" | ret`, 'SIGSEGV', /the text "AAAA".*overflowed/],
  [
    `call outer | ${EXIT} | outer: mov eax, f | call eax | g: ret | f: push 1 | push 2 | call g | ret`,
    'SIGSEGV',
    /pushed 8 bytes more/,
  ],
  ['jmp f | f: ret', 'SIGSEGV', /nowhere to return to.*reach it only with `call`/s],
  ['mov ebx, text | mov eax, [text + ebx * 4]', 'SIGSEGV', /Two addresses are added/],
  ['mov ebx, 100000 | mov al, [text + ebx]', 'SIGSEGV', /index is out of range/],
  ['mov al, [si]', 'SIGSEGV', /16-bit register cannot hold an address/],
  ['mov eax, [ebp + 8]', 'SIGSEGV', /EBP points at no frame/],
  ['std | mov edi, text | mov ecx, 9 | rep stosb', 'SIGSEGV', /direction flag is set/],
  ['.again: pop eax | jmp .again', 'SIGSEGV', /Stack underflow/],
  [call(60), 'SIGSEGV', /failed with ENOSYS.*its number is 1/],
  ['mov eax, 1 | mov ebx, 0', 'SIGSEGV', /EAX is 1, but no `int 80h` follows/],
  ['mov eax, [gs:8]', 'SIGSEGV', /thread-local data/],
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

test.each([
  [
    'extern puts | push 5 | call puts',
    'call puts',
    /puts, called at program.asm:\d+, was given a bad address/,
  ],
  [
    'extern sscanf | push 5 | push format | push seven | call sscanf | format: db "%d", 0 | seven: db "7", 0',
    'call sscanf',
    /needs the address of a variable/,
  ],
  ['extern puts | push text | call puts | pop eax', 'pop eax', /off the end of the code.*exit call/s],
  ['extern abort | call abort', 'call abort', /SIGABRT/],
  [`int3 | ${EXIT}`, 'int3', /SIGTRAP/],
])("an end in the library or the kernel points at the program's line: %s", async (code, line, words) => {
  const { origin, text } = await explain(code);
  expect(lineAt(origin)).toBe(line);
  expect(text).toMatch(words);
});

test('a main with no ret does not run on into the start-up code', async () => {
  const { status, stdout } = await runSource(
    'global main\nextern putchar\nmain: push 65\ncall putchar\npop eax\n',
    { maxSteps: 1e6 },
  );
  expect([status, stdout]).toEqual([139, 'A']);
});

test("the step limit names the program's line, wherever the count runs out", async () => {
  const { system, outcome } = await runSource(program(`${call(7, -1, 0, 0)} | jmp _start`), {
    maxSteps: 1e5,
  });
  expect(explainOutcome(system, outcome)?.origin?.file).toMatch(/program.asm$/);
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
