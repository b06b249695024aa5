// Brings fuseq's values and DuckDB's to one form: a float is a number, and anything exact is text.
import { DuckDBTypeId } from "@duckdb/node-api";

const NANOSECONDS = { s: 10n ** 9n, ms: 10n ** 6n, us: 1000n, ns: 1n };
const numeral = (value) =>
  String(value)
    .replace(/(\.\d*?)0+$/, "$1")
    .replace(/\.$/, "")
    .replace(/^(-?)\./, "$10.");

function ours(value, { kind, logical }) {
  if (value === null) return null;
  if (value instanceof Date) return `${logical ? "timestamp" : "date"} ${value.toISOString()}`;
  if (logical?.element) return Array.from(value, (item) => ours(item, logical.element));
  if (logical?.fields) return logical.fields.map(({ name, type }) => ours(value[name], type));
  if (logical?.name === "duration") return `interval ${value * NANOSECONDS[logical.unit]}`;
  if (logical?.name === "time") return `time ${numeral(value)}`;
  if (logical?.name === "binary") return `bytes ${[...value]}`;
  if (kind === "f32" || kind === "f64") return value;
  return typeof value === "string" && !logical ? JSON.stringify(value) : numeral(value);
}

function theirs(value, type) {
  if (value === null) return null;
  const name = DuckDBTypeId[type.typeId];
  if (name === "DATE") return `date ${new Date(value.days * 864e5).toISOString()}`;
  if (name.startsWith("TIMESTAMP")) {
    const nanos = value.nanos ?? (value.micros ?? (value.millis ?? value.seconds * 1000n) * 1000n) * 1000n;
    return `timestamp ${new Date(Number((nanos - (nanos < 0n ? 999_999n : 0n)) / 1_000_000n)).toISOString()}`;
  }
  if (name === "LIST") return value.items.map((item) => theirs(item, type.valueType));
  if (name === "STRUCT") return Object.values(value.entries).map((part, at) => theirs(part, type.entryTypes[at]));
  if (name === "INTERVAL")
    return `interval ${(BigInt(value.months * 30 + value.days) * 86_400_000_000n + value.micros) * 1000n}`;
  if (name === "TIME") return `time ${value}`;
  if (name === "BLOB") return `bytes ${[...value.bytes]}`;
  if (name === "FLOAT" || name === "DOUBLE") return value;
  return name === "VARCHAR" ? JSON.stringify(value) : numeral(value);
}

function agree(a, b) {
  if (Array.isArray(a)) return Array.isArray(b) && a.length === b.length && a.every((part, at) => agree(part, b[at]));
  if (typeof a !== "number" || typeof b !== "number") return a === b;
  return a === b || Object.is(a, b) || Math.abs(a - b) <= 1e-11 * Math.max(1e-3, Math.min(Math.abs(a), Math.abs(b)));
}

const textOf = (value) =>
  JSON.stringify(value, (_, part) => (typeof part === "number" ? `float ${(part + 0).toPrecision(9)}` : part));

/** fuseq numbers a column that it has no name for, and the second of a name. It puts no quotes around keywords. */
function isNamedAlike(name, wanted) {
  return (
    /^col\d+$/.test(name) ||
    [name, name.replace(/_\d+$/, "")].some((each) => each === wanted || each === wanted.replaceAll('"', ""))
  );
}

export function differenceOf(outputs, rows, result, isOrdered) {
  const [names, types] = [result.columnNames(), result.columnTypes()];
  if (outputs.length !== names.length) return `There are ${outputs.length} columns for ${names.length}`;
  const misnamed = outputs.flatMap(({ name }, at) =>
    isNamedAlike(name, names[at]) ? [] : `${name} should be named ${names[at]}`,
  );
  const actual = rows.map((row) => outputs.map(({ name, column }) => ours(row[name], column.type)));
  const wanted = result.getRows().map((row) => row.map((value, at) => theirs(value, types[at])));
  if (!isOrdered) for (const each of [actual, wanted]) each.sort((a, b) => (textOf(a) < textOf(b) ? -1 : 1));
  if (actual.length !== wanted.length) return `The rows ${textOf(actual)} should be ${textOf(wanted)}`;
  const wrong = names.flatMap((name, at) => {
    const row = actual.findIndex((each, index) => !agree(each[at], wanted[index][at]));
    return row < 0
      ? []
      : `${name} is ${textOf(actual[row][at])} for ${textOf(wanted[row][at])} in the row of ${actual[row][0]}`;
  });
  return [...misnamed, ...wrong].join("\n") || undefined;
}
