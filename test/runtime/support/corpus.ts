// The Apache Arrow project's integration files, and the answers in the JSON beside each.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";

export const corpusFolder = process.env.FUSEQ_CORPUS ? join(process.env.FUSEQ_CORPUS, "arrow") : undefined;

export const CORPUS_EXTENSIONS = ["arrow_file", "stream"];

const COMPRESSED = /lz4|zstd/;

export function corpusNames() {
  const files = corpusFolder ? readdirSync(corpusFolder) : [];
  return files.filter((file) => file.endsWith(".json.gz") && !COMPRESSED.test(file)).map((file) => file.slice(0, -8));
}

export const corpusPath = (name, extension) => join(corpusFolder, `${name}.${extension}`);

function kindOf(type) {
  if (type.name === "int") return `${type.isSigned ? "i" : "u"}${type.bitWidth}`;
  if (type.name === "floatingpoint") return type.precision === "DOUBLE" ? "f64" : "f32";
  if (type.name === "null") return "i32";
  if (/utf8/.test(type.name)) return "string";
  return type.name === "bool" || type.name === "date" ? type.name : undefined;
}

function valueAt(column, type, row) {
  if (type.name === "utf8view") {
    const { INLINED, SIZE, BUFFER_INDEX, OFFSET } = column.VIEWS[row];
    return (
      INLINED ?? Buffer.from(column.VARIADIC_DATA_BUFFERS[BUFFER_INDEX], "hex").toString("utf8", OFFSET, OFFSET + SIZE)
    );
  }
  const value = column.DATA[row];
  if (type.name === "date") return Number(value) / (type.unit === "DAY" ? 1 : 86_400_000);
  if (type.precision === "SINGLE") return Math.fround(value);
  if (type.name === "bool") return Boolean(value);
  return type.bitWidth === 64 ? BigInt(value) : value;
}

function valuesOf(column, type) {
  return Array.from({ length: column.count }, (_, row) => (column.VALIDITY?.[row] ? valueAt(column, type, row) : null));
}

/** The declaration and values of every column that has a supported type, and the number of rows. */
export function corpusAnswer(name) {
  const { schema, batches, dictionaries } = JSON.parse(gunzipSync(readFileSync(corpusPath(name, "json.gz"))));
  const columns = {};
  const values = {};
  schema.fields.forEach(({ name, type, nullable, dictionary }, index) => {
    if (kindOf(type) === undefined) return;
    columns[name] = kindOf(type) + (nullable ? "?" : "");
    values[name] = batches.flatMap((batch) => valuesOf(batch.columns[index], dictionary?.indexType ?? type));
    if (dictionary === undefined) return;
    const entries = valuesOf(dictionaries.find(({ id }) => id === dictionary.id).data.columns[0], type);
    values[name] = values[name].map((code) => (code === null ? null : entries[code]));
  });
  return { columns, values, rows: batches.reduce((sum, { count }) => sum + count, 0) };
}
