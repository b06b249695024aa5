import { dictionaryColumns } from "../data/dictionary.js";
import type { FileCopy } from "../data/file-copies.js";
import type { StoredTable } from "../data/store.js";
import type { Dataset } from "../workload.js";
import { DuckDb, type ParquetTable } from "./duckdb.js";
import { loadPolars, parquetOf, Polars } from "./polars.js";

export interface Peers {
  readonly duckDb: DuckDb;
  readonly polars: Polars;
}

/** Each peer reads the stored tables itself. */
export async function loadPeers(dataset: Dataset, tables: readonly StoredTable[], threads: number): Promise<Peers> {
  const encoded = tables.some(({ table }) => dictionaryColumns(table).length > 0);
  const forms = { encoded, plain: !(encoded && dataset.hasFactors) };
  const polars = await loadPolars(threads);
  const files: ParquetTable[] = [];
  for (const stored of tables) {
    files.push({ name: stored.name, path: await parquetOf(polars, stored), encoded: dictionaryColumns(stored.table) });
  }
  return { duckDb: await DuckDb.load(files, forms, threads), polars: Polars.load(polars, tables, forms) };
}

export async function peersOverFiles(files: readonly FileCopy[], threads: number): Promise<Peers> {
  return { duckDb: await DuckDb.overFiles(files, threads), polars: Polars.overFiles(await loadPolars(threads), files) };
}
