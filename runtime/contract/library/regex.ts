/**
 * Searches with PCRE2. A position is an offset in WTF-8, where the second half of a surrogate pair starts at the third
 * of its four bytes. A span is `start << 32 | end`, or -1 for none.
 */
import type { CFunction } from "../abi.js";

/** A callout names a group by a number of one byte. */
export const MOST_REGEX_GROUPS = 255;

/** What widened text takes besides its characters: the position of its end, and room to align it. */
export const WIDENED_SPARE_BYTES = 8;

/** In place of a failure's site, when its cause is that site as JSON. */
export const DESCRIBED_SITE = -2;

const TEXT = ["const uint8_t* text", "int64_t length"];

export const FUNCTIONS = {
  /**
   * Writes each character, a code point or a UTF-16 unit, and its position in 4 bytes each, and gives the end of that.
   */
  regexWiden: { result: "uint8_t*", parameters: [...TEXT, "int64_t isUnicode", "uint8_t* target"] },
  /** Builds the text between two positions last in the block arena, with three bytes for each half of a pair. */
  regexCut: { result: "const uint8_t*", parameters: ["Context* context", ...TEXT, "int64_t start", "int64_t end"] },
  /**
   * Gives the span of the first match from a position on, and sets `spans[1]` to `spans[groups]`. `program` has four
   * C strings: the pattern for ASCII, that for widened text, the literal, and the `FailureSite` as JSON if it may give up.
   */
  regexSearch: {
    result: "int64_t",
    parameters: [
      "Context* context",
      "const char* program",
      ...TEXT,
      "const uint8_t* widened",
      "int64_t widenedBytes",
      "int64_t from",
      "uint8_t* spans",
      "int64_t groups",
    ],
  },
} as const satisfies Record<string, CFunction>;
