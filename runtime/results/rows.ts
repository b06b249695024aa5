import type { Batch } from "../contract/buffers.js";
import type { Field } from "../contract/column-type.js";
import { FuseqError } from "../errors.js";
import { DAY_MILLISECONDS, formatDay, MAX_DATE_DAYS } from "../values/days.js";
import { quote } from "../values/describe.js";
import { readCells } from "./cells.js";

type Row = Record<string, unknown>;

/** Rows are filled a column at a time, so this many of them should stay in the cache. */
const ROWS_AT_ONCE = 512;

const blankRows = new WeakMap<readonly Field[], Row>();

/** Copies of this have their final shape at once, and own every name, even `__proto__`. */
function blankRow(fields: readonly Field[]): Row {
  let blank = blankRows.get(fields);
  if (blank === undefined) {
    // JSON.parse keeps the properties inside the object, which makes copies quick and small.
    blank = JSON.parse(`{${fields.map(({ name }) => `${JSON.stringify(name)}:null`).join()}}`) as Row;
    blankRows.set(fields, blank);
  }
  return blank;
}

/** Adds the rows from `start` up to `end` to `target` as plain objects. */
export function appendRows(target: object[], fields: readonly Field[], batch: Batch, start: number, end: number): void {
  const blank = blankRow(fields);
  const rows = target as Row[];
  for (let first = start; first < end; first += ROWS_AT_ONCE) {
    const count = Math.min(ROWS_AT_ONCE, end - first);
    const base = rows.length;
    for (let i = 0; i < count; i++) rows.push({ ...blank });
    for (let index = 0; index < fields.length; index++) {
      const { name, type } = fields[index]!;
      const cells = readCells(batch.columns[index]!, type.kind, first, first + count);
      if (type.kind === "date") {
        for (let i = 0; i < count; i++) rows[base + i]![name] = toDate(cells[i] as number | null, name);
      } else {
        for (let i = 0; i < count; i++) rows[base + i]![name] = cells[i];
      }
    }
  }
}

function toDate(days: number | null, column: string): Date | null {
  if (days === null) return null;
  if (Math.abs(days) <= MAX_DATE_DAYS) return new Date(days * DAY_MILLISECONDS);
  throw new FuseqError(
    "FUSEQ_RESULT",
    `Result column ${quote(column)} holds ${formatDay(days)}, which is outside the range of a Date. ` +
      "Use run() or stream(), whose results keep day numbers.",
  );
}
