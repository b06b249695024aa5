import { FormatError } from "../bytes.js";
import type { DescribedColumn, OpenFile } from "../file-format.js";
import { assumedMark } from "./conventions.js";
import { checkIsText } from "./csv-layout.js";
import { COMMENT, dialectsOf, MOST_TITLE_LINES } from "./header.js";
import { inferColumns, parseKeepingNumbers } from "./infer.js";
import { jsonStart } from "./json-layout.js";
import { syntaxOf } from "./layout.js";
import type { TextOptions } from "./options.js";
import { type CsvRecord, isEmpty, lineAt, nextObject, nextRecord, textStart } from "./records.js";
import { findIn, NEEDS_MORE, Sample } from "./sample.js";
import type { Dialect } from "./spec.js";

const SAMPLED_BYTES = 1 << 20;

type Row = CsvRecord & { readonly start: number };

/** What `next` finds, one after another, in the whole of the sample. */
function collect<Item extends { end: number }>(
  sample: Sample,
  start: number,
  most: number,
  next: (stretch: Pick<Sample, "text" | "isFinal">, start: number) => Item | undefined,
): Item[] {
  const stretch = { text: sample.text, isFinal: sample.isWhole };
  const items: Item[] = [];
  try {
    for (let item; items.length < most && (item = next(stretch, start)); start = item.end) items.push(item);
  } catch (error) {
    if (error !== NEEDS_MORE || (items.length === 0 && !sample.isFinal)) throw error;
  }
  return items;
}

/** The number of fields that most rows have, and how many have it. Of equals, the larger wins. */
function usualWidth(rows: readonly Row[]): { width: number; count: number } {
  const counts = new Map<number, number>();
  for (const { fields } of rows) counts.set(fields.length, (counts.get(fields.length) ?? 0) + 1);
  const [width, count] = [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0] ?? [0, 0];
  return { width, count };
}

function filled({ fields }: Row): number {
  return fields.filter((field) => !isEmpty(field)).length;
}

/** The line of names, if the rows have this dialect, and how well they fit it. */
function guessHeader(
  sample: Sample,
  start: number,
  dialect: Dialect,
): { dialect: Dialect; header?: Row | undefined; score: number } {
  const rows = collect(sample, start, 2 * MOST_TITLE_LINES, (stretch, at) => nextRecord(stretch, at, dialect));
  const { width, count } = usualWidth(rows);
  const fullest = Math.max(...rows.map(filled));
  const isWide = (row: Row): boolean => row.fields.length >= width - 1 && 2 * filled(row) > Math.min(fullest, width);
  const header =
    rows.find((row) => isWide(row) && !COMMENT.test(sample.text.slice(row.start, row.end).replace(/^#\S/, ""))) ??
    rows[0];
  // Decimal commas make every row wide but the header.
  const isPlausible = width > 1 && header !== undefined && header.fields.length > 1;
  return {
    dialect,
    header,
    score: isPlausible ? count + Number(header.fields.length === width) + width / (width + 1) : 0,
  };
}

function describeCsv(sample: Sample, options: TextOptions, syntax: "csv" | "tsv"): DescribedColumn[] {
  checkIsText(sample);
  const [dialects, start] = dialectsOf(sample, options, syntax);
  const { dialect, header } = dialects
    .map((each) => guessHeader(sample, start, each))
    .reduce((a, b) => (b.score > a.score ? b : a));
  if (!header) throw new FormatError("it has no header and no rows.");
  const { header: given = true } = options;
  const rows = collect(
    sample,
    given === true ? header.end : start,
    SAMPLED_BYTES / header.fields.length,
    (stretch, at) => nextRecord(stretch, at, dialect),
  );
  const names =
    typeof given === "object"
      ? given
      : header.fields.map(({ text }, place) => (given ? sample.decode(text).trim() : `column${place + 1}`));
  const valuesAt = (place: number): (string | null)[] =>
    rows.map(({ fields: { [place]: field } }) =>
      !field || isEmpty(field) || (!field.isQuoted && options.nullValues?.includes(field.text.trim()))
        ? null
        : sample.decode(field.text),
    );
  const columns = new Map(names.map((name, place) => [name, valuesAt(place)]));
  if (columns.get("")?.every((value) => value === null)) columns.delete("");
  return inferColumns(columns, options, assumedMark(options, dialect.delimiter)).map((column, index) => {
    const { name } = column;
    if (names.indexOf(name) !== names.lastIndexOf(name))
      return { name, note: "several columns have this name: rename them with the options header and skip" };
    const lacksHeader = index === 0 && given === true && names.some((each) => /^-?\d+[.,-]\d|^\d{1,3}$/.test(each));
    return lacksHeader ? { ...column, note: "if the first line is a row, set the option header to false" } : column;
  });
}

function describeJson(sample: Sample, options: TextOptions): DescribedColumn[] {
  const objects = collect(sample, jsonStart(sample, textStart(sample, options.skip)), Infinity, nextObject);
  if (objects.length === 0) throw new FormatError("it has no JSON object to take the columns from.");
  const rows = objects.map(({ start, end }) => {
    const row = parseKeepingNumbers(sample.decode(sample.text.slice(start, end)));
    if (row === undefined)
      throw new FormatError("its JSON is not well formed.", undefined, { line: lineAt(sample, start) });
    return row;
  });
  return inferColumns(rows, options, assumedMark(options, undefined));
}

/** Infers a declaration from the start of a file. */
export function describe(file: OpenFile): Promise<DescribedColumn[]> {
  const sample = new Sample(file);
  return findIn(sample, () => {
    if (sample.text.length < SAMPLED_BYTES && !sample.isFinal) throw NEEDS_MORE;
    const syntax = syntaxOf(file, sample);
    return syntax === "json" ? describeJson(sample, file.options) : describeCsv(sample, file.options, syntax);
  });
}
