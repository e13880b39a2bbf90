import fc from 'fast-check';
import fs from 'node:fs';
import { pathToFileURL } from 'node:url';
import { afterEach, describe, expect, it } from 'vitest';
import { TERMINAL_WINDOW } from '../../src/dap/protocol';
import type { FileSystem, Host } from '../../src/host/host';
import { buildProgram } from '../../src/system/toolchain/program';
import { build, closeSessions, DapClient, debug } from '../support/dap';
import { call, EXIT, program } from '../support/programs';
import { testHost } from '../support/run';
import { PROJECT, temporaryFolder } from '../support/tools';

afterEach(closeSessions);

const HELLO = program(
  `${call(4, 1, 'text', 3)} | ${call(4, 2, 'text', 2)} | ${call(1, 3)}`,
  'text: db "Hi", 10',
);
const pause = (milliseconds: number) => new Promise((resolve) => setTimeout(resolve, milliseconds));

function transcript({ messages }: DapClient) {
  return messages.map(({ type, command, event, success }) =>
    type === 'event' ? event : `${command} ${success ? 'done' : 'refused'}`,
  );
}

describe('the course of a session', () => {
  it('answers each request before the events that it causes', async () => {
    const client = await build(HELLO);
    await client.breakAt(['int 80h']);
    await client.start();
    await client.go('continue');
    expect(transcript(client).filter((line) => line !== 'thread')).toEqual([
      ...['initialize done', 'initialized', 'csd/buildDiagnostics', 'launch done', 'setBreakpoints done'],
      ...['configurationDone done', 'csd/ringTransition', 'stopped', 'stackTrace done'],
      ...['continue done', 'output', 'output', 'csd/ringTransition', 'exited', 'terminated'],
    ]);
    expect(client.messages.map(({ seq }) => seq)).toEqual(client.messages.map((_, index) => index + 1));
    expect([client.output(), client.output('stderr'), client.events('exited')]).toEqual([
      'Hi\n',
      'Hi',
      [{ exitCode: 3 }],
    ]);
    const transitions = client.events('csd/ringTransition').flatMap((batch) => batch.transitions);
    expect(transitions.map(({ from, to }) => `${from}${to}`).join(' ')).toBe('03 30 03 30 03 30');
  });

  it('takes breakpoints and configurationDone before the launch', async () => {
    const client = new DapClient();
    client.folder = temporaryFolder({ 'program.asm': HELLO });
    await client.request('initialize', { adapterID: 'csd' });
    expect(await client.breakAt([3])).toMatchObject([{ verified: false, reason: 'pending' }]);
    await client.request('configurationDone');
    expect(await client.go('launch', { program: `${client.folder}/program.asm` })).toBe('mov ebx, 1');
    expect(client.events('breakpoint')).toMatchObject([
      { reason: 'changed', breakpoint: { verified: true, line: 4 } },
    ]);
    await client.request('disconnect');
  });

  it("stops on entry, also after a breakpoint in the kernel's start-up", async () => {
    const client = await build(HELLO, { stopOnEntry: true });
    await client.breakOn('KernelEntry');
    await client.start();
    expect([await client.go('continue'), client.stop.reason]).toEqual(['mov ebx, 1', 'entry']);
  });

  it('rebuilds on restart, and ends if the build fails', async () => {
    const client = await debug(HELLO);
    fs.writeFileSync(`${client.folder}/program.asm`, program(call(1, 8)));
    await client.go('restart');
    expect(await client.go('continue')).toBe('exit 8');
    fs.writeFileSync(`${client.folder}/program.asm`, program('mov eax, nowhere'));
    await expect(client.request('restart')).rejects.toThrow(/program\.asm:4: error: .*nowhere/);
    expect(transcript(client).slice(-2)).toEqual(['restart refused', 'terminated']);
    expect(client.events('csd/buildDiagnostics').at(-1).diagnostics).toMatchObject([
      { severity: 'error', source: { line: 4 } },
    ]);
  });

  it('ends a running program on terminate', async () => {
    const client = await debug(program('jmp $'));
    await client.request('continue', { threadId: 1 });
    await client.request('terminate');
    await pause(30);
    expect(transcript(client).slice(-2)).toEqual(['terminate done', 'terminated']);
  });

  it.each([
    ['terminate', {}],
    ['restart', { arguments: { program: 'absent.asm' } }],
  ])('drops no thread unannounced when %s ends the session', async (command, args) => {
    const client = await debug(program('jmp $'));
    await client.request(command, args).catch(() => undefined);
    await pause(30);
    expect(transcript(client).at(-1)).toBe('terminated');
    expect(client.events('thread')).toEqual([{ reason: 'started', threadId: 1 }]);
    expect((await client.request('threads')).threads).toMatchObject([{ id: 1 }]);
  });

  it('follows a process into the program that it executes', async () => {
    const folder = temporaryFolder({ 'other.asm': program(`nop | inner: | ${call(1, 6)}`) });
    const { elf } = await buildProgram(testHost, { files: [`${folder}/other.asm`] });
    const text = program(`${call(11, 'name', 0, 0)} | ${EXIT}`, 'name: db "other", 0');
    const client = await debug(text, { files: { other: elf! } });
    fs.chmodSync(`${client.folder}/other`, 0o755);
    expect(await client.breakOn('inner')).toMatchObject([{ verified: false }]);
    await client.breakAt(['mov ecx, 0']);
    await client.walk('next', 5);
    expect(await client.evaluate('eip')).toBe('0x08049000 (_start)');
    await client.go('continue');
    expect([await client.evaluate('eip'), client.events('breakpoint')[0].breakpoint.verified]).toEqual([
      '0x08049001 (inner)',
      true,
    ]);
    expect([(await client.request('modules')).totalModules, await client.go('continue')]).toEqual([
      3,
      'exit 6',
    ]);
  });

  it('lists its sources', async () => {
    const client = await debug(HELLO);
    const { sources } = await client.request('loadedSources');
    expect(sources.map(({ name }: { name: string }) => name)).toEqual(
      expect.arrayContaining(['program.asm', 'syscall.asm']),
    );
    const source = sources.find(({ name }: { name: string }) => name === 'program.asm');
    expect((await client.request('source', { source, sourceReference: 0 })).content).toBe(HELLO);
  });

  it('stops at a deadlock, so that each process can be seen', async () => {
    const client = await build(
      program(`${call(42, 'ends')} | ${call(3, '[ends]', 'ends', 1)} | ${EXIT}`, 'ends: dd 0, 0'),
    );
    await client.start();
    expect([client.stop.description, (await client.stack()).at(-1)]).toEqual(['Deadlock', '_start: int 80h']);
    expect(await client.go('continue')).toBe('exit 125');
  });
});

describe('launch attributes', () => {
  it.each([
    [{ stopOnEnrty: true }, 'There is no launch attribute "stopOnEnrty". Did you mean "stopOnEntry"?'],
    [{ args: 'one two' }, 'The launch attribute "args" must be a list.'],
    [{ env: { A: [] } }, 'The launch attribute "env.A" must be a string.'],
    [{ program: undefined }, 'The launch needs a "program"'],
    [{ program: 'absent.asm' }, 'absent.asm'],
    [{ stdin: 'absent.txt' }, 'absent.txt does not exist'],
  ])('%j is refused by name', async (attributes, message) => {
    await expect(build(HELLO, attributes as object)).rejects.toThrow(message);
  });

  it("that are unknown cost a warning, unless they are the editor's own", async () => {
    const client = await build(HELLO, {
      colour: 'red',
      name: 'x',
      __sessionId: 'y',
      preLaunchTask: 'z',
    } as object);
    expect(client.output('console')).toBe('There is no launch attribute "colour". It is ignored.\n');
  });

  it.each([
    { defines: ['SIZE=7'], env: ['A=b=c'] },
    { defines: { SIZE: 7 }, env: { A: 'b=c' } },
  ])('may give assignments as a list or an object, and a path as a URI: %j', async (attributes: object) => {
    const { href } = pathToFileURL(`${temporaryFolder({ 'a b.asm': program('mov eax, SIZE') })}/a b.asm`);
    const client = await debug('', { ...attributes, program: href });
    expect([await client.number('SIZE'), await client.evaluate('[esp + 12], s')]).toEqual([7, '"A=b=c"']);
  });

  it('are the same as in the manifest', async () => {
    const { contributes } = JSON.parse(fs.readFileSync(`${PROJECT}/package.json`, 'utf8'));
    for (const name of Object.keys(contributes.debuggers[0].configurationAttributes.launch.properties)) {
      await expect(build(HELLO, { [name]: [[]] })).rejects.toThrow(`The launch attribute "${name}`);
    }
  });
});

describe('paths', () => {
  /** Shows a folder as drive C, whose names have no case. */
  function windowsHost(folder: string): Host {
    const inner = (path: string) =>
      path.replace(/^c:\/(.*)/i, (_, rest: string) => `${folder}/${rest.toLowerCase()}`);
    const entries = Object.entries(testHost.files).map(([name, method]) => [
      name,
      name === 'realPath'
        ? (path: string) => path
        : (path: string, ...rest: unknown[]) => method(inner(path), ...rest),
    ]);
    return { ...testHost, files: Object.fromEntries(entries) as FileSystem };
  }

  it('may be spelt as on Windows, in either case', async () => {
    const client = new DapClient(windowsHost(temporaryFolder({ 'ödev 1/çalışma.asm': HELLO })));
    await client.launch({ program: 'c:\\ödev 1\\çalışma.asm' });
    const source = { path: 'C:\\Ödev 1\\çalışma.ASM' };
    expect(
      (await client.request('setBreakpoints', { source, breakpoints: [{ line: 5 }] })).breakpoints[0]
        .verified,
    ).toBe(true);
    await client.start();
    expect((await client.frames())[0]).toMatchObject({
      line: 5,
      source: { path: 'C:\\ödev 1\\çalışma.asm' },
    });
    client.close();
  });

  it('may lead through a symbolic link', async () => {
    const client = await build(HELLO);
    const link = `${temporaryFolder()}/link`;
    fs.symlinkSync(client.folder, link, 'junction');
    await client.breakAt(['mov ecx'], `${link}/program.asm`);
    expect(await client.start()).toBe('mov ecx, text');
  });

  it('may be URIs, with lines from 0', async () => {
    const file = `${temporaryFolder({ 'a b.asm': HELLO })}/a b.asm`;
    const client = await new DapClient().launch(
      { program: file },
      { pathFormat: 'uri', linesStartAt1: false, columnsStartAt1: false },
    );
    await client.request('setBreakpoints', {
      source: { path: pathToFileURL(file).href },
      breakpoints: [{ line: 4 }],
    });
    await client.start();
    expect((await client.frames())[0]).toMatchObject({
      line: 4,
      column: 0,
      source: { path: expect.stringMatching(/^file:.*a%20b.asm$/) },
    });
    expect(await client.number('ebx + ecx')).toBe(1);
    client.close();
  });
});

describe('input and output', () => {
  const ECHO = program(
    `again: | ${call(3, 0, 'room', 9)} | mov edx, eax | ${call(4, 1, 'room')} | test eax, eax | jnz again | ${EXIT}`,
    'room: times 9 db 0',
  );
  const shown = (client: DapClient) =>
    client
      .events('csd/terminalOutput')
      .map(({ data }) => atob(data))
      .join('');

  async function waiting(client: DapClient) {
    while (!client.events('csd/terminalState').at(-1)?.waiting) await client.event('csd/terminalState');
  }

  it('keeps a character that is split across writes', async () => {
    const client = await build(
      program(`${call(4, 1, 'text', 1)} | int3 | ${call(4, 1, 'text + 1', 1)} | ${EXIT}`, 'text: db "ş"'),
    );
    await client.start();
    await client.go('continue');
    expect(client.output()).toBe('ş');
  });

  it('is empty for a plain client, which is told so', async () => {
    const client = await build(ECHO);
    expect([await client.start(), client.output('console')]).toEqual([
      'exit 0',
      expect.stringContaining('"stdin"'),
    ]);
  });

  it('waits for a terminal, can be paused meanwhile, and ends with its input', async () => {
    const client = await build(ECHO, { clientTerminal: true });
    await client.request('configurationDone');
    await waiting(client);
    await client.go('pause');
    expect([client.stop.description, (await client.stack()).at(-1)]).toEqual([
      'Paused while waiting for input',
      '_start: int 80h',
    ]);
    await client.request('continue');
    await client.request('csd/terminalInput', { data: btoa('one\n') });
    await waiting(client);
    expect([await client.go('csd/terminalInput', { data: '' }), shown(client)]).toEqual(['exit 0', 'one\n']);
  });

  it.each([ECHO, program('jmp $')])('ends on Ctrl+C', async (text) => {
    const client = await debug(text, { clientTerminal: true });
    await client.request('continue');
    await pause(20);
    expect(await client.go('csd/terminalInterrupt')).toBe('exit 130');
  });
});

describe('a flood', () => {
  const PRINTING = program(`again: | ${call(4, 1, 'text', 1000)} | jmp again`, 'text: times 1000 db "x"');

  it('of output waits for the terminal', async () => {
    const client = await debug(PRINTING, { clientTerminal: true });
    const sent = () =>
      client.events('csd/terminalOutput').reduce((sum, { data }) => sum + atob(data).length, 0);
    await client.request('continue');
    while (sent() <= TERMINAL_WINDOW) await client.event('csd/terminalOutput');
    await pause(50);
    expect(sent()).toBeLessThan(2 * TERMINAL_WINDOW);
    await Promise.all([
      client.event('csd/terminalOutput'),
      client.request('csd/terminalShown', { bytes: sent() }),
    ]);
    await client.go('pause');
    expect(client.stop.reason).toBe('pause');
  });

  it('of output is paced, and none of it is lost', async () => {
    const client = await debug(PRINTING, { console: 'internalConsole' });
    const began = performance.now();
    await client.request('continue');
    await pause(200);
    await client.go('pause');
    const { calls } = (await client.request('csd/syscallTable')).slots[4];
    expect(client.output().length).toBe(1000 * calls);
    expect(client.output().length).toBeLessThan(200_000 + 140 * (performance.now() - began));
  });

  it('of transitions is thinned, and each is sent or counted', async () => {
    const client = await build(
      program(`mov esi, 200000 | again: | ${call(20)} | dec esi | jnz again | int3`),
    );
    await client.start();
    const batches = client.events('csd/ringTransition');
    const sent = batches.reduce((sum, { transitions }) => sum + transitions.length, 0);
    const dropped = batches.reduce((sum, batch) => sum + batch.dropped, 0);
    const { rows } = await client.request('csd/transitions', { count: 1 });
    expect([sent + dropped, dropped > 300_000, batches.at(-1).transitions.at(-1).step]).toEqual([
      rows[0].index + 1,
      true,
      rows[0].step,
    ]);
  });

  it('of log messages can be paused', async () => {
    const client = await debug(program('again: | inc eax | jmp again'));
    await client.breakAt([{ at: 'jmp again', logMessage: '{eax}' }]);
    await Promise.all([client.event('output'), client.request('continue')]);
    await client.go('pause');
    const numbers = client.output('console').trimEnd().split('\n').map(Number);
    expect(numbers.every((number, index) => number === index + 1)).toBe(true);
  });
});

describe('a malformed request', () => {
  it('gets an error that names the argument', async () => {
    const client = await debug(HELLO);
    await expect(
      client.request('setBreakpoints', { source: { path: 'a' }, breakpoints: [{ line: 'one' }] }),
    ).rejects.toThrow('The argument "breakpoints[0].line" must be a whole number, 0 or more.');
    await expect(client.request('toString')).rejects.toThrow('no request named "toString"');
    await expect(client.request('stackTrace', { threadId: 9 })).rejects.toThrow('no such thread');
    const [{ id: frameId }] = await client.frames();
    await client.go('next');
    await expect(client.request('scopes', { frameId })).rejects.toThrow('no such frame');
  });

  it('that comes at the wrong time is refused', async () => {
    await expect(new DapClient().request('next', { threadId: 1 })).rejects.toThrow(
      'No program has been launched',
    );
    const client = await debug(program('jmp $'));
    await expect(client.request('launch', { program: 'a' })).rejects.toThrow('Use "restart"');
    await client.request('continue');
    expect(await client.send('stackTrace', { threadId: 1 })).toMatchObject({
      success: false,
      message: 'notStopped',
    });
  });

  it('of any shape leaves the session working', async () => {
    const client = await debug(HELLO);
    const commands =
      `setBreakpoints setFunctionBreakpoints setInstructionBreakpoints setExceptionBreakpoints dataBreakpointInfo
      setDataBreakpoints breakpointLocations threads stackTrace scopes variables evaluate completions readMemory disassemble
      source modules gotoTargets exceptionInfo csd/transitions csd/gate csd/terminalShown csd/terminalInput`.split(
        /\s+/,
      );
    const value = fc.constantFrom<unknown>(
      0,
      1,
      2,
      -1,
      0.5,
      1e15,
      2 ** 32,
      '',
      'eax',
      '[',
      '0x8049000',
      '0xffffffff',
      '4@text',
      null,
      true,
      [],
      {},
    );
    const names =
      `threadId frameId variablesReference expression text column line name memoryReference offset count start
      instructionCount instructionOffset levels startFrame bytes path dataId instructionReference condition hitCondition data`.split(
        /\s+/,
      );
    const flat = fc.record(
      Object.fromEntries(names.map((name) => [name, fc.option(value, { nil: undefined, freq: 2 })])),
      { requiredKeys: [] },
    );
    const shaped = fc
      .record({ flat, source: flat, breakpoints: fc.array(flat, { maxLength: 2 }) })
      .map(({ flat, ...rest }) => ({ ...flat, ...rest }));
    await fc.assert(
      fc.asyncProperty(
        fc.constantFrom(...commands),
        fc.oneof(shaped, shaped, shaped, fc.jsonValue()),
        async (command, args) => {
          const { success, message } = await client.send(command, args);
          expect(success || !message!.includes('Internal error'), message).toBe(true);
        },
      ),
      { seed: 6, numRuns: 1500 },
    );
    expect(await client.go('next')).toBe('mov ecx, text');
  });
});
