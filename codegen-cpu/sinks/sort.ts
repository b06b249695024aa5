import type { Signature } from "../../ir/kernel/nodes.js";
import { readField, runtime } from "../../ir/lower/abi.js";
import { RecordLayout } from "../../ir/lower/record.js";
import type { Stored } from "../../ir/pipeline/nodes.js";
import type { OrderWord, SortSink } from "../../ir/pipeline/sinks/sort.js";
import { fieldsOf } from "../../ir/pipeline/traverse.js";
import type { SortKeySpec } from "../../runtime/contract/manifest.js";
import type { Block } from "../block.js";
import type { Stage } from "../frame.js";
import { defineOutput } from "./emit.js";
import { keepString } from "./record-strings.js";
import { limitSpec, type SinkCode } from "./sink.js";

/** Drops the rows that cannot be among the first, before their other columns are loaded. */
function dropBeyondCutoff(block: Block, { order: [first], limit }: SortSink): void {
  if (!first || limit === undefined) return;
  const { k } = block.frame;
  const cutoff = readField(k, block.frame.state(), "SortState", "cutoff");
  block.narrow([first.value], ([word]) => k.compare("ule", word!, cutoff));
}

export function keySpecs(layout: RecordLayout, order: readonly OrderWord[]): SortKeySpec[] {
  return order.map(({ field, string, descending }) => ({
    offset: layout.offsetOf(field),
    ...(string && { stringOffset: layout.offsetOf(string) }),
    descending,
  }));
}

/** Writes a record for each row. It starts with the row's position, which settles ties and so keeps the sort stable. */
export function writeRecords(block: Block, layout: RecordLayout, stored: readonly Stored[], append: Signature): void {
  const { frame } = block;
  const { k, context } = frame;
  block.settle();
  const records = k.call(append, context, block.wanted[1]);
  const firstRow = readField(k, context, "Context", "firstRow");
  block.scanRows(
    stored.map(({ value }) => value),
    () => ({
      visit(values, { row, ordinal }) {
        const record = k.add(records, k.mul(ordinal, layout.bytes));
        k.store(record, 0, k.add(firstRow, row));
        stored.forEach(({ field }, index) => {
          const value = values[index]!;
          layout.write(k, record, field, field.type.kind === "string" ? keepString(frame, value) : value);
        });
      },
    }),
  );
}

export function sortSink(stage: Stage, sink: SortSink): SinkCode {
  const layout = new RecordLayout(fieldsOf(sink));
  defineOutput(stage, sink, ({ k }, record, { column }) => layout.read(k, record, column));
  return {
    spec: { kind: "sort", keys: keySpecs(layout, sink.order), ...layout.spec, ...limitSpec(sink.limit) },
    consume(block) {
      dropBeyondCutoff(block, sink);
      writeRecords(block, layout, [...sink.order, ...sink.payload], runtime("appendRecords"));
    },
  };
}
