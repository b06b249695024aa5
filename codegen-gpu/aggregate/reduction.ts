// An aggregate with no key. Each thread folds its rows in registers, and then warps, blocks and the grid merge theirs.
import type { Value } from "../../ir/kernel/nodes.js";
import { REDUCTION_RECORDS } from "../../runtime/contract/library/gpu-aggregate.js";
import { TILE_ROWS } from "../../runtime/contract/library/gpu.js";
import {
  allocateShared,
  barrier,
  blockIndex,
  laneIndex,
  shuffle,
  threadIndex,
  WARP_LANES,
  warpIndex,
} from "../primitives/index.js";
import type { RowVisitor } from "../rows.js";
import type { Aggregation } from "./aggregation.js";
import { isAtomic, type ByFold, type Site } from "./states.js";
import { indexIn } from "./table.js";

const WARPS = TILE_ROWS / WARP_LANES;

/** The states of all warps must fit shared memory. */
export const LARGEST_REDUCTION_BYTES = (40 << 10) / WARPS;

/** Gives lane 0 the state of its warp. A lane whose part is over merges no more, as a user's merge may throw. */
function mergeWarp({ k, states }: Aggregation, own: ByFold): ByFold {
  const state = states.variable(own);
  k.range(1, Math.log2(WARP_LANES) + 1, 1, (round) => {
    const distance = k.lshr(WARP_LANES, round);
    const other = state.get().map((values) => values.map((value) => shuffle(k, "down", value, distance)));
    k.when(k.compare("lt", laneIndex(k), distance), () => state.set(states.merge(state.get(), other)));
  });
  return state.get();
}

/**
 * The index of the block's record. Blocks would queue for the lock of one, so they spread over several, which differ in
 * their hashes alone. But each would have its own copy of a collection's values.
 */
function findRecord(aggregation: Aggregation): Value {
  const { k, states, collections } = aggregation;
  const isSpread = collections.length === 0 && !states.folds.every(isAtomic);
  const number = k.and(blockIndex(k), isSpread ? REDUCTION_RECORDS - 1 : 0);
  const hash = k.or(k.shl(number, 64 - Math.log2(REDUCTION_RECORDS)), 1);
  return indexIn(k, aggregation.findOrInsert({ hash, words: [], strings: [] }));
}

function mergeBlock(aggregation: Aggregation, own: ByFold): void {
  const { k, states } = aggregation;
  const ofWarp = mergeWarp(aggregation, own);
  const ofWarps = allocateShared(k, "warpStates", WARPS * states.layout.bytes);
  const siteOf = (warp: Value): Site => states.sharedSite(k.add(ofWarps, k.mul(warp, states.layout.bytes)));
  k.when(k.compare("eq", laneIndex(k), 0), () => states.write(siteOf(warpIndex(k)), ofWarp));
  barrier(k);
  k.when(k.compare("eq", threadIndex(k), 0), () => {
    const total = states.variable(ofWarp);
    k.range(1, WARPS, 1, (warp) => total.set(states.merge(total.get(), states.read(siteOf(warp)))));
    states.addState(aggregation.siteOf(findRecord(aggregation)), total.get());
  });
}

export function reduceRows(aggregation: Aggregation): RowVisitor {
  const { k, states } = aggregation;
  const state = states.variable(states.initial);
  // Only collections need the record before the end, and only they can lack room.
  const group = aggregation.collections.length > 0 ? findRecord(aggregation) : undefined;
  return {
    ...(group && { wants: (index) => k.compare("ne", aggregation.markOf(index), 0) }),
    visit: (row) =>
      k.when(row.live, () => {
        const values = aggregation.evaluate(row);
        const step = (): void => state.set(states.step(state.get(), values.folds, row.index));
        if (group) aggregation.fold(row.index, group, values, step);
        else step();
      }),
    end: () => mergeBlock(aggregation, state.get()),
  };
}
