import type { Value } from "../../ir/kernel/nodes.js";
import { runtime } from "../../ir/lower/abi.js";
import { addressOf, lengthOf, makeString } from "../../ir/lower/string-value.js";
import type { Frame } from "../frame.js";

/** A copy of a string that outlives its batch. */
export function keepString({ k, context }: Frame, text: Value): Value {
  const length = lengthOf(k, text);
  return makeString(k, k.call(runtime("keepString"), context, addressOf(k, text), length), length);
}
