import { BLOCK_ROWS } from "../../runtime/contract/abi.js";
import { INT64_RANGE, magnitudeOf } from "../expr/range.js";
import type { Builder } from "../kernel/builder.js";
import type { ReduceOp, Scalar, Value } from "../kernel/nodes.js";
import type { NumberFold, NumberFoldOp } from "../pipeline/sinks/folds.js";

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

export function accumulatorFor(k: Builder, fold: NumberFold, lanes: number): Accumulator {
  if (fold.op === "addWide") return wideAccumulator(k, magnitudeOf(fold.input.range!), lanes);
  return registerAccumulator(k, MONOIDS[fold.op], lanes);
}

/** The state of no rows. */
export function identityOf(k: Builder, { op }: NumberFold): Value {
  return k.constant(MONOIDS[op].state, MONOIDS[op].identity);
}

export function readState(k: Builder, { op }: NumberFold, state: Value): Value {
  return k.load(MONOIDS[op].state, state);
}

/** A state with a row's input folded in, or another partial state as `readState` or an accumulator gives it. */
export function combineStates(k: Builder, { op }: NumberFold, state: Value, other: Value): Value {
  return k[MONOIDS[op].combine](state, k.convert(other, MONOIDS[op].state));
}

/** The same for a state in memory. */
export function mergeState(k: Builder, fold: NumberFold, state: Value, other: Value): void {
  k.store(state, 0, combineStates(k, fold, readState(k, fold, state), other));
}

/** Each step can be undone, so different words never share a hash. */
export function sketchHashOf(k: Builder, word: Value): Value {
  const spread = (value: Value): Value => k.xor(value, k.lshr(value, 32));
  const stir = (value: Value): Value => k.mul(spread(value), 0xd134_2543_de82_ef95n);
  return spread(stir(stir(stir(k.add(word, 0x9e37_79b9_7f4a_7c15n)))));
}
