import type { Builder } from "../../ir/kernel/builder.js";
import { isFloat, SCALAR_BITS, type Scalar, type Value } from "../../ir/kernel/nodes.js";
import { makeString } from "../../ir/lower/string-value.js";
import { anyMemory } from "../primitives/index.js";

/** Joins the aligned words that hold the first and the last byte, where LLVM would load each byte alone. */
export function loadUnaligned(k: Builder, scalar: Scalar, address: Value): Value {
  if (scalar === "i128")
    return makeString(k, loadUnaligned(k, "i64", address), loadUnaligned(k, "i64", k.add(address, 8)));
  const bits = SCALAR_BITS[scalar];
  const [word, last] = [`i${bits}` as Scalar, bits / 8 - 1];
  const wordAt = (at: Value): Value => anyMemory.load(k, word, k.and(at, ~last));
  const shift = k.convert(k.shl(k.and(address, last), 3), word);
  // Where both are the same word, the shift is 0 and it is joined with itself.
  const joined = k.or(
    k.lshr(wordAt(address), shift),
    k.shl(wordAt(k.add(address, last)), k.and(k.sub(0, shift), bits - 1)),
  );
  return isFloat(scalar) ? k.bitcast(joined, scalar) : joined;
}
