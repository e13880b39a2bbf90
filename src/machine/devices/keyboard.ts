import type { Timer } from '../bus';
import { type Board, Device, Irq, TIME_PER_SECOND } from './board';
import { toScancodeSet2 } from './scancodes';

export const KEYBOARD_DATA_PORT = 0x60;
export const KEYBOARD_COMMAND_PORT = 0x64;

const Status = { outputFull: 1, selfTestPassed: 4, lastWasCommand: 8, unlocked: 0x10 } as const;
const Configuration = { interrupt: 1, keyboardOff: 0x10, mouseOff: 0x20, translate: 0x40 } as const;
const ACKNOWLEDGE = 0xfa;
const RESEND = 0xfe;
const RESET_LINE = 1;
/** A byte takes about a millisecond on the cable. */
const BYTE_TIME = Math.round(TIME_PER_SECOND / 1000);

const INITIAL = {
  configuration: 0x61,
  outputPort: 0xcf,
  output: 0,
  outputFull: false,
  lastWasCommand: true,
  /** The command, of the controller or of the keyboard, that the next data byte belongs to. */
  controllerCommand: 0,
  keyboardCommand: 0,
  scanning: true,
  scancodeSet: 2,
  replies: [] as readonly number[],
  keys: [] as readonly number[],
};

/** The 8042 controller with a PS/2 keyboard, and nothing on its mouse port. */
export class Keyboard extends Device<typeof INITIAL> {
  protected state = { ...INITIAL };
  private readonly cable: Timer;

  constructor(private readonly board: Board) {
    super();
    this.cable = board.createTimer(Irq.keyboard, () => this.fillOutput());
  }

  get interruptsOnInput(): boolean {
    return (this.state.configuration & Configuration.interrupt) !== 0 && !this.state.outputFull;
  }

  /** Takes scancodes of set 1. */
  press(scancodes: readonly number[]): void {
    const { state } = this;
    if (!state.scanning) return;
    const raw = state.scancodeSet !== 1 && !this.translating;
    state.keys = state.keys.concat(raw ? toScancodeSet2(scancodes) : scancodes);
    this.fillOutput();
  }

  read(port: number): number {
    const { state, board } = this;
    if (!state.outputFull) board.pollInVain();
    if (port === KEYBOARD_COMMAND_PORT) {
      const changing =
        (state.outputFull ? Status.outputFull : 0) | (state.lastWasCommand ? Status.lastWasCommand : 0);
      return Status.selfTestPassed | Status.unlocked | changing;
    }
    const { output } = state;
    if (state.outputFull) {
      state.outputFull = false;
      board.progress();
      board.setIrq(Irq.keyboard, false);
      if (state.keys.length > 0) this.cable.set(board.time + BYTE_TIME);
      this.fillOutput();
    }
    return output;
  }

  write(port: number, value: number): void {
    const { state } = this;
    const { controllerCommand } = state;
    state.controllerCommand = 0;
    state.lastWasCommand = port === KEYBOARD_COMMAND_PORT;
    if (state.lastWasCommand) this.commandController(value);
    else if (controllerCommand) this.completeControllerCommand(controllerCommand, value);
    else this.commandKeyboard(value);
    this.board.progress();
    this.fillOutput();
  }

  private get translating(): boolean {
    return (this.state.configuration & Configuration.translate) !== 0;
  }

  private reply(...bytes: number[]): void {
    this.state.replies = [...this.state.replies, ...bytes].slice(-16);
  }

  private fillOutput(): void {
    const { state } = this;
    if (state.outputFull) return;
    const keysFlow = !(state.configuration & Configuration.keyboardOff) && this.cable.deadline === Infinity;
    const source = state.replies.length > 0 || !keysFlow ? 'replies' : 'keys';
    if (state[source].length === 0) return;
    state.output = state[source][0];
    state[source] = state[source].slice(1);
    state.outputFull = true;
    this.board.setIrq(Irq.keyboard, (state.configuration & Configuration.interrupt) !== 0);
  }

  private commandController(command: number): void {
    const { state } = this;
    switch (command) {
      case 0x20:
        return this.reply(state.configuration);
      case 0x60:
      case 0xd1:
      case 0xd2:
      case 0xd3:
      case 0xd4:
        state.controllerCommand = command;
        return;
      case 0xa7:
      case 0xad:
        state.configuration |= command === 0xad ? Configuration.keyboardOff : Configuration.mouseOff;
        return;
      case 0xa8:
      case 0xae:
        state.configuration &= ~(command === 0xae ? Configuration.keyboardOff : Configuration.mouseOff);
        return;
      case 0xa9:
      case 0xab:
        return this.reply(0);
      case 0xaa:
        return this.reply(0x55);
      case 0xd0:
        return this.reply(state.outputPort);
      default:
        if (command >= 0xf0 && !(command & RESET_LINE)) this.board.powerOff(0);
    }
  }

  private completeControllerCommand(command: number, value: number): void {
    if (command === 0x60) this.state.configuration = value;
    if (command === 0xd2) this.reply(value);
    if (command === 0xd1) {
      this.state.outputPort = value;
      if (!(value & RESET_LINE)) this.board.powerOff(0);
    }
  }

  private commandKeyboard(value: number): void {
    const { state } = this;
    const { keyboardCommand } = state;
    state.keyboardCommand = 0;
    state.configuration &= ~Configuration.keyboardOff;
    if (keyboardCommand === 0xf0) return this.selectScancodeSet(value);
    // The lights and the repeat rate have no effect here.
    if (keyboardCommand) return this.reply(ACKNOWLEDGE);
    switch (value) {
      case 0xed:
      case 0xf0:
      case 0xf3:
        state.keyboardCommand = value;
        return this.reply(ACKNOWLEDGE);
      case 0xee:
        return this.reply(0xee);
      case 0xf2:
        return this.reply(ACKNOWLEDGE, 0xab, this.translating ? 0x41 : 0x83);
      case 0xf4:
      case 0xf5:
      case 0xf6:
        state.scanning = value !== 0xf5;
        return this.reply(ACKNOWLEDGE);
      case 0xff:
        state.scanning = true;
        state.scancodeSet = 2;
        return this.reply(ACKNOWLEDGE, 0xaa);
      default:
        return this.reply(RESEND);
    }
  }

  private selectScancodeSet(set: number): void {
    const { state } = this;
    if (set > 2) return this.reply(RESEND);
    this.reply(ACKNOWLEDGE);
    if (set > 0) state.scancodeSet = set;
    else this.reply(this.translating ? [0x43, 0x41][state.scancodeSet - 1] : state.scancodeSet);
  }
}
