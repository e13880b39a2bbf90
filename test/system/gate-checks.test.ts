import { describe, expect, test } from 'vitest';
import { WATCHED_CALLS } from '../../src/system/checks/gate-checks';
import { call, editedGate, EXIT, lineAt, moduleWith, program } from '../support/programs';
import { runSource } from '../support/run';

/** Each finding as its code and the responsible line. The program exits with what its code left in EAX. */
async function check(code: string, { gate = editedGate(), module = '', data = '' } = {}) {
  const run = await runSource(program(`${code} | mov ebx, eax | mov eax, 1 | int 80h`, data), {
    files: { 'syscall.asm': gate, 'module.asm': module },
    gate: 'syscall.asm',
    modules: module ? ['module.asm'] : [],
  });
  const { findings } = run.system.checks;
  return {
    ...run,
    found: findings.map(({ code, diagnostic }) => `${code} at ${lineAt(diagnostic.origin)}`),
    message: findings[0]?.diagnostic.message,
  };
}

const NO_CLD: [RegExp, string] = [/^ +cld.*$/m, ''];
const NULL_SLOTS: [RegExp, string] = [/times NSYS_CALLS dd .*/, 'times NSYS_CALLS dd 0'];

describe('the faults of the published listing', () => {
  test('1: BAD_SYSCALL sets EAX, which is then restored', async () => {
    const gate = editedGate([/mov +dword \[esp \+ REG_EAX\], -ENOSYS/, 'mov eax, -38']);
    const { found, status, message } = await check(call(200), { gate });
    expect(found).toEqual(['gate/lost-result at mov eax, -38']);
    expect(message).toContain('Expected: EAX = -38 in ring 3. Seen: EAX = 200.');
    expect(status).toBe(200);
  });

  test('2: the not-implemented handler sets no result', async () => {
    const gate = editedGate([/(SYS_LINUX_ni_syscall:\n).*/, '$1']);
    const { found, status } = await check(call(0), { gate });
    expect(found).toEqual(['gate/no-result at ret']);
    expect(status).toBe(0);
  });

  test('3: a null slot is called', async () => {
    const { found, outcome } = await check(call(9), { gate: editedGate(NULL_SLOTS) });
    expect(found).toEqual(['gate/bad-slot at call [ga_systemCallTable + eax * 4]']);
    expect(outcome).toMatchObject({ kind: 'panic', fault: { vector: 14, address: 0 } });
  });

  test('4: installing adds to the slot', async () => {
    const gate = editedGate(NULL_SLOTS, [/mov( +\[ga_systemCallTable \+ ecx)/, 'add$1']);
    const once = await check(call(100), { gate, module: moduleWith('mov eax, 7 | ret', 100) });
    expect([once.found, once.status]).toEqual([[], 7]);
    const twice = await check('', { gate, module: moduleWith('mov eax, 7 | ret', 100, 100) });
    expect(twice.found).toEqual(['gate/bad-slot at add [ga_systemCallTable + ecx * 4], edx']);
  });

  test('4: installing checks no bound', async () => {
    const gate = editedGate([/jae +\.done/, ''], [/$/, 'spare: dd 0, 0\n']);
    const { found, message } = await check('', { gate, module: moduleWith('ret', 129) });
    expect(found).toEqual(['gate/bad-slot at mov [ga_systemCallTable + ecx * 4], edx']);
    expect(message).toMatch(/for the number 129.*spare\+0x4/);
  });

  test('5: the direction flag stays set', async () => {
    const gate = editedGate(NO_CLD);
    expect((await check(call(20), { gate })).found).toEqual([]);
    expect((await check(`std | ${call(20)} | cld`, { gate })).found).toEqual([
      'gate/direction-flag at call [ga_systemCallTable + eax * 4]',
    ]);
  });

  test('6: a handler overwrites its argument', async () => {
    const module = moduleWith('add dword [esp + 4], 5 | xor eax, eax | ret', 100);
    const { found, status, message } = await check(`${call(100, 1)} | mov eax, ebx`, { module });
    expect(found).toEqual(['gate/clobbered-register at add dword [esp + 4], 5']);
    expect(message).toContain("SYS_mine overwrites the program's saved EBX");
    expect(status).toBe(6);
  });

  test('7: the gate drops four more bytes and leaves with ret', async () => {
    const gate = editedGate([/^ +iret.*$/m, 'add esp, 4\nret']);
    const { found, message, status } = await check(call(20), { gate });
    expect(found).toEqual(['gate/bad-return at ret']);
    expect(message).toContain('ret, with ESP 4 bytes past the saved EIP');
    expect(status).toBe(125);
  });
});

describe('faults of other gates', () => {
  test.each<[string, [RegExp, string], string, string]>([
    [
      "a handler's result is not stored",
      [/mov +\[esp \+ REG_EAX\], eax/, ''],
      call(20),
      'lost-result at pop eax',
    ],
    ['the kept number is not dropped', [/add +esp, 4/, ''], call(20), 'bad-return at iret'],
    [
      'two registers are restored in the wrong order',
      [/pop +esi\n +pop +edi/, 'pop edi\npop esi'],
      call(20, 1, 2, 3, 4, 5),
      'clobbered-register at pop esi',
    ],
    [
      'the bound is compared as signed',
      [/jae( +BAD_SYSCALL)/, 'jge$1'],
      call(-1),
      'bad-slot at call [ga_systemCallTable + eax * 4]',
    ],
    [
      'the slot is not scaled',
      [/eax \* 4\]/, 'eax]'],
      call(24),
      'bad-slot at call [ga_systemCallTable + eax]',
    ],
    [
      'the selector is loaded through EAX',
      [/mov +edx, KERNEL_DATA_SEL/, 'mov eax, KERNEL_DATA_SEL\nmov edx, eax'],
      call(20),
      'bad-slot at mov eax, KERNEL_DATA_SEL',
    ],
    ['the number is masked', [/cmp +eax,/, 'and eax, 127\n$&'], call(128 + 20), 'bad-slot at and eax, 127'],
    ['the bound is inverted', [/jae( +BAD)/, 'jb$1'], call(20), 'bad-slot at jb BAD_SYSCALL'],
    [
      'the table is too short',
      [/times NSYS_CALLS dd/, 'times 100 dd'],
      '',
      'bad-slot at mov [ga_systemCallTable + ecx * 4], edx',
    ],
    [
      'the arguments are pushed in the wrong order',
      [/push +ecx\n +push +ebx/, 'push ebx\npush ecx'],
      call(6, 9, 8),
      'bad-arguments at call [ga_systemCallTable + eax * 4]',
    ],
    [
      'the handler is jumped to',
      [/call( +\[ga_)/, 'jmp$1'],
      call(20),
      'bad-return at jmp [ga_systemCallTable + eax * 4]',
    ],
    ['iret is missing', [/^ +iret.*$/m, ''], call(20), 'bad-return at add esp, 4'],
    ['iret has 16 bits', [/^ +iret.*$/m, 'iretw'], call(20), 'bad-return at iretw'],
    ['only AL is stored', [/REG_EAX\], eax/, 'REG_EAX], al'], call(6, 9), 'lost-result at pop eax'],
    ['ENOSYS has no sign', [/\], -ENOSYS/, '], ENOSYS'], call(200), 'no-result at iret'],
    ['ECX is not restored', [/pop +ecx/, 'add esp, 4'], call(6, 9, 77), 'clobbered-register at iret'],
    [
      'a saved register is overwritten',
      [/cld/, 'cld\ninc dword [esp + REG_EBP]'],
      call(20),
      'clobbered-register at inc dword [esp + REG_EBP]',
    ],
    [
      'the installer changes ESI',
      [/^SetSystemCall_ASM:/m, '$&\ninc esi'],
      '',
      'clobbered-register at inc esi',
    ],
    ['the installer drops its arguments', [/\.done:\n +ret/, '$& 8'], '', 'bad-return at ret 8'],
  ])('%s', async (_, edit, code, expected) => {
    expect((await check(code, { gate: editedGate(edit) })).found[0]).toBe(`gate/${expected}`);
  });

  test.each(['ret 4', 'iret'])('a handler that ends in %s', async (ending) => {
    const { found } = await check(call(100), { module: moduleWith(`mov eax, 1 | ${ending}`, 100) });
    expect(found[0]).toBe(`gate/bad-return at ${ending}`);
  });

  test.each(['push 100\npush SYS_mine', 'push dword [SYS_mine]\npush 100'])(
    'a module that does %j',
    async (pushes) => {
      const module = moduleWith('ret', 100).replace('push SYS_mine\npush 100', pushes);
      expect((await check('', { module })).found).toEqual(['gate/bad-slot at call SetSystemCall_ASM']);
    },
  );

  test('a handler that halts the machine is no success', async () => {
    const { status, outcome } = await check(call(100), { module: moduleWith('cli | hlt', 100) });
    expect([status, outcome.kind]).toEqual([125, 'panic']);
  });

  test('a fault is reported once, however often it happens', async () => {
    const code = `mov esi, 50 | std | again: | ${call(20)} | dec esi | jnz again | cld`;
    expect((await check(code, { gate: editedGate(NO_CLD) })).found).toHaveLength(1);
  });

  test('a fault that first shows after many good calls is still found', async () => {
    const module = moduleWith(
      'cmp dword [esp + 16], 2 | jg .good | inc dword [esp + 4] | .good: | xor eax, eax | ret',
      100,
    );
    const code = `mov esi, ${2 * WATCHED_CALLS} | again: | ${call(100)} | dec esi | jnz again`;
    expect((await check(code, { module })).found).toEqual(['gate/clobbered-register at inc dword [esp + 4]']);
  });
});

describe('sound gates raise nothing', () => {
  const spin = 'mov ecx, 3000000 | loop $';
  const busy = `std | ${call(0)} | ${call(200)} | ${call(-1)} | ${call(4, 1, 0, 5)} | ${call(42, 'ends')} | ${call(2)}
    test eax, eax | jnz parent
    ${spin} | ${call(4, '[ends + 4]', 'ends', 1)} | ${call(11, 'missing', 0, 0)} | ${EXIT}
    parent: | ${call(3, '[ends]', 'buffer', 1)} | ${spin} | ${call(7, -1, 0, 0)} | mov eax, 3`;
  const data = 'ends: dd 0, 0 | buffer: db 0 | missing: db "missing", 0';

  test('ours, with fork, a pipe and preemption', async () => {
    const { found, status } = await check(busy, { data });
    expect([found, status]).toEqual([[], 3]);
  });

  test('one with another frame', async () => {
    const gate = `%include "kernel.inc"
      global SystemCall_ASM, SetSystemCall_ASM, ga_systemCallTable
      SystemCall_ASM:
        pushad | cld
        cmp eax, 128 | jae .none
        mov eax, [ga_systemCallTable + eax * 4] | test eax, eax | jz .none
        push ebp | push edi | push esi | push edx | push ecx | push ebx
        call eax | add esp, 24
      .leave: | mov [esp + 28], eax | popad | iret
      .none: | mov eax, -38 | jmp .leave
      SetSystemCall_ASM: | mov eax, [esp + 4] | mov ecx, [esp + 8] | mov [ga_systemCallTable + eax * 4], ecx | ret
      section .bss | ga_systemCallTable: resd 128`.replaceAll(' | ', '\n');
    const { found, status } = await check(busy, { gate, data });
    expect([found, status]).toEqual([[], 3]);
  });

  test.each<[string, RegExp, string]>([
    ['sends a number elsewhere', /cld/, 'cld | cmp eax, 200 | jne .plain | mov eax, 20 | .plain:'],
    ['refuses a call', /cld/, 'cld | cmp eax, 11 | je BAD_SYSCALL'],
    ['refuses through slot 0', /jae +BAD_SYSCALL/, 'jb .good | xor eax, eax | .good:'],
    ['borrows EAX', /cld/, 'cld | mov eax, 5 | mov eax, [esp + REG_EAX]'],
    ['works out the slot in EAX', /call +\[ga_.*/, 'shl eax, 2 | add eax, ga_systemCallTable | call [eax]'],
    [
      'calls by ret',
      /call +\[ga_.*/,
      'push .back | push dword [ga_systemCallTable + eax * 4] | ret | .back:',
    ],
  ])('one that %s', async (_, pattern, lines) => {
    const gate = editedGate([pattern, lines.replaceAll(' | ', '\n')]);
    const { found, status } = await check(busy.replace(/3000000/g, '1'), { gate, data });
    expect([found, status]).toEqual([[], 3]);
  });

  test('a handler whose result is its own number', async () => {
    const { found, status } = await check(call(100), { module: moduleWith('mov eax, 100 | ret', 100) });
    expect([found, status]).toEqual([[], 100]);
  });
});
