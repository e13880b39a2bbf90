/**
 * The registers, the fast TLB and RAM share one WebAssembly memory, so that translated code reaches
 * them all. These are byte offsets into it. The host pays only for the pages that are touched.
 */

export const PAGE_SIZE = 0x1000;
export const PAGE_MASK = 0xfff;

/** Each table has a row of two words for every linear page. Zeros send the access down the slow path. */
const TABLE_BYTES = 8 << 20;
/** From a table for rings 0 to 2, to its twin for ring 3. */
export const USER_TABLE = TABLE_BYTES;
/**
 * A row holds what to add to a linear address to get its offset in this memory, and then the first address
 * at which a doubleword would leave the page. So one comparison checks an access.
 */
export const READ_TABLE = PAGE_SIZE;
export const WRITE_TABLE = READ_TABLE + 2 * TABLE_BYTES;
/** A row holds the offset of a translated page's entry map, and then the number of its function. */
export const CODE_TABLE = WRITE_TABLE + 2 * TABLE_BYTES;

/** An entry map has a 16-bit block number for each byte of a page; 0 where translated code cannot start. */
export const ENTRY_MAPS = CODE_TABLE + 2 * TABLE_BYTES;
export const ENTRY_MAP_BYTES = 2 * PAGE_SIZE;
export const ENTRY_MAP_COUNT = 1024;

/** See trip-journal.ts. */
export const JOURNAL = ENTRY_MAPS + ENTRY_MAP_COUNT * ENTRY_MAP_BYTES;
export const JOURNAL_BYTES = 4 * PAGE_SIZE;

/** Off a page boundary, so that no valid row begins with zero. */
export const RAM = JOURNAL + JOURNAL_BYTES + 64;
