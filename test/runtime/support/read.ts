// Reads delivered buffers in plain JavaScript, so that sources can be tested without native code.
import { util } from "apache-arrow";
import { openInput } from "../../../runtime/sources/index.js";
import { RowBatch } from "../../../runtime/sources/row-batch.js";

/** Fields from `{ name: "i32", other: "string?" }`, where "?" means nullable. */
export function fieldsOf(columns) {
  return Object.entries(columns).map(([name, type]) => ({
    name,
    type: { kind: type.replace("?", ""), nullable: type.endsWith("?") },
  }));
}

export function tableSpec(columns, read = Object.keys(columns)) {
  return { name: "data", columns: fieldsOf(columns), reads: read.map((name) => Object.keys(columns).indexOf(name)) };
}

const bit = (bytes, index) => ((bytes[index >> 3] >> (index & 7)) & 1) === 1;
const text = (bytes, start, end) => Buffer.from(bytes.subarray(Number(start), Number(end))).toString();

function storedValue({ layout, values, data, bitOffset }, row) {
  if (layout === "bits") return bit(values, bitOffset + row);
  if (layout === "f16") return util.uint16ToFloat64(values[row]);
  if (layout === "dateMillis") return Number(values[row]) / 86_400_000;
  if (layout === "utf8" || layout === "largeUtf8") return text(data[0], values[row], values[row + 1]);
  if (layout !== "utf8View") return values[row];
  const view = Buffer.from(values.subarray(16 * row, 16 * row + 16));
  const [length, , buffer, start] = [0, 4, 8, 12].map((at) => view.readInt32LE(at));
  return length <= 12 ? text(view, 4, 4 + length) : text(data[buffer], start, start + length);
}

/** The values as stored: 64-bit integers are bigints and dates are day numbers. */
export function columnValues(column) {
  const entries = column.dictionary?.flatMap(columnValues);
  return Array.from({ length: column.length }, (_, row) => {
    if (column.layout === "null" || (column.validity && !bit(column.validity, column.bitOffset + row))) return null;
    return entries ? entries[Number(column.values[row])] : storedValue(column, row);
  });
}

export async function readBatches(input, table) {
  const source = openInput(input, table);
  const batches = [];
  try {
    for (let done = false; !done;) {
      const delivery = await source.next();
      batches.push(...delivery.batches);
      done = delivery.done;
    }
  } finally {
    await source.close();
  }
  return batches;
}

/** The values of each column that is read, by name. */
export async function readColumns(input, columns, read = Object.keys(columns)) {
  const batches = await readBatches(input, tableSpec(columns, read));
  return Object.fromEntries(read.map((name, i) => [name, batches.flatMap((batch) => columnValues(batch.columns[i]))]));
}

export async function failureOf(promise) {
  return promise.then(
    () => Promise.reject(new Error("It did not fail.")),
    (error) => error,
  );
}

/** Row objects as one batch in canonical layout, as results have it. */
export function resultBatch(columns, rows) {
  const batch = new RowBatch(tableSpec(columns), 0, rows.length);
  for (const row of rows) batch.add(row);
  return batch.finish();
}
