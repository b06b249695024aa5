// Each row becomes a record, in any order: it starts with the row's position, which settles ties. The host's half is in
// runtime/native/gpu/sort.
import { readColumn } from "../../ir/expr/build.js";
import type { ColumnRead, Expr } from "../../ir/expr/node.js";
import type { Builder } from "../../ir/kernel/builder.js";
import type { Value } from "../../ir/kernel/nodes.js";
import { RecordLayout } from "../../ir/lower/record.js";
import { lengthOf } from "../../ir/lower/string-value.js";
import type { SortSink } from "../../ir/pipeline/sinks/sort.js";
import { fieldsOf } from "../../ir/pipeline/traverse.js";
import { SORT_COUNTED_RECORDS } from "../../runtime/contract/library/gpu-sort.js";
import { ballot, countLanes, globalMemory, rankAmong } from "../primitives/index.js";
import type { Pass, Row, RowSource } from "../rows.js";
import type { SinkGenerator } from "./sink.js";
import { defineMergeSort } from "./sort-merge.js";
import { countBytes, defineRecordKernels, recordOfEntry, takeForWarp } from "./sort-records.js";

/** Under a limit, a row that cannot be among the first is dropped before its other columns are loaded. */
function isKept(k: Builder, row: Row, { order: [first], limit }: SortSink, cutoff: Value): Value {
  if (!first || limit === undefined) return row.live;
  return k.branch(
    row.live,
    () => k.compare("ule", row.evaluate([first.value])[0]!, cutoff),
    () => row.live,
  );
}

/** The strings of these records stay where the rows have them. */
function defineAppend(input: Pass, sink: SortSink, layout: RecordLayout, position: Expr): void {
  const stored = [...sink.order, ...sink.payload];
  input.defineKernel("Append", ["records", "counters", "cutoff"], ({ k }, { records, counters, cutoff }) => {
    const bytes = k.variable(0);
    return {
      visit(row) {
        const stays = isKept(k, row, sink, cutoff);
        const lanes = ballot(k, stays);
        const first = takeForWarp(k, counters, SORT_COUNTED_RECORDS, countLanes(k, lanes));
        k.when(stays, () => {
          const record = k.add(records, k.mul(k.add(first, rankAmong(k, lanes)), layout.bytes));
          const [place, ...values] = row.evaluate([position, ...stored.map(({ value }) => value)]);
          globalMemory.store(k, record, 0, place!);
          stored.forEach(({ field }, at) => {
            globalMemory.aligned(k, () => layout.write(k, record, field, values[at]!));
            if (field.type.kind === "string") k.set(bytes, k.add(k.get(bytes), lengthOf(k, values[at]!)));
          });
        });
      },
      end() {
        if (layout.spec.stringOffsets.length > 0) countBytes(k, counters, k.get(bytes));
      },
    };
  });
}

function sortedRecords(layout: RecordLayout): RowSource<"entries"> {
  return {
    words: ["entries"],
    row: ({ k }, { entries }, number) => ({
      has: ({ kind }) => kind === "column",
      read: (node) =>
        globalMemory.aligned(k, () => layout.read(k, recordOfEntry(k, entries, number), (node as ColumnRead).column)),
    }),
  };
}

export const sortSink: SinkGenerator<"sort"> = (input, sink, { source }) => {
  const layout = new RecordLayout(fieldsOf(sink));
  defineAppend(input, sink, layout, readColumn(source.position));
  defineRecordKernels(input.stage, layout, sink.order[0] ? layout.offsetOf(sink.order[0].field) : 0);
  defineMergeSort(input.stage, layout, sink.order);
  return { spec: { kind: "sort", settings: [] }, records: sortedRecords(layout) };
};
