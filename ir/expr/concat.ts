import { and, call, FALSE, or, select, string } from "./build.js";
import { grownFrom } from "./growth.js";
import { endsWithHighHalf, joinPairs, startsWithLowHalf } from "./halves.js";
import type { Expr } from "./node.js";
import { argsOf } from "./simplify.js";

/** A longer string is built when the query runs, so that it does not swell the artifact. */
export const LONGEST_CONSTANT = 1 << 20;

/** Up to this many parts of a chain of `+` are copied in one go. */
const MOST_PARTS = 16;

const EMPTY = string("");

function withConstantsMerged(parts: readonly Expr[]): Expr[] {
  const merged: Expr[] = [];
  for (const part of parts) {
    const last = merged.at(-1);
    const both = last?.kind === "constant" && part.kind === "constant" ? `${last.value}${part.value}` : undefined;
    if (both !== undefined && both.length <= LONGEST_CONSTANT) merged[merged.length - 1] = string(both);
    else if (part !== EMPTY) merged.push(part);
  }
  return merged;
}

/** Whether a low half may come to follow a high one. Parts between the two may be empty. */
function mayJoinHalves(parts: readonly Expr[]): Expr {
  let [afterHigh, joins] = [FALSE, FALSE];
  for (const part of parts) {
    joins = or(joins, and(startsWithLowHalf(part), afterHigh));
    afterHigh = part.kind === "constant" ? endsWithHighHalf(part) : or(afterHigh, endsWithHighHalf(part));
  }
  return joins;
}

const grows = (part: Expr): boolean => grownFrom(part).size > 0;

/**
 * JavaScript's `+` of strings. `needed` must hold wherever the result is used. Elsewhere nothing is added to a string
 * that grows in a loop, or that is the result of many steps.
 */
export function concat(given: readonly Expr[], needed: Expr): Expr {
  const flat = given.flatMap((part) => (grows(part) ? part : (argsOf(part, "concat") ?? part)));
  const isDeep = flat.length > MOST_PARTS && flat.length > given.length;
  const merged = withConstantsMerged(isDeep ? given : flat);
  if (merged.length < 2) return merged[0] ?? EMPTY;
  const kept = Math.max(merged.findIndex(grows), isDeep ? 0 : -1);
  const parts = merged.map((part, index) => (kept < 0 || index === kept ? part : select(needed, part, EMPTY)));
  return joinPairs(call("concat", ...parts), mayJoinHalves(parts));
}
