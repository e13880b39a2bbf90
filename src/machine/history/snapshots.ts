import type { Machine, Snapshot } from '../machine';

/** With this many, neighbours stay within a few per cent of their distance from the present. */
const MOST_SNAPSHOTS = 256;
/** Rather than thin out further, forget the oldest part. */
const FEWEST_SNAPSHOTS = 3;

/** A machine's snapshots in the order of their steps, kept within a budget of memory. */
export class Snapshots {
  private readonly list: Snapshot[] = [];
  /** Those that hold a change by the user, which no replay would make again. */
  private edits: Snapshot[] = [];

  constructor(
    private readonly machine: Machine,
    private readonly budget: number,
  ) {
    this.list.push(machine.save());
  }

  get earliest(): number {
    return this.list[0].steps;
  }

  get bytes(): number {
    return this.machine.snapshotBytes + this.machine.outside.bytes;
  }

  atOrBefore(step: number): Snapshot {
    return this.list[this.indexAfter(step) - 1];
  }

  editAfter(step: number): Snapshot | undefined {
    return this.edits.find((edit) => edit.steps > step);
  }

  take(): void {
    const { steps } = this.machine;
    if (this.atOrBefore(steps).steps === steps) return;
    this.list.splice(this.indexAfter(steps), 0, this.machine.save());
    this.shrink();
  }

  /** Replaces all from the present step on with the state as it now is. */
  takeEdit(): void {
    const { machine } = this;
    this.remove(this.indexAfter(machine.steps - 1), Infinity);
    const snapshot = machine.save();
    this.list.push(snapshot);
    this.edits.push(snapshot);
    this.shrink();
  }

  private indexAfter(step: number): number {
    return this.list.findLastIndex((snapshot) => snapshot.steps <= step) + 1;
  }

  private remove(index: number, count: number): void {
    const removed = this.list.splice(index, count);
    for (const snapshot of removed) this.machine.release(snapshot);
    this.edits = this.edits.filter((edit) => !removed.includes(edit));
  }

  private shrink(): void {
    while (this.list.length > MOST_SNAPSHOTS + this.edits.length && this.thin());
    while (this.bytes > this.budget) {
      const worthThinning =
        this.list.length > FEWEST_SNAPSHOTS && this.machine.outside.bytes < this.budget / 2;
      if (!(worthThinning && this.thin()) && !this.forgetOldest() && !this.thin()) return;
    }
  }

  /** Drops the snapshot that leaves the smallest gap for its distance from where the user is likely to go. */
  private thin(): boolean {
    const { list, machine } = this;
    let [best, least] = [0, Infinity];
    for (let index = 1; index < list.length - 1; index++) {
      const { steps } = list[index];
      const distance = Math.min(Math.abs(machine.steps - steps), machine.outside.frontier - steps);
      const loss = (list[index + 1].steps - list[index - 1].steps) / distance;
      if (loss < least && !this.edits.includes(list[index])) [best, least] = [index, loss];
    }
    if (best > 0) this.remove(best, 1);
    return best > 0;
  }

  /** Never during a replay, which may be on its way there; and two stay, so that a step back is always possible. */
  private forgetOldest(): boolean {
    if (this.list.length <= 2 || this.machine.outside.replaying) return false;
    this.remove(0, 1);
    this.machine.outside.forgetBefore(this.list[0].position);
    return true;
  }
}
