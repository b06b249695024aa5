import { join } from "node:path";
import { type DuckDBConnection, DuckDBInstance } from "@duckdb/node-api";
import { createDuckDbTable } from "../../bench/data/duckdb-arrow.js";
import type { Tables } from "../../bench/workload.js";

const corpus = process.env["FUSEQ_CORPUS"];

/** The output of the TPC's dbgen at scale 0.01, when the corpus is at hand. */
export const DBGEN_DIRECTORY = corpus ? join(corpus, "tpch-sf0.01") : undefined;

/** A new in-memory database that holds copies of the tables. */
export async function duckDbWith(tables: Tables): Promise<DuckDBConnection> {
  const connection = await (await DuckDBInstance.create()).connect();
  for (const [name, table] of Object.entries(tables)) await createDuckDbTable(connection, name, table);
  return connection;
}
