import { afterEach, expect, test } from 'vitest';
import { call, EXIT, program } from '../../support/programs';
import { mustRun, PROJECT, runTool, temporaryFolder } from '../../support/tools';

const DATA = 'prompt: db "> " | buffer: times 64 db 0 | modes: times 60 db 0';
const PROMPT = call(4, 1, 'prompt', 2);
const READ = call(3, 0, 'buffer', 64);
const [TCGETS, TCSETS, ICANON, ECHO] = [0x5401, 0x5402, 2, 8];
const without = (bits: number) =>
  `${call(54, 0, TCGETS, 'modes')} | and dword [modes + 12], ~${bits} | ${call(54, 0, TCSETS, 'modes')}`;

let socket: string;
afterEach(() => void runTool('tmux', ['-S', socket, 'kill-server']));

/** Runs the program on a real terminal, which tmux provides. */
function inTerminal(code: string) {
  const cwd = temporaryFolder({ 'a.asm': program(code, DATA) });
  socket = `${cwd}/tmux`;
  const tmux = (...args: string[]) => mustRun('tmux', ['-u', '-S', socket, ...args], { cwd }).toString();
  const command = `trap : INT; "${process.execPath}" "${PROJECT}/dist/csd.js" run a.asm; echo "status $?"; stty -a | grep -ow -- '-\\?echo'; cat`;
  tmux('-f', '/dev/null', 'new-session', '-d', '-x', '200', 'env', '-u', 'NO_COLOR', 'sh', '-c', command);
  const screen = (...flags: string[]) => tmux('capture-pane', '-p', ...flags).trimEnd();
  return {
    screen,
    type: (...keys: string[]) => tmux('send-keys', ...keys),
    shows: (text: RegExp) => expect.poll(screen, { timeout: 30_000 }).toMatch(text),
  };
}

test('lines can be edited, and Ctrl+D ends one read', async () => {
  const count = `${PROMPT} | ${READ} | add esi, eax`;
  const { type, shows } = inTerminal(`${count} | ${count} | ${count} | ${call(1, 'esi')}`);
  await shows(/^>$/);
  type('abx', 'BSpace', 'c', 'Enter');
  await shows(/^> abc\n>$/);
  type('C-d');
  await shows(/> >$/);
  type('z', 'Enter');
  await shows(/status 6\n/);
});

test('a program can read single keys, and the terminal is put back', async () => {
  const { type, shows } = inTerminal(
    `${without(ICANON | ECHO)} | ${PROMPT} | ${READ} | ${call(1, '[buffer]')}`,
  );
  await shows(/^>$/);
  type('A');
  await shows(/^> status 65\necho$/);
});

test.each([
  ['waits for a line', READ],
  ['loops in raw mode', 'jmp $'],
])('Ctrl+C ends a program that %s', async (_, code) => {
  const { type, shows } = inTerminal(
    `${code === READ ? '' : without(ICANON)} | ${PROMPT} | ${code} | ${EXIT}`,
  );
  await shows(/^>$/);
  type('C-c');
  await shows(/status 130\necho$/);
});

test('messages have colours', async () => {
  const { screen, shows } = inTerminal('div ebx');
  await shows(/status 136/);
  expect(screen('-e')).toContain('\x1b[31mDivide error');
});
