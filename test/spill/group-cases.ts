// Aggregates of every kind of state, with their SQL, over rows that DuckDB makes.
import { DuckDBInstance } from "@duckdb/node-api";
import { queryToArrow } from "../../bench/data/duckdb-arrow.js";
import { columnsOf } from "../summaries/close.js";

export const PRELUDE = `
import { query, t, table } from "fuseq";
const data = table("data", { id: t.i32, key: t.int, name: t.string.nullable(), x: t.f64.nullable(), s: t.string });
`;

const [ID, X, S] = ["(r) => r.id", "(r) => r.x", "(r) => r.s"];
const greater = (a, b) => `(${b} > ${a} ? ${b} : ${a})`;

export const FOLDED = {
  [`g.fold({ init: () => "!", step: (a, r) => ${greater("a", "r.s")}, merge: (a, b) => ${greater("a", "b")} + "" })`]:
    "max(s)",
};

export const EVERYTHING = {
  [`g.first(${ID})`]: "min(id)",
  "g.count()": "count(*)",
  [`g.sum(${X})`]: "coalesce(sum(x), 0)",
  [`g.variance(${X})`]: "var_samp(x)",
  [`g.min(${S})`]: "min(s)",
  [`g.argMax(${S}, ${X})`]: "first(s ORDER BY x DESC, id) FILTER (x IS NOT NULL)",
  ...FOLDED,
  [`g.median(${X})`]: "median(x)",
  [`g.quantile(${X}, 0.99)`]: "quantile_cont(x, 0.99)",
  "g.median((r) => r.id % 2)": "median(id % 2)",
  [`g.median(${ID}, { where: (r) => r.id < 0 })`]: "NULL",
  [`g.countDistinct(${X})`]: "count(DISTINCT x)",
  [`g.countDistinct(${S})`]: "count(DISTINCT s)",
  [`g.mode(${X})`]: "first(x ORDER BY xs DESC, x) FILTER (x IS NOT NULL)",
  [`g.mode(${S})`]: "first(s ORDER BY ss DESC, s)",
  "g.approxCountDistinct((r) => r.id % 100)": "count(DISTINCT id % 100)",
  [`g.topK(${S}, 3)?.join()`]: "array_to_string(max(s, 3), ',')",
  [`g.list(${S}, { where: (r) => r.id % 50 === 0 })?.join()`]: "string_agg(s, ',' ORDER BY id) FILTER (id % 50 = 0)",
};

/** The estimate has no oracle but the same query with room. */
export const ESTIMATE = `g.approxCountDistinct(${S})`;

export const measuresOf = (pairs) => `(g) => ${columnsOf(Object.keys(pairs))}`;

export const sqlOf = (pairs, key) => {
  const within = key ? `${key}, ` : "";
  const counted = `SELECT *, count(*) OVER (PARTITION BY ${within}x) AS xs, count(*) OVER (PARTITION BY ${within}s) AS ss FROM data`;
  const columns = Object.values(pairs).map((sql, index) => `${sql} AS c${index}`);
  return `SELECT ${within}${columns} FROM (${counted}) GROUP BY ALL`;
};

/** Makes the table `data`, whose `key` is an expression of the row's number `i`. Its `name` is equal just where that is. */
export async function openData() {
  const connection = await (await DuckDBInstance.create(":memory:", { threads: "1" })).connect();
  return {
    async fill(rows, key, columns = "*") {
      await connection.run(`CREATE OR REPLACE TABLE data AS SELECT ${columns} FROM (SELECT i::INT AS id, (${key})::BIGINT AS key,
        CASE WHEN key = 1 THEN NULL WHEN key % 2 = 0 THEN 'a long name, ' || key ELSE key::TEXT END AS name,
        CASE WHEN i % 11 > 0 THEN (hash(i, 3) % ${rows})::DOUBLE / 128 - 900 END AS x,
        (CASE WHEN i % 3 = 0 THEN 'a long start, ' ELSE '' END) || (hash(i, 5) % ${rows}) AS s
        FROM range(${rows}) AS r(i))`);
      return queryToArrow(connection, "FROM data");
    },
    async ask(sql) {
      const rows = (await connection.runAndReadAll(sql)).getRowsJS();
      return rows.map((row) => row.map((value) => (typeof value === "bigint" ? Number(value) : value)));
    },
    close: () => connection.closeSync(),
  };
}
