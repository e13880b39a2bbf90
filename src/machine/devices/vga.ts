import type { Memory } from '../memory';
import { type Board, Device, TIME_PER_SECOND } from './board';

export const VGA_INDEX_PORT = 0x3d4;
export const VGA_STATUS_PORT = 0x3da;
export const VGA_MISCELLANEOUS_PORT = 0x3cc;

export const TEXT_MEMORY = 0xb8000;
export const COLUMNS = 80;
export const ROWS = 25;
const TEXT_MEMORY_SIZE = 0x8000;
/** A space, light grey on black. */
const BLANK = 0x0720;

const [CURSOR_START, CURSOR_END, START_ADDRESS, CURSOR_LOCATION] = [0x0a, 0x0b, 0x0c, 0x0e];
const CURSOR_OFF = 0x20;
/** The CRT controller's registers in text mode 3. */
const MODE_3 = [
  ...[0x5f, 0x4f, 0x50, 0x82, 0x55, 0x81, 0xbf, 0x1f, 0x00, 0x4f, 0x0d, 0x0e, 0x00],
  ...[0x00, 0x00, 0x00, 0x9c, 0x8e, 0x8f, 0x28, 0x1f, 0x96, 0xb9, 0xa3, 0xff],
];
const COLOR_TEXT_OUTPUT = 0x67;
const FRAME_TIME = Math.round(TIME_PER_SECOND / 70);
const LINES = 449;
const VISIBLE_LINES = 400;

export interface TextScreen {
  columns: number;
  rows: number;
  /** Two bytes a cell: a character of code page 437, and its colours. */
  cells: Uint8Array;
  /** Absent when it is hidden or off the screen. */
  cursor?: { column: number; row: number };
}

/** The VGA in its 80 by 25 text mode. The characters are in ordinary RAM, so writing them costs nothing extra. */
export class Vga extends Device<{ index: number; registers: readonly number[] }> {
  protected state = { index: 0, registers: MODE_3 as readonly number[] };

  constructor(
    private readonly board: Board,
    private readonly memory: Memory,
  ) {
    super();
    const blanks = new Uint16Array(TEXT_MEMORY_SIZE / 2).fill(BLANK);
    memory.write(TEXT_MEMORY, new Uint8Array(blanks.buffer));
  }

  screen(): TextScreen {
    const { registers } = this.state;
    const pair = (index: number): number => (registers[index] << 8) | registers[index + 1];
    const start = pair(START_ADDRESS);
    const cells = new Uint8Array(2 * COLUMNS * ROWS).map((_, index) =>
      this.memory.read8(TEXT_MEMORY + ((2 * start + index) % TEXT_MEMORY_SIZE)),
    );
    const cell = pair(CURSOR_LOCATION) - start;
    const shaped = (registers[CURSOR_START] & 0x1f) <= (registers[CURSOR_END] & 0x1f);
    const visible = shaped && !(registers[CURSOR_START] & CURSOR_OFF) && cell >= 0 && cell < COLUMNS * ROWS;
    const cursor = visible ? { column: cell % COLUMNS, row: Math.floor(cell / COLUMNS) } : undefined;
    return { columns: COLUMNS, rows: ROWS, cells, cursor };
  }

  read(port: number): number {
    const { index, registers } = this.state;
    if (port === VGA_MISCELLANEOUS_PORT) return COLOR_TEXT_OUTPUT;
    if (port === VGA_STATUS_PORT) return this.beamStatus();
    return port === VGA_INDEX_PORT ? index : (registers[index] ?? 0);
  }

  write(port: number, value: number): void {
    const { state } = this;
    if (port === VGA_INDEX_PORT) state.index = value;
    if (port === VGA_INDEX_PORT + 1 && state.index < MODE_3.length) {
      state.registers = state.registers.with(state.index, value);
    }
  }

  /** Bit 0 is set while the beam is dark, and bit 3 while it returns to the top. */
  private beamStatus(): number {
    const line = ((this.board.time % FRAME_TIME) / FRAME_TIME) * LINES;
    if (line >= VISIBLE_LINES) return 9;
    return line % 1 >= 0.8 ? 1 : 0;
  }
}
