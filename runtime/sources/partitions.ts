// Columns that hive-style folders give, as in sales/year=2025/part-0.parquet.
import { unescape } from "node:querystring";
import type { ColumnBuffers, InputBatch } from "../contract/buffers.js";
import type { Field } from "../contract/column-type.js";
import type { TableSpec } from "../contract/manifest.js";
import { causeOf, InputError } from "../errors.js";
import { valueFromText } from "../values/from-text.js";
import { bitAt, NO_BYTES } from "../values/layouts.js";
import { FormatError } from "./bytes.js";
import type { Bounds, Pruner, StoredValue } from "./file-format.js";
import { RowBatch } from "./row-batch.js";

const NULL_PARTITION = "__HIVE_DEFAULT_PARTITION__";

/** It is null only as it stands, so a string that is equal to the marker can be written with an escape. */
function decode(text: string): string | null {
  return text === NULL_PARTITION ? null : unescape(text);
}

/** The texts of the `key=value` folders in a path. A deeper folder overrides one above it. */
export function partitionTexts(path: string): Map<string, string | null> {
  const pairs = path
    .split("/")
    .slice(0, -1)
    .map((folder) => /^([^=]+)=(.*)$/s.exec(folder));
  return new Map(pairs.flatMap((pair) => (pair ? [[unescape(pair[1]!), decode(pair[2]!)] as const] : [])));
}

/** DuckDB and Polars have other words for what is not finite. */
function asJavaScriptFloat(text: string): string {
  return text.replace(/^-?nan$/i, "NaN").replace(/^([-+]?)inf$/i, "$1Infinity");
}

function valueOf({ name, type }: Field, text: string | null): unknown {
  const isText = type.kind === "string" && !type.logical;
  if (text === null || (!isText && /^(null)?$/i.test(text))) return null;
  const isFloat = type.kind === "f32" || type.kind === "f64";
  try {
    return valueFromText(type, isFloat ? asJavaScriptFloat(text) : text);
  } catch (error) {
    throw new FormatError(`in the name of its folder, ${(error as Error).message}`, name);
  }
}

function boundsOf({ layout, values, data, validity }: ColumnBuffers): Bounds {
  if (validity) return { mayHaveNull: true, mayHaveValue: false };
  const stored: StoredValue = layout === "bits" ? bitAt(values as Uint8Array, 0) : values[0]!;
  const value = data ? data[0]!.subarray(0, Number(values[1])) : stored;
  return { range: [value, value], isConstant: true, mayHaveNull: false, mayHaveValue: true };
}

/** Splits a scan into the columns that a file's path gives, and those that are left to read from it. */
export class Partition {
  readonly table: TableSpec;
  readonly pruner: Pruner;
  /** By slot of the whole table: its one row, or its slot in the file. */
  private readonly sources: readonly (ColumnBuffers | number)[];

  constructor(whole: TableSpec, pruner: Pruner, texts: ReadonlyMap<string, string | null>, file: string) {
    const given = whole.columns.filter(({ name }) => texts.has(name));
    const row = new RowBatch({ name: whole.name, columns: given, reads: given.map((_, index) => index) }, 0, 1);
    try {
      row.add(Object.fromEntries(given.map((field) => [field.name, valueOf(field, texts.get(field.name)!)])));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const where = { table: whole.name, column: error.column, file };
      throw new InputError(`in the name of its folder, ${causeOf(error)}`, where);
    }
    const constants = row.finish().columns;
    const columns = whole.columns.filter((field) => !given.includes(field));
    const wanted = whole.reads.map((read) => whole.columns[read]!);
    const fromFile = wanted.filter((field) => columns.includes(field));
    this.table = { name: whole.name, columns, reads: fromFile.map((field) => columns.indexOf(field)) };
    this.sources = wanted.map((field) => constants[given.indexOf(field)] ?? fromFile.indexOf(field));
    this.pruner = {
      slots: pruner.slots.map((slot) => this.sources[slot]).filter((source) => typeof source === "number"),
      mayMatch: (bounds, unit) =>
        pruner.mayMatch(
          this.sources.map((source) => (typeof source === "number" ? bounds[source] : boundsOf(source))),
          unit,
        ),
    };
  }

  /** Adds the path's columns to a batch of the file's. */
  complete({ columns, part, ...batch }: InputBatch): InputBatch {
    const repeated = (one: ColumnBuffers): ColumnBuffers => ({
      layout: one.validity ? "null" : "zeros",
      length: batch.rows,
      values: NO_BYTES,
      bitOffset: 0,
      dictionary: one.validity ? undefined : [one],
    });
    return {
      ...batch,
      columns: this.sources.map((source) => (typeof source === "number" ? columns[source]! : repeated(source))),
      part: part && { ...part, slots: this.sources.map((source) => (typeof source === "number" ? source : -1)) },
    };
  }
}
