/**
 * Native functions on strings, which may hold halves of surrogate pairs. One that builds a string puts it last in the
 * block arena and gives its start, or gives null if the result is its first string as it is.
 */
import type { CFunction } from "../abi.js";

/** Node's limit, in UTF-16 units. */
export const LONGEST_STRING = 2 ** 29 - 24;

/** In place of a failure's site, when a string would pass that limit. */
export const TOO_LONG_SITE = -1;

/** Printing a number in base 10 touches at most this many bytes. */
export const NUMBER_TEXT_ROOM = 128;

/** The same for `toFixed`, and for any other base. */
export const FIXED_TEXT_ROOM = 256;
export const RADIX_TEXT_ROOM = 1200;

export const LOWER_CASE = 0;
export const UPPER_CASE = 1;
/** Upper case for the first character of each word, and no other change. */
export const CAPITALS = 2;

/** `parseBigint` holds a magnitude at 2 to this power, and gives twice that for text that is no integer. */
export const BIGINT_LIMIT_BITS = 124;

/** JSON with more arrays and objects inside each other has no value at any path. */
export const DEEPEST_JSON = 512;

const CONTEXT = "Context* context";
const TEXT = ["const uint8_t* text", "int64_t length"];
const PATTERN = ["const uint8_t* pattern", "int64_t patternLength"];
const BUILT = "const uint8_t*";

export const FUNCTIONS = {
  countUnits: { result: "int64_t", parameters: TEXT },
  /** Fails the query if no string can have this many units. */
  checkUnitCount: { result: "void", parameters: ["int64_t units"] },
  /** The offset of the first half of a pair that stands alone, or the length. */
  findHalf: { result: "int64_t", parameters: TEXT },
  /** Overwrites each such half with U+FFFD, which is as long. */
  replaceHalves: { result: "void", parameters: ["uint8_t* text", "int64_t length"] },
  splitPairs: { result: BUILT, parameters: [CONTEXT, ...TEXT] },
  joinPairs: { result: BUILT, parameters: [CONTEXT, ...TEXT] },

  /** A place is the offset of a unit. That of a pair's second unit is in the middle of its four bytes. */
  placeOfUnit: { result: "int64_t", parameters: [...TEXT, "int64_t unit"] },
  /** The place of each unit and of the end, in four bytes each. It is empty for ASCII. */
  placeTable: { result: BUILT, parameters: [CONTEXT, ...TEXT] },
  codeAt: { result: "int64_t", parameters: [...TEXT, "int64_t place"] },
  cutPairs: { result: BUILT, parameters: [CONTEXT, ...TEXT, "int64_t start", "int64_t end", "int64_t replaces"] },
  codeText: { result: BUILT, parameters: [CONTEXT, "int64_t code"] },

  /** The offsets where what is left starts and ends. A pattern is a set of characters. */
  trimStart: { result: "int64_t", parameters: TEXT },
  trimEnd: { result: "int64_t", parameters: TEXT },
  stripStart: { result: "int64_t", parameters: [...TEXT, ...PATTERN] },
  stripEnd: { result: "int64_t", parameters: [...TEXT, ...PATTERN] },
  repeat: { result: BUILT, parameters: [CONTEXT, ...TEXT, "int64_t count"] },
  changeCase: { result: BUILT, parameters: [CONTEXT, ...TEXT, "int64_t form"] },

  /** The greatest offset, up to `last`, at which the pattern starts, or -1. */
  lastByteIndex: { result: "int64_t", parameters: [...TEXT, ...PATTERN, "int64_t last"] },
  /** An empty pattern is found before each character, and at the end. */
  countMatches: { result: "int64_t", parameters: [...TEXT, ...PATTERN] },
  replace: {
    result: BUILT,
    parameters: [CONTEXT, ...TEXT, ...PATTERN, "const uint8_t* with", "int64_t withLength", "int64_t all"],
  },
  /** ir/lower/automaton.ts lays an automaton out. */
  hasAnyPattern: { result: "int64_t", parameters: [...TEXT, "const void* automaton"] },
  /** The start and end of each match, in four bytes each. */
  findPatterns: { result: BUILT, parameters: [CONTEXT, ...TEXT, "const void* automaton", "int64_t overlapping"] },

  /**
   * Where the value at a path starts, with its end in the upper half, or 0. Each step of the path is a 32-bit index, or
   * the complement of a key's length and then the key.
   */
  findJson: { result: "int64_t", parameters: [CONTEXT, ...TEXT, ...PATTERN] },
  unescapeJson: { result: BUILT, parameters: [CONTEXT, ...TEXT] },

  /** These give the bits of a double. */
  parseNumber: { result: "uint64_t", parameters: TEXT },
  parseFloat: { result: "uint64_t", parameters: TEXT },
  parseInt: { result: "uint64_t", parameters: [...TEXT, "int64_t radix"] },
  parseBigint: { result: "void", parameters: [...TEXT, "void* result"] },

  /** These give the end of what they print. */
  printNumber: { result: "char*", parameters: ["char* out", "uint64_t bits"] },
  printInteger: { result: "char*", parameters: ["char* out", "uint64_t low", "int64_t high"] },
  printNumberInRadix: { result: "char*", parameters: ["char* out", "uint64_t bits", "int64_t radix"] },
  printIntegerInRadix: { result: "char*", parameters: ["char* out", "uint64_t low", "int64_t high", "int64_t radix"] },
  printFixed: { result: "char*", parameters: ["char* out", "uint64_t bits", "int64_t digits"] },
} as const satisfies Record<string, CFunction>;
