import { HostError } from '../../host/host';

/** A virtual file is held, and stored, as a whole. */
const MAX_FILE_BYTES = 64 * 1024 * 1024;
const STORE_DELAY_MS = 200;

/** The contents of an open file, on a file system that can only write whole files. */
export class BufferedFile {
  private length: number;
  private timer?: ReturnType<typeof setTimeout>;
  private stored: Promise<void> = Promise.resolve();
  private failure?: unknown;

  /** @param store Taken away once the file has been unlinked. */
  constructor(
    private bytes: Uint8Array,
    public store?: (bytes: Uint8Array) => Promise<void>,
  ) {
    this.length = bytes.length;
  }

  get size(): number {
    return this.length;
  }

  read(position: number, length: number): Uint8Array {
    return this.bytes.slice(position, Math.min(position + length, this.length));
  }

  write(position: number, bytes: Uint8Array): void {
    this.reportFailure();
    const end = position + bytes.length;
    if (end > MAX_FILE_BYTES)
      throw new HostError('EFBIG', 'A file on a virtual file system is limited to 64 MB');
    if (end > this.bytes.length) {
      const larger = new Uint8Array(Math.max(end, this.bytes.length * 2));
      larger.set(this.bytes);
      this.bytes = larger;
    }
    this.bytes.set(bytes, position);
    this.length = Math.max(this.length, end);
    this.timer ??= setTimeout(() => this.startStoring(), STORE_DELAY_MS);
  }

  truncate(): void {
    this.bytes = new Uint8Array();
    this.length = 0;
  }

  async flush(): Promise<void> {
    if (this.timer !== undefined) this.startStoring();
    await this.stored;
    this.reportFailure();
  }

  private startStoring(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.stored = this.stored
      .then(() => this.store?.(this.read(0, this.length)))
      .catch((error: unknown) => void (this.failure = error));
  }

  /** A write that failed in the background fails the next write, or the close. */
  private reportFailure(): void {
    const { failure } = this;
    this.failure = undefined;
    if (failure !== undefined) throw failure;
  }
}
