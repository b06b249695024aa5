import { dictionaryColumns } from "../data/dictionary.js";
import type { StoredTable } from "../data/store.js";
import type { Dataset } from "../workload.js";
import { DuckDb, type ParquetTable } from "./duckdb.js";
import { Polars } from "./polars.js";

export interface Peers {
  readonly duckDb: DuckDb;
  readonly polars: Polars;
}

/** Each peer reads the stored tables itself. */
export async function loadPeers(dataset: Dataset, tables: readonly StoredTable[], threads: number): Promise<Peers> {
  const encoded = tables.some(({ table }) => dictionaryColumns(table).length > 0);
  const forms = { encoded, plain: !(encoded && dataset.hasFactors) };
  const polars = await Polars.load(tables, forms, threads);
  const files: ParquetTable[] = [];
  for (const stored of tables) {
    files.push({ name: stored.name, path: await polars.parquetOf(stored), encoded: dictionaryColumns(stored.table) });
  }
  return { duckDb: await DuckDb.load(files, forms, threads), polars };
}
