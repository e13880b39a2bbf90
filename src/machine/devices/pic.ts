import type { InterruptController, SavedPart } from '../bus';
import { Device, Irq } from './board';

export const PIC_MASTER_PORT = 0x20;
export const PIC_SLAVE_PORT = 0xa0;

const NONE = -1;
const SPURIOUS = 7;

const INITIAL = {
  requests: 0,
  inService: 0,
  mask: 0,
  levels: 0,
  vectorBase: 0,
  /** The line with the highest priority. */
  first: 0,
  /** Which initialization word the data port expects, or 0 for the mask. */
  expectedWord: 0,
  single: false,
  hasWord4: false,
  levelTriggered: false,
  autoEnd: false,
  rotateOnAutoEnd: false,
  specialNested: false,
  specialMask: false,
  readInService: false,
  polling: false,
};
type ChipState = typeof INITIAL;

/** One Intel 8259A. */
class Chip extends Device<ChipState> {
  protected state: ChipState;

  constructor(vectorBase: number, mask: number) {
    super();
    this.state = { ...INITIAL, vectorBase, mask };
  }

  get vectorBase(): number {
    return this.state.vectorBase;
  }

  setLine(line: number, level: boolean): void {
    const { state } = this;
    const bit = 1 << line;
    if (level && (state.levelTriggered || !(state.levels & bit))) state.requests |= bit;
    if (!level && state.levelTriggered) state.requests &= ~bit;
    state.levels = level ? state.levels | bit : state.levels & ~bit;
  }

  /** The line that the chip would present to the CPU, were these its requests. */
  winner(requests = this.state.requests): number {
    const { mask, inService, specialMask, specialNested } = this.state;
    if ((requests & ~mask) === 0) return NONE;
    let blocking = specialMask ? inService & ~mask : inService;
    if (specialNested) blocking &= ~(1 << Irq.cascade);
    const line = this.highest((requests & ~mask) | blocking);
    return blocking & (1 << line) ? NONE : line;
  }

  acknowledge(): number {
    const { state } = this;
    const line = this.winner();
    if (line === NONE) return NONE;
    if (!state.levelTriggered) state.requests &= ~(1 << line);
    if (!state.autoEnd) state.inService |= 1 << line;
    else if (state.rotateOnAutoEnd) state.first = (line + 1) & 7;
    return line;
  }

  read(port: number): number {
    const { state } = this;
    if (state.polling) {
      state.polling = false;
      const line = this.acknowledge();
      return line === NONE ? 0 : 0x80 | line;
    }
    if (port & 1) return state.mask;
    return state.readInService ? state.inService : state.requests;
  }

  write(port: number, value: number): void {
    if (port & 1) this.writeData(value);
    else if (value & 0x10) this.initialize(value);
    else if (value & 0x08) this.selectModes(value);
    else this.endOrRotate(value);
  }

  private highest(lines: number): number {
    for (let rank = 0; rank < 8; rank++) {
      const line = (this.state.first + rank) & 7;
      if (lines & (1 << line)) return line;
    }
    return NONE;
  }

  private initialize(word: number): void {
    this.state = {
      ...INITIAL,
      expectedWord: 2,
      hasWord4: (word & 1) !== 0,
      single: (word & 2) !== 0,
      levelTriggered: (word & 8) !== 0,
    };
  }

  private writeData(value: number): void {
    const { state } = this;
    const afterWord3 = state.hasWord4 ? 4 : 0;
    switch (state.expectedWord) {
      case 2:
        state.vectorBase = value & 0xf8;
        state.expectedWord = state.single ? afterWord3 : 3;
        break;
      case 3:
        state.expectedWord = afterWord3;
        break;
      case 4:
        state.autoEnd = (value & 2) !== 0;
        state.specialNested = (value & 0x10) !== 0;
        state.expectedWord = 0;
        break;
      default:
        state.mask = value;
    }
  }

  private selectModes(word: number): void {
    const { state } = this;
    if (word & 4) state.polling = true;
    if (word & 2) state.readInService = (word & 1) !== 0;
    if (word & 0x40) state.specialMask = (word & 0x20) !== 0;
  }

  private endOrRotate(word: number): void {
    const { state } = this;
    const [rotate, specific, end] = [word & 0x80, word & 0x40, word & 0x20];
    if (!specific && !end) {
      state.rotateOnAutoEnd = rotate !== 0;
      return;
    }
    const line = specific ? word & 7 : this.highest(state.inService);
    if (line === NONE) return;
    if (end) state.inService &= ~(1 << line);
    if (rotate) state.first = (line + 1) & 7;
  }
}

/** The PC's cascaded pair, as a BIOS leaves it: the timer on vector 8, which kernels must move. */
export class Pic implements InterruptController, SavedPart<ChipState[]> {
  private readonly master = new Chip(0x08, 0xb8);
  private readonly slave = new Chip(0x70, 0x8e);

  constructor(private readonly setOutput: (level: boolean) => void) {}

  setIrq(irq: number, level: boolean): void {
    (irq < 8 ? this.master : this.slave).setLine(irq & 7, level);
    this.update();
  }

  /** Whether a request on this line would reach the CPU. */
  accepts(irq: number): boolean {
    if (irq < 8) return this.master.winner(1 << irq) !== NONE;
    return this.slave.winner(1 << (irq & 7)) !== NONE && this.accepts(Irq.cascade);
  }

  /** The request line that a vector stands for at present, if any. */
  irqOf(vector: number): number | undefined {
    const chip = [this.master, this.slave].findIndex(({ vectorBase }) => vectorBase === (vector & 0xf8));
    return chip < 0 ? undefined : 8 * chip + (vector & 7);
  }

  acknowledge(): number {
    let chip = this.master;
    let line = chip.acknowledge();
    if (line === Irq.cascade) {
      chip = this.slave;
      line = chip.acknowledge();
      this.master.setLine(Irq.cascade, false);
    }
    this.update();
    return chip.vectorBase + (line === NONE ? SPURIOUS : line);
  }

  read(port: number): number {
    const value = this.chipAt(port).read(port);
    this.update();
    return value;
  }

  write(port: number, value: number): void {
    this.chipAt(port).write(port, value);
    this.update();
  }

  save(): ChipState[] {
    return [this.master.save(), this.slave.save()];
  }

  restore([master, slave]: ChipState[]): void {
    this.master.restore(master);
    this.slave.restore(slave);
  }

  private chipAt(port: number): Chip {
    return port < PIC_SLAVE_PORT ? this.master : this.slave;
  }

  private update(): void {
    this.master.setLine(Irq.cascade, this.slave.winner() !== NONE);
    this.setOutput(this.master.winner() !== NONE);
  }
}
