// All threads of the warp or block must reach these calls. `combine` gets the lower threads' value first, so it need
// only be associative. A block's calls start with a barrier, so they may follow each other and stand in loops.
import type { Builder } from "../../ir/kernel/builder.js";
import type { Value } from "../../ir/kernel/nodes.js";
import { barrier, blockThreads, laneIndex, WARP_LANES, warpIndex } from "./grid.js";
import { allocateShared, sharedMemory } from "./memory.js";
import { ballot, countLanes, rankAmong, shuffle } from "./warp.js";

export type Combine = (lower: Value, higher: Value) => Value;

export interface Scan {
  /** Of the threads below this one. */
  readonly before: Value;
  readonly total: Value;
}

const DISTANCES = [1, 2, 4, 8, 16];

/** Gives each lane the combination of the lanes up to and including it. */
export function warpScan(k: Builder, value: Value, combine: Combine = k.add): Value {
  return DISTANCES.reduce((own, distance) => {
    const lower = shuffle(k, "up", own, distance);
    return k.select(k.compare("le", distance, laneIndex(k)), combine(lower, own), own);
  }, value);
}

/** Gives every lane the combination of all. */
export function warpReduce(k: Builder, value: Value, combine: Combine = k.add): Value {
  const first = DISTANCES.reduce((own, distance) => combine(own, shuffle(k, "down", own, distance)), value);
  return shuffle(k, "index", first, 0);
}

/** Combines the totals that the last lane of each warp has. `before` is arbitrary in the first warp. */
function acrossWarps(k: Builder, warpTotal: Value, combine: Combine): Scan {
  const { scalar } = warpTotal.type;
  const stored = scalar === "i1" ? "i8" : scalar;
  const totals = allocateShared(k, "warpTotals", 16 * WARP_LANES);
  const read = (warp: Value | number): Value => k.convert(sharedMemory.load(k, stored, totals, warp), scalar);
  barrier(k);
  k.when(k.compare("eq", laneIndex(k), WARP_LANES - 1), () =>
    sharedMemory.store(k, totals, warpIndex(k), k.convertUnsigned(warpTotal, stored)),
  );
  barrier(k);
  const total = k.variable(read(0));
  const before = k.variable(k.get(total));
  k.range(1, k.lshr(blockThreads(k), Math.log2(WARP_LANES)), 1, (warp) => {
    k.set(before, k.select(k.compare("eq", warp, warpIndex(k)), k.get(total), k.get(before)));
    k.set(total, combine(k.get(total), read(warp)));
  });
  return { before: k.get(before), total: k.get(total) };
}

/** Gives every thread of the block the combination of all. */
export function blockReduce(k: Builder, value: Value, combine: Combine = k.add): Value {
  return acrossWarps(k, warpScan(k, value, combine), combine).total;
}

function sumAcrossWarps(k: Builder, inWarp: Scan): Scan {
  const { before, total } = acrossWarps(k, inWarp.total, k.add);
  return { before: k.add(k.select(k.compare("eq", warpIndex(k), 0), 0, before), inWarp.before), total };
}

/** Sums of integers, in the order of the block's threads. */
export function blockScan(k: Builder, value: Value): Scan {
  const total = warpScan(k, value);
  return sumAcrossWarps(k, { before: k.sub(total, value), total });
}

/** Counts the threads for which `test` holds, with one vote in place of a warp's scan. */
export function blockRank(k: Builder, test: Value): Scan {
  const lanes = ballot(k, test);
  return sumAcrossWarps(k, { before: rankAmong(k, lanes), total: countLanes(k, lanes) });
}
