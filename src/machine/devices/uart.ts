import type { ConsoleListener, Outside } from '../outside';
import { type Board, Device, Irq } from './board';

export const COM1_PORT = 0x3f8;

const Register = {
  data: 0,
  interruptEnable: 1,
  interruptId: 2,
  lineControl: 3,
  modemControl: 4,
  lineStatus: 5,
  modemStatus: 6,
} as const;

const ENABLE_RECEIVED = 1;
const ENABLE_TRANSMITTER_EMPTY = 2;
const Cause = { none: 1, transmitterEmpty: 2, received: 4 } as const;
const FIFOS_ON = 0xc0;
const FIFO_SIZE = 16;
const DIVISOR_ACCESS = 0x80;
const LOOPBACK = 0x10;
const DATA_READY = 1;
const TRANSMITTER_IDLE = 0x60;
/** Carrier detect, data set ready and clear to send. */
const MODEM_CONNECTED = 0xb0;

const INITIAL = {
  divisor: 12,
  interruptEnable: 0,
  lineControl: 0,
  modemControl: 8,
  scratch: 0,
  fifos: false,
  transmitterInterrupt: false,
  /** Console input. What the guest has not read is still on the wire, so no reset of the FIFO loses it. */
  input: new Uint8Array(0) as Uint8Array,
  taken: 0,
  inputEnded: false,
  looped: [] as readonly number[],
  /** Reads of the line status since the last byte was sent: a sender makes one, a receiver more. */
  statusReads: 0,
  polled: false,
};

/** A 16550A on the console. The line has no speed: a byte leaves as it is written. */
export class Uart extends Device<typeof INITIAL> implements ConsoleListener {
  protected state = { ...INITIAL };

  constructor(
    private readonly board: Board,
    private readonly outside: Outside,
  ) {
    super();
  }

  wantsInput(): boolean {
    const { inputEnded, polled } = this.state;
    return (polled || this.interruptsOnInput) && !inputEnded && !this.loopback && !this.dataReady;
  }

  get interruptsOnInput(): boolean {
    return (this.state.interruptEnable & ENABLE_RECEIVED) !== 0;
  }

  receive(input: Uint8Array): void {
    const inputEnded = input.length === 0 && !this.outside.console.isTerminal(0);
    this.state = { ...this.state, input, taken: 0, inputEnded };
    this.updateIrq();
  }

  read(port: number): number {
    const { state } = this;
    switch (port & 7) {
      case Register.data:
        return state.lineControl & DIVISOR_ACCESS ? state.divisor & 0xff : this.takeByte();
      case Register.interruptEnable:
        return state.lineControl & DIVISOR_ACCESS ? state.divisor >> 8 : state.interruptEnable;
      case Register.interruptId:
        return this.identifyInterrupt();
      case Register.lineControl:
        return state.lineControl;
      case Register.modemControl:
        return state.modemControl;
      case Register.lineStatus:
        return this.lineStatus();
      case Register.modemStatus:
        return this.modemStatus();
      default:
        return state.scratch;
    }
  }

  write(port: number, value: number): void {
    const { state } = this;
    switch (port & 7) {
      case Register.data:
        if (state.lineControl & DIVISOR_ACCESS) state.divisor = (state.divisor & 0xff00) | value;
        else this.send(value);
        break;
      case Register.interruptEnable:
        if (state.lineControl & DIVISOR_ACCESS) state.divisor = (state.divisor & 0xff) | (value << 8);
        else this.enableInterrupts(value & 0x0f);
        break;
      case Register.interruptId:
        state.fifos = (value & 1) !== 0;
        if (value & 2) state.looped = [];
        break;
      case Register.lineControl:
        state.lineControl = value;
        break;
      case Register.modemControl:
        state.modemControl = value & 0x1f;
        break;
      case Register.lineStatus:
      case Register.modemStatus:
        break;
      default:
        state.scratch = value;
    }
    this.updateIrq();
  }

  private get loopback(): boolean {
    return (this.state.modemControl & LOOPBACK) !== 0;
  }

  private get dataReady(): boolean {
    const { looped, input, taken } = this.state;
    return looped.length > 0 || (!this.loopback && taken < input.length);
  }

  private get cause(): number {
    const { interruptEnable, transmitterInterrupt } = this.state;
    if (this.interruptsOnInput && this.dataReady) return Cause.received;
    if (interruptEnable & ENABLE_TRANSMITTER_EMPTY && transmitterInterrupt) return Cause.transmitterEmpty;
    return Cause.none;
  }

  private takeByte(): number {
    const { state } = this;
    if (!this.dataReady) return 0;
    const byte = state.looped.at(0) ?? state.input[state.taken++];
    state.looped = state.looped.slice(1);
    this.board.progress();
    this.retriggerIrq();
    return byte;
  }

  private send(byte: number): void {
    const { state, outside } = this;
    if (!this.loopback) outside.emit(() => outside.console.write('stdout', Uint8Array.of(byte)));
    else state.looped = state.fifos ? [...state.looped, byte].slice(0, FIFO_SIZE) : [byte];
    state.statusReads = 0;
    state.transmitterInterrupt = true;
    this.board.progress();
    this.retriggerIrq();
  }

  private enableInterrupts(enabled: number): void {
    const { state } = this;
    if (enabled & ~state.interruptEnable & ENABLE_TRANSMITTER_EMPTY) state.transmitterInterrupt = true;
    state.interruptEnable = enabled;
  }

  private identifyInterrupt(): number {
    const { cause, state } = this;
    if (cause === Cause.transmitterEmpty) state.transmitterInterrupt = false;
    this.updateIrq();
    return cause | (state.fifos ? FIFOS_ON : 0);
  }

  private lineStatus(): number {
    if (this.dataReady) return TRANSMITTER_IDLE | DATA_READY;
    const { state } = this;
    if (state.polled) this.board.pollInVain();
    else state.polled = ++state.statusReads > 1;
    return TRANSMITTER_IDLE;
  }

  /** In loopback, DTR, RTS, OUT1 and OUT2 come back as DSR, CTS, ring and carrier. */
  private modemStatus(): number {
    const outputs = this.state.modemControl;
    if (!this.loopback) return MODEM_CONNECTED;
    return ((outputs & 1) << 5) | ((outputs & 2) << 3) | ((outputs & 0x0c) << 4);
  }

  /** The next byte makes a new edge, as it would after its time on the wire. */
  private retriggerIrq(): void {
    if (this.state.interruptEnable === 0) return;
    this.board.setIrq(Irq.serial, false);
    this.updateIrq();
  }

  private updateIrq(): void {
    this.board.setIrq(Irq.serial, this.cause !== Cause.none);
  }
}
