import { FormatError } from "../bytes.js";
import { matchNames, MISSING } from "./names.js";
import type { TextOptions } from "./options.js";
import { type CsvRecord, isEmpty, nextLine, nextRecord, readRecord, textStart } from "./records.js";
import type { Sample } from "./sample.js";
import type { Dialect } from "./spec.js";

/** The names of a file's columns. */
export interface Header {
  readonly dialect: Dialect;
  readonly names: readonly string[];
  /** For each declared column: see `matchNames`. */
  readonly places: readonly number[];
  /** Absent if the names are not from the file. */
  readonly record?: CsvRecord;
  /** Where the rows start. */
  readonly end: number;
}

const DELIMITERS = [",", ";", "\t", "|"];
/** How many lines that are not blank may be above the header. */
export const MOST_TITLE_LINES = 100;
export const COMMENT = /^\s*(#|\/\/)/;
const EXCEL_DELIMITER = /^"?sep=([^\w\r\n\x80-\xff])"?[,;\t ]*[\r\n]*$/i;

/** The dialects that a file may have, the likeliest first, and where its lines start. */
export function dialectsOf(sample: Sample, options: TextOptions, syntax: "csv" | "tsv"): [Dialect[], number] {
  const first = textStart(sample);
  const second = nextLine(sample, first);
  const stated = EXCEL_DELIMITER.exec(sample.text.slice(first, second))?.[1];
  const given = options.delimiter ?? stated;
  const quote = options.quote === false ? undefined : (options.quote ?? '"');
  const escape = quote === undefined || options.escape === quote ? undefined : options.escape;
  const delimiters = given !== undefined ? [given] : syntax === "tsv" ? new Set(["\t", ...DELIMITERS]) : DELIMITERS;
  const dialects = [...delimiters]
    .filter((delimiter) => delimiter !== quote && delimiter !== escape)
    .map((delimiter) => ({ delimiter, quote, escape }));
  if (dialects.length === 0) throw new FormatError("its delimiter cannot also be its quote or escape.");
  return [dialects, Math.max(textStart(sample, options.skip), stated === undefined ? 0 : second)];
}

function countFound({ places }: Header): number {
  return places.filter((place) => place !== MISSING).length;
}

/** The first of those that find the most declared columns, and then have the most names. */
function best(headers: readonly Header[]): Header {
  return headers.reduce((a, b) => ((countFound(b) - countFound(a) || b.names.length - a.names.length) > 0 ? b : a));
}

/** For a file whose first line is a row. */
export function dialectFor(sample: Sample, dialects: Dialect[], start: number, names: readonly string[]): Dialect {
  const misses = dialects.map((dialect) => {
    const count = nextRecord(sample, start, dialect)?.fields.length ?? 0;
    return count === 1 && names.length > 1 ? Infinity : Math.abs(count - names.length);
  });
  return dialects[misses.indexOf(Math.min(...misses))]!;
}

/** The first line that names all the declared columns, or else the one that comes closest. */
export function findHeader(sample: Sample, dialects: Dialect[], start: number, declared: readonly string[]): Header {
  const headerAt = (offset: number, dialect: Dialect): Header => {
    const record = readRecord(sample, offset, dialect);
    const names = record.fields.map(({ text }) => sample.decode(text));
    return { dialect, names, places: matchNames(declared, names), record, end: record.end };
  };
  const above: Header[] = [];
  let widestAbove = 0;
  for (let offset = start; above.length <= MOST_TITLE_LINES; offset = nextLine(sample, offset)) {
    if (offset === sample.text.length && sample.isFinal) break;
    const line = sample.text.slice(offset, nextLine(sample, offset));
    if (/^[\s,;|]*$/.test(line)) continue;
    const likely = dialects.filter(
      ({ delimiter, quote }, i) => i === 0 || line.includes(delimiter) || line.includes(quote!),
    );
    const header = best(likely.map((dialect) => headerAt(offset, dialect)));
    const width = header.record!.fields.filter((field) => !isEmpty(field)).length;
    if (countFound(header) === declared.length) {
      // One name may well be a value in a table that has begun.
      if (declared.length === 1 && width > 1 && widestAbove >= width) break;
      // A comment or a title may name the columns too.
      const mayBeTitle = COMMENT.test(line) || width === 1;
      const next = mayBeTitle ? nextRecord(sample, header.end, header.dialect) : undefined;
      const rival = next && best(dialects.map((dialect) => headerAt(next.start, dialect)));
      if (!rival || countFound(rival) < declared.length || (!COMMENT.test(line) && rival.names.length === 1))
        return header;
    }
    above.push(header);
    if (!COMMENT.test(line)) widestAbove = Math.max(widestAbove, width);
  }
  if (above.length === 0) throw new FormatError("it is empty: it has no header.");
  return best(above);
}
