import type { ColumnBuffers } from "../contract/buffers.js";
import type { ColumnType, Field, TimeUnit } from "../contract/column-type.js";
import { FuseqError } from "../errors.js";
import { DAY_MILLISECONDS, formatDay, MAX_DATE_DAYS } from "../values/days.js";
import { formatDecimal } from "../values/decimals.js";
import { quote } from "../values/describe.js";
import { bitAt } from "../values/layouts.js";
import { formatTime, UNIT_NANOSECONDS } from "../values/times.js";
import { readCells } from "./cells.js";

type Row = Record<string, unknown>;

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

/** Adds rows to `target` as plain objects. `outer` is the result column that they are structs of, if any. */
export function appendObjects(
  target: object[],
  fields: readonly Field[],
  columns: readonly ColumnBuffers[],
  start: number,
  end: number,
  outer?: string,
): void {
  const blank = blankRow(fields);
  const rows = target as Row[];
  const base = rows.length;
  for (let row = start; row < end; row++) rows.push({ ...blank });
  for (let index = 0; index < fields.length; index++) {
    const { name, type } = fields[index]!;
    const values = readValues(columns[index]!, type, start, end, outer ?? name);
    for (let i = 0; i < values.length; i++) rows[base + i]![name] = values[i];
  }
}

/** Some rows of the result column `name`, or of one nested in it, as `rows()` gives them. */
export function readValues(
  column: ColumnBuffers,
  type: ColumnType,
  start: number,
  end: number,
  name: string,
): unknown[] {
  if (start === end) return [];
  if (type.logical === undefined && type.kind !== "date") return readCells(column, type.kind, start, end);
  const { validity, bitOffset } = column;
  const read = readerOf(column, type, start, end, name);
  const values: unknown[] = [];
  for (let row = start; row < end; row++) values.push(!validity || bitAt(validity, bitOffset + row) ? read(row) : null);
  return values;
}

function readerOf(
  { values, data, children = [] }: ColumnBuffers,
  { logical }: ColumnType,
  start: number,
  end: number,
  name: string,
): (row: number) => unknown {
  const narrow = values as Int32Array;
  const wide = values as BigInt64Array;
  switch (logical?.name) {
    case undefined:
      return (row) => dayToDate(narrow[row]!, name);
    case "timestamp":
      return (row) => instantToDate(wide[row]!, logical.unit, name);
    case "time":
      return (row) => formatTime(Number(wide[row]));
    case "duration":
      return (row) => wide[row];
    case "decimal": {
      const halves = new BigInt64Array(values.buffer, values.byteOffset, 2 * end);
      return (row) =>
        formatDecimal((halves[2 * row + 1]! << 64n) | BigInt.asUintN(64, halves[2 * row]!), logical.scale);
    }
    case "binary":
      return (row) => data![0]!.slice(narrow[row], narrow[row + 1]);
    case "struct": {
      const objects: object[] = [];
      appendObjects(objects, logical.fields, children, start, end, name);
      return (row) => objects[row - start];
    }
    case "list":
    case "array": {
      const offsetOf = (row: number): number => (logical.name === "array" ? row * logical.length : narrow[row]!);
      const first = offsetOf(start);
      const elements = readValues(children[0]!, logical.element, first, offsetOf(end), name);
      return (row) => elements.slice(offsetOf(row) - first, offsetOf(row + 1) - first);
    }
  }
}

function dayToDate(days: number, column: string): Date {
  if (Math.abs(days) <= MAX_DATE_DAYS) return new Date(days * DAY_MILLISECONDS);
  throw outOfRange(column, formatDay(days), "day numbers");
}

function instantToDate(units: bigint, unit: TimeUnit, column: string): Date {
  const nanoseconds = units * UNIT_NANOSECONDS[unit];
  const milliseconds = Number(nanoseconds / UNIT_NANOSECONDS.ms) - Number(nanoseconds % UNIT_NANOSECONDS.ms < 0n);
  if (Math.abs(milliseconds) <= MAX_DATE_DAYS * DAY_MILLISECONDS) return new Date(milliseconds);
  throw outOfRange(column, `${units} ${unit} since 1970`, "the count");
}

function outOfRange(column: string, value: string, kept: string): FuseqError {
  return new FuseqError(
    "FUSEQ_RESULT",
    `Result column ${quote(column)} holds ${value}, which is outside the range of a Date. ` +
      `Use run() or stream(), whose results keep ${kept}.`,
  );
}
