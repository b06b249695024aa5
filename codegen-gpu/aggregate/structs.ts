import type { Builder } from "../../ir/kernel/builder.js";
import type { Value } from "../../ir/kernel/nodes.js";
import { STRUCTS } from "../../runtime/contract/library/gpu-aggregate.js";
import { globalMemory } from "../primitives/index.js";

type Structs = typeof STRUCTS;

export function offsetIn<S extends keyof Structs>(struct: S, field: keyof Structs[S] & string): number {
  return 8 * Object.keys(STRUCTS[struct]).indexOf(field);
}

export function tableField(k: Builder, table: Value, field: keyof Structs["DeviceTable"]): Value {
  return k.add(table, offsetIn("DeviceTable", field));
}

export function readTable(k: Builder, table: Value, field: keyof Structs["DeviceTable"]): Value {
  return globalMemory.load(k, "i64", tableField(k, table, field));
}

export function noteField(k: Builder, notes: Value, field: keyof Structs["AggregateNotes"]): Value {
  return k.add(notes, offsetIn("AggregateNotes", field));
}
