import { expect, test } from 'vitest';
import type { Console, TerminalMode } from '../../../src/host/host';
import { runToEnd } from '../../../src/system/run';
import { testHost } from '../../support/run';
import { temporaryFolder } from '../../support/tools';
import { failure, launchLines, runLines } from './programs';

/** A terminal at which each text is typed a moment after the program asks. Then nothing more comes. */
function terminal(...typed: string[]) {
  const seen = { output: '', modes: [] as TerminalMode[], reads: 0 };
  const console: Console = {
    isTerminal: () => true,
    write: (_, bytes) => void (seen.output += Buffer.from(bytes).toString()),
    setMode: (mode) => void seen.modes.push(mode),
    read() {
      const text = typed[seen.reads++];
      return new Promise((resolve) => text !== undefined && setTimeout(resolve, 1, Buffer.from(text)));
    },
  };
  const results = () => [...seen.output.matchAll(/ = (-?\d+)$/gm)].map((match) => Number(match[1]));
  return { console, seen, results };
}

const RAW = 'CALL_KERNEL ioctl, 0, TCGETS, buffer\nand dword [buffer + 12], ~(2 | 8)';

test('a terminal gives a line at a time, and more after its end', async () => {
  const { console, results } = terminal('one\n', 'three\n', '', 'x\n');
  await runLines(
    'TRY read, 0, buffer, 3\n%rep 3\nTRY read, 0, buffer, 99\n%endrep\nTRY read, 1, buffer, 99',
    { console },
  );
  expect(results()).toEqual([3, 1, 6, 0, 2]);
});

test('input is not touched until the program asks for it', async () => {
  const { console, seen } = terminal('kept for the shell\n');
  await runLines('TRY getpid', { console });
  expect(seen.reads).toBe(0);
});

test('a large input arrives whole', async () => {
  const input = Uint8Array.from({ length: 300_000 }, (_, index) => index % 251);
  const { stdoutBytes } = await runLines(
    `copy: CALL_KERNEL read, 0, large, 100000
    CALL_KERNEL write, 1, large, eax
    test eax, eax
    jnz copy
    section .bss
    large: resb 100000`,
    { input },
  );
  expect(stdoutBytes.equals(input)).toBe(true);
});

test('a count larger than the buffer is no fault, as long as the input fits', async () => {
  const { results } = await runLines('TRY read, 0, buffer, 1 << 20', { input: 'short' });
  expect(results).toEqual([5]);
});

test('ioctl reads and sets the modes, and TCSETSF drops what was typed', async () => {
  const { console, seen, results } = terminal('ab\n', 'k');
  await runLines(
    `TRY read, 0, status, 1
    ${RAW}
    TRY ioctl, 0, TCSETSF, buffer
    TRY read, 0, status, 4
    CALL_KERNEL ioctl, 0, TCGETS, buffer + 100
    SHOW "local modes", [buffer + 112]
    or dword [buffer + 12], 2
    TRY ioctl, 0, TCSETS, buffer
    TRY ioctl, 1, TIOCGWINSZ, buffer
    SHOW "rows and columns", [buffer]
    TRY ioctl, 0, TCGETS, 0
    TRY ioctl, 0, TCSETS, 0
    TRY ioctl, 0, 0x1234, buffer`,
    { console },
  );
  const errors = (['EFAULT', 'EFAULT', 'ENOTTY'] as const).map(failure);
  expect(results()).toEqual([1, 0, 1, 0x8a31, 0, 0, 24 + (80 << 16), ...errors]);
  expect(seen.modes).toEqual([
    { canonical: false, echo: false },
    { canonical: true, echo: false },
  ]);
});

test.each([0, 1])('with VMIN 0 and VTIME %i a read does not wait for ever', async (tenths) => {
  const { console, results } = terminal();
  await runLines(
    `${RAW}
    mov word [buffer + 17 + 5], ${tenths}
    CALL_KERNEL ioctl, 0, TCSETS, buffer
    TRY read, 0, buffer, 1`,
    { console },
  );
  expect(results()).toEqual([0]);
});

test('a program that polls gets its key', async () => {
  const { console } = terminal('k');
  const { status } = await runLines(
    `${RAW}
    mov word [buffer + 17 + 5], 0
    CALL_KERNEL ioctl, 0, TCSETS, buffer
    poll: CALL_KERNEL read, 0, status, 1
    test eax, eax
    jz poll
    CALL_KERNEL exit, [status]`,
    { console },
  );
  expect(status).toBe('k'.charCodeAt(0));
});

test('others run while one waits for input, and Ctrl+C ends the wait', async () => {
  const { console, seen } = terminal();
  const { system } = await launchLines('CHILD\nTRY getpid\nEND_CHILD\nTRY read, 0, buffer, 1', { console });
  expect(system.machine.run(1e7).kind).toBe('waiting');
  expect(seen.output).toBe('getpid = 2\n');
  expect(system.guest.processes()).toMatchObject([{ waitsFor: 'input' }, { state: 'zombie' }]);
  system.guest.interrupt();
  expect(await runToEnd(system, testHost)).toEqual({ kind: 'killed', signal: 2 });
});

test('input from a file can seek, and a read of it is short only at its end', async () => {
  const stdin = `${temporaryFolder({ input: 'ab'.repeat(100_000) })}/input`;
  const { results, stdout } = await runLines(
    `TRY read, 0, large, 100
    TRY read, 0, large, 150000
    TRY read, 0, large, 150000
    TRY read, 0, large, 1
    TRY lseek, 0, -3, SEEK_END
    TRY read, 0, buffer, 9
    SHOW_BUFFER 3
    TRY write, 0, buffer, 1
    TRY close, 0
    section .bss
    large: resb 150000`,
    { stdin },
  );
  expect(results).toEqual([100, 150_000, 49_900, 0, 199_997, 3, failure('EBADF'), 0]);
  expect(stdout).toContain('\nbab\n');
});
