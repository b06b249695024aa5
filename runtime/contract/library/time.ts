import type { CFunction } from "../abi.js";

/** A zone's rules end with this year. Later ones are mapped to an earlier year that has the same calendar. */
export const ZONE_RULES_END_YEAR = 2129;

/** Added to an offset from UTC, in seconds, to make it positive. It then fits `OFFSET_BITS`. */
export const OFFSET_BIAS = 1 << 17;
export const OFFSET_BITS = 18;

export const FUNCTIONS = {
  withinZoneRules: { result: "int64_t", parameters: ["int64_t seconds"] },
  /**
   * Reads text by the codes of `parsingCodes`. The low word is the seconds since 1970 on the wall clock. The high one is
   * -1 if the text does not fit, and else has the nanoseconds, and from bit 32 the biased offset, or 0 if it has none.
   */
  parseMoment: {
    result: "__int128",
    parameters: ["const char* text", "int64_t length", "const char* codes", "int64_t codeCount"],
  },
} as const satisfies Record<string, CFunction>;
