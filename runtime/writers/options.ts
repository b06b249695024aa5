// These types are in artifacts' declarations, so they need neither Node's nor the DOM's.

export const OUTPUT_FORMATS = ["parquet", "csv", "tsv", "ndjson", "arrow", "arrow-stream"] as const;

export type OutputFormat = (typeof OUTPUT_FORMATS)[number];

export type Compression = "none" | "snappy" | "zstd" | "gzip" | "lz4";

/** How a result is written. `Column` is the name of any of its columns. */
export interface WriteOptions<Column = string> {
  /** The default is that of the path's extension, and for a partitioned folder without one Parquet. */
  readonly format?: OutputFormat | undefined;
  /** Parquet takes any, and has snappy by default. Arrow takes lz4 or zstd, and text gzip or zstd. */
  readonly compression?: Compression | undefined;
  /** From 1 to 9 for gzip, where the default is 6, and to 19 for zstd, where it is 3. */
  readonly compressionLevel?: number | undefined;
  /** The most rows in a row group of Parquet or a record batch of Arrow. */
  readonly rowGroupRows?: number | undefined;
  /** Makes the path a folder, with a file in `column=value/` for each combination of these columns' values. */
  readonly partitionBy?: Column | readonly Column[] | undefined;
  /** Of CSV: one character. */
  readonly delimiter?: string | undefined;
  /** Whether CSV starts with the columns' names, as it does by default. */
  readonly header?: boolean | undefined;
  /** The default is CRLF for CSV and TSV, and LF for NDJSON. */
  readonly lineEnd?: "\r\n" | "\n" | undefined;
  /** Starts CSV with a byte order mark, by which Excel knows UTF-8. */
  readonly bom?: boolean | undefined;
  /** Puts an apostrophe before text in CSV that a spreadsheet would take for a formula. */
  readonly escapeFormulas?: boolean | undefined;
}

export interface Written {
  readonly rows: number;
  readonly bytes: number;
  /** The path, or else the files of a partitioned folder. */
  readonly files: readonly string[];
}
