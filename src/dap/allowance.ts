/** Lets a burst through at once, and a flood at a steady rate. */
export class Allowance {
  private left: number;
  private checkedAt = performance.now();

  constructor(
    private readonly burst: number,
    private readonly perSecond: number,
  ) {
    this.left = burst;
  }

  /** Negative while more has been spent than there was. */
  get available(): number {
    const now = performance.now();
    this.left = Math.min(this.burst, this.left + ((now - this.checkedAt) * this.perSecond) / 1000);
    this.checkedAt = now;
    return this.left;
  }

  spend(amount: number): void {
    this.left = this.available - amount;
  }

  /** Settles when the debt is paid. Undefined if there is none. */
  recovery(): Promise<void> | undefined {
    const milliseconds = (-this.available * 1000) / this.perSecond;
    return milliseconds > 0 ? new Promise((resolve) => setTimeout(resolve, milliseconds)) : undefined;
  }
}
