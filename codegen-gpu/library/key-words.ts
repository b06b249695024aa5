import type { Builder, Operand } from "../../ir/kernel/builder.js";
import type { Value } from "../../ir/kernel/nodes.js";
import { keyWordOf } from "../../ir/lower/string-words.js";
import { addressOf, lengthOf, makeString } from "../../ir/lower/string-value.js";
import type { RUNTIME_FUNCTIONS } from "../../runtime/contract/abi.js";
import type { DeviceFunctions } from "./functions.js";

/** Those of the native `stableWord`, so that sketches are the same on both machines. */
const SEEDS = [0xa3c59ac2f1d4e897n, 0x6b8f2e1d94c7035bn] as const;

function hashLong(k: Builder, text: Value, length: Value): Value {
  const hash = k.variable(k.add(k.mul(length, SEEDS[0]), SEEDS[1]));
  const factor = (offset: Value, seed: Operand): Value =>
    k.convertUnsigned(k.xor(k.load("i64", k.add(text, offset)), seed), "i128");
  const absorb = (first: Value, second: Value): void => {
    const product = k.mul(factor(first, SEEDS[0]), factor(second, k.get(hash)));
    k.set(hash, k.xor(addressOf(k, product), lengthOf(k, product)));
  };
  k.range(0, k.sub(length, 16), 16, (done) => absorb(done, k.add(done, 8)));
  absorb(k.max(k.sub(length, 16), 0), k.sub(length, 8));
  return k.or(k.get(hash), 1n << 63n);
}

/** The CPU's key words have secret seeds, so a kernel must never compare its own with the host's. */
export const KEY_WORD_FUNCTIONS: DeviceFunctions<typeof RUNTIME_FUNCTIONS> = {
  longKeyWord: (k, [text, length]) => hashLong(k, text, length),
  stableWord: (k, [text, length]) => keyWordOf(k, makeString(k, text, length)),
};
