import fs from 'node:fs';
import { afterEach, describe, expect, test } from 'vitest';
import { buildElf, higherHalfKernel, OWN_KERNEL, USER_PROGRAM } from '../machine/own-kernel';
import { build, closeSessions, type DapClient } from '../support/dap';

afterEach(closeSessions);

const [KEY_0, KEY_A, ENTER] = [0x0b, 0x1e, 0x1c];
const SOURCE = fs.readFileSync(OWN_KERNEL, 'utf8');

function press(client: DapClient, ...keys: number[]) {
  return client.request('csd/keyboard', { scanCodes: keys.flatMap((key) => [key, key | 0x80]) });
}

async function names(client: DapClient) {
  return (await client.frames()).map(({ name }) => name);
}

describe('a kernel from NASM source', () => {
  /** Stopped in the first `read`, with the prompt on the screen. */
  async function atPrompt() {
    const client = await build(SOURCE, { kernel: 'program.asm' });
    await client.filter({ syscall: 'read', fault: '' });
    await client.start();
    await client.filter({ fault: '' });
    return client;
  }

  test('has a screen, a keyboard and a serial port', async () => {
    const client = await atPrompt();
    await press(client, KEY_A, ENTER);
    expect(await client.go('continue')).toBe('exit 0');
    const { cells, cursor } = await client.request('csd/screen');
    const text = Buffer.from(cells, 'base64').filter((_, index) => index % 2 === 0);
    expect([text.toString().trimEnd(), cursor]).toEqual([
      'Hello from ring 3. Type a line: a',
      { column: 0, row: 1 },
    ]);
    expect(client.output()).toBe('Hello from ring 3. Type a line: a\n');
  });

  test('has its table and its transitions found', async () => {
    const client = await atPrompt();
    const { slots } = await client.request('csd/syscallTable');
    expect(slots).toHaveLength(5);
    expect(slots[4]).toMatchObject({ symbol: 'sys_write', state: 'handler', calls: 1 });
    const transitions = client.events('csd/ringTransition').flatMap((event) => event.transitions);
    expect(transitions.map(({ from, to }) => `${from}${to}`)).toEqual(['03', '30', '03', '30']);
  });

  test('shows one stack through an interrupt within a system call', async () => {
    const client = await atPrompt();
    await client.breakAt(['in al, 0x60']);
    await press(client, KEY_A);
    await client.go('continue');
    const routines = (await client.frames()).filter(({ source }) => source).map(({ name }) => name);
    expect([routines[0], ...routines.slice(-2)]).toEqual(['on_key', 'on_system_call', 'greeter']);
  });

  test('has a fault explained, and its cause found by going back', async () => {
    const client = await atPrompt();
    await press(client, KEY_0);
    expect(await client.go('continue')).toBe('cli');
    const { description } = await client.request('exceptionInfo', { threadId: client.stop.threadId });
    expect(description).toMatch(/cli.*ring 3|ring 3.*cli/s);
    await client.watch('letter');
    await client.go('reverseContinue');
    expect((await names(client))[0]).toBe('sys_read');
    expect(await client.go('continue')).not.toMatch(/^exit/);
  });

  test('is linked with its other sources, and with the library', async () => {
    const boot = `dd 0x1BADB002, 0, -0x1BADB002\nglobal _start\nextern measure\n_start: call measure\nout 0xF4, al`;
    const more = `global measure\nextern strlen\nmeasure: push text\ncall strlen\npop ecx\nret\ntext: db 'four', 0`;
    const options = { sources: ['more.asm'], files: { 'more.asm': more, 'linked.elf': higherHalfKernel() } };
    expect(await (await build(boot, { kernel: 'program.asm', ...options })).start()).toBe('exit 4');
    await expect(build(boot, { kernel: 'linked.elf', ...options })).rejects.toThrow('already linked');
  });

  test('that does not build is refused with its line', async () => {
    await expect(build(`${SOURCE}mov eax,\n`, { kernel: 'program.asm' })).rejects.toThrow(
      `program.asm:${SOURCE.split('\n').length}`,
    );
  });
});

describe('a higher-half ELF kernel', () => {
  /** Another program at the same address, which is not the one that runs. */
  const DECOY = 'global _start\n_start: times 16 nop\ndecoy: times 64 nop';
  const launch = (files: Record<string, Uint8Array> = {}) =>
    build('', {
      kernel: 'kernel.elf',
      modules: ['user.elf'],
      symbols: ['decoy.elf', 'user.elf'],
      stopOnEntry: true,
      files: {
        'kernel.elf': higherHalfKernel(),
        'user.elf': buildElf(USER_PROGRAM),
        'decoy.elf': buildElf(DECOY),
        ...files,
      },
    });

  test('is known by its symbols before and after it turns paging on', async () => {
    const client = await launch();
    expect([await client.start(), await client.number('eip')]).toEqual(['_start', 0x100010]);
    await client.breakOn('put_character');
    await client.go('continue');
    expect(await names(client)).toEqual([
      'put_character',
      'sys_write',
      'on_system_call',
      'ring 3 → ring 0 (int 80h)',
      'say',
      '_start',
    ]);
    await client.breakOn();
    expect(await client.go('continue')).toBe('exit 5');
  });

  test('runs on when a symbol file is damaged', async () => {
    const client = await launch({ 'decoy.elf': buildElf(DECOY).subarray(0, 60) });
    await client.start();
    expect(client.output('console') + client.output('stderr')).toContain('decoy.elf');
    expect(await client.go('continue')).toBe('exit 5');
  });
});
