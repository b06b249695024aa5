// Other engines' readers, giving values as they are stored.
import { readFileSync } from "node:fs";
import { DuckDBInstance } from "@duckdb/node-api";
import { DataType, tableFromIPC } from "apache-arrow";

const connection = await (await DuckDBInstance.create(":memory:", { threads: "1" })).connect();

const mapValues = (object, convert) =>
  Object.fromEntries(Object.entries(object).map(([name, value]) => [name, convert(value)]));

function stored(value) {
  if (typeof value !== "object" || value === null) return value;
  if (value.items) return value.items.map(stored);
  if (value.entries) return mapValues(value.entries, stored);
  if (value.bytes) return new Uint8Array(value.bytes);
  return value.days ?? value.nanos ?? value.micros ?? value.value;
}

export async function duck(sql) {
  return (await connection.runAndReadAll(sql)).getRowObjects().map((row) => mapValues(row, stored));
}

/** Its getters would round timestamps, so numbers come straight from the buffers. */
function arrowValue(vector, index) {
  const { type } = vector;
  if (!vector.isValid(index)) return null;
  const all = (items) => Array.from({ length: items.length }, (_, item) => arrowValue(items, item));
  if (DataType.isList(type) || DataType.isFixedSizeList(type)) return all(vector.get(index));
  if (DataType.isStruct(type))
    return Object.fromEntries(
      type.children.map(({ name }, child) => [name, arrowValue(vector.getChildAt(child), index)]),
    );
  if (DataType.isBinary(type)) return new Uint8Array(vector.get(index));
  if (DataType.isDecimal(type))
    return BigInt.asIntN(
      128,
      vector.get(index).reduceRight((sum, word) => (sum << 32n) | BigInt(word), 0n),
    );
  return DataType.isBool(type) || DataType.isUtf8(type) ? vector.get(index) : vector.data[0].values[index];
}

export function readArrow(path) {
  const { schema, batches } = tableFromIPC(readFileSync(path));
  const rows = batches.flatMap((batch) =>
    Array.from({ length: batch.numRows }, (_, row) =>
      Object.fromEntries(schema.fields.map(({ name }, column) => [name, arrowValue(batch.getChildAt(column), row)])),
    ),
  );
  return { schema, batches, rows };
}
