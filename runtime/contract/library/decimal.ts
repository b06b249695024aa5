import type { CFunction } from "../abi.js";

/** Those of `Intl.NumberFormat`, and one that refuses to round. Native code knows them by their places. */
export const ROUNDINGS = [
  "exact",
  "trunc",
  "expand",
  "floor",
  "ceil",
  "halfTrunc",
  "halfExpand",
  "halfFloor",
  "halfCeil",
  "halfEven",
] as const;

export type Rounding = (typeof ROUNDINGS)[number];

/** Longer text is no number. */
export const LONGEST_NUMERAL = 1000;

const halves = (name: string): string[] => [`uint64_t ${name}Low`, `int64_t ${name}High`];
const TEXT = ["const char* text", "int64_t length"];
const TARGET = ["int64_t scale", "int64_t rounding"];

/** Where there is no result of at most 38 digits, those that give `__int128` give its least value. */
export const FUNCTIONS = {
  /** a * b * 10^scale / c, for a scale from -76 to 76. */
  scaleRatio: { result: "__int128", parameters: [...halves("a"), ...halves("b"), ...halves("c"), ...TARGET] },
  parseScaled: { result: "__int128", parameters: [...TEXT, ...TARGET] },
  /** The same for the shortest text of a double. */
  scaleDouble: { result: "__int128", parameters: ["int64_t bits", ...TARGET] },
  /** The bits of a double, or -1 if the text is no number or too large for one. */
  parseNumeral: { result: "int64_t", parameters: TEXT },
  printScaled: { result: "char*", parameters: [...halves("digits"), "int64_t scale", "char* out"] },
} as const satisfies Record<string, CFunction>;
