// The strings of a table's records.
import type { Builder } from "../../ir/kernel/builder.js";
import type { Value } from "../../ir/kernel/nodes.js";
import { addressOf, lengthOf, makeString } from "../../ir/lower/string-value.js";
import { globalMemory } from "../primitives/index.js";
import { tableField, readTable } from "./structs.js";

export const roomFor = (k: Builder, text: Value): Value => k.and(k.add(lengthOf(k, text), 7), -8);

export function isInHeap(k: Builder, table: Value, text: Value): Value {
  return k.compare("ult", k.sub(addressOf(k, text), readTable(k, table, "heap")), readTable(k, table, "heapBytes"));
}

/** The address of this many bytes, or 0 if there is no room. Not even an empty string may lie at the heap's end. */
export function takeRoom(k: Builder, table: Value, bytes: Value): Value {
  const start = globalMemory.atomic(k, "add", tableField(k, table, "heapUsed"), bytes);
  const fits = k.compare("lt", k.add(start, bytes), readTable(k, table, "heapBytes"));
  k.when(k.not(fits), () => globalMemory.atomic(k, "max", tableField(k, table, "longestRefused"), bytes));
  return k.select(fits, k.add(readTable(k, table, "heap"), start), 0);
}

export function copyString(k: Builder, room: Value, text: Value): Value {
  k.range(0, lengthOf(k, text), 8, (offset) =>
    globalMemory.store(k, k.add(room, offset), 0, k.load("i64", k.add(addressOf(k, text), offset))),
  );
  return makeString(k, room, lengthOf(k, text));
}
