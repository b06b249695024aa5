import { type DuckDBConnection, DuckDBInstance, type DuckDBPreparedStatement } from "@duckdb/node-api";
import { createDuckDbTable, resultToArrow } from "../data/duckdb-arrow.js";
import type { Tables, Workload } from "../workload.js";
import { anyEncoded, type Contender, type EncodedColumns, type Mode, type Peer } from "./contender.js";

/** Holds the tables in every in-memory layout that may be the fastest: compression speeds some scans and slows others. */
export class DuckDb implements Peer {
  private readonly layouts = new Map<string, DuckDBConnection>();
  private readonly statements: DuckDBPreparedStatement[] = [];

  private constructor(private readonly instance: DuckDBInstance) {}

  static async load(tables: Tables, encoded: EncodedColumns, threads: number): Promise<DuckDb> {
    const duckDb = new DuckDb(await DuckDBInstance.create(":memory:", { threads: String(threads) }));
    const plain = await duckDb.attach("plain");
    for (const [name, table] of Object.entries(tables)) await createDuckDbTable(plain, name, table);
    const names = Object.keys(tables);
    await duckDb.attachCompressed("compressed", names, {});
    if (anyEncoded(encoded)) {
      await copyTables(await duckDb.attach("enums"), names, encoded);
      await duckDb.attachCompressed("compressed enums", names, encoded);
    }
    return duckDb;
  }

  async prepare(workload: Workload): Promise<Contender> {
    const modes: Mode[] = [];
    for (const [name, connection] of this.layouts) {
      // With the parameters written into the text, DuckDB plans once. Bound ones can make it plan on every call.
      const statement = await connection.prepare(workload.sql);
      this.statements.push(statement);
      modes.push({ name, run: () => statement.run(), answer: async () => resultToArrow(await statement.run()) });
    }
    return { name: "DuckDB", modes };
  }

  close(): void {
    for (const statement of this.statements) statement.destroySync();
    for (const connection of this.layouts.values()) connection.closeSync();
    this.instance.closeSync();
  }

  private async attachCompressed(layout: string, names: readonly string[], enums: EncodedColumns): Promise<void> {
    const connection = await this.attach(layout, "(COMPRESS)");
    await copyTables(connection, names, enums);
    // Rows are compressed only at a checkpoint.
    await connection.run("CHECKPOINT");
  }

  private async attach(layout: string, options = ""): Promise<DuckDBConnection> {
    const connection = await this.instance.connect();
    await connection.run(`ATTACH ':memory:' AS "${layout}" ${options}; USE "${layout}"`);
    this.layouts.set(layout, connection);
    return connection;
  }
}

async function copyTables(target: DuckDBConnection, names: readonly string[], enums: EncodedColumns): Promise<void> {
  for (const name of names) {
    const casts: string[] = [];
    for (const column of enums[name] ?? []) {
      const type = `"${name} ${column}"`;
      const values = `SELECT DISTINCT "${column}" FROM plain."${name}" WHERE "${column}" IS NOT NULL ORDER BY 1`;
      await target.run(`CREATE TYPE ${type} AS ENUM (${values})`);
      casts.push(`"${column}"::${type} AS "${column}"`);
    }
    const columns = casts.length > 0 ? `* REPLACE (${casts.join(", ")})` : "*";
    await target.run(`CREATE TABLE "${name}" AS SELECT ${columns} FROM plain."${name}"`);
  }
}
