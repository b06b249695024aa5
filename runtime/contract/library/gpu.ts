// What GPU kernels and the native runtime agree on. Every argument of a kernel, and every field here, is a 64-bit word.
// A kernel's first arguments are the addresses of its stream's status and of the query's parameters. A kernel over
// rows goes on with their count, how many of the source's it skips, the position of the first, and its staged values.

/** The threads of a block, and the rows that it takes in one turn. */
export const TILE_ROWS = 256;

/**
 * A chunk is a table with these fields for each column. Arrays are in block form, with a byte for a row's validity.
 * A string is entry `codes[row]`, or else `row`, of 32-bit offsets into padded bytes.
 */
export const COLUMN_VALUES = 0;
/** 0 if no row is null. */
export const COLUMN_VALIDITY = 1;
export const COLUMN_BYTES = 2;
/** 0 without a dictionary. */
export const COLUMN_CODES = 3;
/** A code has `2 ** shift` bytes, up to 4. */
export const COLUMN_CODE_SHIFT = 4;
/** If not 0, the words that the column's `Entries` kernel made for each entry of the dictionary. */
export const COLUMN_DERIVED = 5;
export const COLUMN_WORDS = 6;

/** The status: 0, or `FIRST_ROW_FAILED` less the index of the earliest row that has failed, or -1 once stopped. */
export const STATUS_FAILURE = 0;
export const FIRST_ROW_FAILED = -2;
/** Held while the site and the message are written. */
export const STATUS_LOCK = 1;
export const STATUS_SITE = 2;
/** The bytes of the message, which follows the status, and the most that it may have. */
export const STATUS_MESSAGE_BYTES = 3;
export const STATUS_MESSAGE_ROOM = 4;
/** The address of a 32-bit word in host memory, which is set when kernels should give up. */
export const STATUS_STOP_FLAG = 5;
/** The address of the store from which threads take their block arenas. */
export const STATUS_HEAP = 6;
/** Set by a thread that ended because that store was full. */
export const STATUS_HEAP_IS_FULL = 7;
export const STATUS_WORDS = 8;

/** A part of a message is one of these and two words: a length that bytes follow, a double, or a wide integer. */
export const PART_STRING = 0;
export const PART_FLOAT = 1;
export const PART_INTEGER = 2;
export const PART_BYTES = 24;

/** A store of bytes starts with how many were asked of it and how many it has. Padding follows its end. */
export const STORE_ASKED = 0;
export const STORE_ROOM = 1;
export const STORE_HEADER_BYTES = 16;

/** An array that `Gather` closes up. For strings it also has the sums of their tiles' lengths, and where bytes go. */
export const GATHER_FROM = 0;
export const GATHER_TO = 1;
export const GATHER_WIDTH = 2;
export const GATHER_SUMS = 3;
export const GATHER_BYTES = 4;
export const GATHER_WORDS = 5;

export const FUNCTIONS = {};
