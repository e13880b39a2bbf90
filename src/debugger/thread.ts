import type { AddressSpace } from '../machine/address-space';
import type { Image } from '../system/image';
import type { KernelProcess } from '../system/kernel/model';
import type { System } from '../system/system';
import { CodeMap } from './code/code-map';

/** The id of the one thread of a kernel of the user's, and of CSD before it has a process. */
const FIRST_THREAD = 1;

/** A process as it is at this step, or the bare CPU where there are no processes. */
export class Thread {
  readonly memory: AddressSpace;
  private looseCode?: CodeMap;

  /** With no `process`, it is whatever the CPU runs. */
  constructor(
    readonly system: System,
    readonly process?: KernelProcess,
  ) {
    this.memory = process?.saved ? system.machine.addressSpace(process.cr3) : system.machine.linear;
  }

  static all(system: System): Thread[] {
    const current = system.guest.currentPid();
    const threads = system.guest
      .processes()
      .filter(({ pid, saved }) => pid === current || saved)
      .map((process) => new Thread(system, process));
    return threads.length > 0 ? threads : [new Thread(system)];
  }

  get id(): number {
    return this.process?.pid ?? currentThreadId(this.system);
  }

  /** Whether its registers are in the CPU. */
  get isCurrent(): boolean {
    return !this.process?.saved;
  }

  /** The images whose names an expression may use: the one at `address` first. */
  imagesFrom(address: number): Image[] {
    const { guest } = this.system;
    const first = this.imageAt(address);
    const all = [...guest.programsOf(this.process), guest.kernel];
    return first ? [first, ...all.filter((image) => image !== first)] : all;
  }

  imageAt(address: number): Image | undefined {
    return this.system.symbols.imageAt(address, this.process);
  }

  /** A higher-half kernel begins at the address where it was loaded, and is known by where it was linked. */
  linkedAddress(address: number): number {
    if (this.imageAt(address)) return address;
    const segment = this.system.guest.kernel.executable.segments.find(
      ({ physicalAddress, memorySize }) =>
        address >= physicalAddress && address < physicalAddress + memorySize,
    );
    const isKernel =
      segment && this.system.machine.cpu.cpl === 0 && this.memory.physical(address) === address;
    return isKernel ? address - segment.physicalAddress + segment.address : address;
  }

  /** The code as it is in memory now. */
  get liveCode(): CodeMap {
    return (this.looseCode ??= new CodeMap((address, length) => this.memory.read(address, length)));
  }

  codeAt(address: number): CodeMap {
    const image = this.imageAt(address);
    return image ? CodeMap.of(image) : this.liveCode;
  }

  describe(address: number): string | undefined {
    return this.system.symbols.describe(address, this.process);
  }
}

export function currentThreadId(system: System): number {
  return system.guest.currentPid() || FIRST_THREAD;
}
