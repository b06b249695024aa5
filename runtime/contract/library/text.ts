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

const CONTEXT = "Context* context";
const TEXT = ["const uint8_t* text", "int64_t length"];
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
  /** These give the end of what they print. */
  printNumber: { result: "char*", parameters: ["char* out", "uint64_t bits"] },
  printInteger: { result: "char*", parameters: ["char* out", "uint64_t low", "int64_t high"] },
} as const satisfies Record<string, CFunction>;
