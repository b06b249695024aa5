import type { ColumnRead } from "../expr/node.js";
import type { Builder } from "../kernel/builder.js";
import type { Value } from "../kernel/nodes.js";
import type { AggregateSink } from "../pipeline/sinks/aggregate.js";
import type { RecordLayout } from "./record.js";
import { addressOf, makeString, stringConstant } from "./string-value.js";

/** A string fold that saw no value has the address 0, which must not be read. */
export function readFoldField(k: Builder, layout: RecordLayout, record: Value, { column }: ColumnRead): Value {
  const value = layout.read(k, record, column);
  return column.type.kind === "string"
    ? k.select(k.compare("eq", addressOf(k, value), 0), stringConstant(k, ""), value)
    : value;
}

/** A field of a finished group. A short string among its keys lies in its word. */
export function readGroupField(
  k: Builder,
  { strings }: AggregateSink,
  layout: RecordLayout,
  record: Value,
  read: ColumnRead,
): Value {
  const key = strings.find(({ field }) => field === read.column);
  if (!key) return readFoldField(k, layout, record, read);
  const word = layout.read(k, record, key.word);
  const short = makeString(k, layout.addressOf(k, record, key.word), k.lshr(word, 56));
  return k.select(k.compare("lt", word, 0), layout.read(k, record, key.field), short);
}
