import { join } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import type { Table } from "apache-arrow";
import { readParquet } from "../data/duckdb-arrow.js";
import type { Dataset, Tables } from "../workload.js";
import { generateTpch, type TpchTable } from "./generator/index.js";

const HEAD_ROWS = 1000;

export const tpch: Dataset = {
  name: "TPC-H",
  async load(names, { scale, dataDirectory }) {
    return dataDirectory ? readTables(dataDirectory, names) : generateTpch(names as TpchTable[], { scale });
  },
};

/** So few rows that the time of a query is mostly the fixed cost of a call. */
export const tpchHead: Dataset = {
  name: `the first ${HEAD_ROWS} rows of TPC-H`,
  async load(names, { dataDirectory }) {
    if (dataDirectory) return readTables(dataDirectory, names, HEAD_ROWS);
    const tables = Object.entries(await tpch.load(names, { scale: 0.01 }));
    return Object.fromEntries(tables.map(([name, table]) => [name, table.slice(0, HEAD_ROWS)]));
  },
};

async function readTables(directory: string, names: readonly string[], mostRows?: number): Promise<Tables> {
  const instance = await DuckDBInstance.create();
  const connection = await instance.connect();
  try {
    const tables: Record<string, Table> = {};
    for (const name of names)
      tables[name] = await readParquet(connection, join(directory, `${name}.parquet`), mostRows);
    return tables;
  } finally {
    connection.closeSync();
    instance.closeSync();
  }
}
