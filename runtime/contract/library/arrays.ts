// The native half of arrays that lambdas make. ir/expr/ops/records.ts says what a list of records is.
import type { CFunction } from "../abi.js";

const CONTEXT = "Context* context";
const RECORDS = ["void* records", "int64_t count"];

/** Where the version of a list of records has these fields. */
export const RECORDS_DATA_OFFSET = 0;
export const RECORDS_USED_OFFSET = 8;
export const RECORDS_CAPACITY_OFFSET = 16;

export const MOST_RECORDS = 2 ** 27;

// A key is a record of a rank, a word and a string, and orders by these in turn. Null has the highest rank there is.

/** How `sortKeys` orders words and strings. By difference, words are doubles, and are subtracted as `a - b` does. */
export const KEYS_BY_BYTES = 0;
export const KEYS_BY_UTF16 = 1;
export const KEYS_BY_DIFFERENCE = 2;

/** What `rankKeys` gives to keys that tie. */
export const RANK_AVERAGE = 0;
export const RANK_MIN = 1;
export const RANK_MAX = 2;
export const RANK_DENSE = 3;
export const RANK_ORDINAL = 4;

export const FUNCTIONS = {
  /** A version in which the record at `index`, which is at most `count`, may be written. */
  writableRecords: { result: "void*", parameters: [CONTEXT, ...RECORDS, "int64_t size", "int64_t index"] },
  /** The address of a record of a version that has been written over. */
  oldRecord: { result: "const uint8_t*", parameters: [CONTEXT, "void* records", "int64_t size", "int64_t index"] },
  /** Records of a value and, if it is nullable, a flag, as a packed list. The word before it is its length. */
  packRecords: {
    result: "const uint8_t*",
    parameters: [CONTEXT, ...RECORDS, "int64_t width", "int64_t isString", "int64_t isNullable"],
  },
  /** Records of the positions of the keys, in their order. */
  sortKeys: { result: "void*", parameters: [CONTEXT, ...RECORDS, "int64_t order", "int64_t isDescending"] },
  /** Records of doubles. */
  rankKeys: { result: "void*", parameters: [CONTEXT, ...RECORDS, "int64_t method", "int64_t isDescending"] },
  /** A hash table for `findKey`. */
  indexKeys: { result: "void*", parameters: [CONTEXT, ...RECORDS] },
  /** The position of the first equal key, or -1. */
  findKey: {
    result: "int64_t",
    parameters: ["void* index", "int64_t rank", "int64_t word", "const uint8_t* text", "int64_t length"],
  },
  /**
   * A sort that asks generated code for each comparison. It starts with the two positions to compare, or with -1 when
   * it is done, and then has the records of the positions in their order.
   */
  startSort: { result: "void*", parameters: [CONTEXT, "int64_t count"] },
  continueSort: { result: "void", parameters: ["void* sort", "int64_t isBefore"] },
  /** Whether the thread has too little stack left for more calls. */
  isStackLow: { result: "int64_t", parameters: [] },
} as const satisfies Record<string, CFunction>;
