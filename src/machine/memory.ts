import { PAGE_MASK, PAGE_SIZE, RAM } from './layout';

const WASM_PAGE = 0x10000;

/** Told before bytes within one page change. */
export type WriteListener = (address: number, length: number) => void;

/** Physical memory. Past its end, reads give ones and writes are lost. */
export class Memory {
  /** Holds more than RAM: see layout.ts. */
  readonly backing: WebAssembly.Memory;
  /** For reading only: a write must go through the methods, or caches and snapshots miss it. */
  readonly bytes: Uint8Array;
  /** The pages written since `markClean`. */
  readonly dirtyPages: number[] = [];
  beforeWrite: WriteListener = () => {};
  /** Told when an instruction touches an address past the end. */
  onMissing?: (address: number, written: boolean) => void;
  private readonly dirty: Uint8Array;
  private readonly view: DataView;

  constructor(readonly size: number) {
    const pages = Math.ceil((RAM + size) / WASM_PAGE);
    this.backing = new WebAssembly.Memory({ initial: pages, maximum: pages });
    this.bytes = new Uint8Array(this.backing.buffer, RAM, size);
    this.view = new DataView(this.backing.buffer, RAM, size);
    this.dirty = new Uint8Array(size / PAGE_SIZE);
  }

  read8(address: number): number {
    return this.bytes[address] ?? 0xff;
  }

  read16(address: number): number {
    return this.read8(address) | (this.read8(address + 1) << 8);
  }

  read32(address: number): number {
    if (address + 4 <= this.size) return this.view.getUint32(address, true);
    return (this.read16(address) | (this.read16(address + 2) << 16)) >>> 0;
  }

  /** Gives a copy. */
  read(address: number, length: number): Uint8Array {
    if (address + length <= this.size) return this.bytes.slice(address, address + length);
    const bytes = new Uint8Array(length).fill(0xff);
    bytes.set(this.bytes.subarray(address));
    return bytes;
  }

  write8(address: number, value: number): void {
    this.touch(address, 1);
    this.bytes[address] = value;
  }

  write16(address: number, value: number): void {
    this.write8(address, value);
    this.write8(address + 1, value >> 8);
  }

  write32(address: number, value: number): void {
    this.write16(address, value);
    this.write16(address + 2, value >> 16);
  }

  write(address: number, bytes: Uint8Array): void {
    if (address >= this.size) return;
    this.touch(address, bytes.length);
    this.bytes.set(bytes.subarray(0, this.size - address), address);
  }

  fill(address: number, length: number, value: number): void {
    this.touch(address, length);
    this.bytes.fill(value, address, address + length);
  }

  /** Announces a write that the caller is about to make. */
  touch(address: number, length: number): void {
    const end = Math.min(address + length, this.size);
    while (address < end) {
      const page = address >>> 12;
      const next = Math.min(end, (address | PAGE_MASK) + 1);
      if (!this.dirty[page]) {
        this.dirty[page] = 1;
        this.dirtyPages.push(page);
      }
      this.beforeWrite(address, next - address);
      address = next;
    }
  }

  markClean(): void {
    for (const page of this.dirtyPages) this.dirty[page] = 0;
    this.dirtyPages.length = 0;
  }
}
