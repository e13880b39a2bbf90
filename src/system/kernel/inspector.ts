import type { Machine } from '../../machine/machine';
import type { Executable } from '../../objects/model';
import type { KernelOutcome, KernelProcess, SavedContext, Wait } from './model';

const LONGEST_MESSAGE = 1024;

/** The constants of structures.inc, and what each stands for. */
const STATES: Record<string, KernelProcess['state']> = {
  STATE_READY: 'ready',
  STATE_WAITING: 'waiting',
  STATE_STOPPED: 'stopped',
  STATE_ZOMBIE: 'zombie',
};
const WAITS: Record<string, Wait> = {
  WAIT_INPUT: 'input',
  WAIT_CHILD: 'child',
  WAIT_PIPE_DATA: 'pipeData',
  WAIT_PIPE_ROOM: 'pipeRoom',
};
const FAILURES: Record<string, 'deadlock' | 'unloadable' | 'panic'> = {
  OUTCOME_DEADLOCK: 'deadlock',
  OUTCOME_UNLOADABLE: 'unloadable',
  OUTCOME_PANIC: 'panic',
  OUTCOME_FAULT: 'panic',
};

/** Reads CSD's own tables from guest memory, finding each variable and field by its symbol. */
export class KernelInspector {
  private readonly symbols = new Map<string, number>();
  /** The kernel sees physical memory from this address up. */
  private readonly base: number;
  private readonly current: number;
  private readonly ram: DataView;
  private readonly toPhysical: number;
  private readonly physicalCurrent: number;
  private readonly pidField: number;
  private readonly programField: number;

  constructor(
    private readonly machine: Machine,
    kernel: Executable,
  ) {
    // A module may use any of the kernel's private names for itself.
    for (const { name, value, object } of kernel.symbols) {
      if (object === kernel.path) this.symbols.set(name, value);
    }
    this.base = kernel.segments[0].address - kernel.segments[0].physicalAddress;
    this.current = this.value('g_current');
    const { buffer, byteOffset, length } = machine.memory.bytes;
    this.ram = new DataView(buffer, byteOffset, length);
    this.toPhysical = -this.base | 0;
    this.physicalCurrent = (this.current - this.base) | 0;
    this.pidField = this.value('Process.pid') | 0;
    this.programField = this.value('Process.program') | 0;
  }

  layout(): { stackLimit: number } {
    return { stackLimit: this.value('USER_STACK_LIMIT') };
  }

  /** 0 until there is a process. */
  currentPid(): number {
    return this.ofCurrent(this.pidField);
  }

  currentProgram(): number {
    return this.ofCurrent(this.programField);
  }

  /** Whether the kernel answers a page fault at this address by growing the current process's stack. */
  isStackGrowth(address: number): boolean {
    const bottom = this.ofCurrent(this.value('Process.stackBottom')) >>> 0;
    return address >= this.value('USER_STACK_LIMIT') && address < bottom;
  }

  /** In order of pid. */
  processes(): KernelProcess[] {
    const end = Math.min(this.word(this.value('g_processesEnd')), this.value('ga_processes.end'));
    const found: KernelProcess[] = [];
    for (let at = this.value('ga_processes'); at < end; at += this.value('Process_size')) {
      const process = this.processAt(at);
      if (process) found.push(process);
    }
    return found.sort((a, b) => a.pid - b.pid);
  }

  /** Undefined until the kernel switches the machine off. */
  outcome(): KernelOutcome | undefined {
    const field = (name: string): number =>
      this.word(this.value('g_outcome') + this.value(`Outcome.${name}`));
    if (field('kind') === this.value('OUTCOME_ENDED')) {
      const signal = field('status') & 0x7f;
      return signal ? { kind: 'killed', signal } : { kind: 'exited', status: (field('status') >> 8) & 0xff };
    }
    const kind = this.meaning(FAILURES, field('kind'));
    if (!kind) return undefined;
    const message = textOf(this.machine.linear.read(field('message'), LONGEST_MESSAGE));
    if (field('kind') !== this.value('OUTCOME_FAULT')) return { kind, message };
    const [vector, errorCode, eip, address] = ['vector', 'errorCode', 'eip', 'address'].map(field);
    return { kind: 'panic', message, fault: { vector, errorCode, eip, address } };
  }

  private processAt(at: number): KernelProcess | undefined {
    const field = (name: string): number => this.word(at + this.value(`Process.${name}`));
    const state = this.meaning(STATES, field('state'));
    if (!state) return undefined;
    const isCurrent = at === this.word(this.current);
    const name = at + this.value('Process.name') - this.base;
    return {
      pid: field('pid'),
      parent: field('parent'),
      name: textOf(this.machine.memory.read(name, this.value('NAME_SIZE'))),
      state: isCurrent && state === 'ready' ? 'running' : state,
      waitsFor: state === 'waiting' ? this.meaning(WAITS, field('waitsFor')) : undefined,
      cr3: field('cr3'),
      program: field('program'),
      saved: isCurrent || state === 'zombie' ? undefined : this.savedContext(field),
    };
  }

  /** The saved ESP points at the address to which the switch will return. */
  private savedContext(field: (name: string) => number): SavedContext | undefined {
    const [esp, ebp, ebx, esi, edi] = ['esp', 'ebp', 'ebx', 'esi', 'edi'].map(field);
    const eip = this.machine.addressSpace(field('cr3')).read32(esp);
    return eip === undefined ? undefined : { eip, esp: esp + 4, ebp, ebx, esi, edi };
  }

  private meaning<T>(constants: Record<string, T>, value: number): T | undefined {
    return Object.entries(constants).find(([name]) => this.value(name) === value)?.[1];
  }

  /** It is asked at every change of ring, so it keeps to small integers, which kernel addresses are not. */
  private ofCurrent(field: number): number {
    const { ram } = this;
    const at = (ram.getInt32(this.physicalCurrent, true) + this.toPhysical + field) | 0;
    return at >= 0 && at <= this.machine.memory.size - 4 ? ram.getInt32(at, true) : 0;
  }

  private word(address: number): number {
    return this.machine.memory.read32(address - this.base);
  }

  private value(name: string): number {
    const value = this.symbols.get(name);
    if (value === undefined) throw new Error(`The kernel has no symbol ${name}`);
    return value;
  }
}

function textOf(bytes: Uint8Array): string {
  const end = bytes.indexOf(0);
  return new TextDecoder().decode(end < 0 ? bytes : bytes.subarray(0, end));
}
