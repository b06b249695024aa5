// What reads the collections that the runtime keeps for a group. The first argument is a ring's address, or 0.
import { INTEGER_RANGES } from "../../../runtime/contract/column-type.js";
import { runtime } from "../../lower/abi.js";
import { makeString, stringConstant } from "../../lower/string-value.js";
import { define, signature } from "./operation.js";

/** A sketch has 2 to this many registers. */
export const SKETCH_BITS = 12;

const OF_RING = signature(["int"], "int");
const COUNTS = { min: 0n, max: INTEGER_RANGES.int!.max };

export const COLLECTION_OPS = {
  listQuantile: define({
    type: signature(["int", "int", "float"], "float"),
    costly: true,
    lower: (k, [ring, next, fraction]) =>
      k.bitcast(k.call(runtime("listQuantile"), ring, next, k.bitcast(fraction, "i64")), "f64"),
  }),
  tallySize: define({
    type: OF_RING,
    range: () => COUNTS,
    costly: true,
    lower: (k, [ring]) => k.call(runtime("tallySize"), ring),
  }),
  sketchSize: define({
    type: OF_RING,
    range: () => COUNTS,
    costly: true,
    lower: (k, [ring]) => k.call(runtime("sketchSize"), ring, SKETCH_BITS),
  }),
  /** The arguments are those of the runtime's function. */
  listItems: define({
    type: signature(["int", "int", "int", "int", "int"], "string"),
    costly: true,
    allocates: true,
    lower(k, args, _, context) {
      const list = k.call(runtime("listItems"), context, ...args);
      return makeString(k, list, k.load("i64", list, -1));
    },
  }),
  modeWord: define({ type: OF_RING, costly: true, lower: (k, [ring]) => k.call(runtime("tallyMode"), ring) }),
  modeString: define({
    type: signature(["int"], "string"),
    costly: true,
    lower: (k, [ring]) =>
      k.branch(
        k.compare("eq", ring, 0),
        () => stringConstant(k, ""),
        () => k.load("i128", k.call(runtime("tallyMode"), ring)),
      ),
  }),
};
