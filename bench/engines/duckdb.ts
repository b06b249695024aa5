import { type DuckDBConnection, DuckDBInstance, type DuckDBPreparedStatement, quotedString } from "@duckdb/node-api";
import type { Table } from "apache-arrow";
import { resultToArrow } from "../data/duckdb-arrow.js";
import { copyChunks } from "../data/duckdb-chunks.js";
import type { FileCopy } from "../data/file-copies.js";
import { MOST_COMPARED_ROWS } from "../harness/compare.js";
import type { Workload } from "../workload.js";
import type { Contender, Mode, Peer, StringForms } from "./contender.js";

export interface ParquetTable {
  readonly name: string;
  readonly path: string;
  /** The string columns that fuseq gets as dictionaries, and DuckDB may hold as enums. */
  readonly encoded: readonly string[];
}

/** Holds the tables in every in-memory layout that may be the fastest: compression speeds some scans and slows others. */
export class DuckDb implements Peer {
  private readonly layouts = new Map<string, DuckDBConnection>();
  private readonly statements: DuckDBPreparedStatement[] = [];

  private constructor(private readonly instance: DuckDBInstance) {}

  static async load(tables: readonly ParquetTable[], forms: StringForms, threads: number): Promise<DuckDb> {
    const duckDb = new DuckDb(await DuckDBInstance.create(":memory:", { threads: String(threads) }));
    if (forms.plain) {
      await duckDb.addLayout("plain", tables, fromFile);
      await duckDb.addLayout("compressed", tables, ({ name }) => `FROM plain."${name}"`);
    }
    if (forms.encoded) {
      await createEnums(duckDb.instance, tables);
      await duckDb.addLayout("enums", tables, selectEnums);
      await duckDb.addLayout("compressed enums", tables, ({ name }) => `FROM enums."${name}"`);
    }
    return duckDb;
  }

  /** It keeps nothing of a file between calls, as the other engines do not. */
  static async overFiles(files: readonly FileCopy[], threads: number): Promise<DuckDb> {
    const settings = { threads: String(threads), enable_external_file_cache: "false" };
    const duckDb = new DuckDb(await DuckDBInstance.create(":memory:", settings));
    const connection = await duckDb.instance.connect();
    duckDb.layouts.set("files", connection);
    for (const file of files) await connection.run(`CREATE VIEW "${file.name}" AS ${await scanOf(connection, file)}`);
    return duckDb;
  }

  async prepare(workload: Workload): Promise<Contender> {
    const modes: Mode[] = [];
    for (const [name, connection] of this.layouts) {
      // With the parameters written into the text, DuckDB plans once. Bound ones can make it plan on every call.
      const statement = await connection.prepare(workload.sql);
      this.statements.push(statement);
      modes.push({ name, run: () => statement.run(), answer: () => answerOf(statement) });
    }
    return { name: "DuckDB", modes };
  }

  close(): void {
    for (const statement of this.statements) statement.destroySync();
    for (const connection of this.layouts.values()) connection.closeSync();
    this.instance.closeSync();
  }

  private async addLayout(
    layout: string,
    tables: readonly ParquetTable[],
    select: (table: ParquetTable) => string,
  ): Promise<void> {
    const compress = layout.startsWith("compressed");
    const connection = await this.instance.connect();
    this.layouts.set(layout, connection);
    await connection.run(`ATTACH ':memory:' AS "${layout}" ${compress ? "(COMPRESS)" : ""}; USE "${layout}"`);
    for (const table of tables) await connection.run(`CREATE TABLE "${table.name}" AS ${select(table)}`);
    // Rows are compressed only at a checkpoint.
    if (compress) await connection.run("CHECKPOINT");
  }
}

async function* answerOf(statement: DuckDBPreparedStatement): AsyncIterable<Table> {
  const result = await statement.run();
  yield* (result.rowCount > MOST_COMPARED_ROWS && copyChunks(result)) || [resultToArrow(result)];
}

const fromFile = ({ path }: { path: string }): string => `FROM read_parquet(${quotedString(path)})`;

/** A text file is given its types, so that no time goes to inferring them. */
async function scanOf(connection: DuckDBConnection, { format, path, typed }: FileCopy): Promise<string> {
  if (format === "parquet") return fromFile({ path });
  const described = (await connection.runAndReadAll(`DESCRIBE ${fromFile({ path: typed })}`)).getRows();
  const columns = `columns = {${described.map(([name, type]) => `'${name}': '${type}'`).join(", ")}}`;
  return format === "csv"
    ? `FROM read_csv(${quotedString(path)}, ${columns}, header = true, auto_detect = false)`
    : `FROM read_ndjson(${quotedString(path)}, ${columns})`;
}

/** Columns of the same name share a type, so that a join on them compares codes. */
async function createEnums(instance: DuckDBInstance, tables: readonly ParquetTable[]): Promise<void> {
  const connection = await instance.connect();
  for (const column of new Set(tables.flatMap(({ encoded }) => encoded))) {
    const values = tables
      .filter(({ encoded }) => encoded.includes(column))
      .map((table) => `SELECT DISTINCT "${column}" ${fromFile(table)} WHERE "${column}" IS NOT NULL`);
    await connection.run(`CREATE TYPE "${column}" AS ENUM (${values.join(" UNION ")} ORDER BY 1)`);
  }
  connection.closeSync();
}

function selectEnums(table: ParquetTable): string {
  const casts = table.encoded.map((column) => `"${column}"::memory.main."${column}" AS "${column}"`);
  return `SELECT * ${casts.length > 0 ? `REPLACE (${casts.join(", ")})` : ""} ${fromFile(table)}`;
}
