import type { ZoneRules } from "../../values/zones.js";
import type { NativeBytes } from "../native-bytes.js";

export interface Dialect {
  readonly delimiter: string;
  readonly quote: string | undefined;
  readonly escape: string | undefined;
}

export interface CsvRecords extends Dialect {
  readonly syntax: "csv";
  /** `keepDelimited` keeps rows of only delimiters, and `keep` blank lines too. */
  readonly emptyRows: "skip" | "keepDelimited" | "keep";
  /** For each slot, its place in a record. */
  readonly fields: readonly number[];
  readonly fewestFields: number;
  /** Any fields after these must be empty. */
  readonly headerFields: number;
  readonly mostFields: number;
}

export interface JsonRecords {
  /** With `json`, objects need not have a line each, and may be in an array. */
  readonly syntax: "ndjson" | "json";
  readonly keys: readonly { readonly name: string; readonly slot: number }[];
}

/** How text makes values. */
export interface Spelling {
  /** With `likelyPoint`, only a value that programs would not write is ambiguous. */
  readonly decimal: "point" | "comma" | "likelyPoint" | "unknown";
  readonly dateOrder: "unknown" | "dmy" | "mdy" | "ymd";
  readonly hasShortYears: boolean;
  /** With `either`, a value that is not UTF-8 is read by the code page if it looks like Western text. */
  readonly encoding: "utf8" | "codePage" | "either";
  readonly codePage: Uint16Array;
  readonly trims: boolean;
  readonly hasEscapedBinary: boolean;
  readonly nullValues: readonly string[] | undefined;
  /** What is null in a string column even in quotes. */
  readonly quotedNulls: readonly string[];
  readonly ambiguousTime: "reject" | "earlier" | "later";
  readonly zones: readonly ZoneRules[];
}

export interface TextSpec {
  readonly records: CsvRecords | JsonRecords;
  readonly spelling: Spelling;
}

/** The way to a file's first record. */
export interface TextStart {
  readonly codec: "none" | "gzip" | "zstd";
  readonly wide: "none" | "utf-16le" | "utf-16be";
  /** In the text once it is decompressed, and no longer UTF-16. */
  readonly offset: number;
  readonly line: number;
}

/** The next bytes of a file. They may end anywhere. */
export interface TextPart {
  /** The first part has both. A later one has a spec if more is known by then. */
  readonly start?: TextStart | undefined;
  readonly spec?: TextSpec | undefined;
  readonly bytes: NativeBytes;
  readonly position: number;
  readonly length: number;
  readonly isLast: boolean;
}
