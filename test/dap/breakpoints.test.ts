import fs from 'node:fs';
import { afterEach, describe, expect, it } from 'vitest';
import { build, closeSessions, debug, type DapClient } from '../support/dap';
import { call, editedGate, EXIT, moduleWith, program } from '../support/programs';
import { PROJECT } from '../support/tools';

afterEach(closeSessions);

const LOOP = program(
  `again: | inc esi | add [total], esi | cmp esi, 10 | jb again | ${EXIT}`,
  'total: dd 0 | text: db "Hi", 0',
);

/** The value of an expression at each stop, until the program ends. */
async function collect(client: DapClient, expression: string) {
  const values = [];
  while (!(await client.go('continue')).startsWith('exit')) values.push(await client.number(expression));
  return values;
}

async function descriptions(client: DapClient) {
  const texts = [];
  while (!(await client.go('continue')).startsWith('exit')) texts.push(client.stop.description);
  return texts;
}

describe('line breakpoints', () => {
  it('bind at every expansion of a macro, in an include', async () => {
    const files = { 'bump.inc': '%macro bump 0\ninc esi\nnop\n%endmacro\n' };
    const client = await debug(
      `%include "bump.inc"\n${program(`bump | %rep 2 | bump | %endrep | ${EXIT}`)}`,
      { files },
    );
    const [{ id }] = await client.breakAt(['nop'], 'bump.inc');
    expect(await collect(client, 'esi')).toEqual([1, 2, 3]);
    expect(client.stop).toMatchObject({ reason: 'breakpoint', hitBreakpointIds: [id] });
  });

  it("bind in the kernel, on a macro's call and in its body", async () => {
    const client = await debug(LOOP);
    await client.breakAt(['cmp eax, NSYS_CALLS', 'push edi'], `${PROJECT}/src/guest/kernel/syscall.asm`);
    await client.go('continue');
    expect((await client.stack()).slice(0, 2)).toEqual(['SAVE_ALL: push edi', 'SystemCall_ASM: SAVE_ALL']);
    expect(await client.go('continue')).toBe('cmp eax, NSYS_CALLS');
  });

  it("bind in the kernel's first lines, which run before paging", async () => {
    const client = await build(LOOP);
    await client.breakAt(['mov cr3'], `${PROJECT}/src/guest/kernel/boot.asm`);
    expect(await client.start()).toMatch(/^mov cr3/);
  });

  it('move from a blank line, or say why they cannot bind', async () => {
    const lines = [
      '%macro unused 0',
      'nop',
      '%endmacro',
      'global _start',
      '_start:',
      '',
      '%if 0',
      'cli',
      '%endif',
      EXIT,
      'section .data',
      'value: dd 1',
      '; end',
    ];
    const client = await build(lines.join('\n'), { files: { 'other.asm': 'nop' } });
    const results = [
      ...(await client.breakAt([5, 6, 2, 8, 14, 15])),
      ...(await client.breakAt([1], 'other.asm')),
    ];
    expect(results.map(({ verified, line, message }) => (verified ? line : message))).toEqual([
      10,
      10,
      'This macro is never used, or makes no instruction from this line on.',
      'Conditional assembly has left this line out.',
      'This line defines data, which never runs. To stop when it changes, set a data breakpoint.',
      'There is no instruction at or after this line.',
      'other.asm is not part of what is running.',
    ]);
  });

  it('are listed for a range of lines', async () => {
    const client = await build(LOOP);
    const { breakpoints } = await client.request('breakpointLocations', {
      source: { path: `${client.folder}/program.asm` },
      line: 1,
      endLine: 6,
    });
    expect(breakpoints).toEqual([{ line: 5 }, { line: 6 }]);
  });

  it('can be set and cleared while the program runs', async () => {
    const client = await debug(program('again: | inc eax | jmp again'));
    await client.request('continue', { threadId: 1 });
    const stopped = client.event('stopped');
    await client.breakAt(['jmp again']);
    await stopped;
    await client.breakAt([]);
    await client.request('continue', { threadId: 1 });
    await client.go('pause');
    expect(client.stop.reason).toBe('pause');
  });
});

describe('conditions, hit counts and logpoints', () => {
  it.each([
    [{ condition: 'esi == 4' }, [4]],
    [{ condition: '[total] > 20 && esi & 1' }, [7, 9]],
    [{ hitCondition: '3' }, [3]],
    [{ hitCondition: '>= 9' }, [9, 10]],
    [{ hitCondition: '% 4' }, [4, 8]],
    [{ condition: 'esi > 5', hitCondition: '2' }, [7]],
  ])('%j stops at %j', async (behaviour, expected) => {
    const client = await debug(LOOP);
    await client.breakAt([{ at: 'add [total]', ...behaviour }]);
    expect(await collect(client, 'esi')).toEqual(expected);
  });

  it('keep their count when the file gets another breakpoint', async () => {
    const client = await debug(LOOP);
    const counted = { at: 'add [total]', hitCondition: '5' };
    await client.breakAt([counted, { at: 'jb again', condition: 'esi == 2' }]);
    await client.go('continue');
    await client.breakAt([counted]);
    expect(await collect(client, 'esi')).toEqual([5]);
  });

  it('count an instruction once, though a fault makes it begin twice', async () => {
    const client = await debug(
      program(`again: | inc esi | sub esp, 8000 | push eax | cmp esi, 20 | jb again | ${EXIT}`),
    );
    await client.breakAt([{ at: 'push eax', hitCondition: '15' }]);
    expect(await collect(client, 'esi')).toEqual([15]);
  });

  it('log without stopping, also where a step ends', async () => {
    const client = await debug(LOOP);
    await client.breakAt([
      { at: 'add [total]', condition: 'esi < 3', logMessage: '{esi}: {[total],x} {text,s} {[0]}' },
    ]);
    await client.go('next');
    expect(await client.go('continue')).toBe('exit 0');
    const unmapped = '<No memory is mapped at 0x00000000.>';
    expect(client.output('console')).toBe(`1: 0x00000000 "Hi" ${unmapped}\n2: 0x00000001 "Hi" ${unmapped}\n`);
  });

  it('say what is wrong with them', async () => {
    const client = await debug(LOOP);
    const results = await client.breakAt([
      { at: 5, condition: 'totl > 1' },
      { at: 6, hitCondition: 'often' },
      { at: 7, logMessage: '{eax +}' },
      { at: 8, condition: '[esi] == 1' },
    ]);
    expect(results.map(({ message }) => message)).toEqual([
      'In the condition: There is no register, label or constant "totl". Did you mean "total"?',
      'The hit count "often" is not of the form 5, >= 5, < 5 or % 5.',
      'In the message: The expression ends where a value should come.',
      undefined,
    ]);
    await client.go('continue');
    expect(client.stop.description).toBe(
      "The breakpoint's condition failed: No memory is mapped at 0x00000001.",
    );
  });
});

describe('function and instruction breakpoints', () => {
  it('take labels of either ring, local labels and expressions', async () => {
    const client = await build(program(`nop | inc eax | .next: | inc ebx | ${EXIT}`, 'value: dd 0'));
    const results = await client.breakOn('_start + 1', '.next', 'SystemCall_ASM', 'value', 'SYS_wirte');
    expect(results.slice(3).map(({ message }) => message)).toEqual([
      'value is data, which never runs. To watch it, set a data breakpoint.',
      'There is no register, label or constant "SYS_wirte". Did you mean "SYS_write"?',
    ]);

    expect([await client.start(), ...(await client.walk('continue', 2))]).toEqual([
      'inc eax',
      'inc ebx',
      'push eax',
    ]);
  });

  it('take an address and an offset', async () => {
    const client = await debug(LOOP);
    const [{ instructionPointerReference }] = await client.frames();
    const breakpoints = [
      { instructionReference: instructionPointerReference, offset: 1 },
      { instructionReference: 'here' },
    ];
    const results = (await client.request('setInstructionBreakpoints', { breakpoints })).breakpoints;
    expect(results).toMatchObject([
      { verified: true, line: 6 },
      { verified: false, reason: 'failed' },
    ]);
    expect([await client.go('continue'), client.stop.reason]).toEqual([
      'add [total], esi',
      'instruction breakpoint',
    ]);
  });

  it('are joined by int3 and xchg bx, bx, which do the program no harm', async () => {
    const client = await build(program(`nop | int3 | xchg bx, bx | int3 | nop | ${call(1, 7)}`));
    const places = [await client.start(), await client.go('continue'), ...(await client.walk('next', 2))];
    expect([...places, await client.go('continue')]).toEqual([
      'int3',
      'xchg bx, bx',
      'int3',
      'nop',
      'exit 7',
    ]);
  });
});

describe('data breakpoints', () => {
  const TOUCH = program(
    `mov eax, [value] | mov byte [value + 1], 1 | mov [other], eax | ${EXIT}`,
    'value: dd 5 | other: dd 0',
  );

  it.each([
    ['write', ['value 5 → 261, written at program.asm:5']],
    ['read', ['value = 5, read at program.asm:4']],
    ['readWrite', ['value = 5, read at program.asm:4', 'value 5 → 261, written at program.asm:5']],
  ] as const)('see a %s', async (accessType, expected) => {
    const client = await debug(TOUCH);
    await client.watch('value', { accessType });
    expect(await descriptions(client)).toEqual(expected);
  });

  it('take conditions, and outlast a restart without stopping in the loader', async () => {
    const client = await debug(LOOP);
    await client.watch('total', { condition: '[total] > 40' });
    expect(await collect(client, '[total]')).toEqual([45, 55]);
    await client.go('restart');
    expect([client.stop.reason, await collect(client, '[total]')]).toEqual(['entry', [45, 55]]);
  });

  it("tell each process's own old value", async () => {
    const text = `${call(2)} | test eax, eax | jz add_ | ${call(7, -1, 0, 0)} | add_: inc dword [value] | ${EXIT}`;
    const client = await debug(program(text, 'value: dd 5'));
    await client.watch('value');
    const change = expect.stringMatching(/^value 5 → 6, written/);
    expect(await descriptions(client)).toEqual([change, change]);
  });

  it('see the kernel fill a buffer', async () => {
    const client = await debug(program(`${call(3, 0, 'room', 4)} | ${EXIT}`, 'room: dd 0'), {
      stdin: 'in',
      files: { in: 'abcd' },
    });
    await client.watch('room');
    await client.go('continue');
    expect((await client.frames()).map(({ name }) => name)).toContain('SystemCall_ASM');
  });

  it('are offered for rows in memory, and not for a register', async () => {
    const client = await debug(LOOP);
    const infoOf = async (scope: string, name: string) =>
      client.request('dataBreakpointInfo', { variablesReference: await client.reference(scope), name });
    expect(await infoOf('Data/text', '[1]')).toMatchObject({
      description: '[1] (1 byte at text+1)',
      canPersist: true,
    });
    expect(await infoOf('Registers', 'eax')).toMatchObject({ dataId: null });
    expect(
      await client.request('dataBreakpointInfo', { name: '0x1000', bytes: 16, asAddress: true }),
    ).toMatchObject({
      description: '0x1000 (16 bytes at 0x00001000)',
    });
  });
});

describe('filters', () => {
  const CALLS = program(
    `${call(4, 1, 'text', 6)} | ${call(4, 1, 65, 1)} | ${call(6, 9)} | ${EXIT}`,
    'text: db "Hello", 10',
  );
  const [HELLO, BAD] = ['write(1, "Hello\\n", 6)', 'write(1, 0x41, 1)'];

  it.each([
    [{ syscall: '' }, [HELLO, BAD, 'close(9)', 'exit(0)']],
    [{ syscall: 'close, 1' }, ['close(9)', 'exit(0)']],
    [{ syscall: '!write' }, ['close(9)', 'exit(0)']],
    [{ syscallError: '' }, [`${BAD} = -14 EFAULT`, 'close(9) = -9 EBADF']],
    [{ syscallError: 'EBADF' }, ['close(9) = -9 EBADF']],
    [
      { ringTransition: 'return' },
      [`${HELLO} = 6`, `${BAD} = -14 EFAULT`, 'close(9) = -9 EBADF'].map(
        (text) => `ring 0 → ring 3: ${text}`,
      ),
    ],
  ])('%j', async (filters, expected) => {
    const client = await debug(CALLS);
    await client.filter(filters);
    expect(await descriptions(client)).toEqual(expected);
  });

  it("stop on the gate's first instruction, as a breakpoint on a call does", async () => {
    const client = await debug(CALLS);
    await client.breakOn({ name: 'syscall write', condition: 'edx == 1' });
    expect([await client.go('continue'), client.stop.description]).toEqual(['push eax', BAD]);
  });

  it("know a module's call by name before it is installed", async () => {
    const files = { 'module.asm': moduleWith('ret', 100) };
    const client = await build(program(`${call(20)} | ${call(100)} | ${EXIT}`), {
      modules: ['module.asm'],
      files,
    });
    await client.filter({ syscall: 'mine' });
    await client.start();
    expect(await client.number('eax')).toBe(100);
  });

  it('name a call that does not exist', async () => {
    const client = await debug(CALLS);
    expect(await client.filter({ syscall: 'wirte', fault: '#PF' })).toMatchObject([
      { verified: false, message: 'There is no system call "wirte". Did you mean "write"?' },
      { verified: true },
    ]);
  });

  it('stop at a gate check, which is reported once', async () => {
    const files = { 'gate.asm': editedGate([/ {4}cld.*/, '']) };
    const client = await debug(program(`std | ${call(20)} | ${call(20)} | ${EXIT}`), {
      gate: 'gate.asm',
      files,
    });
    await client.filter({ gateCheck: '' });
    expect(await descriptions(client)).toEqual(['Gate check gate/direction-flag']);
    expect(client.events('csd/gateCheck')).toMatchObject([
      { code: 'gate/direction-flag', source: { path: `${client.folder}/gate.asm` } },
    ]);
  });

  it('meet a gate check again in a replay, but not in a future that was dropped', async () => {
    const files = { 'gate.asm': editedGate([/ {4}cld.*/, '']) };
    const client = await debug(program(`std | nop | ${call(20)} | int3`), { gate: 'gate.asm', files });
    await client.filter({ gateCheck: '' });
    const stepAfter = async (command) => (
      await client.go(command),
      (await client.request('csd/status')).step
    );
    const found = await stepAfter('continue');
    await client.go('reverseContinue');
    expect([await stepAfter('continue'), client.stop.reason]).toEqual([found, 'exception']);

    await client.go('reverseContinue');
    await client.go('next');
    await client.request('setExpression', { expression: 'df', value: '0' });
    expect(await client.go('continue')).toBe('int3');
    expect(await client.go('reverseContinue')).toBe('std');
  });

  it('that do not exist are rejected one by one', async () => {
    const client = await debug(program(EXIT));
    const { breakpoints } = await client.request('setExceptionBreakpoints', {
      filters: ['uncaught', 'syscall'],
    });
    expect(breakpoints).toMatchObject([{ verified: false, reason: 'failed' }, { verified: true }]);
    expect([await client.go('continue'), client.stop.description]).toEqual(['push eax', 'exit(0)']);
  });
});

describe('faults', () => {
  const DIVIDE = program(
    `mov edx, 9 | mov eax, 8 | mov ecx, 2 | div ecx | mov ebx, eax | mov eax, 1 | int 80h`,
  );

  it('stop on the instruction, explained, and then end the program', async () => {
    const client = await build(DIVIDE);
    expect([await client.start(), client.stop.reason]).toEqual(['div ecx', 'exception']);
    const { exceptionId, description } = await client.request('exceptionInfo', { threadId: 1 });
    expect([exceptionId, description]).toEqual([
      'Divide error (#DE), SIGFPE',
      expect.stringMatching(/EDX.*Likely fix/s),
    ]);
    expect(await client.go('continue')).toBe('exit 136');
  });

  it('stop again after a change that does not help, and are gone after one that does', async () => {
    const client = await build(DIVIDE);
    await client.start();
    await client.evaluate('set edx = 8', 0, 'repl');
    expect(await client.go('continue')).toBe('div ecx');
    await client.evaluate('set edx = 0', 0, 'repl');
    expect(await client.go('continue')).toBe('exit 4');
  });

  it.each([
    ['a ret with an unbalanced stack', `call work | ${EXIT} | work: | push 7 | ret`, 'ret'],
    ['running off the end', 'nop | inc eax', 'inc eax'],
  ])('show the line behind %s, though EIP has left the code', async (_, code, line) => {
    const client = await build(program(code));
    expect([await client.start(), client.output('console')]).toEqual([
      line,
      expect.stringContaining('Likely fix'),
    ]);
  });

  it('lead into their handler under Step Into', async () => {
    const client = await build(DIVIDE);
    await client.start();
    await client.go('stepIn');
    expect((await client.stack()).slice(1)).toEqual(['ring 3 → ring 0 (#DE fault)', '_start: div ecx']);
  });

  it('show a runaway recursion a page of frames at a time', async () => {
    const client = await build(program('call down | nop | down: | call down'));
    await client.start();
    const page = await client.request('stackTrace', { threadId: 1, startFrame: 500, levels: 20 });
    expect([page.stackFrames.length, page.stackFrames[19].name, page.totalFrames]).toEqual([
      20,
      'down',
      undefined,
    ]);
  });
});

describe('a source that is edited in the session', () => {
  it('keeps breakpoints and frames on their instructions, until a restart builds it', async () => {
    const client = await debug(LOOP);
    const edited = LOOP.replace('again:', '; two new\nmov esi, 8\nagain:');
    fs.writeFileSync(`${client.folder}/program.asm`, edited);
    const results = await client.breakAt(['mov esi, 8', 'cmp esi, 10']);
    expect(results).toMatchObject([
      { verified: false, message: expect.stringContaining('Restart') },
      { line: 9 },
    ]);
    expect([await client.go('continue'), await client.number('esi')]).toEqual(['cmp esi, 10', 1]);
    expect(client.output('console')).toContain('has changed since it was built');
    await client.go('restart');
    expect(client.events('breakpoint')[0].breakpoint).toMatchObject({ id: results[0].id, verified: true });
    expect(await collect(client, 'esi')).toEqual([9, 10]);
  });
});
