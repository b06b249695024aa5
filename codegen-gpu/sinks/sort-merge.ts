// A merge sort of entries. Every merge is cut into equal shares by its merge path, whatever the keys are: among blocks
// in global memory, and among a block's threads in shared memory. Records are read only where first words tie.
import type { Builder, Operand } from "../../ir/kernel/builder.js";
import type { Signature, Value } from "../../ir/kernel/nodes.js";
import type { RecordLayout } from "../../ir/lower/record.js";
import { compareCodePoints } from "../../ir/lower/string-compare.js";
import { addressOf, lengthOf } from "../../ir/lower/string-value.js";
import type { OrderWord } from "../../ir/pipeline/sinks/sort.js";
import { SHORT_STRING_BYTES } from "../../runtime/contract/abi.js";
import { SORT_ENTRY_BYTES, SORT_TILE_ENTRIES } from "../../runtime/contract/library/gpu-sort.js";
import { TILE_ROWS } from "../../runtime/contract/library/gpu.js";
import type { GpuStage, Words } from "../frame.js";
import {
  allocateShared,
  barrier,
  blockIndex,
  blockStride,
  globalMemory,
  gridBlocks,
  sharedMemory,
  threadIndex,
  type Memory,
} from "../primitives/index.js";

const THREAD_ENTRIES = SORT_TILE_ENTRIES / TILE_ROWS;
const MERGE_WORDS = ["from", "to", "count", "width", "kept"] as const;
/** The low byte of a string's word when more bytes follow: see `sortWordOf`. */
const MORE_FOLLOWS = SHORT_STRING_BYTES + 2;

/** Entries in order. */
interface Run {
  readonly entries: Value;
  readonly count: Value;
}

/** Whether a record comes before another that has the same first word. */
function defineTieBreak(stage: GpuStage, layout: RecordLayout, order: readonly OrderWord[]): Signature {
  const signature: Signature = { name: `isBefore${stage.index}`, parameters: ["i64", "i64"], result: "i1" };
  return stage.module.define(signature, false, (k, [a, b]) => {
    const both = (scalar: "i64" | "i128", offset: number): [Value, Value] => [
      globalMemory.load(k, scalar, k.add(a, offset)),
      globalMemory.load(k, scalar, k.add(b, offset)),
    ];
    order.forEach(({ field, string, descending }, at) => {
      const [x, y] = both("i64", layout.offsetOf(field));
      if (at > 0) k.when(k.compare("ne", x, y), () => k.return(k.compare("ult", x, y)));
      if (!string) return;
      k.when(k.compare("eq", k.and(descending ? k.not(x) : x, 0xff), MORE_FOLLOWS), () => {
        const sign = compareCodePoints(k, ...both("i128", layout.offsetOf(string)));
        k.when(k.compare("ne", sign, 0), () =>
          k.return(descending ? k.compare("lt", 0, sign) : k.compare("lt", sign, 0)),
        );
      });
    });
    return k.compare("lt", ...both("i64", 0));
  });
}

class Merger {
  /** Two tiles of shared memory. */
  readonly tiles: readonly [Value, Value];

  constructor(
    private readonly k: Builder,
    private readonly tieBreak: Signature,
  ) {
    const tile = (name: string): Value => allocateShared(k, name, SORT_TILE_ENTRIES * SORT_ENTRY_BYTES);
    this.tiles = [tile("sortTile"), tile("mergedTile")];
  }

  at(entries: Value, index: Operand): Value {
    return this.k.add(entries, this.k.mul(index, SORT_ENTRY_BYTES));
  }

  /** The two runs of at most `width` entries that start at `first`, among `count`. Each is cut to `most`. */
  pairAt(entries: Value, count: Value, first: Value, width: Value, most: Value = width): [Run, Run] {
    const { k } = this;
    const runAt = (start: Value): Run => ({
      entries: this.at(entries, start),
      count: k.min(k.max(k.sub(count, start), 0), most),
    });
    return [runAt(first), runAt(k.add(first, width))];
  }

  /** How many of the first `rank` entries of a merge come from `a`. */
  split(memory: Memory, a: Run, b: Run, rank: Value): Value {
    const { k } = this;
    const [low, high] = [k.variable(k.max(k.sub(rank, b.count), 0)), k.variable(k.min(rank, a.count))];
    k.loop(({ breakIf }) => {
      breakIf(k.compare("le", k.get(high), k.get(low)));
      const middle = k.lshr(k.add(k.get(low), k.get(high)), 1);
      const rival = memory.load(k, "i128", b.entries, k.sub(k.sub(rank, middle), 1));
      const takesFewer = this.isBefore(rival, memory.load(k, "i128", a.entries, middle));
      k.set(high, k.select(takesFewer, middle, k.get(high)));
      k.set(low, k.select(takesFewer, k.get(low), k.add(middle, 1)));
    });
    return k.get(low);
  }

  /** Writes the entries of a merge from `start` to `end`, as far as it has them. All is in shared memory. */
  mergeShare(a: Run, b: Run, start: Value, end: Value, target: Value): void {
    const { k } = this;
    const taken = k.variable(this.split(sharedMemory, a, b, start));
    k.range(start, k.min(end, k.add(a.count, b.count)), 1, (rank) => {
      const [inA, inB] = [k.get(taken), k.sub(rank, k.get(taken))];
      const [hasA, hasB] = [k.compare("lt", inA, a.count), k.compare("lt", inB, b.count)];
      const read = (address: Value): Value => sharedMemory.load(k, "i128", address);
      const [nextA, nextB] = [this.at(a.entries, inA), this.at(b.entries, inB)];
      const takesB = k.branch(
        k.and(hasA, hasB),
        () => this.isBefore(read(nextB), read(nextA)),
        () => hasB,
      );
      sharedMemory.store(k, target, rank, read(k.select(takesB, nextB, nextA)));
      k.set(taken, k.select(takesB, inA, k.add(inA, 1)));
    });
  }

  /** The block copies entries, a word for each thread. */
  copy(into: Memory, target: Value, from: Memory, { entries, count }: Run): void {
    const { k } = this;
    blockStride(k, k.mul(count, SORT_ENTRY_BYTES / 8), (word) =>
      into.store(k, target, word, from.load(k, "i64", entries, word)),
    );
  }

  private isBefore(a: Value, b: Value): Value {
    const { k } = this;
    const [x, y] = [addressOf(k, a), addressOf(k, b)];
    return k.branch(
      k.compare("eq", x, y),
      () => k.call(this.tieBreak, lengthOf(k, a), lengthOf(k, b)),
      () => k.compare("ult", x, y),
    );
  }
}

function forEachTile(k: Builder, count: Value, body: (first: Value) => void): void {
  k.range(k.mul(blockIndex(k), SORT_TILE_ENTRIES), count, k.mul(gridBlocks(k), SORT_TILE_ENTRIES), body);
}

const startOfPair = (k: Builder, index: Value, width: Value): Value => k.and(index, k.mul(width, -2));

/** Sorts each tile in its place. */
function sortTiles(k: Builder, merger: Merger, entries: Value, total: Value): void {
  forEachTile(k, total, (first) => {
    const tile = { entries: merger.at(entries, first), count: k.min(k.sub(total, first), SORT_TILE_ENTRIES) };
    const [from, to, width] = [k.variable(merger.tiles[0]), k.variable(merger.tiles[1]), k.variable(1)];
    merger.copy(sharedMemory, k.get(from), globalMemory, tile);
    k.loop(({ breakIf }) => {
      const [source, target, size] = [k.get(from), k.get(to), k.get(width)];
      barrier(k);
      breakIf(k.compare("le", tile.count, size));
      const own = k.mul(threadIndex(k), THREAD_ENTRIES);
      const share = k.min(k.mul(size, 2), THREAD_ENTRIES);
      k.range(own, k.min(k.add(own, THREAD_ENTRIES), tile.count), share, (start) => {
        const pair = startOfPair(k, start, size);
        const rank = k.sub(start, pair);
        merger.mergeShare(
          ...merger.pairAt(source, tile.count, pair, size),
          rank,
          k.add(rank, share),
          merger.at(target, pair),
        );
      });
      k.set(from, target);
      k.set(to, source);
      k.set(width, k.mul(size, 2));
    });
    merger.copy(globalMemory, tile.entries, sharedMemory, { entries: k.get(from), count: tile.count });
    barrier(k);
  });
}

/** Merges pairs of runs of `width` entries, which is a power of two. Only the first `kept` of any run are made. */
function mergeRuns(
  k: Builder,
  merger: Merger,
  { from, to, count, width, kept }: Words<(typeof MERGE_WORDS)[number]>,
): void {
  const splits = allocateShared(k, "mergeSplits", 16);
  const [loaded, merged] = merger.tiles;
  forEachTile(k, count, (first) => {
    const pair = startOfPair(k, first, width);
    const [a, b] = merger.pairAt(from, count, pair, width, k.min(width, kept));
    const start = k.sub(first, pair);
    const size = k.min(k.sub(k.min(k.add(a.count, b.count), kept), start), SORT_TILE_ENTRIES);
    k.when(k.compare("lt", 0, size), () => {
      blockStride(k, 2, (side) =>
        sharedMemory.store(k, splits, side, merger.split(globalMemory, a, b, k.add(start, k.mul(side, size)))),
      );
      barrier(k);
      const skipped = sharedMemory.load(k, "i64", splits, 0);
      const left = { entries: loaded, count: k.sub(sharedMemory.load(k, "i64", splits, 1), skipped) };
      const right = { entries: merger.at(loaded, left.count), count: k.sub(size, left.count) };
      merger.copy(sharedMemory, left.entries, globalMemory, { ...left, entries: merger.at(a.entries, skipped) });
      merger.copy(sharedMemory, right.entries, globalMemory, {
        ...right,
        entries: merger.at(b.entries, k.sub(start, skipped)),
      });
      barrier(k);
      const own = k.mul(threadIndex(k), THREAD_ENTRIES);
      k.when(k.compare("lt", own, size), () => merger.mergeShare(left, right, own, k.add(own, THREAD_ENTRIES), merged));
      barrier(k);
      merger.copy(globalMemory, merger.at(to, first), sharedMemory, { entries: merged, count: size });
    });
  });
}

/** As many as the shared memory of the smallest multiprocessor holds. Left to aim for three, ptxas spills. */
const RESIDENT_BLOCKS = 2;

export function defineMergeSort(stage: GpuStage, layout: RecordLayout, order: readonly OrderWord[]): void {
  const tieBreak = defineTieBreak(stage, layout, order);
  stage.defineKernel(
    "SortTiles",
    ["entries", "count"],
    ({ k }, { entries, count }) => sortTiles(k, new Merger(k, tieBreak), entries, count),
    TILE_ROWS,
    RESIDENT_BLOCKS,
  );
  stage.defineKernel("MergeRuns", MERGE_WORDS, ({ k }, words) => mergeRuns(k, new Merger(k, tieBreak), words));
}
