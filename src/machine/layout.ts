/**
 * The registers, the fast TLB and RAM share one WebAssembly memory, so that translated code reaches
 * them all. These are byte offsets into it. The host pays only for the pages that are touched.
 */

export const PAGE_SIZE = 0x1000;
export const PAGE_MASK = 0xfff;

/** Each table has a word for every linear page; zero sends the access down the slow path. */
const TABLE_BYTES = 4 << 20;
/** From a table for rings 0 to 2, to its twin for ring 3. */
export const USER_TABLE = TABLE_BYTES;
/** What to add to a linear address to get its offset in this memory. */
export const READ_TABLE = PAGE_SIZE;
export const WRITE_TABLE = READ_TABLE + 2 * TABLE_BYTES;
/** The offset of the page's entry map, if the page is translated. */
export const CODE_TABLE = WRITE_TABLE + 2 * TABLE_BYTES;

/** One for each translated page: a 16-bit block number for each byte, then the function's number. */
export const ENTRY_MAPS = CODE_TABLE + 2 * TABLE_BYTES;
export const ENTRY_MAP_FUNCTION = 2 * PAGE_SIZE;
export const ENTRY_MAP_BYTES = ENTRY_MAP_FUNCTION + 64;
export const ENTRY_MAP_COUNT = 1024;

/** Off a page boundary, so that no valid word of a table is zero. */
export const RAM = ENTRY_MAPS + ENTRY_MAP_COUNT * ENTRY_MAP_BYTES + 64;
