import { ESP } from '../../machine/cpu/registers';
import type { System } from '../../system/system';
import { currentThreadId } from '../thread';

/** Where a thread stood at one step, so that it can be told from others that run the same code. */
export class Mark {
  readonly pc: number;
  readonly esp: number;
  readonly ring: number;
  private readonly threadId: number;
  private readonly cr3: number;
  private readonly physicalStack?: number;

  constructor(private readonly system: System) {
    const { cpu, linear } = system.machine;
    this.pc = cpu.pc;
    this.esp = cpu.registers[ESP] >>> 0;
    this.ring = cpu.cpl;
    this.threadId = currentThreadId(system);
    this.cr3 = cpu.cr3;
    if (system.guest.kind === 'own') this.physicalStack = linear.physical(this.esp - 4);
  }

  /**
   * Whether the CPU runs that thread now. Under a kernel of the user's, a thread is an address space;
   * but kernel code may change that, and stays the same thread while it keeps its stack.
   */
  get isThreadRunning(): boolean {
    const { machine, guest } = this.system;
    if (guest.kind === 'csd') return currentThreadId(this.system) === this.threadId;
    if (machine.cpu.cr3 === this.cr3) return true;
    return this.ring === 0 && machine.linear.physical(this.esp - 4) === this.physicalStack;
  }

  /** Whether the thread is in its ring again, with its stack as it was. */
  get isResumed(): boolean {
    const { cpu } = this.system.machine;
    return cpu.cpl === this.ring && this.isStack(cpu.registers[ESP]) && this.isThreadRunning;
  }

  /** A process of CSD has only one stack in ring 3, which `execve` replaces. */
  isStack(esp: number): boolean {
    return esp >>> 0 === this.esp || (this.ring === 3 && this.system.guest.kind === 'csd');
  }
}
