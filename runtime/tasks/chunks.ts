// What the two ways to cut an input share.
import type { QuerySpec, TableSpec } from "../contract/manifest.js";
import { FuseqError } from "../errors.js";
import { unionOf } from "../execution/inputs.js";
import { checkCount } from "../execution/options.js";
import type { ChunkOptions } from "./api.js";
import { tableOf } from "./read-blobs.js";

const DEFAULT_CHUNK_BYTES = 1 << 26;

export function chunkBytes({ bytes = DEFAULT_CHUNK_BYTES }: ChunkOptions): number {
  checkCount("bytes", bytes, Number.MAX_SAFE_INTEGER);
  return bytes;
}

/** Its table, or else what a `mapBatches` step gives it. */
export function tableReadBy(query: QuerySpec, pipeline: number): TableSpec | undefined {
  const source = query.stages[pipeline]?.source;
  if (source && "mapper" in source) return tableOf(source.mapper.name, source.mapper.gives);
  return source && "table" in source ? query.tables[source.table] : undefined;
}

/** By its name, a table with all that the query's scans read of it. By an index, what that pipeline reads. */
export function findTable(query: QuerySpec, which: string | number): TableSpec {
  const scans = query.tables.filter(({ name }) => name === which);
  const table = typeof which === "number" ? tableReadBy(query, which) : scans[0] && unionOf(scans);
  if (table) return table;
  throw new FuseqError("FUSEQ_TASK", `Query ${JSON.stringify(query.name)} reads no table ${JSON.stringify(which)}.`);
}
