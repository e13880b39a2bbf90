import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { call, editedGate, EXIT, program } from '../support/programs';
import { PROJECT, runCsd, temporaryFolder } from '../support/tools';

const DATA = 'hello: db "Hello", 10 | buffer: times 64 db 0';
const HELLO = call(4, 1, 'hello', 6);

function run(code: string, flags: string[] = [], { files = {}, input = '' } = {}) {
  const cwd = temporaryFolder({ 'çay bahçesi/a.asm': program(code, DATA), ...files });
  const { status, stdout, stderr } = runCsd(['run', 'çay bahçesi/a.asm', ...flags], { cwd, input });
  return { cwd, status, stdout: stdout.toString(), stderr: stderr.replaceAll('bahçesi\\', 'bahçesi/') };
}

describe('csd run', () => {
  test("gives the program's bytes and status, and nothing else", () => {
    const echo = `${call(3, 0, 'buffer', 64)} | mov edx, eax | ${call(4, 1, 'buffer')}`;
    expect(
      run(`${echo} | ${call(4, 2, 'hello', 6)} | ${call(1, 42)}`, [], { input: 'ığ\r\n' }),
    ).toMatchObject({
      status: 42,
      stdout: 'ığ\r\n',
      stderr: 'Hello\n',
    });
  });

  test('reads a redirected file in one call, from where the shell left it', () => {
    const code = `${call(3, 0, 'large', 200_000)} | shr eax, 10 | ${call(1, 'eax')} | section .bss | large: resb 200000`;
    const cwd = temporaryFolder({ 'a.asm': program(code), input: new Uint8Array(150 << 10) });
    const input = fs.openSync(`${cwd}/input`, 'r');
    fs.readSync(input, new Uint8Array(10 << 10));
    const { status } = runCsd(['run', 'a.asm'], { cwd, stdio: [input, 'pipe', 'pipe'] });
    fs.closeSync(input);
    expect(status).toBe(140);
  });

  test('passes on what follows --, flags too', () => {
    const code = `${call(4, 1, '[esp + 8]', 7)} | ${call(1, '[esp]')}`;
    expect(run(code, ['--', '--trace', 'b'])).toMatchObject({ status: 3, stdout: '--trace', stderr: '' });
  });

  test('takes -I and -D', () => {
    const files = { 'inc/base.inc': 'BASE equ 40' };
    const code = `%include "base.inc" | ${call(1, 'BASE + MORE')}`;
    expect(run(code, ['-Iinc', '-D', 'MORE=2'], { files }).status).toBe(42);
  });

  test('traces on standard error, and as JSON Lines', () => {
    const { cwd, stdout, stderr } = run(`${HELLO} | ${call(6, 9)} | ${EXIT}`, [
      '--trace',
      '--trace-json',
      't.jsonl',
    ]);
    expect(stdout).toBe('Hello\n');
    expect(stderr).toMatch(
      /^write\(1, "Hello\\n", 6\) = 6\nclose\(9\) = -9 EBADF .*\n {2}hint: .*\nexit\(0\) = \?\n$/,
    );
    const records = fs.readFileSync(`${cwd}/t.jsonl`, 'utf8').trimEnd().split('\n');
    expect(records.map((line) => JSON.parse(line))).toMatchObject([
      { pid: 1, number: 4, name: 'write', result: 6, arguments: [{ register: 'ebx', value: 1 }, {}, {}] },
      { name: 'close', result: -9, error: 'EBADF' },
      { name: 'exit' },
    ]);
  });

  test('explains a fault with its line and backtrace, without colours', () => {
    const { status, stdout, stderr } = run('call divide | nop | divide: | div ebx');
    expect([status, stdout]).toEqual([136, '']);
    expect(stderr).toMatch(
      /^çay bahçesi\/a.asm:7: Divide error \(#DE\), SIGFPE: .*\n +7 \| div ebx\n {2}likely fix: /,
    );
    expect(stderr).toMatch(/ {2}at divide.*a.asm:7\)\n {2}at _start.*a.asm:4\)\n$/);
  });

  test('ends with 124 at the step limit, and says where', () => {
    const { status, stdout, stderr } = run(`${HELLO} | jmp $`, ['--max-steps', '1000000']);
    expect([status, stdout]).toEqual([124, 'Hello\n']);
    expect(stderr).toMatch(/Step limit: .*1,000,000 steps.*\n.*jmp \$/);
  });

  test('reports a gate check once', () => {
    const files = { 'gate.asm': editedGate([/^ +cld.*$/m, '']) };
    const { status, stderr } = run(`std | ${call(20)} | ${call(20)} | ${EXIT}`, ['--gate', 'gate.asm'], {
      files,
    });
    expect(status).toBe(0);
    expect(stderr.match(/^gate.asm:\d+: warning: .* \[gate\/direction-flag\]$/gm)).toHaveLength(1);
  });

  test.each([
    ['mov eax, nowhere', [], /a.asm:4:10: error: .*nowhere/],
    [EXIT, ['absent.asm'], /absent.asm/],
    [EXIT, ['--gate', 'absent.asm'], /absent.asm/],
    [EXIT, ['--root', 'absent'], /root folder.*absent/],
    [EXIT, ['--trace-json', 'absent/t.jsonl'], /cannot write the trace/],
    [EXIT, ['--trace-json', 'çay bahçesi/a.asm'], /one of the inputs/],
    [EXIT, ['--max-steps', 'many'], /whole number/],
    [EXIT, ['--trase'], /Did you mean --trace/],
  ])('ends with 125 and a plain message: %j %j', (code, flags, message) => {
    const { status, stdout, stderr } = run(code, flags);
    expect([status, stdout]).toEqual([125, '']);
    expect(stderr).toMatch(message);
    expect(stderr).not.toMatch(/internal error|\.js:\d/);
  });
});

describe('a run that never ends', () => {
  async function flood() {
    const cwd = temporaryFolder({ 'a.asm': program(`${HELLO} | jmp _start`, DATA) });
    const child = spawn(process.execPath, [`${PROJECT}/dist/csd.js`, 'run', 'a.asm'], { cwd });
    let stderr = '';
    child.stderr.on('data', (text) => (stderr += text));
    await once(child.stdout, 'data');
    return { child, ended: once(child, 'close').then(([status]) => ({ status, stderr })) };
  }

  test('ends quietly when its pipe is closed', async () => {
    const { child, ended } = await flood();
    child.stdout.destroy();
    expect(await ended).toEqual({ status: 141, stderr: '' });
  });

  test('ends quietly at Ctrl+C', async () => {
    const { child, ended } = await flood();
    child.kill('SIGINT');
    // Windows has no signals between processes: it ends the child outright.
    expect(await ended).toEqual({ status: process.platform === 'win32' ? null : 130, stderr: '' });
  });
});

test('--version and --help', () => {
  const { version } = JSON.parse(fs.readFileSync(`${PROJECT}/package.json`, 'utf8'));
  expect(runCsd(['--version']).stdout.toString()).toBe(`${version}\n`);
  const { status, stdout } = runCsd(['--help']);
  expect(status).toBe(0);
  expect(
    stdout
      .toString()
      .match(/^ {2}[a-z]+/gm)!
      .join('')
      .trim(),
  ).toBe('run  boot  asm  image  dap  lsp  help');
});
