import type { Cpu } from './cpu/cpu';
import type { AccessWatcher } from './cpu/mmu';
import { CS } from './cpu/registers';
import type { Breakpoint, Watchpoint } from './hooks';
import type { Stop } from './stop';

/** Undoes the call that gave it. */
export type Remove = () => void;

export class Breakpoints {
  /** Called with the linear page whose set of addresses has changed. */
  changed: (page: number) => void = () => {};
  /** The step count at which breakpoints were last met. None is met twice at one count. */
  metAt = -1;
  /** Those that have just said true. */
  private stopping: Breakpoint[] = [];
  /** By linear page and then by offset. The lists are replaced, not changed, as `hit` may remove one. */
  private readonly pages = new Map<number, Map<number, readonly Breakpoint[]>>();

  constructor(private readonly cpu: Cpu) {}

  add(breakpoint: Breakpoint): Remove {
    const { address } = breakpoint;
    this.replace(address, (list) => [...list, breakpoint]);
    return () => this.replace(address, (list) => list.filter((other) => other !== breakpoint));
  }

  inPage(page: number): ReadonlyMap<number, readonly Breakpoint[]> | undefined {
    return this.pages.get(page);
  }

  /** Asks the breakpoints at the next instruction. True means that it must not run yet. */
  meet(list: readonly Breakpoint[]): boolean {
    const { cpu } = this;
    const { steps } = cpu;
    if (steps === this.metAt || steps === cpu.system.repeatStep) return false;
    this.metAt = steps;
    for (let index = 0; index < list.length; index++) {
      if (!list[index].hit()) continue;
      this.stopping.push(list[index]);
      cpu.endSlice();
    }
    return this.stopping.length > 0;
  }

  takeStop(): Stop | undefined {
    if (this.stopping.length === 0) return undefined;
    return { kind: 'breakpoint', breakpoints: this.stopping.splice(0) };
  }

  private replace(address: number, edit: (list: readonly Breakpoint[]) => readonly Breakpoint[]): void {
    const page = address >>> 12;
    const offset = address & 0xfff;
    const offsets = this.pages.get(page) ?? new Map<number, readonly Breakpoint[]>();
    const list = edit(offsets.get(offset) ?? []);
    if (list.length > 0) offsets.set(offset, list);
    else offsets.delete(offset);
    if (offsets.size > 0) this.pages.set(page, offsets);
    else this.pages.delete(page);
    this.changed(page);
    this.cpu.endSlice();
  }
}

interface Touch {
  watchpoint: Watchpoint;
  address: number;
  size: number;
  written: boolean;
  instruction: number;
}

export class Watchpoints implements AccessWatcher {
  private list: readonly Watchpoint[] = [];
  /** What the step in progress has touched. */
  private readonly touches: Touch[] = [];

  constructor(private readonly cpu: Cpu) {}

  add(watchpoint: Watchpoint): Remove {
    this.replace([...this.list, watchpoint]);
    return () => this.replace(this.list.filter((other) => other !== watchpoint));
  }

  watches(page: number, written: boolean): boolean {
    return this.list.some((watchpoint) => covers(watchpoint, page * 0x1000, 0x1000, written));
  }

  touched(address: number, size: number, written: boolean): void {
    const { cpu } = this;
    for (const watchpoint of this.list) {
      if (!covers(watchpoint, address, size, written)) continue;
      // One step meets a watchpoint once, and as a write if it both reads and writes.
      const earlier = this.touches.find((touch) => touch.watchpoint === watchpoint);
      const instruction = (cpu.segments[CS].base + cpu.instructionStart) >>> 0;
      if (!earlier) {
        watchpoint.beforeAccess?.();
        this.touches.push({ watchpoint, address, size, written, instruction });
      } else if (written && !earlier.written) Object.assign(earlier, { address, size, written });
      cpu.endSlice();
    }
  }

  /** The step did not complete. */
  abandon(): void {
    this.touches.length = 0;
  }

  /** Asks the watchpoints that the last step touched. */
  takeStop(): Stop | undefined {
    if (this.touches.length === 0) return undefined;
    const watchpoints = this.touches
      .splice(0)
      .filter((touch) => touch.watchpoint.hit(touch.address, touch.size, touch.written, touch.instruction))
      .map((touch) => touch.watchpoint);
    return watchpoints.length > 0 ? { kind: 'watchpoint', watchpoints } : undefined;
  }

  private replace(list: readonly Watchpoint[]): void {
    this.list = list;
    this.cpu.mmu.watcher = list.length > 0 ? this : undefined;
    this.cpu.mmu.uncache();
  }
}

function covers(watchpoint: Watchpoint, address: number, size: number, written: boolean): boolean {
  if (watchpoint.access === (written ? 'read' : 'write')) return false;
  return address < watchpoint.address + watchpoint.size && address + size > watchpoint.address;
}
