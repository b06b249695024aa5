// One artifact serves the reshaping steps, the selectors and their examples, as compiling is the cost.
import { execFileSync } from "node:child_process";
import { copyFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { DuckDBInstance } from "@duckdb/node-api";
import * as arrow from "apache-arrow";
import { beforeAll, describe, expect, it } from "vitest";
import { cols } from "../../compiler/dsl/index.js";
import { packagePath } from "../../compiler/package-root.js";
import { fileOf } from "../operators/data.js";
import { buildPlans, loadArtifact, planFiles, scratchFolder, writeSource } from "../support/compile.js";
import { instructionSets, isThorough } from "../support/settings.js";
import { randomOf, settingsFor } from "./duckdb.js";
import "./reshaping-plans.js";

const PRELUDE = `import { cols, desc, query, t, table } from "fuseq";
const docs = table("docs", {
  id: t.i32,
  kind: t.string.nullable(),
  words: t.list(t.string).nullable(),
  ns: t.list(t.i32.nullable()),
  grid: t.list(t.list(t.i32).nullable()),
  pair: t.array(t.f64, 2),
  at: t.struct({ x: t.f64, tag: t.string.nullable() }).nullable(),
  q1: t.i16,
  q2: t.f64.nullable(),
  q3: t.i32.nullable(),
});
const lists = table("lists", { a: t.list(t.i32), b: t.list(t.i32) });
const mixed = table("mixed", {
  f1: t.f64.nullable(), f2: t.f64.nullable(), f3: t.f64.nullable(), s1: t.string.nullable(), s2: t.string,
  b1: t.i64.nullable(), b2: t.i64, d1: t.date, d2: t.date.nullable(), m1: t.decimal(9, 2).nullable(), m2: t.decimal(12, 2),
});
const quarters = cols.prefix("q");
`;
const SQL_COLUMNS = `{ id: 'INT', kind: 'TEXT', words: 'TEXT[]', ns: 'INT[]', grid: 'INT[][]', pair: 'DOUBLE[]',
  "at": 'STRUCT(x DOUBLE, tag TEXT)', q1: 'INT', q2: 'DOUBLE', q3: 'INT' }`;

const { below, pick } = randomOf(Number(process.env.FUSEQ_SEED ?? 1));
const listOf = (length, make) => Array.from({ length }, make);
const docs = listOf(1300, (_, id) => {
  // One list spans several blocks, and more than a block of rows has no element.
  const length = id === 40 ? 1200 : id > 100 && id < 1150 ? 0 : pick([0, 1, 3, 17]);
  return {
    id,
    kind: pick([null, "a", "b", "a longer kind"]),
    words: length === 0 && id % 2 ? null : listOf(length, () => pick(["", "x", "é𝒳", `a long word ${below(9)}`])),
    ns: listOf(length, () => pick([null, below(9), -1])),
    grid: listOf(below(3), () => pick([null, [], listOf(3, () => below(9))])),
    pair: [id / 2, -id - 1],
    at: pick([null, { x: id / 4, tag: pick([null, "", "tag"]) }]),
    q1: below(5),
    q2: pick([null, below(8) / 2]),
    q3: pick([null, below(100)]),
  };
});

const ELEMENTS = `(SELECT *, unnest(words) word, unnest(ns) n, generate_subscripts(ns, 1) - 1 i FROM docs)`;

/** Row order counts if the SQL ends in an ORDER BY. */
const CASES = {
  "explode two lists side by side, and number the rows": [
    `docs.explode("words", "ns", { index: "i" }).withRowIndex().select("id", "kind", "words", "ns", "i", "index", "at")`,
    `SELECT id, kind, word, n, i, row_number() OVER (ORDER BY id, i) - 1, "at" FROM ${ELEMENTS} ORDER BY id, i`,
  ],
  "explode keeps empty and null lists, and tests the other columns": [
    `docs.explode("words", { keepEmpty: true, index: "i" }).filter((r) => r.kind?.startsWith("a") || r.words === "x").select("id", "words", "i")`,
    `SELECT id, word, i FROM docs LEFT JOIN (SELECT id, word, i FROM ${ELEMENTS}) USING (id) WHERE kind LIKE 'a%' OR word = 'x' ORDER BY id, i`,
  ],
  "explode lists of lists and an array, under a limit": [
    `docs.select("id", "grid", "pair").explode("grid").explode("grid").explode("pair").limit(700)`,
    `SELECT id, grid[i][j], pair[k] FROM docs, range(1, 4) a(i), range(1, 4) b(j), range(1, 3) c(k) WHERE grid[i][j] IS NOT NULL ORDER BY id, i, j, k LIMIT 700`,
  ],
  "explode, join and group": [
    `docs.explode("words", "ns").join(docs.filter((r) => r.q1 > 0 || r.id === 40).select("id"), { on: "id" }).groupBy("kind", "words").agg((g) => ({ n: g.count(), sum: g.sum((r) => r.ns) }))`,
    `SELECT kind, word, count(*), coalesce(sum(n), 0) FROM ${ELEMENTS} WHERE q1 > 0 OR id = 40 GROUP BY ALL`,
  ],
  "tokenize, explode and count": [
    `docs.select((r) => ({ word: (r.words ?? []).join(" ").split(" ") })).explode("word").valueCounts("word")`,
    `SELECT word, count(*) n FROM (SELECT unnest(string_split(coalesce(array_to_string(words, ' '), ''), ' ')) word FROM docs) GROUP BY word ORDER BY n DESC, word`,
  ],
  "collect exploded rows again, with their nulls": [
    `docs.explode("ns").groupBy("id").agg((g) => ({ ns: g.list((r) => r.ns, { keepNulls: true }), kinds: g.list((r) => r.kind, { keepNulls: true, where: (r) => r.ns === null }) }))`,
    `SELECT id, list(n ORDER BY i), list(kind) FILTER (n IS NULL) FROM ${ELEMENTS} GROUP BY id`,
  ],
  unnest: [
    `docs.select("id", "at", "q1").unnest("at", { separator: "_" })`,
    `SELECT id, "at".x, "at".tag, q1 FROM docs ORDER BY id`,
  ],
  unpivot: [
    `docs.select("id", quarters).unpivot(quarters)`,
    `SELECT * FROM (SELECT id, q1, q2, q3 FROM docs) UNPIVOT INCLUDE NULLS (value FOR name IN (q1, q2, q3)) ORDER BY id, name`,
  ],
  pivot: [
    `docs.filter((r) => r.id < 14).groupBy("q1").pivot("kind", ["a", "b"], (g) => g.max((r) => r.q2))`,
    `PIVOT (FROM docs WHERE id < 14) ON kind IN ('a', 'b') USING max(q2) GROUP BY q1`,
  ],
  "pivot with several aggregates, a condition and the null value": [
    `docs.groupBy("q3").pivot("kind", { a: "a", none: null }, (g) => ({ n: g.count(), big: g.sum((r) => r.q1, { where: (r) => r.q1 > 2 }) })).unnest(cols.type("struct"), { separator: "_" })`,
    `SELECT q3, ${["kind = 'a'", "kind IS NULL"].map((is) => `count(*) FILTER (${is}), coalesce(sum(q1) FILTER (${is} AND q1 > 2), 0)`)} FROM docs GROUP BY q3`,
  ],
  "aggregates across columns, with selectors as keys": [
    `docs.dropNulls(cols.suffix("3")).groupBy(cols.type("string")).agg((g) => ({ n: g.count(), ...g.across(quarters, (q) => g.max(q), { suffix: "_max" }) })).sort(desc(cols.suffix("_max")), "kind")`,
    `SELECT kind, count(*), max(COLUMNS('^q')) FROM docs WHERE q3 IS NOT NULL GROUP BY kind ORDER BY 3 DESC, 4 DESC, 5 DESC, kind`,
  ],
};

const ROW_WISE = `(r) => ({
  sum: cols.sum(r, cols.prefix("f")), min: cols.min(r, cols.prefix("f")), max: cols.max(r, ["f1", "f3"]),
  first: cols.min(r, cols.pattern("s*")), big: cols.sum(r, cols.name("b1").or("b2")), late: cols.max(r, cols.prefix("d")),
  ...cols.map(r, cols.prefix("f").except("f2"), (x, name) => (x ?? name.length) * 2, { prefix: "x", suffix: "2" }),
})`;

// Further combinations, which are left out for time unless faults are being hunted.
if (isThorough) {
  Object.assign(CASES, {
    "explode one list under two names, and keep it under a third": [
      `docs.filter((r) => r.id !== 40).select((r) => ({ id: r.id, a: r.ns, b: r.ns, c: r.ns })).explode("a", "b")`,
      `SELECT id, n a, n b, ns FROM ${ELEMENTS} WHERE id <> 40 ORDER BY id, i`,
    ],
    "explode structs and booleans after a sort": [
      `docs.sort(desc("id")).select((r) => ({ id: r.id, s: [r.at, null], b: [r.q1 > 1, true] })).explode("s", "b", { keepEmpty: true })`,
      `SELECT id, ["at", NULL][i], [q1 > 1, true][i] FROM docs, range(1, 3) r(i) ORDER BY id DESC, i`,
    ],
    "unpivot strings": [
      `docs.unnest("at").select("id", "kind", "tag").unpivot(cols.type("string")).dropNulls("value")`,
      `SELECT * FROM (SELECT id, kind, "at".tag FROM docs) UNPIVOT (value FOR name IN (kind, tag)) ORDER BY id, name`,
    ],
    "pivot with a fold and a list": [
      `docs.groupBy("q1").pivot("kind", ["a"], (g) => ({ n: g.fold({ init: () => 0, step: (n, r) => n + r.id, merge: (a, b) => a + b }), l: g.list((r) => r.q3, { keepNulls: true }) })).unnest("a")`,
      `SELECT q1, sum(id) FILTER (kind = 'a'), list(q3 ORDER BY id) FILTER (kind = 'a') FROM docs GROUP BY q1`,
    ],
    "lists with nulls over a window": [
      `docs.select("id", "kind", "q3").window({ orderBy: "id", frame: { rows: [-2, 0] } }, (w) => w.across(cols.pattern(/^[kq]/), (c) => w.list(c, { keepNulls: true })))`,
      `SELECT id, list(kind) OVER w, list(q3) OVER w FROM docs WINDOW w AS (ORDER BY id ROWS 2 PRECEDING) ORDER BY id`,
    ],
  });
}

const QUERIES = {
  ...Object.fromEntries(Object.values(CASES).map(([frame], index) => [`q${index}`, frame])),
  rowWise: `mixed.select(${ROW_WISE})`,
  decimals: `mixed.select((r) => ({ sum: cols.sum(r, cols.type("decimal")), max: cols.max(r, cols.type("decimal")) }))`,
  sideBySide: `lists.explode("a", "b")`,
  squared: `lists.explode("a").explode("b")`,
};
const EXAMPLES = ["patients", "duplicates"];

let folder, artifact, runs, duckdb;
beforeAll(async () => {
  const examples = EXAMPLES.map((name) => packagePath("examples", name, `${name}.query.ts`));
  const plans = await planFiles([writeSource(fileOf(QUERIES, PRELUDE)), ...examples]);
  const build = (optimize) => buildPlans(plans, { optimize, instructionSets: instructionSets.slice(-1) });
  folder = await build(true);
  artifact = await loadArtifact(folder);
  runs = settingsFor().map((options) => [artifact, options]);
  if (isThorough) runs.push([await loadArtifact(await build(false)), { tuning: { morselRows: 100 } }]);

  const file = join(scratchFolder(), "docs.json");
  writeFileSync(file, JSON.stringify(docs));
  duckdb = await (await DuckDBInstance.create(":memory:", { threads: "1" })).connect();
  await duckdb.run(`CREATE TABLE docs AS FROM read_json('${file}', columns = ${SQL_COLUMNS})`);
  return () => duckdb.closeSync();
});

describe("as DuckDB", () => {
  const lineOf = (row) => JSON.stringify(Object.values(row), (_, x) => (typeof x === "bigint" ? Number(x) : x));
  Object.entries(CASES).forEach(([title, [, sql]], index) =>
    it(title, async () => {
      const linesOf = (rows) => (/ORDER BY [^()]*$/.test(sql) ? rows.map(lineOf) : rows.map(lineOf).sort());
      const wanted = linesOf((await duckdb.runAndReadAll(sql)).getRowsJS());
      expect(wanted.length).toBeGreaterThan(2);
      for (const [queries, options] of runs) {
        const actual = linesOf(await queries[`q${index}`].rows({ docs }, options));
        if (!isDeepStrictEqual(actual, wanted)) expect(actual, JSON.stringify(options)).toEqual(wanted);
      }
      expect(await artifact[`q${index}`].rows({ docs: [] })).toEqual([]);
    }),
  );
});

describe("within a row", () => {
  const float = () => pick([null, NaN, -0, 0, Infinity, below(9) - 4.5]);
  const text = () => pick(["", "b", "\uffff", "𝒳"]);
  const mixed = listOf(300, () => ({
    ...{ f1: float(), f2: float(), f3: float(), s1: pick([null, text()]), s2: text() },
    ...{ b1: pick([null, 2n ** 61n]), b2: BigInt(below(9) - 4), d1: below(9), d2: pick([null, below(9)]) },
    ...{ m1: null, m2: "0" },
  }));
  const dateOf = (days) => (days === null ? null : new Date(days * 86_400_000));
  const given = mixed.map((row) => ({ ...row, d1: dateOf(row.d1), d2: dateOf(row.d2) }));

  it("cols gives what it gives in Node", async () => {
    const wanted = mixed.map(new Function("cols", `return ${ROW_WISE}`)(cols));
    expect(await artifact.rowWise.rows({ mixed: given })).toEqual(
      wanted.map((row) => ({ ...row, late: dateOf(row.late) })),
    );
  });

  it("sum, min and max skip nulls, and min and max skip NaN", () => {
    const results = (row) => [cols.sum, cols.min, cols.max].map((helper) => helper(row, cols.all()));
    expect(results({ a: 3, b: null, c: -1 })).toEqual([2, -1, 3]);
    expect(results({ a: NaN, b: 2, c: NaN })).toEqual([NaN, 2, 2]);
    expect(results({ a: null })).toEqual([0, null, null]);
  });

  it("decimals keep their scale", async () => {
    const rows = [
      { ...given[0], m1: "1.25", m2: "-0.50" },
      { ...given[0], m1: null, m2: "7" },
    ];
    expect(await artifact.decimals.rows({ mixed: rows })).toEqual([
      { sum: "0.75", max: "1.25" },
      { sum: "7.00", max: "7.00" },
    ]);
  });
});

describe("explode", () => {
  it("refuses lists of unequal length", async () => {
    const lists = [
      { a: [1], b: [2] },
      { a: [1, 2], b: [] },
    ];
    await expect(artifact.sideBySide.rows({ lists })).rejects.toThrow('"a" of length 2 and "b" of length 0');
  });

  it("streams the 10^8 rows of one input row in little memory", async () => {
    const type = new arrow.List(new arrow.Field("item", new arrow.Int32()));
    const listVector = (length) => arrow.vectorFromArray([listOf(length, (_, index) => index)], type);
    const lists = new arrow.Table({ a: listVector(10_000), b: listVector(10_000) });
    let rows = 0;
    for await (const batch of artifact.squared.stream({ lists }, { threads: 2, memoryLimit: 64 << 20 })) {
      const last = (rows += batch.numRows) - 1;
      expect(batch.get(batch.numRows - 1).toJSON()).toEqual({ a: Math.floor(last / 10_000), b: last % 10_000 });
      if (rows > 2e6) break;
    }
    expect(rows).toBeGreaterThan(2e6);
  });
});

describe("examples", () => {
  function outputOf(name) {
    const main = join(folder, "..", `${name}.mjs`);
    copyFileSync(packagePath("examples", name, "main.mjs"), main);
    const lines = execFileSync(process.execPath, [main], { encoding: "utf8" }).trim().split("\n");
    return lines.map((line) => JSON.parse(line));
  }

  it("each patient's previous reading", () => {
    const rows = outputOf("patients").map((r) => [
      r.patient,
      r.systolic,
      r.systolic_before,
      r.pulse_before,
      r.daysSince,
    ]);
    expect(rows).toEqual([
      [1042, 142, null, null, null],
      [1042, 131, 142, 78, 63],
      [1042, 126, 131, null, 28],
      [2177, 118, null, null, null],
    ]);
  });

  it("duplicates ranked on two columns", () => {
    expect(outputOf("duplicates").map(({ id, rank }) => `${id}:${rank}`)).toEqual(["5:1", "3:2", "1:3", "2:1", "6:1"]);
  });
});
