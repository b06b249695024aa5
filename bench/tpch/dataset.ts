import { join } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import type { Table } from "apache-arrow";
import { encodeDictionaries } from "../data/dictionary.js";
import { readParquet } from "../data/duckdb-arrow.js";
import { benchPath } from "../paths.js";
import type { Dataset, Tables } from "../workload.js";
import { generateTpch, type TpchTable } from "./generator/index.js";

const HEAD_ROWS = 1000;
const SEED = 1;

function dataset(name: string, loadPlain: Dataset["load"]): Dataset {
  return {
    name,
    hasFactors: false,
    sources: ({ dataDirectory }) => [benchPath("tpch/dataset.ts"), dataDirectory ?? benchPath("tpch/generator")],
    async load(names, options) {
      const tables = await loadPlain(names, options);
      return options.strings === "dictionary" ? mapTables(tables, encodeDictionaries) : tables;
    },
  };
}

export const tpch = dataset("tpch", async (names, { scale, dataDirectory }) =>
  dataDirectory ? readTables(dataDirectory, names) : generateTpch(names as TpchTable[], { scale, seed: SEED }),
);

/** So few rows that the time of a query is mostly the fixed cost of a call. */
export const tpchHead = dataset("tpch-head", async (names, { dataDirectory }) => {
  if (dataDirectory) return readTables(dataDirectory, names, HEAD_ROWS);
  return mapTables(await tpch.load(names, { scale: 0.01 }), (table) => table.slice(0, HEAD_ROWS));
});

function mapTables(tables: Tables, transform: (table: Table) => Table): Tables {
  return Object.fromEntries(Object.entries(tables).map(([name, table]) => [name, transform(table)]));
}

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
