// The aggregate sink. Its native half is in runtime/native/gpu/aggregate.
import type { ColumnRead } from "../../ir/expr/node.js";
import { readGroupField } from "../../ir/lower/aggregate-fields.js";
import { RecordLayout } from "../../ir/lower/record.js";
import type { AggregateSink } from "../../ir/pipeline/sinks/aggregate.js";
import { exprsOfState } from "../../ir/pipeline/sinks/folds.js";
import { fieldsOf } from "../../ir/pipeline/traverse.js";
import { exprsOfChecks } from "../../ir/plan/parts.js";
import { COLLECTION_BITS } from "../../runtime/contract/library/gpu-aggregate.js";
import { needsContext } from "../frame.js";
import { Obstacle } from "../obstacle.js";
import { globalMemory } from "../primitives/index.js";
import type { RowSource } from "../rows.js";
import type { SinkGenerator } from "../sinks/sink.js";
import { AGGREGATE_WORDS, Aggregation, isCollection } from "./aggregation.js";
import { settingsOfCollection } from "./collections.js";
import { groupRows } from "./groups.js";
import { LARGEST_REDUCTION_BYTES, reduceRows } from "./reduction.js";
import { defineEnterRecords, defineKeepStrings } from "./upkeep.js";

function requireFit({ words, folds }: AggregateSink, layout: RecordLayout): void {
  const checks = folds.flatMap((fold) => (fold.op === "state" ? [...fold.step.checks, ...fold.merge.checks] : []));
  if (needsContext([...folds.flatMap(exprsOfState), ...exprsOfChecks(checks)]))
    throw new Obstacle("the init, step or merge of a fold builds strings or arrays, or is recursive");
  if ((words.length === 0 && layout.bytes > LARGEST_REDUCTION_BYTES) || folds.length >= 2 ** COLLECTION_BITS)
    throw new Obstacle("it has too many aggregates for the GPU's shared memory");
}

function recordsOf(sink: AggregateSink, layout: RecordLayout, recordBytes: number): RowSource<"records"> {
  return {
    words: ["records"],
    row: ({ k }, { records }, number) => ({
      has: ({ kind }) => kind === "column",
      read: (node) =>
        globalMemory.aligned(k, () =>
          readGroupField(k, sink, layout, k.add(records, k.mul(number, recordBytes)), node as ColumnRead),
        ),
    }),
  };
}

export const aggregateSink: SinkGenerator<"aggregate"> = (input, sink) => {
  const layout = new RecordLayout(fieldsOf(sink));
  requireFit(sink, layout);
  defineEnterRecords(input.stage.module);
  defineKeepStrings(input.stage.module);
  input.defineKernel("Aggregate", AGGREGATE_WORDS, (frame, words, count) =>
    (sink.words.length > 0 ? groupRows : reduceRows)(new Aggregation(frame, sink, words, count)),
  );
  const hasLock = sink.folds.some(({ op }) => op === "pick" || op === "state");
  const changesStrings = layout.spec.stringOffsets.length > sink.strings.length;
  const collections = sink.folds.filter(isCollection).flatMap((fold) => settingsOfCollection(layout, fold));
  const spec = { kind: "aggregate", settings: [Number(hasLock), Number(changesStrings), ...collections] };
  if (sink.folds.some(({ op }) => op === "items"))
    return { spec, drawback: "a list, topK or bottomK would bring every value back from the GPU" };
  // The host finishes the few records of a reduction, and those whose collections it builds.
  if (sink.words.length === 0 || collections.length > 0) return { spec };
  return { spec, records: recordsOf(sink, layout, layout.bytes + (hasLock ? 8 : 0)) };
};
