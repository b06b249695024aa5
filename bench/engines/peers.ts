import { dictionaryColumns } from "../data/dictionary.js";
import type { StoredTable } from "../data/store.js";
import { DuckDb, type ParquetTable } from "./duckdb.js";
import { Polars } from "./polars.js";

export interface Peers {
  readonly duckDb: DuckDb;
  readonly polars: Polars;
}

/** Each peer reads the stored tables itself. */
export async function loadPeers(tables: readonly StoredTable[], threads: number): Promise<Peers> {
  const polars = await Polars.load(tables, threads);
  const files: ParquetTable[] = [];
  for (const stored of tables) {
    files.push({ name: stored.name, path: await polars.parquetOf(stored), encoded: dictionaryColumns(stored.table) });
  }
  return { duckDb: await DuckDb.load(files, threads), polars };
}
