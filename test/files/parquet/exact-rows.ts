// Results of fuseq and of DuckDB in one exact form: times in nanoseconds, decimals scaled, days as numbers.
import { DataType } from "apache-arrow";

function arrowValue(data, row) {
  const { type, values, valueOffsets, children } = data;
  if (!data.getValid(row)) return null;
  if (DataType.isStruct(type))
    return Object.fromEntries(type.children.map(({ name }, index) => [name, arrowValue(children[index], row)]));
  if (DataType.isList(type) || DataType.isFixedSizeList(type)) {
    const [start, end] = [row, row + 1].map((at) => (type.listSize ? at * type.listSize : valueOffsets[at]));
    return Array.from({ length: end - start }, (_, index) => arrowValue(children[0], start + index));
  }
  if (DataType.isUtf8(type) || DataType.isBinary(type))
    return Buffer.from(values.subarray(valueOffsets[row], valueOffsets[row + 1])).toString("latin1");
  if (DataType.isBool(type)) return ((values[(data.offset + row) >> 3] >> ((data.offset + row) % 8)) & 1) === 1;
  if (DataType.isDecimal(type))
    return BigInt.asIntN(
      128,
      values.subarray(4 * row, 4 * row + 4).reduceRight((sum, word) => (sum << 32n) + BigInt(word), 0n),
    );
  const isTime = DataType.isTimestamp(type) || DataType.isTime(type) || DataType.isDuration(type);
  return isTime ? values[row] * 1000n ** BigInt(3 - type.unit) : values[row];
}

export function exactRows(table) {
  return table.batches.flatMap(({ data }) => Array.from({ length: data.length }, (_, row) => arrowValue(data, row)));
}

function duckDbValue(value) {
  if (typeof value === "string") return Buffer.from(value).toString("latin1");
  if (typeof value !== "object" || value === null) return value;
  if ("micros" in value) return value.micros * 1000n;
  if ("millis" in value) return value.millis * 1_000_000n;
  if ("bytes" in value) return Buffer.from(value.bytes).toString("latin1");
  if ("hugeint" in value) return String(value);
  if ("items" in value) return value.items.map(duckDbValue);
  if (Array.isArray(value.entries)) return value.entries.map(duckDbRow);
  return value.entries ? duckDbRow(value.entries) : (value.nanos ?? value.days ?? value.value);
}

const duckDbRow = (row) => Object.fromEntries(Object.entries(row).map(([name, value]) => [name, duckDbValue(value)]));

export async function duckDbRows(connection, path, columns = "*") {
  return (await connection.runAndReadAll(`SELECT ${columns} FROM read_parquet('${path}')`))
    .getRowObjects()
    .map(duckDbRow);
}
