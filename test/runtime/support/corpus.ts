// The Apache Arrow project's integration files, and the answers in the JSON beside each.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";

export const corpusFolder = process.env.FUSEQ_CORPUS ? join(process.env.FUSEQ_CORPUS, "arrow") : undefined;

export const CORPUS_EXTENSIONS = ["arrow_file", "stream"];

const COMPRESSED = /lz4|zstd/;

export function corpusNames({ compressed = false } = {}) {
  const files = corpusFolder ? readdirSync(corpusFolder) : [];
  return files
    .filter((file) => file.endsWith(".json.gz") && (compressed || !COMPRESSED.test(file)))
    .map((file) => file.slice(0, -8));
}

export const corpusPath = (name, extension) => join(corpusFolder, `${name}.${extension}`);

const UNITS = { SECOND: "s", MILLISECOND: "ms", MICROSECOND: "us", NANOSECOND: "ns" };
const UNIT_NANOSECONDS = { SECOND: 10n ** 9n, MILLISECOND: 10n ** 6n, MICROSECOND: 1000n, NANOSECOND: 1n };

function kindOf(type) {
  if (type.name === "int") return `${type.isSigned ? "i" : "u"}${type.bitWidth}`;
  if (type.name === "floatingpoint") return type.precision === "DOUBLE" ? "f64" : "f32";
  if (type.name === "null" || /utf8/.test(type.name)) return "string";
  return type.name === "bool" || type.name === "date" ? type.name : undefined;
}

/** Without "t." and its own nullability. */
function declarationOf({ type, children }) {
  const parts = children.map((child) => `t.${declarationOf(child)}${child.nullable ? ".nullable()" : ""}`);
  const { name, unit, timezone } = type;
  if (name === "timestamp") return `timestamp("${UNITS[unit]}"${timezone ? `, "${timezone}"` : ""})`;
  if (name === "duration") return `duration("${UNITS[unit]}")`;
  if (name === "decimal") return `decimal(${type.precision}, ${type.scale})`;
  if (name === "fixedsizelist") return `array(${parts[0]}, ${type.listSize})`;
  if (name === "struct") return `struct({ ${children.map(({ name }, i) => `${name}: ${parts[i]}`).join(", ")} })`;
  if (/list|map/.test(name)) return `list(${parts[0]})`;
  return kindOf(type) ?? (name === "time" ? name : "binary");
}

function valueAt(column, { type, children }, row) {
  const isBinary = /binary/.test(type.name);
  if (/view/.test(type.name)) {
    const { INLINED, SIZE, BUFFER_INDEX, OFFSET } = column.VIEWS[row];
    const bytes =
      INLINED === undefined
        ? Buffer.from(column.VARIADIC_DATA_BUFFERS[BUFFER_INDEX], "hex").subarray(OFFSET, OFFSET + SIZE)
        : Buffer.from(INLINED, isBinary ? "hex" : "utf8");
    return isBinary ? new Uint8Array(bytes) : bytes.toString();
  }
  if (children.length > 0) {
    const parts = children.map((child, i) => valuesOf(column.children[i], child));
    if (type.name === "struct") return Object.fromEntries(children.map(({ name }, i) => [name, parts[i][row]]));
    return parts[0].slice(...[row, row + 1].map((at) => Number(column.OFFSET?.[at] ?? at * type.listSize)));
  }
  const value = column.DATA[row];
  if (isBinary) return new Uint8Array(Buffer.from(value, "hex"));
  if (type.name === "date") return Number(value) / (type.unit === "DAY" ? 1 : 86_400_000);
  if (type.name === "time") return BigInt(value) * UNIT_NANOSECONDS[type.unit];
  if (type.precision === "SINGLE") return Math.fround(value);
  if (type.name === "bool") return Boolean(value);
  return type.bitWidth >= 64 || type.unit ? BigInt(value) : value;
}

function valuesOf(column, field) {
  return Array.from({ length: column.count }, (_, row) =>
    column.VALIDITY?.[row] ? valueAt(column, field, row) : null,
  );
}

/**
 * The declaration and stored values of each column, and the number of rows.
 * Without `all`, it has only the columns whose type is a plain kind.
 */
export function corpusAnswer(name, { all = false } = {}) {
  const { schema, batches, dictionaries } = JSON.parse(gunzipSync(readFileSync(corpusPath(name, "json.gz"))));
  const columns = {};
  const values = {};
  schema.fields.forEach((field, index) => {
    const { name, type, nullable, dictionary } = field;
    if (!all && kindOf(type) === undefined) return;
    columns[name] = declarationOf(field) + (nullable ? "?" : "");
    const stored = { ...field, type: dictionary?.indexType ?? type };
    values[name] = batches.flatMap((batch) => valuesOf(batch.columns[index], stored));
    if (dictionary === undefined) return;
    const entries = valuesOf(dictionaries.find(({ id }) => id === dictionary.id).data.columns[0], field);
    values[name] = values[name].map((code) => (code === null ? null : entries[code]));
  });
  return { columns, values, rows: batches.reduce((sum, { count }) => sum + count, 0) };
}
