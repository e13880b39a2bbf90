import { staleReference } from './errors';

/** The protocol's references are 31-bit numbers. */
const LAST_HANDLE = 2 ** 31 - 1;

/** Numbers for things that last until the machine moves. A number is not given again, so a stale one is known. */
export class Handles<T> {
  private readonly items = new Map<number, T>();
  private readonly byKey = new Map<string, number>();
  private latest = 0;

  /** @param what Such as `frame`. */
  constructor(private readonly what: string) {}

  /** One `key` always has one number, however often it is asked for. */
  add(key: string, item: T): number {
    if (!this.byKey.has(key)) this.byKey.set(key, (this.latest = (this.latest % LAST_HANDLE) + 1));
    const handle = this.byKey.get(key)!;
    this.items.set(handle, item);
    return handle;
  }

  get(handle: number): T {
    const item = this.items.get(handle);
    if (item === undefined) throw staleReference(this.what);
    return item;
  }

  clear(): void {
    this.items.clear();
    this.byKey.clear();
  }
}
