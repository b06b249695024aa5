// Enough rows for large tallies, long lists and partitions that span tasks.
import { DuckDBInstance } from "@duckdb/node-api";
import { makeTable } from "apache-arrow";
import { afterAll, beforeAll, expect, it } from "vitest";
import { queryToArrow } from "../../bench/data/duckdb-arrow.js";
import { fileOf } from "../operators/data.js";
import { compileSource } from "../support/compile.js";
import { instructionSets } from "../support/settings.js";
import { columnsOf, expectClose } from "./close.js";

const ROWS = 30_000;

const DATA = `CREATE TABLE data AS SELECT
  i::INT AS id,
  (hash(i, 1) % 3)::INT AS few,
  (CASE WHEN i % 2 = 0 THEN 0 ELSE hash(i, 2) % 4000 END)::INT AS many,
  CASE WHEN i % 11 > 0 THEN (hash(i, 3) % 1000000)::DOUBLE / 128 - 900 END AS x,
  (hash(i, 4) % 7)::INT AS y,
  (CASE WHEN i % 3 = 0 THEN 'a long start, ' ELSE '' END) || (hash(i, 5) % 3000) AS s,
  DATE '2024-01-01' + (hash(i, 6) % 400)::INT AS d
  FROM range(${ROWS}) AS r(i)`;

const PRELUDE = `
import { asc, desc, query, t, table } from "fuseq";
const data = table("data", { id: t.i32, few: t.i32, many: t.i32, x: t.f64.nullable(), y: t.i32, s: t.string, d: t.date });
export const estimates = query(() =>
  data.agg((g) => ({
    id: g.approxCountDistinct((r) => r.id),
    x: g.approxCountDistinct((r) => r.x),
    s: g.approxCountDistinct((r) => r.s),
    d: g.approxCountDistinct((r) => r.d),
  })),
);
export const scattered = query(() =>
  table("data", { id: t.i32 })
    .withColumns((r) => ({ key: Math.imul(r.id % 90_000, 0x9e3779b1) * 4096, s: r.id % 2 ? "odd, and long" : "even" }))
    .groupBy("key")
    .agg((g) => ({
      first: g.first((r) => r.id),
      median: g.median((r) => r.id),
      ids: g.countDistinct((r) => r.id),
      estimate: g.approxCountDistinct((r) => r.id),
      mode: g.mode((r) => r.s),
      last: g.last((r) => r.s),
      variance: g.variance((r) => r.id),
    }))
    .drop("key")
    .sort("first"),
);
export const leaders = query({ k: t.i32 }, (p) => data.groupBy("s").topK(p.k, asc("y"), desc("x")).select("id").sort("id"));
`;

const [X, Y] = ["(r) => r.x", "(r) => r.y"];

const AGGREGATES = {
  [`g.variance(${X})`]: "var_samp(x)",
  [`g.stddev(${X}, { population: true })`]: "stddev_pop(x)",
  [`g.covariance(${X}, ${Y})`]: "covar_samp(x, y)",
  [`g.median(${X})`]: "median(x)",
  [`g.median(${Y})`]: "median(y)",
  [`g.quantile(${X}, 0.999, { where: (r) => r.y > 0 })`]: "quantile_cont(x, 0.999) FILTER (y > 0)",
  "g.median((r) => r.id % 2)": "median(id % 2)",
  "g.median((r) => (r.id % 2) * 1e9 + r.id)": "median(id % 2 * 1e9 + id)",
  [`g.countDistinct(${X})`]: "count(DISTINCT x)",
  "g.countDistinct((r) => r.s)": "count(DISTINCT s)",
  [`g.first(${X})`]: "first(x ORDER BY id) FILTER (x IS NOT NULL)",
  "g.last((r) => r.s)": "last(s ORDER BY id)",
  [`g.argMax((r) => r.s, ${X})`]: "first(s ORDER BY x DESC, id) FILTER (x IS NOT NULL)",
  "g.all((r) => r.y < 6)": "bool_and(y < 6)",
};

const SHAPES = {
  [`g.skew(${X})`]: "skewness(x)",
  [`g.kurtosis(${X})`]: "kurtosis(x)",
  [`g.correlation(${X}, (r) => r.id)`]: "corr(x, id)",
};

const WINDOWS = {
  "w.rowNumber()": "row_number() OVER stable",
  "w.denseRank()": "dense_rank() OVER tied",
  "w.percentRank()": "percent_rank() OVER tied",
  "w.cumeDist()": "cume_dist() OVER tied",
  "w.ntile(7)": "ntile(7) OVER stable",
  "w.lag((r) => r.s, 2)": "lag(s, 2) OVER stable",
  [`w.forwardFill(${X})`]: "last_value(x IGNORE NULLS) OVER (stable ROWS UNBOUNDED PRECEDING)",
  [`w.max(${X}, { frame: { rows: [-500, 20] } })`]: "max(x) OVER (stable ROWS BETWEEN 500 PRECEDING AND 20 FOLLOWING)",
  [`w.mean(${X}, { frame: { days: [-6, 0] } })`]: "avg(x) OVER (tied RANGE INTERVAL 6 DAYS PRECEDING)",
  [`w.median(${X}, { frame: { rows: [-50, 0] } })`]: "median(x) OVER (stable ROWS 50 PRECEDING)",
  "w.countDistinct((r) => r.s, { frame: { range: [-Infinity, 0] } })": "count(DISTINCT s) OVER tied",
};

const listOf = (pairs) => Object.values(pairs).map((sql, index) => `${sql} AS c${index}`);

const grouping = (key, pairs) => [
  `data.groupBy("${key}").agg((g) => ${columnsOf(Object.keys(pairs))}).sort("${key}")`,
  `SELECT ${key}, ${listOf(pairs)} FROM data GROUP BY ALL ORDER BY 1`,
];

const QUERIES = {
  fewGroups: grouping("few", { ...AGGREGATES, ...SHAPES }),
  manyGroups: grouping("many", AGGREGATES),
  windows: [
    `data.window({ partitionBy: "many", orderBy: "d" }, (w) => ${columnsOf(Object.keys(WINDOWS))})
      .drop("few", "many", "x", "y", "s", "d")`,
    `SELECT id, ${listOf(WINDOWS)} FROM data
      WINDOW tied AS (PARTITION BY many ORDER BY d), stable AS (PARTITION BY many ORDER BY d, id) ORDER BY id`,
  ],
};

const [instructionSet] = instructionSets.slice(-1);
const SCHEDULES = [
  { threads: 1, tuning: { instructionSet } },
  { threads: 3, tuning: { instructionSet, morselRows: 700 } },
];

let connection, data, artifact;
beforeAll(async () => {
  connection = await (await DuckDBInstance.create(":memory:", { threads: "1" })).connect();
  await connection.run(DATA);
  data = await queryToArrow(connection, "FROM data ORDER BY id");
  const frames = Object.fromEntries(Object.entries(QUERIES).map(([name, [frame]]) => [name, frame]));
  artifact = await compileSource(fileOf(frames, PRELUDE), { instructionSets: [instructionSet] });
});
afterAll(() => connection.closeSync());

async function ask(sql) {
  const rows = (await connection.runAndReadAll(sql)).getRowsJS();
  return rows.map((row) => row.map((value) => (typeof value === "bigint" ? Number(value) : value)));
}

it.each(Object.keys(QUERIES))("%s equals DuckDB", async (name) => {
  const wanted = await ask(QUERIES[name][1]);
  for (const options of SCHEDULES) expectClose(await artifact[name].rows({ data }, options), wanted, name);
});

it.each([0, 1, 3, 1000])("the first %i rows of each partition equal DuckDB's", async (k) => {
  const wanted = await ask(
    `SELECT id FROM data QUALIFY row_number() OVER (PARTITION BY s ORDER BY y, x DESC, id) <= ${k} ORDER BY id`,
  );
  for (const options of SCHEDULES)
    expectClose(await artifact.leaders.rows({ data }, { ...options, params: { k } }), wanted, "leaders");
});

it("estimates distinct counts closely, and the same under any schedule", async () => {
  const [exact] = await ask("SELECT count(id), count(DISTINCT x), count(DISTINCT s), count(DISTINCT d) FROM data");
  const [[first], [second]] = await Promise.all(SCHEDULES.map((options) => artifact.estimates.rows({ data }, options)));
  expect(second).toEqual(first);
  Object.values(first).forEach((estimate, index) => expect(Math.abs(estimate / exact[index] - 1)).toBeLessThan(0.04));
});

it("merges the one-row states of keys that hardly repeat", async () => {
  const ids = makeTable({ id: Int32Array.from({ length: 120_000 }, (_, id) => id) });
  const wanted = await ask(`SELECT min(id), median(id), count(id), count(id), min(s), min(s), var_samp(id)
    FROM (SELECT id, IF(id % 2 = 1, 'odd, and long', 'even') AS s FROM range(120000) AS r(id))
    GROUP BY id % 90000 ORDER BY 1`);
  expectClose(await artifact.scattered.rows({ data: ids }, SCHEDULES[1]), wanted, "scattered");
});
