import { BLOCK_ROWS } from "../../runtime/contract/abi.js";
import { INT64_RANGE, magnitudeOf } from "../expr/range.js";
import type { Builder } from "../kernel/builder.js";
import type { ReduceOp, Scalar, Value } from "../kernel/nodes.js";
import type { Fold, NumberFoldOp } from "../pipeline/sinks/aggregate.js";
import { runtime } from "./abi.js";
import { compareCodePoints } from "./string-compare.js";
import { addressOf, lengthOf, makeString } from "./string-value.js";

interface Monoid {
  readonly state: Scalar;
  readonly identity: bigint | number;
  readonly combine: ReduceOp;
}

const MONOIDS: Record<NumberFoldOp, Monoid> = {
  addInt: { state: "i64", identity: 0n, combine: "add" },
  addWide: { state: "i128", identity: 0n, combine: "add" },
  addFloat: { state: "f64", identity: 0, combine: "add" },
  min: { state: "i64", identity: INT64_RANGE.max, combine: "min" },
  max: { state: "i64", identity: INT64_RANGE.min, combine: "max" },
};

/** Folds the rows of one block in registers. */
export interface Accumulator {
  add(input: Value, mask: Value | undefined): void;
  /** The block's part of the state. */
  total(): Value;
}

function registerAccumulator(k: Builder, { state, identity, combine }: Monoid, lanes: number): Accumulator {
  const partial = k.variable(k.splat(k.constant(state, identity), lanes));
  return {
    add(input, mask) {
      const before = k.get(partial);
      const after = k[combine](before, input);
      k.set(partial, mask ? k.select(mask, after, before) : after);
    },
    total: () => k.reduce(combine, k.get(partial)),
  };
}

/** Vectors have no 128-bit lanes, so values that could overflow a word within a block are added in halves. */
function wideAccumulator(k: Builder, magnitude: bigint, lanes: number): Accumulator {
  const low = registerAccumulator(k, MONOIDS.addInt, lanes);
  const widen = (part: Accumulator): Value => k.convert(part.total(), "i128");
  if (magnitude * BigInt(BLOCK_ROWS) <= INT64_RANGE.max) return { add: low.add, total: () => widen(low) };
  const high = registerAccumulator(k, MONOIDS.addInt, lanes);
  return {
    add(input, mask) {
      low.add(k.and(input, 0xffff_ffff), mask);
      high.add(k.binary("ashr", input, 32), mask);
    },
    total: () => k.add(k.shl(widen(high), 32), widen(low)),
  };
}

/** Strings have none: each row goes straight to the state. */
export function accumulatorFor(k: Builder, fold: Fold, lanes: number): Accumulator | undefined {
  if ("when" in fold) return undefined;
  if (fold.op === "addWide") return wideAccumulator(k, magnitudeOf(fold.input.range!), lanes);
  return registerAccumulator(k, MONOIDS[fold.op], lanes);
}

/** The state of no rows. A string has the address 0 until there is one. */
export function identityOf(k: Builder, fold: Fold): Value {
  return "when" in fold ? k.constant("i128", 0) : k.constant(MONOIDS[fold.op].state, MONOIDS[fold.op].identity);
}

export function readState(k: Builder, fold: Fold, state: Value): Value {
  return k.load("when" in fold ? "i128" : MONOIDS[fold.op].state, state);
}

function improveString(k: Builder, fold: Fold, state: Value, text: Value, keep: (previous: Value) => Value): void {
  const current = k.load("i128", state);
  const [first, second] = fold.op === "minString" ? [text, current] : [current, text];
  const isFirst = k.compare("eq", addressOf(k, current), 0);
  const isBetter = k.branch(
    isFirst,
    () => isFirst,
    () => k.compare("lt", compareCodePoints(k, first, second), 0),
  );
  k.when(isBetter, () => k.store(state, 0, keep(addressOf(k, current))));
}

/** Merges another partial state, as `readState` or an accumulator gives it. */
export function mergeState(k: Builder, fold: Fold, state: Value, other: Value): void {
  if ("when" in fold) {
    k.when(k.compare("ne", addressOf(k, other), 0), () => improveString(k, fold, state, other, () => other));
  } else {
    k.store(state, 0, k[MONOIDS[fold.op].combine](readState(k, fold, state), other));
  }
}

/** Folds one row in. `inputs` are the values of `exprsOfFold`. */
export function updateState(k: Builder, context: Value, fold: Fold, state: Value, inputs: readonly Value[]): void {
  const input = inputs[0]!;
  if (!("when" in fold)) return mergeState(k, fold, state, k.convert(input, MONOIDS[fold.op].state));
  const keep = (previous: Value): Value => {
    const length = lengthOf(k, input);
    return makeString(k, k.call(runtime("replaceString"), context, addressOf(k, input), length, previous), length);
  };
  k.when(inputs[1]!, () => improveString(k, fold, state, input, keep));
}
