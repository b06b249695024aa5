// The kernels of compaction that are the same for all rows, so a module has them once: see collect.ts.
import type { Builder, ModuleBuilder } from "../../ir/kernel/builder.js";
import { SCALAR_BITS, type Value } from "../../ir/kernel/nodes.js";
import { addressOf, lengthOf, makeString } from "../../ir/lower/string-value.js";
import {
  GATHER_BYTES,
  GATHER_FROM,
  GATHER_SUMS,
  GATHER_TO,
  GATHER_WIDTH,
  GATHER_WORDS,
  TILE_ROWS,
} from "../../runtime/contract/library/gpu.js";
import {
  ballot,
  blockIndex,
  blockScan,
  defineKernel,
  globalMemory,
  gridBlocks,
  laneIndex,
  shuffle,
  threadIndex,
  WARP_LANES,
} from "../primitives/index.js";
import { copyBytes } from "../strings.js";

/** A longer string is copied by its whole warp. */
const LONGEST_OWN_COPY = 64;

/** Block `b` replaces series `b` by the sums before each tile, and puts its total after it and in `totals`. */
export function defineSumTiles(module: ModuleBuilder): void {
  defineKernel(module, "SumTiles", ["i64", "i64", "i64"], (k, [sums, tiles, totals]) => {
    const series = k.add(sums, k.mul(k.mul(blockIndex(k), k.add(tiles, 1)), 8));
    const carried = k.variable(0);
    k.range(0, tiles, TILE_ROWS, (first) => {
      const tile = k.add(first, threadIndex(k));
      const isInside = k.compare("lt", tile, tiles);
      const own = k.variable(0);
      k.when(isInside, () => k.set(own, globalMemory.load(k, "i64", series, tile)));
      const { before, total } = blockScan(k, k.get(own));
      k.when(isInside, () => globalMemory.store(k, series, tile, k.add(k.get(carried), before)));
      k.set(carried, k.add(k.get(carried), total));
    });
    k.when(k.compare("eq", threadIndex(k), 0), () => {
      globalMemory.store(k, series, tiles, k.get(carried));
      globalMemory.store(k, totals, blockIndex(k), k.get(carried));
    });
  });
}

/** All lanes of the warp must come here. */
export function copyStrings(k: Builder, target: Value, text: Value): void {
  const isLong = k.compare("lt", LONGEST_OWN_COPY, lengthOf(k, text));
  copyBytes(k, target, addressOf(k, text), k.select(isLong, 0, lengthOf(k, text)));
  const waiting = k.variable(ballot(k, isLong));
  k.loop(({ breakIf }) => {
    const lanes = k.get(waiting);
    breakIf(k.compare("eq", lanes, 0));
    const of = (value: Value): Value => shuffle(k, "index", value, k.unary("cttz", lanes));
    copyBytes(k, of(target), of(addressOf(k, text)), of(lengthOf(k, text)), laneIndex(k), WARP_LANES);
    k.set(waiting, k.and(lanes, k.sub(lanes, 1)));
  });
}

/** Moves each tile's rows to their places in all the arrays of a table. */
export function defineGather(module: ModuleBuilder): void {
  defineKernel(module, "Gather", ["i64", "i64", "i64", "i64"], (k, [sums, tiles, table, arrays]) => {
    k.range(blockIndex(k), tiles, gridBlocks(k), (tile, { continueIf }) => {
      const [start, end] = [tile, k.add(tile, 1)].map((at) => globalMemory.load(k, "i64", sums, at)) as [Value, Value];
      continueIf(k.compare("eq", start, end));
      const [from, to] = [k.add(k.mul(tile, TILE_ROWS), threadIndex(k)), k.add(start, threadIndex(k))];
      const hasRow = k.compare("lt", to, end);
      k.range(0, arrays, 1, (array) => {
        const field = (which: number): Value =>
          globalMemory.load(k, "i64", table, k.add(k.mul(array, GATHER_WORDS), which));
        const [source, target, width] = [field(GATHER_FROM), field(GATHER_TO), field(GATHER_WIDTH)];
        for (const scalar of ["i8", "i16", "i32", "i64"] as const) {
          k.when(k.and(hasRow, k.compare("eq", width, SCALAR_BITS[scalar] / 8)), () =>
            globalMemory.store(k, target, to, globalMemory.load(k, scalar, source, from)),
          );
        }
        k.when(k.compare("eq", width, SCALAR_BITS.i128 / 8), () => {
          const text = k.variable(makeString(k, source, 0));
          k.when(hasRow, () => k.set(text, globalMemory.load(k, "i128", source, from)));
          const length = lengthOf(k, k.get(text));
          const offset = k.add(globalMemory.load(k, "i64", field(GATHER_SUMS), tile), blockScan(k, length).before);
          k.when(k.compare("eq", to, 0), () => globalMemory.store(k, target, 0, k.constant("i32", 0)));
          k.when(hasRow, () => globalMemory.store(k, target, k.add(to, 1), k.convert(k.add(offset, length), "i32")));
          copyStrings(k, k.add(field(GATHER_BYTES), offset), k.get(text));
        });
      });
    });
  });
}
