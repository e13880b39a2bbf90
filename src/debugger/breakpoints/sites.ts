import type { Remove } from '../../machine/observers';
import type { System } from '../../system/system';
import { Mark } from '../run/mark';
import { isRepeatUnderWay } from '../run/moves';
import type { Hits, Trigger } from './hits';
import type { Liftable } from './muting';

/** Lifting a breakpoint has its page translated again, which pays only where it is passed often. */
const MUTED_PASSES_TO_LIFT = 500;

/** A breakpoint at one address. */
export interface Placed {
  trigger: Trigger;
  /** Whether the code at the address is now the code that was meant. Absent if it always is. */
  applies?: () => boolean;
}

interface Site {
  placed: readonly Placed[];
  /** The latest step at which it was met. */
  metAt: number;
  mutedPasses: number;
  breakpoint: Liftable;
}

/** An instruction that was interrupted before it was done, and will be tried again. */
interface Retry {
  mark: Mark;
  /** Whether its breakpoints have already counted and logged this pass. */
  wasMet: boolean;
}

/** The addresses that hold breakpoints. Each pass is met once, though an interrupt may make it begin twice. */
export class Sites {
  private readonly sites = new Map<number, Site>();
  private retry?: Retry;

  constructor(
    private readonly system: System,
    private readonly hits: Hits,
  ) {
    // A fault that the kernel mends, as when a stack grows, brings the instruction round again.
    system.machine.addFaultHook(() => {
      const { cpu, steps } = system.machine;
      if (this.sites.get(cpu.pc)?.metAt === steps) this.retry = { mark: new Mark(system), wasMet: true };
      return false;
    });
  }

  add(address: number, placed: Placed): Remove {
    const site = this.sites.get(address) ?? this.create(address);
    site.placed = [...site.placed, placed];
    return () => {
      site.placed = site.placed.filter((other) => other !== placed);
      if (site.placed.length > 0) return;
      site.breakpoint.remove();
      this.sites.delete(address);
    };
  }

  /**
   * Call it when the user resumes, and what it gives when the run has stopped. An interrupt may come before
   * the instruction; coming back from it is no new hit.
   */
  resume(): Remove {
    const { machine } = this.system;
    const { cpu, steps } = machine;
    const site = this.sites.get(cpu.pc);
    if (!site) return () => undefined;
    const mark = new Mark(this.system);
    const remove = machine.addTransferHook(({ kind, fromEip }) => {
      if (kind === 'irq' && machine.steps === steps + 1 && fromEip >>> 0 === mark.pc) {
        this.retry = { mark, wasMet: site.metAt >= steps };
      } else if (!this.retry) remove();
      return false;
    });
    return remove;
  }

  /** Call it when the machine has been moved through time, or changed. */
  forgetPasses(): void {
    this.retry = undefined;
    for (const site of this.sites.values()) site.metAt = -1;
  }

  private create(address: number): Site {
    const attach = (): Remove =>
      this.system.machine.addBreakpoint({ address, hit: () => this.meet(address, site) });
    const breakpoint = this.hits.muting.add(attach, { liftsAtOnce: false });
    const site: Site = { placed: [], metAt: -1, mutedPasses: 0, breakpoint };
    this.sites.set(address, site);
    return site;
  }

  private meet(address: number, site: Site): boolean {
    const { hits, retry } = this;
    if (hits.muting.isOn) {
      if (++site.mutedPasses % MUTED_PASSES_TO_LIFT === 0) site.breakpoint.lift();
      return false;
    }
    const { steps } = this.system.machine;
    const isRetry = retry !== undefined && retry.mark.pc === address && retry.mark.isResumed;
    site.metAt = steps;
    if (isRetry) this.retry = undefined;
    if ((isRetry && retry.wasMet) || isRepeatUnderWay(this.system)) return false;
    const mayStop = !isRetry && steps !== hits.resumedAt;
    let stops = false;
    for (const { trigger, applies } of site.placed) {
      if (applies?.() !== false && hits.meet(trigger, mayStop)) stops = true;
    }
    return stops;
  }
}
