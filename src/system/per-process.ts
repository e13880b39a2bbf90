import type { SavedPart } from '../machine/bus';

/** More than any kernel here runs at once. Past it, the record that was used longest ago goes. */
const MOST_RECORDS = 256;

/** A reused record for each process, which travels with the machine's snapshots. */
export class PerProcess<T> implements SavedPart<[number, T][]> {
  private records = new Map<number, T>();
  private latestKey = -1;
  private latest?: T;

  constructor(
    private readonly create: () => T,
    private readonly copy: (record: T) => T,
  ) {}

  /** Costs nothing while the same process keeps asking. */
  of(key: number): T {
    return key === this.latestKey ? this.latest! : this.switchTo(key);
  }

  peek(key: number): T | undefined {
    return this.records.get(key);
  }

  save(): [number, T][] {
    return Array.from(this.records, ([key, record]) => [key, this.copy(record)]);
  }

  restore(state: [number, T][]): void {
    this.records = new Map(state.map(([key, record]) => [key, this.copy(record)]));
    this.latestKey = -1;
  }

  private switchTo(key: number): T {
    const { records } = this;
    const record = records.get(key) ?? this.create();
    records.delete(key);
    records.set(key, record);
    if (records.size > MOST_RECORDS) records.delete(records.keys().next().value!);
    this.latestKey = key;
    return (this.latest = record);
  }
}
