// Every lane of `mask` must reach the same call with the same mask. A mask is an `i64` with lane 0 in bit 0.
import type { Builder, Operand } from "../../ir/kernel/builder.js";
import type { ShuffleMode } from "../../ir/kernel/gpu.js";
import type { Value } from "../../ir/kernel/nodes.js";
import { laneIndex } from "./grid.js";

export const ALL_LANES = 0xffffffff;

const narrow = (k: Builder, operand: Operand): Value => k.convert(k.i64(operand), "i32");

/**
 * Another lane's value, of any scalar type: that of lane `by`, or of the lane `by` below ("up") or above ("down"), or
 * of this one's index xor `by`. Where there is no such lane, it is the lane's own.
 */
export function shuffle(k: Builder, which: ShuffleMode, value: Value, by: Operand, mask: Operand = ALL_LANES): Value {
  const { scalar } = value.type;
  const move = (part: Value): Value => shuffle(k, which, part, by, mask);
  if (scalar === "i32") return k.gpu({ op: "shuffle", which }, [narrow(k, mask), value, narrow(k, by)], "i32");
  if (scalar === "f32" || scalar === "f64")
    return k.bitcast(move(k.bitcast(value, scalar === "f32" ? "i32" : "i64")), scalar);
  if (scalar !== "i64" && scalar !== "i128") return k.convert(move(k.convertUnsigned(value, "i32")), scalar);
  const [half, bits] = scalar === "i64" ? (["i32", 32] as const) : (["i64", 64] as const);
  const moveHalf = (part: Value): Value => k.convertUnsigned(move(k.convert(part, half)), scalar);
  return k.or(moveHalf(value), k.shl(moveHalf(k.lshr(value, bits)), bits));
}

/** The lanes for which `test` holds. */
export function ballot(k: Builder, test: Value, mask: Operand = ALL_LANES): Value {
  return k.convertUnsigned(k.gpu({ op: "ballot" }, [narrow(k, mask), test], "i32"), "i64");
}

export function anyLane(k: Builder, test: Value, mask: Operand = ALL_LANES): Value {
  return k.compare("ne", ballot(k, test, mask), 0);
}

export function allLanes(k: Builder, test: Value, mask: Operand = ALL_LANES): Value {
  return k.not(anyLane(k, k.not(test), mask));
}

/** The lanes whose `i64` equals this one's. */
export function matchingLanes(k: Builder, value: Value, mask: Operand = ALL_LANES): Value {
  return k.convertUnsigned(k.gpu({ op: "match" }, [narrow(k, mask), value], "i32"), "i64");
}

export function countLanes(k: Builder, lanes: Value): Value {
  return k.convertUnsigned(k.unary("ctpop", narrow(k, lanes)), "i64");
}

/** How many of `lanes` are below this one. */
export function rankAmong(k: Builder, lanes: Value): Value {
  return countLanes(k, k.and(lanes, k.not(k.shl(-1, laneIndex(k)))));
}

/** Waits for the lanes, and orders their memory accesses. */
export function warpBarrier(k: Builder, mask: Operand = ALL_LANES): void {
  k.gpuEffect({ op: "warpBarrier" }, [narrow(k, mask)]);
}
