const EDGES = [0, 1, 2, 7, 8, 15, 16, 31, 32, 0x7f, 0x80, 0xff, 0x100, 0x7fff, 0x8000, 0xffff, 0x7fffffff];

/** A seeded generator: a Weyl sequence, through the finaliser of MurmurHash3. */
export class Random {
  constructor(private state: number) {
    this.state = this.word();
  }

  word(): number {
    let mixed = (this.state = (this.state + 0x9e3779b9) | 0);
    mixed = Math.imul(mixed ^ (mixed >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return mixed ^ (mixed >>> 16);
  }

  below(end: number): number {
    return (this.word() >>> 0) % end;
  }

  chance(percent: number): boolean {
    return this.below(100) < percent;
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)];
  }

  bytes(length: number): Uint8Array {
    return Uint8Array.from({ length }, () => this.word());
  }

  /** Often a value at which a flag changes. */
  operand(): number {
    return this.chance(50) ? this.word() : this.pick(EDGES) ^ this.pick([0, 0, -1]);
  }
}
