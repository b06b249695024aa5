// Numbers the pairs that a chunk makes with keys that repeat. A thread then takes one pair, not one row, so a hot key
// is shared among all threads, and the pairs can be taken in pieces of any size.
import type { Builder } from "../../ir/kernel/builder.js";
import type { Value } from "../../ir/kernel/nodes.js";
import type { JoinSource } from "../../ir/pipeline/nodes.js";
import { TILE_ROWS } from "../../runtime/contract/library/gpu.js";
import type { GpuStage, Words } from "../frame.js";
import { blockScan, globalMemory, threadIndex, uniformGridStride } from "../primitives/index.js";
import { defineSumTiles } from "../sinks/gather.js";
import { INDEX_WORDS, loadRow, lookUp, storeRow } from "./index-table.js";
import { Sides } from "./sides.js";

/** For each row, where its run starts and the pairs before it in its tile. For each tile, the pairs before it. */
export const PAIR_WORDS = ["probedRows", "starts", "before", "sums"] as const;

const tileOf = (k: Builder, row: Value): Value => k.lshr(row, Math.log2(TILE_ROWS));

export function defineCount(stage: GpuStage, source: JoinSource): void {
  defineSumTiles(stage.module);
  stage.defineKernel("JoinCount", [...INDEX_WORDS, ...PAIR_WORDS], (frame, words) => {
    const { k } = frame;
    const sides = new Sides(frame, source, words);
    uniformGridStride(k, words.probedRows, (row, isInside, first) => {
      const size = k.variable(0);
      k.when(isInside, () => {
        const { start, end } = lookUp(k, sides, words, row);
        storeRow(k, words.starts, row, start);
        k.set(size, k.sub(end, start));
      });
      const { before, total } = blockScan(k, k.get(size));
      k.when(isInside, () => globalMemory.store(k, words.before, row, before));
      k.when(k.compare("eq", threadIndex(k), 0), () => globalMemory.store(k, words.sums, tileOf(k, first), total));
    });
  });
}

/** The probing row of a pair, and the place of its built row. */
export function findPair(
  k: Builder,
  words: Words<(typeof PAIR_WORDS)[number]>,
  pair: Value,
): { row: Value; place: Value } {
  const firstPairOf = (row: Value): Value =>
    k.add(globalMemory.load(k, "i64", words.sums, tileOf(k, row)), globalMemory.load(k, "i64", words.before, row));
  const [low, high] = [k.variable(0), k.variable(words.probedRows)];
  k.loop(({ breakIf }) => {
    const middle = k.lshr(k.add(k.get(low), k.get(high)), 1);
    breakIf(k.compare("eq", middle, k.get(low)));
    const isReached = k.compare("le", firstPairOf(middle), pair);
    k.set(low, k.select(isReached, middle, k.get(low)));
    k.set(high, k.select(isReached, k.get(high), middle));
  });
  const row = k.get(low);
  return { row, place: k.add(loadRow(k, words.starts, row), k.sub(pair, firstPairOf(row))) };
}
