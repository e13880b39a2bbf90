import { describe, expect, test } from 'vitest';
import { traceCalls, type TracedCall } from '../../src/system/calls/trace';
import { quoteBytes } from '../../src/system/format';
import { call, EXIT, moduleWith, program } from '../support/programs';
import { runSource, type TestOptions } from '../support/run';

const DATA = `hello: db "Hello", 10 | name: db "out.txt", 0 | absent: db "absent", 0 | many: times 100 db "a"
  argv: dd absent, name, 0 | ends: dd 0, 0 | buffer: times 400 db 0 | block: dd 0, 4096, 3, 22h, -1, 0`;

async function trace(code: string, options: TestOptions = {}) {
  const calls: TracedCall[] = [];
  let finish = () => {};
  await runSource(program(`${code} | ${EXIT}`, DATA), {
    ...options,
    prepare: (system) => (finish = traceCalls(system, (traced) => calls.push(traced))),
  });
  finish();
  return calls;
}

describe('a line of the trace', () => {
  // The names of flags and the texts of errors are those of Linux's manual pages.
  test.each([
    [call(4, 1, 'hello', 6), 'write(1, "Hello\\n", 6) = 6'],
    [call(4, 1, 'many', 100), `write(1, "${'a'.repeat(48)}"..., 100) = 100`],
    [call(3, 0, 'buffer', 64), 'read(0, "typed\\n", 64) = 6'],
    [call(5, 'name', '1101q', '644q'), 'open("out.txt", O_WRONLY|O_CREAT|O_TRUNC, 0644) = 3'],
    [call(5, 'absent', 0), 'open("absent", O_RDONLY) = -2 ENOENT (No such file or directory)'],
    [call(33, 'absent', 6), 'access("absent", R_OK|W_OK) = -2 ENOENT (No such file or directory)'],
    [call(19, 9, -1, 2), 'lseek(9, -1, SEEK_END) = -9 EBADF (Bad file descriptor)'],
    [call(42, 'ends'), 'pipe([3, 4]) = 0'],
    [call(37, 99, 15), 'kill(99, SIGTERM) = -3 ESRCH (No such process)'],
    [
      call(11, 'absent', 'argv', 0),
      'execve("absent", ["absent", "out.txt"], NULL) = -2 ENOENT (No such file or directory)',
    ],
    [call(4, 1, '0C0100000h', 4), 'write(1, 0xc0100000, 4) = -14 EFAULT (Bad address)'],
    [call(102, 1, 2, 3), 'socketcall(1, 2, 3) = -38 ENOSYS (Function not implemented)'],
    [call(9999, 1, 2, 3), 'syscall_9999(1, 2, 3) = -38 ENOSYS (Function not implemented)'],
    [call(1, 7), 'exit(7) = ?'],
  ])('%#: %j', async (code, line) => {
    expect((await trace(code, { input: 'typed\n' }))[0].line).toBe(line);
  });

  test('shows the block that mmap points at', async () => {
    const [{ line }] = await trace(call(90, 'block'));
    expect(line).toMatch(
      /^mmap\(\{NULL, 4096, PROT_READ\|PROT_WRITE, MAP_PRIVATE\|MAP_ANONYMOUS, -1, 0\}\) = 0x\w+000$/,
    );
  });

  test("names a module's call after its handler", async () => {
    const files = { 'module.asm': moduleWith('mov eax, 5 | ret', 100) };
    const [{ line }] = await trace(call(100, 1, 2, 3), { files, modules: ['module.asm'] });
    expect(line).toBe('mine(1, 2, 3) = 5');
  });
});

test('each process has its own calls', async () => {
  const calls = await trace(
    `${call(2)} | test eax, eax | jnz parent | ${call(1, 5)} | parent: | ${call(7, -1, 'ends', 0)}`,
  );
  const of = (pid: number) => calls.filter(({ record }) => record.pid === pid).map(({ line }) => line);
  expect(of(1)).toEqual(['fork() = 2', 'waitpid(-1, [exited with 5], 0) = 2', 'exit(0) = ?']);
  expect(of(2)).toEqual(['exit(5) = ?']);
});

test('a call that never returns is reported at the end', async () => {
  const calls = await trace(`${call(42, 'ends')} | ${call(3, 3, 'buffer', 1)}`);
  expect(calls.at(-1)!.line).toMatch(/^read\(3, 0x\w+, 1\) = \?$/);
  expect(calls.at(-1)!.record.result).toBeUndefined();
});

test.each([
  [call(4, 1, "'A'", 1), "ECX must hold the address of the buffer, but it holds the character 'A'"],
  [call(4, 1, '[hello]', 6), 'it holds the text "Hell". Load the label itself, without [ ].'],
  [call(3, 0, '_start', 4), 'The buffer in ECX is read-only'],
  [call(4, -2, 'hello', 1), 'the error of an earlier open'],
  [call(63, 1, 5000), 'ECX holds 5000, but descriptors go from 0 to 1023'],
  [call(60), 'On 64-bit Linux, 60 is exit'],
  [call(162), "Linux's nanosleep"],
])('a failed call has a hint %#', async (code, hint) => {
  expect((await trace(code, { input: 'text' }))[0].record.hint).toContain(hint);
});

test.each([
  [Buffer.from('çay €'), '"çay €"'],
  [Buffer.from([0xe7, 0x61, 0xc3]), '"\\xe7a\\xc3"'],
  [Buffer.from('\x1b[2J\u202e"\\\0'), '"\\e[2J\\xe2\\x80\\xae\\"\\\\\\0"'],
])('guest bytes are quoted as harmless text %#', (bytes, text) => {
  expect(quoteBytes(bytes)).toBe(text);
});
