/** The device through which CSD reaches the console, files and the date. docs/kernel.md describes it. */
import { OPEN_FLAGS } from '../../calls/constants';
import { ERRORS, type ErrorName } from '../../calls/errors';
import { decodeUtf8, fromBytes } from '../../host/byte-strings';
import { HostError, type Host } from '../../host/host';
import type { Machine } from '../../machine/machine';
import type { Pc } from '../../machine/pc';
import { isElf } from '../../objects/elf/identify';
import { HostConsole } from './host-console';
import { HostFiles, type GuestPath } from './host-files';
import { fail, perform, type Work } from './work';

// These match port.inc, host.asm and layout.inc.
const HOST_PORT = 0xc50;
const HOST_IRQ = 5;
/** "CSD1" */
const SIGNATURE = 0x31445343;
const BUFFER_BYTES = 64 << 10;
const MAX_PATH = 4096;
const RESULT_OFFSET = 4;
const Operation = {
  consoleWrite: 1,
  consoleRead: 2,
  consoleMode: 3,
  consoleBreak: 4,
  isTerminal: 5,
  clock: 6,
  open: 7,
  close: 8,
  read: 9,
  write: 10,
  size: 11,
  access: 12,
  unlink: 13,
  rename: 14,
  makeFolder: 15,
  removeFolder: 16,
  findFolder: 17,
  loadProgram: 18,
  readProgram: 19,
  openInput: 20,
} as const;

/** The handle of standard input, when that is a file. */
const INPUT_HANDLE = 0;

/** All the different programs of one run together. Each is kept, for its symbols and for replay. */
const MAX_PROGRAM_BYTES = 512 << 20;

interface Request {
  operation: number;
  handle: number;
  buffer: number;
  length: number;
  position: number;
  flags: number;
  mode: number;
}

/** A result, or bytes for the buffer, whose number is then the result. */
type Reply = number | Uint8Array;

export interface LoadedProgram {
  /** On the host. */
  path: string;
  bytes: Uint8Array;
}

export function attachHostDevice(pc: Pc, { host, root }: { host: Host; root: string }): HostDevice {
  const device = new HostDevice(pc, host, root);
  pc.machine.ports.attach(HOST_PORT, 1, {
    read: () => SIGNATURE,
    write: (_, address) => device.serve(address >>> 0),
  });
  return device;
}

export class HostDevice {
  /** What `execve` has loaded. A program's number is its index plus one. */
  readonly programs: LoadedProgram[] = [];
  /** Ctrl+C. It may be called at any time. */
  readonly interrupt: () => void;

  private readonly machine: Machine;
  private readonly console: HostConsole;
  private readonly files: HostFiles;
  private lastMicroseconds = 0;

  constructor(
    pc: Pc,
    private readonly host: Host,
    root: string,
  ) {
    const { machine } = pc;
    this.machine = machine;
    this.files = new HostFiles(host.files, root);
    this.console = new HostConsole(machine.outside, () => {
      pc.setIrq(HOST_IRQ, false);
      pc.setIrq(HOST_IRQ, true);
    });
    this.interrupt = machine.outside.inlet<void>(() => this.console.interrupt());
    machine.addPart(this.console);
    machine.outside.listen(this.console);
  }

  program(number: number): LoadedProgram | undefined {
    return this.programs[number - 1];
  }

  /** Closes the files that the guest left open. */
  async close(): Promise<void> {
    for (const handle of this.files.handles()) await perform(replyOf(this.files.close(handle)));
  }

  /** `address` is the physical address of a `HostRequest`. */
  serve(address: number): void {
    const { memory } = this.machine;
    const request: Request = {
      operation: memory.read32(address),
      handle: memory.read32(address + 8),
      buffer: memory.read32(address + 12),
      length: Math.min(memory.read32(address + 16), BUFFER_BYTES),
      position: memory.read32(address + 20),
      flags: memory.read32(address + 24),
      mode: memory.read32(address + 28),
    };
    const reply = this.reply(request);
    if (typeof reply !== 'number') memory.write(request.buffer, reply);
    memory.write32(address + RESULT_OFFSET, typeof reply === 'number' ? reply : reply.length);
  }

  private reply(request: Request): Reply {
    const { console, machine } = this;
    const { operation, handle, buffer, length, position } = request;
    const { inputFile } = machine.outside.console;
    if (inputFile && handle === INPUT_HANDLE) {
      if (operation === Operation.read) return inputFile().subarray(position, position + length);
      if (operation === Operation.size) return inputFile().length;
    }
    switch (operation) {
      case Operation.openInput:
        return inputFile ? INPUT_HANDLE : -ERRORS.ENOENT.number;
      case Operation.consoleWrite:
        console.write(handle, machine.memory.read(buffer, length));
        return length;
      case Operation.consoleRead:
        return console.read(length) ?? -ERRORS.EAGAIN.number;
      case Operation.consoleMode:
        console.setMode(request.mode, request.flags !== 0);
        return 0;
      case Operation.consoleBreak:
        return Number(console.takeInterrupt());
      case Operation.isTerminal:
        return Number(console.isTerminal(handle));
      case Operation.clock:
        return machine.outside.ask(() => this.readClock());
      case Operation.readProgram:
        return this.program(handle)?.bytes.subarray(position, position + length) ?? 0;
      default:
        return machine.outside[changesFiles(request) ? 'change' : 'ask'](() =>
          perform(replyOf(this.work(request))),
        );
    }
  }

  private *work(request: Request): Work<Reply | void> {
    const { files } = this;
    const { handle, buffer, length, position, flags, mode } = request;
    const path = (offset = 0): GuestPath => ({ folder: handle, text: this.readPath(buffer + offset) });
    switch (request.operation) {
      case Operation.open:
        return yield* files.open(path(), flags, mode);
      case Operation.close:
        return yield* files.close(handle);
      case Operation.read:
        return yield* files.read(handle, position, length);
      case Operation.write:
        return yield* files.write(handle, position, this.machine.memory.read(buffer, length));
      case Operation.size:
        return yield* files.size(handle);
      case Operation.access:
        return yield* files.access(path(), mode);
      case Operation.unlink:
        return yield* files.unlink(path());
      case Operation.rename:
        return yield* files.rename(path(), path(MAX_PATH));
      case Operation.makeFolder:
        return yield* files.makeFolder(path(), mode);
      case Operation.removeFolder:
        return yield* files.removeFolder(path());
      case Operation.findFolder:
        return yield* files.findFolder(path());
      case Operation.loadProgram:
        return this.numberProgram(yield* files.readProgram(path()));
      default:
        return fail('ENOSYS');
    }
  }

  /** Hosts name files by text, so bytes that are not UTF-8 are read as Latin-1. */
  private readPath(address: number): string {
    const room = this.machine.memory.bytes.subarray(address, address + MAX_PATH);
    const bytes = room.slice(0, Math.max(0, room.indexOf(0)));
    return decodeUtf8(bytes) ?? fromBytes(bytes);
  }

  private numberProgram(program: LoadedProgram): number {
    const { programs } = this;
    if (!isElf(program.bytes)) fail('ENOEXEC');
    const known = programs.findIndex(
      ({ path, bytes }) =>
        path === program.path &&
        bytes.length === program.bytes.length &&
        bytes.every((byte, index) => byte === program.bytes[index]),
    );
    if (known >= 0) return known + 1;
    const total = programs.reduce((sum, { bytes }) => sum + bytes.length, program.bytes.length);
    return total > MAX_PROGRAM_BYTES ? fail('ENOMEM') : programs.push(program);
  }

  /** Seconds and microseconds. Programs take the last digits for a random number, so those must vary too. */
  private readClock(): Uint8Array {
    const millisecond = Math.floor(this.host.now()) * 1000;
    const finer = millisecond + (Math.floor(performance.now() * 1000) % 1000);
    const last = this.lastMicroseconds;
    const now = (this.lastMicroseconds = last > finer && last < millisecond + 1000 ? last : finer);
    return new Uint8Array(Uint32Array.of(Math.floor(now / 1e6), now % 1e6).buffer);
  }
}

function changesFiles({ operation, flags }: Request): boolean {
  if (operation === Operation.open) return (flags & (OPEN_FLAGS.O_CREAT | OPEN_FLAGS.O_TRUNC)) !== 0;
  return (
    operation === Operation.write || (operation >= Operation.unlink && operation <= Operation.removeFolder)
  );
}

/** Turns the host's errors into the guest's. */
function* replyOf(work: Work<Reply | void>): Work<Reply> {
  try {
    return (yield* work) ?? 0;
  } catch (error) {
    if (!(error instanceof HostError)) throw error;
    return -(ERRORS[error.code as ErrorName] ?? ERRORS.EIO).number;
  }
}
