// The kernels that list, measure and move the records of a sort.
import type { Builder } from "../../ir/kernel/builder.js";
import type { Value } from "../../ir/kernel/nodes.js";
import type { RecordLayout } from "../../ir/lower/record.js";
import { makeString } from "../../ir/lower/string-value.js";
import { SORT_COUNTED_BYTES } from "../../runtime/contract/library/gpu-sort.js";
import type { GpuStage } from "../frame.js";
import {
  globalMemory,
  gridStride,
  laneIndex,
  shuffle,
  uniformGridStride,
  WARP_LANES,
  warpReduce,
  warpScan,
} from "../primitives/index.js";
import { copyStrings } from "./gather.js";

export function recordOfEntry(k: Builder, entries: Value, index: Value): Value {
  return globalMemory.load(k, "i64", entries, k.add(k.mul(index, 2), 1));
}

/** Adds an amount that all lanes agree on to a counter, with one atomic, and gives them all its old value. */
export function takeForWarp(k: Builder, counters: Value, counter: number, amount: Value): Value {
  const old = k.branch(
    k.and(k.compare("eq", laneIndex(k), 0), k.compare("ne", amount, 0)),
    () => globalMemory.atomic(k, "add", k.add(counters, 8 * counter), amount),
    () => k.i64(0),
  );
  return shuffle(k, "index", old, 0);
}

/** All lanes of the warp must come here. */
export function countBytes(k: Builder, counters: Value, bytes: Value): void {
  takeForWarp(k, counters, SORT_COUNTED_BYTES, warpReduce(k, bytes));
}

/** Copies records to `target`, in the order of `entries` or else from `records`, and their strings to behind them. */
function definePack(stage: GpuStage, { spec: { recordBytes, stringOffsets } }: RecordLayout): void {
  const recordWords = recordBytes / 8;
  stage.defineKernel(
    "Pack",
    ["entries", "records", "count", "target", "counters"],
    ({ k }, { entries, records, count, target, counters }) =>
      // A thread takes a word, so that a warp writes whole lines.
      uniformGridStride(k, k.mul(count, recordWords), (index, isInside) => {
        const at = k.select(isInside, index, 0);
        const [number, word] = [k.binary("div", at, recordWords), k.binary("rem", at, recordWords)];
        const record = k.branch(
          k.compare("eq", entries, 0),
          () => k.add(records, k.mul(number, recordBytes)),
          () => recordOfEntry(k, entries, number),
        );
        let value = globalMemory.load(k, "i64", record, word);
        if (stringOffsets.length > 0) {
          const isAddress = k.and(
            isInside,
            stringOffsets.map((offset) => k.compare("eq", word, offset / 8)).reduce((a, b) => k.or(a, b)),
          );
          const length = k.branch(
            isAddress,
            () => globalMemory.load(k, "i64", record, k.add(word, 1)),
            () => k.i64(0),
          );
          const end = warpScan(k, length);
          const taken = takeForWarp(k, counters, SORT_COUNTED_BYTES, shuffle(k, "index", end, WARP_LANES - 1));
          const copy = k.add(k.add(target, k.mul(count, recordBytes)), k.add(taken, k.sub(end, length)));
          copyStrings(k, copy, makeString(k, value, length));
          value = k.select(isAddress, copy, value);
        }
        k.when(isInside, () => globalMemory.store(k, target, index, value));
      }),
  );
}

/** `keyOffset` is that of a record's first key word. */
export function defineRecordKernels(stage: GpuStage, layout: RecordLayout, keyOffset: number): void {
  const { recordBytes, stringOffsets } = layout.spec;
  definePack(stage, layout);
  stage.defineKernel("ListRecords", ["records", "count", "entries"], ({ k }, { records, count, entries }) =>
    gridStride(k, count, (index) => {
      const record = k.add(records, k.mul(index, recordBytes));
      globalMemory.store(k, entries, index, makeString(k, globalMemory.load(k, "i64", record, keyOffset / 8), record));
    }),
  );
  if (stringOffsets.length === 0) return;
  stage.defineKernel("MeasureStrings", ["entries", "count", "counters"], ({ k }, { entries, count, counters }) => {
    const bytes = k.variable(0);
    gridStride(k, count, (index) => {
      const record = recordOfEntry(k, entries, index);
      for (const offset of stringOffsets)
        k.set(bytes, k.add(k.get(bytes), globalMemory.load(k, "i64", record, offset / 8 + 1)));
    });
    countBytes(k, counters, k.get(bytes));
  });
}
