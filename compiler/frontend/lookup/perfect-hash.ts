// Hash and displace: words are dealt into small buckets, and each bucket gets a salt that sends its words to free slots.
import { call, int } from "../../../ir/expr/build.js";
import type { Expr } from "../../../ir/expr/node.js";
import { integerAt } from "./constant-array.js";

const MULTIPLIER = 0x9e3779b97f4a7c15n;

/** Mixes a word into a hash. For a given `hash`, different words give different results. */
export function mix(hash: bigint, word: bigint): bigint {
  const product = BigInt.asUintN(64, (hash ^ word) * MULTIPLIER);
  return BigInt.asUintN(64, (product ^ (product >> 32n)) * MULTIPLIER);
}

export function mixExpr(hash: Expr, word: Expr): Expr {
  const product = call("mul", call("bitXor", hash, word), int(MULTIPLIER));
  return call("mul", call("bitXor", product, topBitsExpr(product, 32)), int(MULTIPLIER));
}

const topBits = (word: bigint, count: number): number => Number(word >> BigInt(64 - count));

function topBitsExpr(word: Expr, count: number): Expr {
  return call("bitAnd", call("shr", word, int(64 - count)), int(2 ** count - 1));
}

export interface PerfectHash {
  /** For each slot, the index of its hash. A slot that has none repeats the first. */
  readonly owners: readonly number[];
  slotOf(hash: Expr): Expr;
}

/** Gives each of the distinct `hashes` a slot of its own. */
export function perfectHash(hashes: readonly bigint[]): PerfectHash {
  const slotBits = Math.max(3, Math.ceil(Math.log2(hashes.length * 1.25)));
  const bucketBits = slotBits - 2;
  const buckets = Array.from({ length: 2 ** bucketBits }, () => ({ members: [] as number[], salt: 0n }));
  hashes.forEach((hash, index) => buckets[topBits(hash, bucketBits)]!.members.push(index));

  const owners = new Array<number | undefined>(2 ** slotBits).fill(undefined);
  for (const bucket of buckets.toSorted((a, b) => b.members.length - a.members.length)) {
    for (; ; bucket.salt++) {
      const slots = bucket.members.map((index) => topBits(mix(hashes[index]!, bucket.salt), slotBits));
      if (slots.some((slot, at) => owners[slot] !== undefined || slots.indexOf(slot) < at)) continue;
      slots.forEach((slot, at) => (owners[slot] = bucket.members[at]));
      break;
    }
  }
  const salts = buckets.map(({ salt }) => salt);
  return {
    owners: owners.map((owner) => owner ?? 0),
    slotOf: (hash) => topBitsExpr(mixExpr(hash, integerAt(salts, topBitsExpr(hash, bucketBits))), slotBits),
  };
}
