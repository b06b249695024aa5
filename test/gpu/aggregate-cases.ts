// Each measure is a pair: the aggregate, and the same in SQL if DuckDB means the same by it.
import { fileOf } from "../operators/data.js";
import { isThorough } from "../support/settings.js";

/** `x` has multiples of a quarter, so its sums are exact. `s` has short and long strings, and `z` the awkward floats. */
export const dataOf = (rows, seed) => `CREATE OR REPLACE TABLE data AS SELECT
  i::INT AS id,
  CASE WHEN i % 5 = 0 THEN NULL WHEN i % 2 = 0 THEN i % 3 ELSE hash(i, ${seed}) % 200 END::INT AS k,
  CASE WHEN i % 11 > 0 THEN (hash(i, 3, ${seed}) % 4000)::DOUBLE / 4 - 300 END AS x,
  ['0', '-0', 'NaN', '-NaN', 'inf', '1.5'][1 + (hash(i, 4, ${seed}) % 6)::INT]::DOUBLE AS z,
  (hash(i, 5, ${seed})::HUGEINT - 9223372036854775808)::BIGINT AS big,
  ['A', 'N', 'R'][1 + (hash(i, 6, ${seed}) % 3)::INT] AS flag,
  CASE WHEN i % 13 = 0 THEN NULL WHEN i % 17 = 0 THEN ''
    ELSE repeat('a long é, ', (i % 3)::INT) || (hash(i, 7, ${seed}) % 40) END AS s
  FROM range(${rows}) AS r(i)`;

const NUMBERS = [
  ["g.count()", "count(*)"],
  ["g.sum((r) => r.x)", "coalesce(sum(x), 0)"],
  ["g.sum((r) => -(r.big >> 14n))", "sum(-(big >> 14))"],
  ["g.mean((r) => r.big)", "avg(big)"],
  ["g.min((r) => r.x)", "min(x)"],
  ["g.max((r) => r.z)"],
  ["g.sum((r) => r.k)", "coalesce(sum(k), 0)"],
];

const LOCKED = [
  ["g.min((r) => r.s)", "min(s)"],
  ["g.last((r) => r.s)", "last(s ORDER BY id) FILTER (s IS NOT NULL)"],
  ["g.argMax((r) => r.id, (r) => r.x)", "first(id ORDER BY x DESC, id) FILTER (x IS NOT NULL)"],
  ["g.variance((r) => r.x)", "var_samp(x)"],
  ["g.covariance((r) => r.id, (r) => r.x)", "covar_samp(id, x)"],
  [
    `g.fold({
      init: () => ({ text: "a constant of the start", divisor: 0 }),
      step(a, r) {
        let [x, y] = [a.divisor, 6 * r.id];
        while (y > 0) [x, y] = [y, x % y];
        return { text: r.s !== null && r.s > a.text ? r.s : a.text, divisor: x };
      },
      merge(a, b) {
        let [x, y] = [a.divisor, b.divisor];
        while (y > 0) [x, y] = [y, x % y];
        return { text: b.text > a.text ? b.text : a.text, divisor: x };
      },
    })`,
  ],
];

const COLLECTIONS = [
  ["g.countDistinct((r) => r.s)", "count(DISTINCT s)"],
  ["g.median((r) => r.x)", "median(x)"],
  ["g.approxCountDistinct((r) => r.id)"],
  ["g.mode((r) => r.s)"],
  ["g.mode((r) => r.k)"],
  ["g.topK((r) => r.s, 3, { by: (r) => r.x })"],
];

function aggregate(keys, measures) {
  const groupBy = keys.length > 0 ? `.groupBy(${keys.map((key) => `"${key}"`)})` : "";
  const columns = measures.flatMap(([, sql], index) => (sql ? [`${sql} AS m${index}`] : []));
  return {
    keys,
    frame: `data${groupBy}.agg((g) => ({ ${measures.map(([text], index) => `m${index}: ${text}`)} }))`,
    sql: `SELECT ${[...keys, ...columns]} FROM data ${keys.length > 0 ? "GROUP BY ALL" : ""}`,
  };
}

const distinct = (keep, condition) => ({
  keys: ["k", "flag"],
  frame: `data.select("k", "flag", "id", "s").distinct("k", "flag", { keep: "${keep}" })`,
  sql: `SELECT k, flag, id, s FROM data QUALIFY ${condition} OVER (PARTITION BY k, flag)`,
});

export const CASES = {
  whole: aggregate([], [...NUMBERS, ...LOCKED]),
  wholeCollections: aggregate([], [NUMBERS[0], ...COLLECTIONS.slice(0, 3)]),
  fewGroups: aggregate(["flag"], NUMBERS),
  manyGroups: aggregate(["k", "z", "s"], [...NUMBERS.slice(0, 4), ...LOCKED]),
  collections: aggregate(["flag", "s"], [NUMBERS[0], ["g.first((r) => r.s)"], ...COLLECTIONS]),
  keepLast: distinct("last", "id = max(id)"),
  keepNone: distinct("none", "1 = count(*)"),
  ...(isThorough && {
    onlyDistinctCount: aggregate(["flag"], [["g.countDistinct((r) => r.k)", "count(DISTINCT k)"]]),
    keepFirst: distinct("first", "id = min(id)"),
    afterLeftJoin: {
      keys: ["k"],
      frame: `data.select("k", "id").join(data.filter((r) => r.id % 2 === 0).select("id", "s"), { on: "id", how: "left" }).sort("id").distinct("k")`,
      sql: "SELECT k, id, if(id % 2 = 0, s, NULL) AS s FROM data QUALIFY id = min(id) OVER (PARTITION BY k)",
    },
  }),
};

export const SOURCE = fileOf(
  {
    ...Object.fromEntries(Object.entries(CASES).map(([name, { frame }]) => [name, frame])),
    noRows:
      "data.filter((r) => r.id < 0).agg((g) => ({ n: g.count(), sum: g.sum((r) => r.x), big: g.sum((r) => r.big) }))",
    failing: `data.groupBy("flag").agg((g) => ({
      big: g.sum((r) => r.big),
      steps: g.fold({
        init: () => 0,
        step(n, r) {
          if (r.x === 1e6) throw new RangeError(\`row \${r.id} is too large\`);
          return n + 1;
        },
        merge: (a, b) => a + b,
      }),
    }))`,
    joinsText: `data.agg((g) => ({
      text: g.fold({ init: () => "", step: (s, r) => (s + r.flag).slice(0, 1), merge: (a, b) => (a + b).slice(0, 1) }),
    }))`,
  },
  `import { query, t, table } from "fuseq";
const data = table("data", {
  id: t.i32, k: t.i32.nullable(), x: t.f64.nullable(), z: t.f64, big: t.i64, flag: t.string, s: t.string.nullable(),
});
`,
);
