// What the kernels of a sort and their native half agree on. Records are laid out as on the CPU.

/** What is sorted: the first key word of a record, then the record's address. */
export const SORT_ENTRY_BYTES = 16;

/** The entries that one block sorts or merges in shared memory. */
export const SORT_TILE_ENTRIES = 1024;

/** The words in which kernels count records, and the bytes of their strings. */
export const SORT_COUNTED_RECORDS = 0;
export const SORT_COUNTED_BYTES = 1;
export const SORT_COUNTERS = 2;

export const FUNCTIONS = {};
