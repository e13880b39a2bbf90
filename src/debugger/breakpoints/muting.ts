import type { Remove } from '../../machine/observers';

/** A breakpoint or a watchpoint, which can be taken off the machine for a while. */
export interface Liftable {
  /** Takes it off until the muting ends. */
  lift(): void;
  remove: Remove;
}

interface Member {
  attach(): Remove;
  detach?: Remove;
  liftsAtOnce: boolean;
}

/**
 * Whether hits are ignored. Snapshots are spaced by the time that the first run took, so a replay through a
 * breakpoint that was set later could take a hundred times as long. While hits are ignored, it need not be there.
 */
export class Muting {
  private readonly members = new Set<Member>();
  private muted = false;

  get isOn(): boolean {
    return this.muted;
  }

  set(muted: boolean): void {
    this.muted = muted;
    for (const member of this.members) this.settle(member);
  }

  add(attach: () => Remove, { liftsAtOnce }: { liftsAtOnce: boolean }): Liftable {
    const member: Member = { attach, detach: attach(), liftsAtOnce };
    this.members.add(member);
    this.settle(member);
    return {
      lift: () => lift(member),
      remove: () => {
        lift(member);
        this.members.delete(member);
      },
    };
  }

  private settle(member: Member): void {
    if (!this.muted) member.detach ??= member.attach();
    else if (member.liftsAtOnce) lift(member);
  }
}

function lift(member: Member): void {
  member.detach?.();
  member.detach = undefined;
}
