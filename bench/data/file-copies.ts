// Copies of stored tables in the formats that are read. DuckDB writes them, with its default settings.
import { existsSync } from "node:fs";
import { loadPolars, parquetOf } from "../engines/polars.js";
import type { FileFormat } from "../workload.js";
import { type TableFile, writeWhole } from "./store.js";

export interface FileCopy extends TableFile {
  readonly format: FileFormat;
  readonly rows: number;
  /** The same rows as Parquet, from which the peers learn the types of a text file. */
  readonly typed: string;
}

/** `rowsOf` picks how many of the first rows to copy. */
export async function copyAs(
  format: FileFormat,
  table: TableFile,
  threads: number,
  rowsOf: (all: number) => number = (all) => all,
): Promise<FileCopy> {
  const { DuckDBInstance, quotedString } = await import("@duckdb/node-api");
  const typed = await parquetOf(await loadPolars(threads), table);
  const instance = await DuckDBInstance.create(":memory:");
  const connection = await instance.connect();
  try {
    const source = `FROM read_parquet(${quotedString(typed)})`;
    const rows = rowsOf(Number((await connection.runAndReadAll(`SELECT count(*) ${source}`)).value(0, 0)));
    const path = table.path.replace(/\.ipc$/, `-${rows}.${format}`);
    const copy = (to: string): Promise<unknown> =>
      connection.run(`COPY (${source} LIMIT ${rows}) TO ${quotedString(to)} (FORMAT ${format.replace("nd", "")})`);
    if (!existsSync(path)) await writeWhole(path, copy);
    return { name: table.name, path, format, rows, typed };
  } finally {
    connection.closeSync();
    instance.closeSync();
  }
}
