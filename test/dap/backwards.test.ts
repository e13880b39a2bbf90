import fs from 'node:fs';
import { afterEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { Breakpoints, Watchpoints } from '../../src/machine/observers';
import { KEPT_TRANSITIONS } from '../../src/system/transitions';
import { OWN_KERNEL } from '../machine/own-kernel';
import { build, closeSessions, debug, type DapClient } from '../support/dap';
import { call, EXIT, program } from '../support/programs';

afterEach(closeSessions);

const INSTRUCTION = { granularity: 'instruction' };
const LOOP = program(
  `again: | inc esi | add [total], esi | cmp esi, 10 | jb again | int3 | ${EXIT}`,
  'total: dd 0',
);

/** Runs to the program's `int3`, so that no step has been taken that could be retraced. */
async function ranThrough(text: string, options = {}) {
  const client = await build(text, options);
  await client.start();
  return client;
}

async function collectBackwards(client: DapClient, expression: string) {
  const values = [];
  while ((await client.go('reverseContinue'), client.stop.reason !== 'entry'))
    values.push(await client.number(expression));
  return values;
}

describe('Step Back', () => {
  it('by instruction passes through iret and the gate, with every register as it was', async () => {
    const client = await debug(program(`${call(20)} | nop | ${EXIT}`));
    const state = async () => [await client.where(), await client.values('Registers'), await client.stack()];
    const states = [];
    while ((await client.where()) !== 'nop') {
      states.push(await state());
      await client.go('stepIn', INSTRUCTION);
    }
    expect(states.at(-1)![0]).toBe('iret');
    for (const expected of states.reverse()) {
      await client.go('stepBack', INSTRUCTION);
      expect(await state()).toEqual(expected);
    }
  });

  it('by line goes over calls, system calls, macros and a rep', async () => {
    const macro = '%macro twice 0\ncall work\ncall work\n%endmacro\n';
    const client = await ranThrough(
      macro +
        program(
          `mov edi, room | mov ecx, 50 | rep stosb | twice | call work | ${call(20)} | int3 | work: | inc esi | ret`,
          'room: times 50 db 1',
        ),
    );
    const steps = [];
    for (let count = 0; count < 6; count++)
      steps.push(`${await client.go('stepBack')}: ${await client.number('esi + ecx')}`);
    expect(steps).toEqual([
      'int 80h: 3',
      'mov eax, 20: 3',
      'call work: 2',
      'twice: 0',
      'rep stosb: 50',
      'mov ecx, 50: 0',
    ]);
  });

  it('by line leaves a macro, a handler and the gate by the way that it came in', async () => {
    const client = await build(program(`${call(20)} | ${EXIT}`));
    await client.breakOn('SYS_getpid');
    await client.start();
    expect(await client.walk('stepBack', 8)).toEqual([
      'call [ga_systemCallTable + eax * 4]',
      'jae BAD_SYSCALL',
      'cmp eax, NSYS_CALLS',
      'cld',
      'SAVE_ALL',
      'push eax',
      'int 80h',
      'mov eax, 20',
    ]);
  });

  it('retraces the steps that were just taken', async () => {
    const client = await debug(program(`${call(20)} | nop | ${EXIT}`));
    const places = [
      await client.where(),
      ...(await client.walk('stepIn', 5)),
      ...(await client.walk('stepOut', 2)),
    ];
    expect(places.at(-1)).toBe('nop');
    expect(await client.walk('stepBack', 7)).toEqual(places.slice(0, -1).reverse());
  });

  it('leads from a fault to its cause, and forwards to the fault again', async () => {
    const client = await ranThrough(program('mov edx, 9 | mov ecx, 2 | div ecx'));
    expect(await client.walk('stepBack', 2)).toEqual(['mov ecx, 2', 'mov edx, 9']);
    expect([await client.go('continue'), client.stop.reason, await client.go('continue')]).toEqual([
      'div ecx',
      'exception',
      'exit 136',
    ]);
  });

  it('leads from the start of a child into the fork that made it', async () => {
    const client = await build(program(`${call(2)} | test eax, eax | jnz $ | ${EXIT}`));
    await client.breakAt([{ at: 'test eax', condition: 'eax == 0' }]);
    await client.start();
    expect([await client.go('stepBack'), client.stop.threadId]).toEqual(['iret', 2]);
  });

  it('leads back from a triple fault, whose chain is explained', async () => {
    const kernel = fs.readFileSync(OWN_KERNEL, 'utf8').replace('stack_top, KERNEL_DATA', 'stack_top, 0');
    const client = await ranThrough(kernel, { kernel: 'program.asm' });
    const faulting = await client.where();
    await client.go('continue');
    expect((await client.request('exceptionInfo')).description).toMatch(/1\. Invalid TSS.*Double fault/s);
    expect(await client.go('stepBack')).not.toBe(faulting);
    expect(await client.walk('continue', 3)).toEqual([faulting, faulting, 'exit 125']);
  });

  it('restarts a frame', async () => {
    const client = await ranThrough(
      program(
        `mov ecx, 3 | call down | ${EXIT} | down: | dec ecx | jz .end | call down | .end: | int3 | ret`,
      ),
    );
    const frameId = (await client.frames())[1].id;
    expect([await client.go('restartFrame', { frameId }), await client.number('ecx')]).toEqual([
      'dec ecx',
      2,
    ]);
  });
});

describe('Reverse Continue', () => {
  it.each([
    [{}, [10, 9, 8, 7, 6, 5, 4, 3, 2, 1]],
    [{ condition: 'esi % 4 == 0' }, [8, 4]],
    [{ hitCondition: '3' }, [8]],
  ])('meets a line breakpoint %j', async (behaviour, expected) => {
    const client = await ranThrough(LOOP);
    await client.breakAt([{ at: 'add [total]', ...behaviour }]);
    expect([await collectBackwards(client, 'esi'), await client.where()]).toEqual([expected, 'inc esi']);
  });

  it('meets a counted pass as the same pass in both directions', async () => {
    const client = await debug(LOOP);
    await client.breakAt([{ at: 'add [total]', hitCondition: '3' }]);
    await client.walk('continue', 2);
    expect(await collectBackwards(client, 'esi')).toEqual([3]);
    await client.go('continue');
    expect(await client.number('esi')).toBe(3);
  });

  it('meets a long rep once in each process, however often the timer breaks in', async () => {
    const fill = 'mov edi, room | mov ecx, 400000 | rep stosb';
    const end = `test ebp, ebp | jz done | ${call(7, -1, 0, 0)} | int3 | done: | ${EXIT}`;
    const client = await build(
      program(`${call(2)} | mov ebp, eax | ${fill} | nop | ${end}`, 'section .bss | room: resb 400000'),
    );
    await client.breakAt([{ at: 'rep stosb', logMessage: '{ecx, d}' }]);
    await client.start();
    expect(client.output('console')).toBe('400000\n400000\n');
    await client.breakAt(['rep stosb']);
    expect(await collectBackwards(client, 'ecx')).toEqual([400000, 400000]);

    await client.breakAt(['nop']);
    await client.go('continue');
    expect([await client.go('stepBack'), await client.number('ecx')]).toEqual(['rep stosb', 400000]);
  });

  it('logs latest first', async () => {
    const client = await ranThrough(LOOP);
    await client.breakAt([
      { at: 'add [total]', logMessage: '{esi}' },
      { at: 'jb again', condition: 'esi == 7' },
    ]);
    await client.go('reverseContinue');
    expect(client.output('console')).toBe('10\n9\n8\n');
  });

  it('tells who last wrote a value, millions of steps and another process ago', async () => {
    const text = program(
      `${call(2)} | mov esi, eax | mov dword [value], 7 | mov ecx, 3000000 | loop $ | test esi, esi | jz $ | int3`,
      'value: dd 1',
    );
    const client = await ranThrough(text);
    await client.watch('value', { condition: 'pid == 1' });
    expect([await client.go('reverseContinue'), client.stop.threadId]).toEqual(['mov dword [value], 7', 1]);
    expect([client.stop.description, await client.number('[value]')]).toEqual([
      'value 1 → 7, written at program.asm:7',
      1,
    ]);
  });

  it('meets filters, function breakpoints and int3', async () => {
    const client = await ranThrough(program(`xchg bx, bx | ${call(6, 9)} | ${call(20)} | int3`));
    await client.go('continue');
    await client.filter({ syscall: 'getpid', syscallError: '' });
    await client.breakOn('SYS_close');
    const stops = [];
    while (
      (await client.go('reverseContinue'), stops.push(client.stop.description ?? client.stop.reason) < 4)
    );
    expect(stops).toEqual([
      'getpid()',
      'close(9) = -9 EBADF',
      'function breakpoint',
      'Paused on xchg bx, bx',
    ]);
  });

  it('finds a kind of transition further back than their rows are kept', async () => {
    const calls = `mov esi, ${KEPT_TRANSITIONS / 2 + 10} | again: | ${call(20)} | dec esi | jnz again`;
    const client = await ranThrough(program(`sub esp, 1 << 20 | push eax | ${calls} | int3`));
    await client.filter({ ringTransition: 'fault' });
    await client.go('reverseContinue');
    expect([client.stop.description, await client.number('esi')]).toEqual(['to ring 0: fault', 0]);
  });

  it("ends at the program's start, and then at the machine's", async () => {
    const client = await ranThrough(LOOP);
    await client.walk('reverseContinue', 2);
    expect([client.stop.description, (await client.request('csd/status')).step]).toEqual([
      'Paused at the start of the machine',
      0,
    ]);
    await client.go('stepBack');
    expect(await client.go('continue')).toBe('int3');
  });

  it('can be paused', async () => {
    const client = await ranThrough(program('mov ecx, 5000000 | again: | dec ecx | jnz again | int3'));
    await client.breakAt([{ at: 'dec ecx', condition: 'ecx == -1' }]);
    await client.request('reverseContinue', { threadId: 1 });
    await client.go('pause');
    expect(client.stop.reason).toBe('pause');
    expect(await client.number('ecx')).toBeLessThan(5_000_000);
  });
});

describe('replay', () => {
  it('does not meet, at each pass, breakpoints that were set after the run', async () => {
    const loop = 'mov ecx, 5000000 | again: | mov [latest], ecx | dec ecx | jnz again | int3';
    const client = await ranThrough(program(loop, 'latest: dd 0'));
    await client.breakAt([{ at: 'dec ecx', condition: 'ecx == 3' }]);
    await client.watch('latest', { accessType: 'write', condition: 'ecx == 2' });
    const spies = [vi.spyOn(Breakpoints.prototype, 'meet'), vi.spyOn(Watchpoints.prototype, 'touched')];
    onTestFinished(() => spies.forEach((spy) => spy.mockRestore()));
    await client.go('stepBack');
    const stops = [];
    for (const command of ['reverseContinue', 'reverseContinue', 'continue'])
      stops.push([await client.go(command), await client.number('ecx')]);
    expect(stops).toEqual([
      ['mov [latest], ecx', 2],
      ['dec ecx', 3],
      ['dec ecx', 2],
    ]);
    for (const spy of spies) expect(spy.mock.calls.length).toBeLessThan(10_000);
  });

  const ECHO = program(
    `${call(3, 0, 'room', 2)} | ${call(4, 1, 'room', 2)} | ${call(5, 'name', '2101q', '644q')} | ${call(4, 3, 'room', 2)} | int3 | ${EXIT}`,
    'room: dw 0 | name: db "log", 0',
  );

  it('repeats no input, output or file write', async () => {
    const client = await ranThrough(ECHO, { stdin: 'in', files: { in: 'hi' } });
    await client.go('reverseContinue');
    expect([await client.number('[room]'), (await client.request('csd/status')).inPast]).toEqual([0, true]);
    expect([await client.go('continue'), await client.evaluate('room, s')]).toEqual(['int3', '"hilog"']);
    expect([
      await client.go('continue'),
      client.output(),
      fs.readFileSync(`${client.folder}/log`, 'utf8'),
    ]).toEqual(['exit 0', 'hi', 'hi']);
  });

  it('drops the future when the past is changed, and says that files stay written', async () => {
    const client = await ranThrough(ECHO, { stdin: 'in', files: { in: 'hi' } });
    await client.filter({ syscall: 'write' });
    await client.walk('reverseContinue', 2);
    await client.filter({});
    await client.evaluate("set [room] = 'ok'", 0, 'repl');
    expect(client.output('console')).toMatch(/is forgotten.*stay written/);
    await client.walk('continue', 2);
    expect([client.output(), fs.readFileSync(`${client.folder}/log`, 'utf8')]).toEqual(['hiok', 'hiok']);
  });

  it('travels to a row of the transitions, and every view follows', async () => {
    const client = await ranThrough(program(`${call(20)} | ${call(24)} | int3`));
    const { rows } = await client.request('csd/transitions', { kinds: ['syscall'], count: 10 });
    await client.go('csd/travel', { step: rows[0].step });
    const { slots } = await client.request('csd/syscallTable');
    expect([(await client.request('csd/gate')).stage, slots[20].calls, slots[24].calls]).toEqual([
      'gate',
      1,
      0,
    ]);
    await expect(client.go('csd/travel', { step: 1e12 })).rejects.toThrow('is not in the history');
  });

  it('is refused with no history', async () => {
    const client = await debug(LOOP, { historyMegabytes: 0 });
    await expect(client.go('stepBack')).rejects.toThrow('"historyMegabytes" is 0');
    expect(await client.go('next')).toBe('add [total], esi');
  });
});
