import { Terminal } from '@xterm/headless';
import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { TERMINAL_WINDOW, type TerminalState } from '../../src/dap/protocol';
import { Display } from '../../src/extension/terminal/display';
import { Keyboard } from '../../src/extension/terminal/keyboard';

const [LEFT, RIGHT, UP, DOWN, HOME, END] = [...'DCABHF'].map((letter) => `\x1b[${letter}`);
const [BACKSPACE, DELETE] = ['\x7f', '\x1b[3~'];
const ctrl = (letter: string) => String.fromCharCode(letter.charCodeAt(0) - 64);
const bytesOf = (text: string) => new TextEncoder().encode(text);

/** Our two halves of a terminal, joined to xterm.js, which is what VS Code draws with. */
function connect(columns = 80) {
  const xterm = new Terminal({ cols: columns, rows: 30, allowProposedApi: true });
  const seen = { delivered: [] as string[], interrupts: 0, shown: 0, typed: '' };
  const display = new Display({
    write: (text) => xterm.write(text),
    shown: (bytes) => (seen.shown += bytes),
  });
  const keyboard = new Keyboard({
    echo: (text) => display.echo(text),
    deliver: (text) => seen.delivered.push(text),
    interrupt: () => seen.interrupts++,
  });
  xterm.onData((data) => (seen.typed += display.withoutReplies(data)));
  const read = (mode: Partial<TerminalState> = {}) =>
    keyboard.setState({ waiting: true, canonical: true, echo: true, ...mode });
  const screen = async () => {
    display.echo('');
    await new Promise<void>((resolve) => xterm.write('', resolve));
    let text = '';
    for (let row = 0; row < xterm.buffer.active.length; row++) {
      const line = xterm.buffer.active.getLine(row)!;
      text += (row === 0 || line.isWrapped ? '' : '\n') + line.translateToString(true);
    }
    return text.trimEnd();
  };
  return { xterm, display, keyboard, seen, read, screen };
}

afterEach(() => void vi.useRealTimers());

describe('a line is edited', () => {
  test.each([
    ['plainly', 'hello', 'hello'],
    ['with Backspace', `helx${BACKSPACE}lo`, 'hello'],
    ['with Backspace at its start', `${BACKSPACE}${BACKSPACE}a`, 'a'],
    ['with Backspace over a letter of two bytes', `ağ${BACKSPACE}ş`, 'aş'],
    ['with Backspace over a wide letter', `a漢${BACKSPACE}b`, 'ab'],
    ['with Backspace over a letter and its accent', `ae\u0301${BACKSPACE}b`, 'ab'],
    ['with Ctrl+U', `wrong${ctrl('U')}right`, 'right'],
    ['with Ctrl+W', `one two  ${ctrl('W')}three`, 'one three'],
    ['with Ctrl+K', `abcd${LEFT}${LEFT}${ctrl('K')}`, 'ab'],
    ['in its middle', `ac${LEFT}b${RIGHT}d`, 'abcd'],
    ['with Home, Delete and End', `xab${HOME}${DELETE}${END}c`, 'abc'],
    ['with no trace of a function key', 'a\x1b[15~\x1bOPb', 'ab'],
  ])('%s', async (_, keys, line) => {
    const { display, keyboard, seen, read, screen } = connect();
    display.output(bytesOf('Name: '));
    read();
    keyboard.type(`${keys}\r`);
    expect(seen.delivered).toEqual([`${line}\n`]);
    expect(await screen()).toBe(`Name: ${line}`);
  });

  test('and the screen always shows what the program gets, across the ends of rows too', async () => {
    const key = fc.constantFrom(...'abcdeğ', LEFT, RIGHT, HOME, END, BACKSPACE, DELETE, ctrl('K'));
    const property = fc.asyncProperty(fc.array(key, { maxLength: 40, size: 'max' }), async (keys) => {
      const { display, keyboard, seen, read, screen } = connect(5);
      display.output(bytesOf('>>>'));
      read();
      for (const each of [...keys, '\r']) keyboard.type(each);
      expect((await screen()).replace(/\s/g, '')).toBe(`>>>${seen.delivered[0].trim()}`);
    });
    await fc.assert(property, { seed: 1, numRuns: 150 });
  });

  test('from an earlier one, unless that was not echoed', () => {
    const { keyboard, seen, read } = connect();
    const enter = (keys: string, echo = true) => (read({ echo }), keyboard.type(`${keys}\r`));
    enter('one');
    enter('two');
    enter('secret', false);
    enter(`${UP}${UP}${UP}${DOWN}!`);
    expect(seen.delivered.at(-1)).toBe('two!\n');
  });

  test('up to the 4,096 bytes of termios(3)', () => {
    const { keyboard, seen, read } = connect();
    read();
    keyboard.type(`${'x'.repeat(5000)}\r`);
    expect(seen.delivered).toEqual([`${'x'.repeat(4095)}\n`]);
  });
});

describe('input', () => {
  test('typed ahead waits, and each read takes one line', () => {
    const { keyboard, seen, read } = connect();
    keyboard.type('one\r\ntwo\rthr');
    expect(seen.delivered).toEqual([]);
    read();
    read();
    read();
    expect(seen.delivered).toEqual(['one\n', 'two\n']);
    expect(keyboard.isWaiting).toBe(true);
  });

  test('Ctrl+D sends a line without its end, and on an empty line ends the input', () => {
    const { keyboard, seen, read } = connect();
    keyboard.type(`ab${ctrl('D')}${ctrl('D')}`);
    read();
    read();
    expect(seen.delivered).toEqual(['ab', '']);
  });

  test('Ctrl+C interrupts, and discards what was typed', async () => {
    const { keyboard, seen, read, screen } = connect();
    keyboard.type(`one\rtw${ctrl('C')}`);
    read();
    expect(seen).toMatchObject({ interrupts: 1, delivered: [] });
    expect(await screen()).toBe('one\ntw^C');
  });

  test('comes key by key, unechoed, when the program asks for that', async () => {
    const { keyboard, seen, read, screen } = connect();
    for (const key of ['q', UP, '\r', BACKSPACE]) {
      read({ canonical: false, echo: false });
      keyboard.type(key);
    }
    expect(seen.delivered).toEqual(['q', UP, '\n', BACKSPACE]);
    expect(await screen()).toBe('');
  });
});

describe('output', () => {
  test('keeps UTF-8 and colours that are split across writes', async () => {
    const { xterm, display, screen } = connect();
    for (const byte of bytesOf('\x1b[31mğ€\x1b[0m\nşü')) {
      display.output(Uint8Array.of(byte));
      await screen();
    }
    expect(await screen()).toBe('ğ€\nşü');
    expect(xterm.buffer.active.getLine(0)!.getCell(0)!.getFgColor()).toBe(1);
  });

  test('takes the place of the hint', async () => {
    const { display, screen } = connect(20);
    display.output(bytesOf('Name: '));
    display.hint('a hint that is longer than the row');
    expect(await screen()).toMatch(/^Name: a hint.{8}$/);
    display.echo('Al');
    expect(await screen()).toBe('Name: Al');
  });

  test('is followed by our note on a line of its own', async () => {
    const { display, screen } = connect();
    display.output(bytesOf('no line end'));
    display.note('Done.');
    expect(await screen()).toBe('no line end\nDone.');
  });

  test('is reported once it has been drawn, and the answers are not taken for keys', async () => {
    const { display, seen, screen } = connect();
    display.output(new Uint8Array(TERMINAL_WINDOW).fill(0x78));
    expect(seen.shown).toBe(0);
    await screen();
    expect(seen).toMatchObject({ shown: TERMINAL_WINDOW, typed: '' });
  });

  test('goes on if the terminal never answers', () => {
    vi.useFakeTimers();
    const shown = vi.fn();
    new Display({ write: () => undefined, shown }).output(new Uint8Array(TERMINAL_WINDOW));
    vi.runAllTimers();
    expect(shown).toHaveBeenCalledExactlyOnceWith(TERMINAL_WINDOW);
  });
});
