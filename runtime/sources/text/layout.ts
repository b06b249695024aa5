import type { TableSpec } from "../../contract/manifest.js";
import type { FormatError } from "../bytes.js";
import type { OpenFile } from "../file-format.js";
import { findCsvLayout } from "./csv-layout.js";
import { findJsonLayout, jsonStart } from "./json-layout.js";
import { type Stretch, textStart } from "./records.js";
import { NEEDS_MORE, type Sample } from "./sample.js";
import type { TextSpec } from "./spec.js";

/** Where a file has the declared columns. */
export interface Layout {
  readonly records: TextSpec["records"];
  /** Where the records start in the sample. */
  readonly offset: number;
  readonly isPadded: boolean;
  /** Quotes do not tell a string from null. */
  readonly quotesAll: boolean;
  /** The declared columns that it was seen to have. */
  readonly names: readonly string[];
  /** Why it cannot be read as declared. */
  readonly misfit: FormatError | undefined;
  /** The next row from `start` on: its text for each declared column, unless that is absent or no string, and its end. */
  nextRow(stretch: Stretch, start: number): { values: readonly (string | undefined)[]; end: number } | undefined;
}

const EXTENSION = /\.(csv|tsv|ndjson|jsonl|json)(\.(gz|gzip|zst|zstd))?$/i;
const JSON_START = /^(\{\s*["}]|\[\s*[{\]])/;

export function syntaxOf({ name = "", options }: OpenFile, sample: Sample): "csv" | "tsv" | "json" {
  const format = options.format ?? EXTENSION.exec(name)?.[1]!.toLowerCase();
  if (format !== undefined) return format === "csv" || format === "tsv" ? format : "json";
  const start = sample.text.slice(jsonStart(sample, textStart(sample, options.skip)));
  if (/^[[{]\s*$/.test(start) && !sample.isFinal) throw NEEDS_MORE;
  return JSON_START.test(start) ? "json" : "csv";
}

/** It depends only on the lines up to the first row, so not on how a stream's bytes arrive. */
export function findLayout(file: OpenFile, sample: Sample, table: TableSpec): Layout {
  const syntax = syntaxOf(file, sample);
  if (syntax === "json") return findJsonLayout(sample, table, file.options);
  return findCsvLayout(sample, table, file.options, syntax);
}
