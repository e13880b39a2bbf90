import type { PortHandler, SavedPart, Timer } from './bus';
import { CS } from './cpu/registers';
import { X87 } from './cpu/x87/x87';
import { type Board, Irq } from './devices/board';
import { Idling } from './devices/idling';
import { Keyboard, KEYBOARD_COMMAND_PORT, KEYBOARD_DATA_PORT } from './devices/keyboard';
import { type MissingDevice, reportingOnce } from './devices/missing';
import { Pic, PIC_MASTER_PORT, PIC_SLAVE_PORT } from './devices/pic';
import { Pit, PIT_PORT, SYSTEM_CONTROL_PORT } from './devices/pit';
import { Rtc, RTC_PORT } from './devices/rtc';
import { COM1_PORT, Uart } from './devices/uart';
import { type TextScreen, Vga, VGA_INDEX_PORT, VGA_MISCELLANEOUS_PORT, VGA_STATUS_PORT } from './devices/vga';
import { Machine, type MachineOptions } from './machine';

const EXIT_PORT = 0xf4;
/** A write acknowledges the x87's interrupt. */
const COPROCESSOR_PORT = 0xf0;
/** Written only to pass time. */
const DELAY_PORT = 0x80;
/** Bit 0 resets the machine; bit 1 is the A20 gate, which is always open here. */
const FAST_RESET_PORT = 0x92;
/** Where QEMU has ACPI's PM1 control register, which kernels use to switch off. */
const POWER_PORT = 0x604;
const POWER_OFF = 0x2000;

export interface PcOptions extends MachineOptions {
  /** Milliseconds since 1970. It is asked once, to set the clock. */
  now(): number;
  /** Whether someone may press keys, so that a guest that listens for them waits. Off by default. */
  keyboard?: boolean;
  onMissingDevice?(device: MissingDevice): void;
}

export interface Pc {
  readonly machine: Machine;
  readonly x87: X87;
  screen(): TextScreen;
  /** Takes scancodes of set 1, at any time. They arrive when the machine next runs in the present. */
  pressKeys(scancodes: readonly number[]): void;
  /** For a device that is attached later. */
  setIrq(irq: number, level: boolean): void;
  /** The request line that the PICs now give this vector, if any. */
  irqOf(vector: number): number | undefined;
}

interface Chip extends SavedPart {
  read(port: number): number;
  write(port: number, value: number): void;
}

/** A machine with the devices of a PC, in the state in which a BIOS leaves them. */
export function createPc(options: PcOptions): Pc {
  const machine = new Machine(options);
  const { outside, memory } = machine;
  const pic = new Pic((level) => machine.setInterruptLine(level));
  const timers: { irq: number; timer: Timer }[] = [];
  const idling: Idling = new Idling(machine, {
    expectsInput: (halted) =>
      outside.listening ||
      (options.keyboard === true && (!halted || (keyboard.interruptsOnInput && pic.accepts(Irq.keyboard)))),
    expectsTimer: () => timers.some(({ irq, timer }) => timer.deadline !== Infinity && pic.accepts(irq)),
  });
  const board: Board = {
    get time() {
      return machine.time;
    },
    createTimer(irq, fire) {
      const timer = machine.timers.create(fire);
      timers.push({ irq, timer });
      return timer;
    },
    setIrq: (irq, level) => pic.setIrq(irq, level),
    pollInVain: () => idling.pollInVain(),
    progress: () => idling.progress(),
    powerOff: (code) => machine.exit(code),
  };
  const uart = new Uart(board, outside);
  const keyboard = new Keyboard(board);
  const vga = new Vga(board, memory);

  const plugIn = eightBitBus(machine);
  plugIn(pic, [PIC_MASTER_PORT, 2], [PIC_SLAVE_PORT, 2]);
  plugIn(new Pit(board), [PIT_PORT, 4], [SYSTEM_CONTROL_PORT, 1]);
  plugIn(new Rtc(board, options.now(), memory.size), [RTC_PORT, 2]);
  plugIn(uart, [COM1_PORT, 8]);
  plugIn(keyboard, [KEYBOARD_DATA_PORT, 1], [KEYBOARD_COMMAND_PORT, 1]);
  plugIn(vga, [VGA_INDEX_PORT, 2], [VGA_STATUS_PORT, 1], [VGA_MISCELLANEOUS_PORT, 1]);
  attachSwitches(machine);
  if (options.onMissingDevice) reportMissingDevices(machine, options.onMissingDevice);
  machine.interruptController = pic;
  machine.idleHandler = idling.halted;
  machine.addPart(idling);
  outside.listen(uart);

  return {
    machine,
    x87: attachX87(machine, pic),
    screen: () => vga.screen(),
    pressKeys: outside.inlet((scancodes: readonly number[]) => keyboard.press(scancodes)),
    setIrq: board.setIrq,
    irqOf: (vector) => pic.irqOf(vector),
  };
}

type PortRange = [first: number, count: number];

/** Gives a function that plugs chips in. The bus splits a wider access into bytes, each for its own port's chip. */
function eightBitBus(machine: Machine): (chip: Chip, ...ranges: PortRange[]) => void {
  const chips = new Map<number, Chip>();
  const handler: PortHandler = {
    read(port, size) {
      let value = 0;
      for (let index = 0; index < size; index++) {
        value |= ((chips.get(port + index)?.read(port + index) ?? -1) & 0xff) << (8 * index);
      }
      return value;
    },
    write(port, value, size) {
      for (let index = 0; index < size; index++) {
        chips.get(port + index)?.write(port + index, (value >> (8 * index)) & 0xff);
      }
    },
  };
  return (chip, ...ranges) => {
    for (const [first, count] of ranges) {
      machine.ports.attach(first, count, handler);
      for (let port = first; port < first + count; port++) chips.set(port, chip);
    }
    machine.addPart(chip);
  };
}

function attachX87(machine: Machine, pic: Pic): X87 {
  const x87 = new X87(() => pic.setIrq(Irq.coprocessor, true));
  machine.cpu.coprocessor = x87;
  machine.addPart(x87);
  machine.ports.attach(COPROCESSOR_PORT, 1, { write: () => pic.setIrq(Irq.coprocessor, false) });
  return x87;
}

/** A reset ends the run, as under QEMU's `-no-reboot`. */
function attachSwitches(machine: Machine): void {
  const offWhen = (bit: number, reads: number): PortHandler => ({
    read: () => reads,
    write: (_, value) => void (value & bit && machine.exit(0)),
  });
  machine.ports.attach(EXIT_PORT, 4, { write: (_, value) => machine.exit(value >>> 0) });
  machine.ports.attach(DELAY_PORT, 1, {});
  machine.ports.attach(FAST_RESET_PORT, 1, offWhen(1, 2));
  machine.ports.attach(POWER_PORT, 1, offWhen(POWER_OFF, 0));
}

function reportMissingDevices(machine: Machine, onMissingDevice: (device: MissingDevice) => void): void {
  const { cpu } = machine;
  const report = reportingOnce(onMissingDevice);
  const reporter = (space: MissingDevice['space']) => (address: number, written: boolean) =>
    report({ space, address, written, instruction: (cpu.segments[CS].base + cpu.instructionStart) >>> 0 });
  machine.ports.onMissing = reporter('port');
  machine.memory.onMissing = reporter('memory');
}
