// Reads lines and records of a sample. Native code reads the file itself, by the same rules.
import { FormatError } from "../bytes.js";
import { NEEDS_MORE, type Sample } from "./sample.js";
import type { Dialect } from "./spec.js";

/** Text, and whether it may be taken to end where it does. */
export type Stretch = Pick<Sample, "text" | "isFinal">;

export interface CsvField {
  readonly text: string;
  readonly isQuoted: boolean;
}

export interface CsvRecord {
  readonly fields: readonly CsvField[];
  readonly end: number;
}

const BYTE_ORDER_MARKS = /^(\xef\xbb\xbf)*/;
const LINE_END = /\r\n?|\n/g;
const JSON_STRUCTURE = /["[\]{}]/g;
const JSON_STRING_END = /\\[^]|["\r\n]/g;

function search(pattern: RegExp, text: string, start: number): RegExpExecArray | null {
  pattern.lastIndex = start;
  return pattern.exec(text);
}

/** Where the line after this one starts. */
export function nextLine({ text, isFinal }: Stretch, start: number): number {
  const found = search(LINE_END, text, start);
  const end = found ? found.index + found[0].length : text.length;
  if (end === text.length && !isFinal && found?.[0].at(-1) !== "\n") throw NEEDS_MORE;
  return end;
}

/** The number of the line that starts at `offset`. */
export function lineAt({ text }: Stretch, offset: number): number {
  return 1 + (text.slice(0, offset).match(LINE_END)?.length ?? 0);
}

/** Where the text starts, after a byte order mark and `skip` lines. */
export function textStart(sample: Sample, skip = 0): number {
  if (sample.text.length < 4 && !sample.isFinal) throw NEEDS_MORE;
  let offset = BYTE_ORDER_MARKS.exec(sample.text)![0].length;
  for (let line = 0; line < skip && !(offset === sample.text.length && sample.isFinal); line++)
    offset = nextLine(sample, offset);
  checkWithin(sample, offset);
  return offset;
}

/** Refuses a start of the records that a full sample does not reach. */
export function checkWithin({ text, isFinal, isWhole }: Sample, offset: number): void {
  if (offset === text.length && isFinal && !isWhole)
    throw new FormatError("its header and the lines above it are longer than 4 MiB, which is the limit.");
}

export function readRecord(stretch: Stretch, start: number, { delimiter, quote, escape }: Dialect): CsvRecord {
  const { text } = stretch;
  const fields: CsvField[] = [];
  for (let at = start; ; at++) {
    const begin = at;
    while ((text[at] === " " || text[at] === "\t") && text[at] !== delimiter) at++;
    let quoted: string | undefined;
    if (quote !== undefined && text[at] === quote) {
      quoted = "";
      let from = ++at;
      for (; at < text.length && (text[at] !== quote || text[at + 1] === quote); at++) {
        const isEscape = text[at] === quote || (text[at] === escape && [quote, escape].includes(text[at + 1]));
        if (!isEscape) continue;
        quoted += text.slice(from, at++);
        from = at;
      }
      quoted += text.slice(from, at);
    }
    while (at < text.length && text[at] !== delimiter && text[at] !== "\n" && text[at] !== "\r") at++;
    fields.push({ text: quoted ?? text.slice(begin, at), isQuoted: quoted !== undefined });
    if (text[at] !== delimiter) return { fields, end: nextLine(stretch, at) };
  }
}

export function isEmpty({ text, isQuoted }: CsvField): boolean {
  return !isQuoted && /^[ \t]*$/.test(text);
}

/** The first record from `start` on that is not empty, with its own start. */
export function nextRecord(
  stretch: Stretch,
  start: number,
  dialect: Dialect,
): (CsvRecord & { start: number }) | undefined {
  while (start < stretch.text.length || !stretch.isFinal) {
    const record = readRecord(stretch, start, dialect);
    if (!record.fields.every(isEmpty)) return { ...record, start };
    start = record.end;
  }
  return undefined;
}

/** The first JSON object from `start` on, found by its brackets alone. */
export function nextObject({ text, isFinal }: Stretch, from: number): { start: number; end: number } | undefined {
  const start = text.indexOf("{", from);
  for (let at = start, depth = 0; start >= 0;) {
    let found = search(JSON_STRUCTURE, text, at);
    if (found?.[0] === '"') {
      do found = search(JSON_STRING_END, text, found.index + found[0].length);
      while (found?.[0].length === 2);
    } else if (found) {
      depth += "[{".includes(found[0]) ? 1 : -1;
    }
    if (!found) break;
    at = found.index + 1;
    if (depth === 0 || found[0] < " ") return { start, end: at };
  }
  if (!isFinal) throw NEEDS_MORE;
  return undefined;
}
