const DR6_FIXED = 0xffff0ff0;
const DR7_FIXED = 0x400;
const LENGTHS = [1, 2, 8, 4];
const Trigger = { execute: 0, write: 1, port: 2, readOrWrite: 3 } as const;

/** The bit of DR6 that reports a single step. */
export const SINGLE_STEP = 0x4000;

/** The bit of DR7 that makes each use of a debug register fault. */
export const GENERAL_DETECT = 0x2000;

export function watchesPorts(dr7: number): boolean {
  return [0, 1, 2, 3].some(
    (index) => (dr7 >> (2 * index)) & 3 && ((dr7 >> (16 + 4 * index)) & 3) === Trigger.port,
  );
}

/** DR0 to DR7: the guest's own breakpoints. The debugger does not use them. */
export class DebugRegisters {
  /** Whether DR7 enables any. */
  armed = false;
  private values = [0, 0, 0, 0, 0, 0, DR6_FIXED, DR7_FIXED];

  get(index: number): number {
    return this.values[index];
  }

  set(index: number, value: number): void {
    if (index === 6) value = (value & 0xe00f) | DR6_FIXED;
    if (index === 7) value = (value & ~0xd800) | DR7_FIXED;
    this.values[index] = value >>> 0;
    this.armed = (this.values[7] & 0xff) !== 0;
  }

  /** Gives a bit for each breakpoint that is met, as in DR6. */
  matchInstruction(linear: number): number {
    return this.match(linear, 1, (trigger) => trigger === Trigger.execute);
  }

  matchData(linear: number, size: number, written: boolean): number {
    return this.match(
      linear,
      size,
      (trigger) => trigger === Trigger.readOrWrite || (written && trigger === Trigger.write),
    );
  }

  save(): number[] {
    return [...this.values];
  }

  restore(values: readonly number[]): void {
    values.forEach((value, index) => this.set(index, value));
  }

  private match(linear: number, size: number, triggers: (trigger: number) => boolean): number {
    const control = this.values[7];
    let met = 0;
    for (let index = 0; index < 4; index++) {
      const field = control >> (16 + 4 * index);
      if (((control >> (2 * index)) & 3) === 0 || !triggers(field & 3)) continue;
      const length = LENGTHS[(field >> 2) & 3];
      const start = (this.values[index] & -length) >>> 0;
      if (linear >>> 0 < start + length && (linear >>> 0) + size > start) met |= 1 << index;
    }
    return met;
  }
}
