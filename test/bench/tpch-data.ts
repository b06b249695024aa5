import { join } from "node:path";
import { type DuckDBConnection, DuckDBInstance } from "@duckdb/node-api";
import { createDuckDbTable } from "../../bench/data/duckdb-arrow.js";
import { q17 } from "../../bench/tpch/q17.js";
import { q18 } from "../../bench/tpch/q18.js";
import { tpchWorkloads } from "../../bench/tpch/workloads.js";
import type { Tables } from "../../bench/workload.js";

const corpus = process.env["FUSEQ_CORPUS"];

/** The output of the TPC's dbgen at scale 0.01, when the corpus is at hand. */
export const DBGEN_DIRECTORY = corpus ? join(corpus, "tpch-sf0.01") : undefined;

/** With the validation values, Q17 has no rows to sum at so small a scale, and Q18 has few. */
const FOR_SMALL_DATA = [q17({ brand: "Brand#11", container: "MED BOX" }), q18({ quantity: 240 })];

export const SMALL_WORKLOADS = tpchWorkloads(1).map(
  (workload) => FOR_SMALL_DATA.find(({ name }) => name === workload.name) ?? workload,
);

/** A new in-memory database that holds copies of the tables. */
export async function duckDbWith(tables: Tables): Promise<DuckDBConnection> {
  const connection = await (await DuckDBInstance.create()).connect();
  for (const [name, table] of Object.entries(tables)) await createDuckDbTable(connection, name, table);
  return connection;
}
