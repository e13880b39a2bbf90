import { afterEach, describe, expect, it } from 'vitest';
import { build, closeSessions, debug, lineWith } from '../support/dap';
import { call, EXIT, moduleWith, program } from '../support/programs';

afterEach(closeSessions);

const WRITE = program(`${call(4, 1, 'text', 3)} | nop | ${EXIT}`, 'text: db "Hi", 10');
const MACROS = `%macro inner 0\ninc eax\ninc ebx\n%endmacro\n%macro outer 0\ninner\ninc ecx\n%endmacro\n`;
const INSTRUCTION = { granularity: 'instruction' };

async function atSystemCall() {
  const client = await debug(WRITE);
  await client.walk('next', 4);
  return client;
}

describe('the gate', () => {
  it('is entered by Step Into, and shown above the program', async () => {
    const client = await atSystemCall();
    await client.go('stepIn');
    expect(await client.stack()).toEqual([
      'SystemCall_ASM: push eax',
      'ring 3 → ring 0 (int 80h)',
      '_start: int 80h',
    ]);
    expect((await client.frames())[1].presentationHint).toBe('label');
    expect([await client.number('cs & 3'), await client.number('cs & 3', 2)]).toEqual([0, 3]);
  });

  it('runs whole under Step Over', async () => {
    const client = await atSystemCall();
    expect([await client.go('next'), client.output(), await client.number('eax')]).toEqual([
      'nop',
      'Hi\n',
      3,
    ]);
  });

  it('reads line by line', async () => {
    const client = await atSystemCall();
    await client.go('stepIn');
    expect(await client.walk('next', 9)).toEqual([
      'SAVE_ALL',
      'cld',
      'cmp eax, NSYS_CALLS',
      'jae BAD_SYSCALL',
      'call [ga_systemCallTable + eax * 4]',
      'mov [esp + REG_EAX], eax',
      'RESTORE_ALL',
      'iret',
      'nop',
    ]);
  });

  it('is left by Step Out from any of its instructions', async () => {
    const client = await atSystemCall();
    await client.go('stepIn');
    let count = 0;
    while ((await client.number('cpl')) === 0) {
      const { step } = await client.request('csd/status');
      expect(await client.go('stepOut', INSTRUCTION)).toBe('nop');
      await client.go('csd/travel', { step });
      await client.go('next', INSTRUCTION);
      count++;
    }
    expect(count).toBe(29);
  });
});

describe('macros', () => {
  const text = MACROS + program(`outer | outer | nop | ${EXIT}`);

  it('are entered one level at a time, and show as frames', async () => {
    const client = await debug(text);
    expect(await client.walk('stepIn', 2)).toEqual(['inner', 'inc eax']);
    expect(await client.stack()).toEqual(['inner: inc eax', 'outer: inner', '_start: outer']);
    expect(await client.walk('stepIn', 3)).toEqual(['inc ebx', 'inc ecx', 'outer']);
  });

  it('are passed by Step Over, one expansion at a time, and left by Step Out', async () => {
    const client = await debug(text);
    await client.go('next');
    expect(await client.number('eax + ebx + ecx')).toBe(3);
    await client.walk('stepIn', 2);
    expect(await client.walk('stepOut', 2)).toEqual(['inc ecx', 'nop']);
  });

  it('run at full speed when they loop and call', async () => {
    const loop = '%macro spin 0\n%%again:\ncall work\ndec ecx\njnz %%again\n%endmacro\n';
    const client = await debug(
      loop + program(`mov ecx, 5000000 | spin | nop | ${EXIT} | work: | inc eax | ret`),
    );
    expect([await client.walk('next', 2), await client.number('eax')]).toEqual([['spin', 'nop'], 5_000_000]);
  });
});

describe('Step Over', () => {
  it('stays in its own activation of a recursion', async () => {
    const client = await debug(
      program(
        `mov ecx, 5 | call down | ${EXIT} | down: | dec ecx | jz .end | call down | .end: | inc eax | ret`,
      ),
    );
    await client.walk('stepIn', 4);
    expect([await client.go('next'), await client.number('eax')]).toEqual(['inc eax', 4]);
    expect(await client.go('stepOut')).toBe('mov eax, 1');
  });

  it('follows a call that only fetches an address, and one that leaves its result on the stack', async () => {
    const client = await debug(
      program(
        `call .over | db "text" | .over: | pop esi | call give | pop edi | ${EXIT} | give: | pop eax | push 5 | push 6 | jmp eax`,
      ),
    );
    expect(await client.walk('next', 3)).toEqual(['pop esi', 'call give', 'pop edi']);
  });

  it('takes a rep whole, and a %rep or a jump to itself once at a time', async () => {
    const client = await debug(
      program(
        'mov edi, room | mov ecx, 3000000 | rep stosb | %rep 2 | inc ebx | %endrep | jmp $',
        'section .bss | room: resb 3000000',
      ),
    );
    await client.walk('next', 2);
    await client.go('stepIn', INSTRUCTION);
    expect(await client.number('ecx')).toBe(2_999_999);
    expect(await client.walk('next', 4)).toEqual(['inc ebx', 'inc ebx', 'jmp $', 'jmp $']);
  });

  it('stops at a breakpoint in what it passes', async () => {
    const client = await atSystemCall();
    await client.breakOn('SYS_write');
    await client.go('next');
    expect([client.stop.reason, (await client.frames())[0].name]).toEqual([
      'function breakpoint',
      'SYS_write',
    ]);
  });

  it('passes the fault that grows the stack', async () => {
    const client = await debug(program(`sub esp, 100000 | push eax | nop | ${EXIT}`));
    expect(await client.walk('stepIn', 2)).toEqual(['push eax', 'nop']);
  });
});

describe('interruptions', () => {
  const RACE = program(`${call(2)} | mov esi, eax | again: | inc ebx | inc ecx | jmp again`);

  it('never derail a step, though another process runs the same lines', async () => {
    const client = await debug(RACE);
    await client.walk('next', 3);
    const ticked = client.event('csd/ringTransition');
    await client.filter({ ringTransition: 'timer' });
    await client.go('continue');
    await ticked;
    await client.filter({});
    const { step } = await client.request('csd/status');
    for (const command of ['next', 'stepIn']) {
      await client.go('csd/travel', { step: step - 3 });
      const [{ threadId }, before] = [client.stop, await client.number('ebx + ecx')];
      const places = await client.walk(command, 6);
      expect(places.toSorted()).toEqual([
        'inc ebx',
        'inc ebx',
        'inc ecx',
        'inc ecx',
        'jmp again',
        'jmp again',
      ]);
      expect([client.stop.threadId, await client.number('ebx + ecx')]).toEqual([threadId, before + 4]);
      expect((await client.request('csd/status')).step).toBeGreaterThan(step + 1000);
      expect((await client.walk('stepBack', 6, INSTRUCTION)).toSorted()).toEqual(places.toSorted());
      expect((await client.request('csd/status')).step).toBe(step - 3);
    }
  });

  it('do not bring the breakpoint round again that the user has just left', async () => {
    const client = await debug(program('again: | inc ebx | jmp again'));
    await client.filter({ ringTransition: 'timer' });
    await client.go('continue');
    await client.filter({});
    await client.go('csd/travel', { step: (await client.request('csd/status')).step - 1 });
    const before = await client.number('ebx');
    await client.breakAt([await client.where()]);
    await client.go('continue');
    expect(await client.number('ebx')).toBe(before + 1);
  });

  it('do not end a step over hlt', async () => {
    const files = { 'module.asm': moduleWith('hlt | mov eax, 5 | ret', 100) };
    const client = await build(program(`${call(100)} | ${EXIT}`), { modules: ['module.asm'], files });
    await client.breakOn('SYS_mine');
    await client.start();
    expect(await client.walk('next', 2)).toEqual(['mov eax, 5', 'ret']);
  });
});

describe('processes', () => {
  const FORK = program(`${call(2)} | test eax, eax | jz child | call reap | ${EXIT}
reap: | ${call(7, -1, 0, 0)} | nop | ret
child: | mov ebp, 77 | ${call(1, 3)}`);

  it('are threads, each with its own stack and registers', async () => {
    const client = await build(FORK);
    await client.breakAt(['mov ebx, 3']);
    await client.start();
    expect((await client.request('threads')).threads).toEqual([
      { id: 1, name: 'program (pid 1, waiting for a child)' },
      { id: 2, name: 'program (pid 2)' },
    ]);
    expect([client.stop.threadId, await client.number('ebp')]).toEqual([2, 77]);
    const frames = await client.frames(1);
    expect(frames.slice(-4).map(({ name }) => name)).toEqual([
      'SystemCall_ASM',
      'ring 3 → ring 0 (int 80h)',
      'reap',
      '_start',
    ]);
    const { result } = await client.request('evaluate', { expression: 'ebx', frameId: frames.at(-2)!.id });
    expect(result).toBe('0xffffffff (-1)');
  });

  it('can be stepped while another is on the CPU', async () => {
    const client = await build(FORK);
    await client.breakAt(['mov ebx, 3']);
    await client.start();
    await client.go('stepOut', { threadId: 1 });
    expect(client.stop.threadId).toBe(1);
    while ((await client.number('cpl')) === 0) await client.go('stepOut');
    expect([await client.where(), await client.number('eax')]).toEqual(['nop', 2]);
  });
});

describe('control', () => {
  it('jumps to the cursor', async () => {
    const client = await debug(program(`mov ebx, 5 | mov ebx, 6 | mov eax, 1 | int 80h`));
    await client.go('next');
    const source = { path: `${client.folder}/program.asm` };
    const { targets } = await client.request('gotoTargets', {
      source,
      line: lineWith(source.path, 'mov eax, 1'),
    });
    expect([await client.go('goto', { targetId: targets[0].id }), client.stop.reason]).toEqual([
      'mov eax, 1',
      'goto',
    ]);
    expect(await client.go('continue')).toBe('exit 5');
  });

  it('refuses to step out of the outermost frame, and stays stopped', async () => {
    const client = await debug(WRITE);
    await expect(client.go('stepOut')).rejects.toThrow('nowhere to step out to');
    expect(await client.go('next')).toBe('mov ecx, text');
  });

  it('stops on entry at main, when the library starts the program', async () => {
    const client = await debug('global main\nmain:\nmov eax, 9\nret\n');
    expect([client.stop.reason, await client.where(), await client.go('continue')]).toEqual([
      'entry',
      'mov eax, 9',
      'exit 9',
    ]);
  });

  it('pauses in the program, though it spends its time in the kernel', async () => {
    const client = await debug(program('again: | mov eax, 20 | int 80h | jmp again'));
    for (let round = 0; round < 3; round++) {
      await client.request('continue', { threadId: 1 });
      await client.go('pause');
      expect([client.stop.reason, await client.number('cpl')]).toEqual(['pause', 3]);
    }
  });

  it('stops nowhere without debugging', async () => {
    const client = await build(program('nop | xchg bx, bx | xor ecx, ecx | div ecx'), {
      noDebug: true,
      stopOnEntry: true,
    });
    await client.breakAt(['nop']);
    await client.filter({ fault: '', ringTransition: '' });
    expect(await client.start()).toBe('exit 136');
    expect(client.output('stderr')).toMatch(/^Divide error.*at _start \(.*program.asm:7\)\n$/s);
  });
});
