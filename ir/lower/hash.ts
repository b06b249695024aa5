import type { Builder } from "../kernel/builder.js";
import type { Value } from "../kernel/nodes.js";

/** 2^64 divided by the golden ratio, made odd. */
const MULTIPLIER = 0x9e37_79b9_7f4a_7c15n;

/**
 * A hash of key words that is never 0. Its high bits are the good ones. One multiplication would
 * leave keys with a common stride in long runs, so there is one more round than there are words.
 */
export function hashWords(k: Builder, seed: Value, words: readonly Value[]): Value {
  const stir = (value: Value): Value => k.mul(k.xor(value, k.lshr(value, 32)), MULTIPLIER);
  return k.or(stir(words.reduce((hash, word) => stir(k.xor(hash, word)), seed)), 1);
}
