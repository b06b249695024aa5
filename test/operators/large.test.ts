import { DuckDBInstance } from "@duckdb/node-api";
import { beforeAll, describe, expect, it } from "vitest";
import { queryToArrow } from "../../bench/data/duckdb-arrow.js";
import { compileSource } from "../support/compile.js";
import { instructionSets } from "../support/settings.js";
import { fileOf } from "./data.js";

// Enough rows for tables to grow many times, and for merges and sorts to be split into many parts.
const DATA = `
  CREATE TABLE data AS SELECT
    i::INTEGER AS id,
    (hash(i) % 90000)::BIGINT << 32 AS sparse,
    CASE WHEN hash(i + 1) % 4 > 0 THEN 7 ELSE hash(i) % 5000 END::INTEGER AS skewed,
    CASE WHEN i % 11 > 0 THEN repeat('ü', (hash(i) % 3 * 9)::INTEGER) || (hash(i + 2) % 40000) END AS text,
    (hash(i + 3) % 100000)::DOUBLE / 4 - 9000 AS amount
  FROM range(300000) t(i)`;
const PRELUDE = `
import { desc, query, t, table } from "fuseq";
const data = table("data", { id: t.i32, sparse: t.i64, skewed: t.i32, text: t.string.nullable(), amount: t.f64 });
`;
const grouped = (key) => [
  `data.groupBy("${key}").agg((g) => ({ n: g.count(), total: g.sum((r) => r.amount), least: g.min((r) => r.text) })).sort("${key}")`,
  `SELECT ${key}, count(*), sum(amount), min(text) FROM data GROUP BY 1 ORDER BY 1`,
];
const CASES = {
  bySparse: grouped("sparse"),
  bySkewed: grouped("skewed"),
  byText: grouped("text"),
  byId: grouped("id"),
  sortedByText: [`data.sort(desc("text"), "amount")`, "FROM data ORDER BY text DESC, amount, id"],
  sortedBySkewed: [`data.sort("skewed")`, "FROM data ORDER BY skewed, id"],
  top: [`data.sort("amount").limit(50000)`, "FROM data ORDER BY amount, id LIMIT 50000"],
  filtered: [
    `data.filter((r) => r.text?.includes("ü12") === true)`,
    "FROM data WHERE contains(text, 'ü12') ORDER BY id",
  ],
};

let artifact, connection, data;
beforeAll(async () => {
  artifact = await compileSource(
    fileOf(Object.fromEntries(Object.entries(CASES).map(([name, [text]]) => [name, text])), PRELUDE),
  );
  connection = await (await DuckDBInstance.create()).connect();
  await connection.run(DATA);
  data = await queryToArrow(connection, "FROM data ORDER BY id");
});

describe("on 300,000 rows, as DuckDB", () => {
  it.each(Object.keys(CASES))("%s", async (name) => {
    const expected = (await connection.runAndReadAll(CASES[name][1])).getRows().map(String);
    for (const [index, instructionSet] of instructionSets.entries()) {
      const rows = await artifact[name].rows({ data }, { threads: [1, 4, 2][index], tuning: { instructionSet } });
      const wrong = rows.findIndex((row, position) => String(Object.values(row)) !== expected[position]);
      expect([rows.length, rows[wrong], expected[wrong]]).toEqual([expected.length, undefined, undefined]);
    }
  });
});
