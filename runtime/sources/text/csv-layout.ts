import type { ColumnType } from "../../contract/column-type.js";
import type { TableSpec } from "../../contract/manifest.js";
import { missingHint } from "../bound-type.js";
import { FormatError } from "../bytes.js";
import { dialectFor, dialectsOf, findHeader, type Header } from "./header.js";
import type { Layout } from "./layout.js";
import { matchNames, MISSING, REPEATED } from "./names.js";
import type { TextOptions } from "./options.js";
import { checkWithin, type CsvField, isEmpty, nextRecord } from "./records.js";
import type { Sample } from "./sample.js";
import type { CsvRecords } from "./spec.js";

const ANY_NUMBER = 2 ** 31;

function isText({ kind, logical }: ColumnType): boolean {
  return kind === "string" && !logical;
}

function isPadded(field: CsvField | undefined): boolean {
  return !!field && !field.isQuoted && !isEmpty(field) && /^[ \t]|[ \t]$/.test(field.text);
}

export function checkIsText({ text }: Sample): void {
  // eslint-disable-next-line no-control-regex
  if (/[\0-\x08\x0e-\x19]/.test(text.slice(0, 1000)) || text.slice(0, 1000).includes("\xef\xbf\xbd".repeat(2)))
    throw new FormatError("it is not text, nor Parquet or Arrow IPC.");
}

function misfitOf({ names, places, record }: Header, { columns }: TableSpec, sample: Sample): FormatError | undefined {
  const index = places.findIndex((place) => place < 0);
  if (index < 0) return undefined;
  const { name } = columns[index]!;
  if (places[index] === REPEATED) return new FormatError("the input has more than one column of this name.", name);
  const isLost = record !== undefined && places.every((place) => place === MISSING);
  if (isLost) checkIsText(sample);
  const advice = isLost ? " If that is not its header, set the option header, skip, delimiter or encoding." : "";
  return new FormatError(`the input has no such column.${missingHint(name, names, "columns")}${advice}`, name);
}

function headerOf(sample: Sample, declared: string[], options: TextOptions, syntax: "csv" | "tsv"): Header {
  const [dialects, start] = dialectsOf(sample, options, syntax);
  const { header = true } = options;
  if (header === true) return findHeader(sample, dialects, start, declared);
  const names = header || declared;
  return {
    dialect: dialectFor(sample, dialects, start, names),
    names,
    places: matchNames(declared, names),
    end: start,
  };
}

export function findCsvLayout(sample: Sample, table: TableSpec, options: TextOptions, syntax: "csv" | "tsv"): Layout {
  const { columns, reads } = table;
  const declared = columns.map(({ name }) => name);
  const header = headerOf(sample, declared, options, syntax);
  const { dialect, names, places, record, end } = header;
  checkWithin(sample, end);
  const firstRow = nextRecord(sample, end, dialect)?.fields ?? [];
  const named = Math.max(1, names.findLastIndex((name, place) => name.trim() !== "" || places.includes(place)) + 1);
  // Where the last column may be empty, an empty field after it may be that column, moved by a stray delimiter.
  const last = columns[places.indexOf(named - 1)]?.type;
  const allowsTrailing = last !== undefined && !last.nullable && names.length > 1;
  const keepsEmpty = options.emptyRows ? options.emptyRows === "keep" : columns.every(({ type }) => type.nullable);
  const records: CsvRecords = {
    ...dialect,
    syntax: "csv",
    emptyRows: !keepsEmpty ? "skip" : names.length === 1 ? "keep" : "keepDelimited",
    fields: reads.map((read) => places[read]!),
    fewestFields: options.padRows ? 1 : named,
    headerFields: names.length,
    mostFields: allowsTrailing ? ANY_NUMBER : Math.max(names.length, firstRow.length),
  };
  // Only its width tells that a file without a header lacks some columns, which its folders may then give.
  const isNarrow = options.header === false && firstRow.length < declared.length;
  return {
    records,
    offset: end,
    isPadded:
      !!record?.fields.some((field, place) => isPadded(field) && !declared.includes(names[place]!)) ||
      columns.some(({ type }, index) => !isText(type) && isPadded(firstRow[places[index]!])),
    quotesAll: firstRow.every(({ isQuoted }) => isQuoted) && columns.some(({ type }) => type.kind !== "string"),
    names: isNarrow ? [] : declared.filter((_, index) => places[index] !== MISSING),
    misfit: misfitOf(header, table, sample),
    nextRow(stretch, start) {
      const row = nextRecord(stretch, start, dialect);
      const textOf = (field?: CsvField): string | undefined => (field && !isEmpty(field) ? field.text : undefined);
      return row && { values: places.map((place) => textOf(row.fields[place])), end: row.end };
    },
  };
}
