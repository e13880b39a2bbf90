import { PAGE_SIZE } from './layout';
import type { Memory } from './memory';

const CHUNK_PAGES = 128;
const POINTER_BYTES = 8;
const PAGE_COST = PAGE_SIZE + 200;
const CHUNK_COST = CHUNK_PAGES * POINTER_BYTES;
/** Pages are cut from larger buffers, as each buffer costs the allocator and the collector more than a copy. */
const SLAB_PAGES = 64;
const PAGE_WORDS = PAGE_SIZE / 4;
const ZEROS = new Int32Array(PAGE_WORDS);

interface Shared<T> {
  users: number;
  readonly content: T;
}
type Page = Shared<Int32Array>;
type Chunk = Shared<(Page | undefined)[]>;

/** All of RAM at one moment. Images share what they have in common, and what is missing is zero. */
export type MemoryImage = readonly (Chunk | undefined)[];

/** Takes and restores images of RAM, at a cost in proportion to the pages that differ. */
export class MemoryImages {
  /** About how much the images that are not released take together. */
  bytes = 0;
  /** What RAM holds, but for its dirty pages. */
  private base: MemoryImage;
  private readonly spare: Int32Array[] = [];
  private readonly words: Int32Array;

  constructor(private readonly memory: Memory) {
    this.words = new Int32Array(memory.bytes.buffer, memory.bytes.byteOffset, memory.size / 4);
    this.base = new Array<undefined>(Math.ceil(memory.size / PAGE_SIZE / CHUNK_PAGES)).fill(undefined);
    this.retain(this.base);
  }

  take(): MemoryImage {
    const image = [...this.base];
    const fresh: Chunk[] = [];
    for (const page of this.memory.dirtyPages) {
      const index = Math.floor(page / CHUNK_PAGES);
      let chunk = image[index];
      if (!chunk || chunk.users > 0) {
        chunk = image[index] = { users: 0, content: chunk?.content.slice() ?? new Array(CHUNK_PAGES) };
        fresh.push(chunk);
      }
      const content = this.allocate();
      content.set(this.words.subarray(page * PAGE_WORDS, (page + 1) * PAGE_WORDS));
      chunk.content[page % CHUNK_PAGES] = { users: 0, content };
      this.bytes += PAGE_COST;
    }
    for (const chunk of fresh) {
      for (const page of chunk.content) if (page) page.users++;
      this.bytes += CHUNK_COST;
    }
    this.retain(image);
    this.rebase(image);
    return image;
  }

  restore(image: MemoryImage): void {
    const pages = new Set(this.memory.dirtyPages);
    image.forEach((chunk, index) => {
      const old = this.base[index];
      if (chunk === old) return;
      for (let page = 0; page < CHUNK_PAGES; page++) {
        if (chunk?.content[page] !== old?.content[page]) pages.add(index * CHUNK_PAGES + page);
      }
    });
    for (const page of pages) {
      const saved = image[Math.floor(page / CHUNK_PAGES)]?.content[page % CHUNK_PAGES];
      this.restorePage(page, saved?.content ?? ZEROS);
    }
    this.rebase(image);
  }

  release(image: MemoryImage): void {
    this.bytes -= image.length * POINTER_BYTES;
    for (const chunk of image) {
      if (!chunk || --chunk.users > 0) continue;
      this.bytes -= CHUNK_COST;
      for (const page of chunk.content) {
        if (!page || --page.users > 0) continue;
        this.bytes -= PAGE_COST;
        this.spare.push(page.content);
      }
    }
  }

  /** Writes only the span that differs, so that code beside changed data stays translated. */
  private restorePage(page: number, saved: Int32Array): void {
    const { words } = this;
    const first = page * PAGE_WORDS;
    let start = 0;
    let end = PAGE_WORDS;
    while (start < end && words[first + start] === saved[start]) start++;
    if (start === end) return;
    while (words[first + end - 1] === saved[end - 1]) end--;
    this.memory.touch(4 * (first + start), 4 * (end - start));
    words.set(saved, first);
  }

  private allocate(): Int32Array {
    if (this.spare.length === 0) {
      const slab = new ArrayBuffer(SLAB_PAGES * PAGE_SIZE);
      for (let at = 0; at < slab.byteLength; at += PAGE_SIZE)
        this.spare.push(new Int32Array(slab, at, PAGE_WORDS));
    }
    return this.spare.pop()!;
  }

  private retain(image: MemoryImage): void {
    this.bytes += image.length * POINTER_BYTES;
    for (const chunk of image) if (chunk) chunk.users++;
  }

  private rebase(image: MemoryImage): void {
    this.retain(image);
    this.release(this.base);
    this.base = image;
    this.memory.markClean();
  }
}
