import { readField, runtime } from "../../ir/lower/abi.js";
import { RecordLayout } from "../../ir/lower/record.js";
import type { SortSink } from "../../ir/pipeline/sinks/sort.js";
import { fieldsOf } from "../../ir/pipeline/traverse.js";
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

/** Writes a record for each row. It starts with the row's position, which settles ties and so keeps the sort stable. */
export function sortSink(stage: Stage, sink: SortSink): SinkCode {
  const layout = new RecordLayout(fieldsOf(sink));
  const stored = [...sink.order, ...sink.payload];
  defineOutput(stage, sink, ({ k }, record, { column }) => layout.read(k, record, column));
  const keys = sink.order.map(({ field, string, descending }) => ({
    offset: layout.offsetOf(field),
    ...(string && { stringOffset: layout.offsetOf(string) }),
    descending,
  }));

  return {
    spec: { kind: "sort", keys, ...layout.spec, ...limitSpec(sink.limit) },
    consume(block) {
      const { frame } = block;
      const { k, context } = frame;
      dropBeyondCutoff(block, sink);
      block.settle();
      const records = k.call(runtime("appendRecords"), context, block.wanted[1]);
      const firstRow = readField(k, context, "Context", "firstRow");
      block.scanRows(
        stored.map(({ value }) => value),
        () => ({
          visit(values, { row, ordinal }) {
            const record = k.add(records, k.mul(ordinal, layout.bytes));
            k.store(record, 0, k.add(firstRow, row));
            stored.forEach(({ field }, index) =>
              layout.write(
                k,
                record,
                field,
                field.type.kind === "string" ? keepString(frame, values[index]!) : values[index]!,
              ),
            );
          },
        }),
      );
    },
  };
}
