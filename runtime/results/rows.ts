import type { Batch } from "../contract/buffers.js";
import type { Field } from "../contract/column-type.js";
import { appendObjects } from "./values.js";

/** Rows are filled a column at a time, so this many of them should stay in the cache. */
const ROWS_AT_ONCE = 512;

/** Adds the rows from `start` up to `end` to `target` as plain objects. */
export function appendRows(target: object[], fields: readonly Field[], batch: Batch, start: number, end: number): void {
  for (let first = start; first < end; first += ROWS_AT_ONCE)
    appendObjects(target, fields, batch.columns, first, Math.min(first + ROWS_AT_ONCE, end));
}

/** How many values a batch holds, with those that are nested. */
export function cellCount(columns: Batch["columns"]): number {
  return columns.reduce((cells, { length, children }) => cells + length + (children ? cellCount(children) : 0), 0);
}
