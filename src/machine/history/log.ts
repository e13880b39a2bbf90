import { estimateSize } from './size';

export interface Entry<T> {
  readonly step: number;
  readonly value: T;
}

/** A list that grows at one end and is forgotten at the other, while its entries keep their numbers. */
export class Log<T> {
  /** About how much memory the entries take. */
  bytes = 0;
  private readonly entries: Entry<T>[] = [];
  private start = 0;

  get end(): number {
    return this.start + this.entries.length;
  }

  at(index: number): Entry<T> {
    return this.entries[index - this.start];
  }

  /** Gives the new `end`. */
  add(step: number, value: T): number {
    const entry = { step, value };
    this.entries.push(entry);
    this.bytes += estimateSize(entry);
    return this.end;
  }

  forgetBefore(index: number): void {
    this.release(this.entries.splice(0, index - this.start));
    this.start = index;
  }

  truncate(end: number): void {
    this.release(this.entries.splice(end - this.start));
  }

  private release(entries: Entry<T>[]): void {
    for (const entry of entries) this.bytes -= estimateSize(entry);
  }
}
