import type { ColumnRead } from "../../ir/expr/node.js";
import type { Builder } from "../../ir/kernel/builder.js";
import type { Value } from "../../ir/kernel/nodes.js";
import { runtime } from "../../ir/lower/abi.js";
import type { RecordLayout } from "../../ir/lower/record.js";
import { addressOf, lengthOf, makeString, stringConstant } from "../../ir/lower/string-value.js";
import type { Frame } from "../frame.js";

/** A copy of a string that outlives its batch. */
export function keepString({ k, context }: Frame, text: Value): Value {
  const length = lengthOf(k, text);
  return makeString(k, k.call(runtime("keepString"), context, addressOf(k, text), length), length);
}

/** A string fold that saw no value has the address 0, which must not be read. */
export function readFoldField(k: Builder, layout: RecordLayout, record: Value, { column }: ColumnRead): Value {
  const value = layout.read(k, record, column);
  return column.type.kind === "string"
    ? k.select(k.compare("eq", addressOf(k, value), 0), stringConstant(k, ""), value)
    : value;
}
