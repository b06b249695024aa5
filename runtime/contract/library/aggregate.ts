// What the runtime must know of an aggregate's records to move them: the fields that point elsewhere, by their kind.
import type { CFunction } from "../abi.js";

/** A string among the keys, which is set only if its word says that it is long. */
export const PART_KEY = 0;
export const PART_PICKED_STRING = 1;
/** A string in a user's fold, which leaves the earlier ones behind. */
export const PART_FOLDED_STRING = 2;
export const PART_SKETCH = 3;
// The rest can be of any size.
export const PART_LIST = 4;
export const PART_WORD_TALLY = 5;
export const PART_STRING_TALLY = 6;
export const PART_FIRST_ITEMS = 7;
export const PART_ALL_ITEMS = 8;

export const FUNCTIONS = {
  /** Comes before each block of a reduction that has such fields. The runtime may move or empty its state. */
  reviewReduction: { result: "void", parameters: ["Context* context"] },
} as const satisfies Record<string, CFunction>;
