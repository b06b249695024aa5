// How a pipeline hands the first of its conditions to its scan, which then tests blocks ahead of their turn.
import type { CFunction } from "../abi.js";

/**
 * With a selection, it keeps the rows that pass in that list and gives their number. Without one, it sets a bit for
 * each of the block's `count` rows that passes, and any bits after them.
 */
export const SIEVE: CFunction = {
  result: "int64_t",
  parameters: ["Context* context", "int32_t* selection", "int64_t count", "uint8_t* bits"],
};

export const FUNCTIONS = {
  /** It is called before the first block of a morsel. `columns` has a bit for each of the first 64 that it reads. */
  useSieve: {
    result: "void",
    parameters: ["Context* context", `${SIEVE.result} (*sieve)(${SIEVE.parameters.join(", ")})`, "uint64_t columns"],
  },
} as const satisfies Record<string, CFunction>;
