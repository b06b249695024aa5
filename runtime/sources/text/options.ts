import type { OptionRule } from "../options.js";
import { isEncoding } from "./encodings.js";

/** How CSV, TSV and NDJSON are read. */
export interface TextOptions {
  /** One ASCII character. The default is the comma, semicolon, tab or pipe that the header shows. */
  readonly delimiter?: string | undefined;
  /** The default is `"`. With `false`, quotes are plain text. */
  readonly quote?: string | false | undefined;
  /** A character, such as a backslash, that makes the next quote in a quoted field plain text. */
  readonly escape?: string | undefined;
  /** For a file with no header: `false` if it has the declared columns in order, or else the names of its columns. */
  readonly header?: boolean | readonly string[] | undefined;
  /** Lines to pass over at the start. */
  readonly skip?: number | undefined;
  /** `"utf-8"`, `"utf-16le"`, `"utf-16be"`, or a code page of one byte a character, such as `"windows-1250"`. */
  readonly encoding?: string | undefined;
  /** The decimal mark. The other one may group thousands. */
  readonly decimal?: "." | "," | undefined;
  /** How to read 03/04/2025. It also allows years of two digits. */
  readonly dateOrder?: "dmy" | "mdy" | "ymd" | undefined;
  /** What stands for null besides an empty field, in string columns too. It replaces the usual spellings. */
  readonly nullValues?: readonly string[] | undefined;
  /** Whether unquoted strings lose the spaces around them. By default they do if the file looks padded. */
  readonly trim?: boolean | undefined;
  /** Whether a row may lack its last fields, which then count as empty. */
  readonly padRows?: boolean | undefined;
  /** Whether a row of only delimiters is a row of nulls. By default it is if all declared columns are nullable. */
  readonly emptyRows?: "keep" | "skip" | undefined;
  /** Which instant to take for a wall time that the declared zone skipped or repeated. The default is an error. */
  readonly ambiguousTime?: "earlier" | "later" | undefined;
  /** How binary values are spelled. `"escaped"` is DuckDB's `ab\x00`. The default is base64. */
  readonly binary?: "base64" | "escaped" | undefined;
}

function oneOf(...choices: readonly unknown[]): OptionRule {
  return [choices.map((choice) => JSON.stringify(choice)).join(" or "), (value) => choices.includes(value)];
}

function isCharacter(value: unknown): boolean {
  return typeof value === "string" && /^[^\0\r\n\w\x80-\uffff]$/.test(value);
}

function isMark(value: unknown): boolean {
  return isCharacter(value) && /\S/.test(value as string);
}

function isStrings(value: unknown): value is string[] {
  return Array.isArray(value) && Array.from(value).every((each) => typeof each === "string");
}

const CHARACTER = "one ASCII character that is no letter, digit or line end";

export const TEXT_OPTION_RULES: Readonly<Record<keyof TextOptions, OptionRule>> = {
  delimiter: [CHARACTER, isCharacter],
  quote: ["false or one ASCII punctuation mark", (value) => value === false || isMark(value)],
  escape: ["one ASCII punctuation mark", isMark],
  header: [
    "true, false or a list of names",
    (value) => typeof value === "boolean" || (isStrings(value) && value.length > 0),
  ],
  skip: ["a number of lines", (value) => Number.isSafeInteger(value) && Number(value) >= 0],
  encoding: [
    '"utf-8", "utf-16le", "utf-16be" or a code page of one byte a character, such as "windows-1252"',
    isEncoding,
  ],
  decimal: oneOf(".", ","),
  dateOrder: oneOf("dmy", "mdy", "ymd"),
  nullValues: ["a list of strings", isStrings],
  trim: oneOf(true, false),
  padRows: oneOf(true, false),
  emptyRows: oneOf("keep", "skip"),
  ambiguousTime: oneOf("earlier", "later"),
  binary: oneOf("base64", "escaped"),
};
