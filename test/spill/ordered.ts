// Queries whose rows have an order, under a memory limit and against DuckDB.
import { join } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import { expect } from "vitest";
import { fileOf } from "../operators/data.js";
import { compileSource, scratchFolder } from "../support/compile.js";
import { instructionSets } from "../support/settings.js";
import { MiB, openFilesIn } from "./limited.js";

const PRELUDE = `
import { asc, desc, query, t, table } from "fuseq";
const all = table("all", {
  id: t.i32, part: t.i32.nullable(), at: t.i32, x: t.f64.nullable(), s: t.string.nullable(), note: t.string,
});
`;

const COLUMNS = {
  rows: 30_000,
  part: "CASE WHEN i % 97 > 0 THEN hash(i) % 300 END",
  at: "hash(i + 1) % 5000",
  x: "CASE WHEN i % 7 > 0 THEN hash(i + 2) % 4000 / 4 END",
  s: "CASE WHEN i % 5 > 0 THEN repeat('common ', i % 3) || hash(i + 3) % 900 END",
  note: "repeat('n', 60 + i % 90) || i",
};

/** The limits are far below those that are documented, so that few rows make many runs. */
export const LIMITS = [
  { memoryLimit: 2 * MiB, threads: 1 },
  { memoryLimit: 4 * MiB, threads: 3 },
];

/** `load` makes the table `t` in DuckDB from SQL of the row number `i`, and gives it as the inputs of a query. */
export async function prepare(queries) {
  const artifact = await compileSource(fileOf({ ...queries, copy: "all" }, PRELUDE), {
    instructionSets: instructionSets.slice(-1),
  });
  const connection = await (await DuckDBInstance.create(":memory:", { threads: "1" })).connect();
  async function load(changes) {
    const { rows, part, at, x, s, note } = { ...COLUMNS, ...changes };
    const path = join(scratchFolder(), "all.parquet");
    await connection.run(`
      CREATE OR REPLACE TABLE t AS SELECT i::INT id, (${part})::INT part, (${at})::INT "at", (${x})::DOUBLE x,
        (${s})::TEXT s, ${note} note FROM range(${rows}) r(i);
      COPY t TO '${path}'`);
    return { all: await artifact.copy.run({ all: path }) };
  }
  const columnsOf = async (sql) => (await connection.runAndReadAll(sql)).getColumns();
  return { artifact, load, columnsOf };
}

/** The columns of a query that must spill, and whose result need not fit. */
export async function streamSpilled(query, inputs, options) {
  const spillDirectory = scratchFolder();
  const columns = [];
  for await (const batch of query.stream(inputs, { ...options, spillDirectory })) {
    if (columns.length === 0) expect(openFilesIn(spillDirectory), "spill files").not.toEqual([]);
    for (let index = 0; index < batch.numCols; index++) (columns[index] ??= []).push([...batch.getChildAt(index)]);
  }
  return columns.map((parts) => parts.flat());
}

const plain = (value) => (typeof value === "bigint" ? Number(value) : value);

export function expectColumns(actual, wanted, label) {
  expect(actual.map(({ length }) => length)).toEqual(wanted.map(({ length }) => length));
  wanted.forEach((values, column) => {
    const row = values.findIndex((value, index) => {
      const [a, b] = [plain(actual[column][index]), plain(value)];
      return !Object.is(a, b) && !(typeof a === "number" && typeof b === "number" && Math.abs(a - b) < 1e-7);
    });
    expect(actual[column][row], `${JSON.stringify(label)}: column ${column}, row ${row}`).toBe(values[row]);
  });
}
