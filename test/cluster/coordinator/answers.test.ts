// Every kind of exchange gives DuckDB's answer, whichever way it is done.
import { describe } from "vitest";
import { itMatchesDuckDb, randomOf, tableOf } from "../../frames/duckdb.js";
import { PlanGenerator } from "../../frames/random-plans.js";
import { isThorough } from "../../support/settings.js";
import { localCluster, STRATEGIES } from "./engine.js";

const SEED = Number(process.env.FUSEQ_SEED ?? 1);
const random = randomOf(SEED + 100);
const { below, pick } = random;
const STRINGS = ["", "a", "b", "c", "a string that is longer than a word"];

/** One run repeats a third of its tasks whenever their results are read. */
async function sweep(out) {
  const steady = await localCluster(out);
  const lossy = await localCluster(out, { threads: 3, loses: () => below(3) === 0 });
  return Object.values(STRATEGIES).map((tuning, index) => ({ tuning, cluster: (index === 2 ? lossy : steady).option }));
}

function datasetsOf(schemas, keys) {
  const dataset = (counts, keyOf) =>
    Object.fromEntries(
      Object.entries(schemas).map(([name, schema], at) => {
        const value = (column, given) => (schema[column].endsWith("?") && below(8) === 0 ? null : given);
        const rowAt = (id) => ({ id, k: value("k", keyOf()), s: value("s", pick(STRINGS)), n: value("n", below(16)) });
        return [name, tableOf(schema, counts[at], rowAt)];
      }),
    );
  return {
    even: dataset([60, 40, 25], () => below(keys)),
    "a hot key, and an empty table": dataset([40, 0, 12], () => (below(4) ? 3 : below(keys))),
  };
}

describe("steps on a cluster", () => {
  const schemas = {
    a: { id: "i32", k: "i32?", s: "string", n: "i16?" },
    b: { id: "i32", k: "i16?", s: "string", n: "u8" },
  };
  const pair = `.select("id", "id_right")`;
  const joins = Object.fromEntries(
    ["inner", "left", "right", "full"].map((how) => [
      `${how} join`,
      [`a.join(b, { on: "k", how: "${how}" })${pair}`, `SELECT a.id, b.id FROM a ${how} JOIN b ON a.k = b.k`],
    ]),
  );
  itMatchesDuckDb({
    schemas,
    datasets: datasetsOf(schemas, 20),
    sweep,
    cases: {
      ...joins,
      "anti join that matches nulls": [
        `a.join(b, { on: "k", how: "anti", matchNulls: true }).select("id")`,
        "SELECT id FROM a ANTI JOIN b ON a.k IS NOT DISTINCT FROM b.k",
      ],
      "full join with no keys": [
        `a.join(b, { how: "full", where: (l, r) => l.id + 30 < r.id })${pair}`,
        "SELECT a.id, b.id FROM a FULL JOIN b ON a.id + 30 < b.id",
      ],
      "a join of shuffled rows, then a group": [
        `a.join(b, { on: "k" }).join(a.select("k", "n"), { on: "k", suffix: "2" }).groupBy("k", "s").agg((g) => ({ rows: g.count() }))`,
        "SELECT a.k, a.s, count(*) FROM a JOIN b ON a.k = b.k JOIN a c ON a.k = c.k GROUP BY ALL",
      ],
      "scalars keep order": [
        `a.withScalars(b.agg((g) => ({ total: g.sum((r) => r.n) }))).select("id", "total")`,
        "SELECT id, (SELECT coalesce(sum(n), 0) FROM b) FROM a ORDER BY id",
      ],
      "a shared plan": [
        `{ const sums = a.groupBy("k").agg((g) => ({ id: g.count() })); return sums.join(sums, { on: "id" }).select("k", "k_right"); }`,
        "WITH s AS (SELECT k, count(*) id FROM a GROUP BY k) SELECT l.k, r.k FROM s l JOIN s r USING (id)",
      ],
      "first and last": [
        `a.groupBy("s").agg((g) => ({ first: g.first((r) => r.id), last: g.last((r) => r.id), kinds: g.countDistinct((r) => r.n) }))`,
        "SELECT s, min(id), max(id), count(DISTINCT n) FROM a GROUP BY s",
      ],
      "a stable sort": [`a.sort(desc("s")).select("id")`, "SELECT id FROM a ORDER BY s DESC, id"],
      "a slice of a sort": [
        `a.sort("n").slice(7, 31).select("id")`,
        "SELECT id FROM a ORDER BY n, id LIMIT 24 OFFSET 7",
      ],
      "a slice of a concat": [
        `b.select("id").concat(a.filter((r) => r.id % 3 > 0).select("id")).slice(5, 55)`,
        "SELECT id FROM (SELECT 0 part, id FROM b UNION ALL SELECT 1, id FROM a WHERE id % 3 > 0) ORDER BY part, id LIMIT 50 OFFSET 5",
      ],
      "row numbers after a filter": [
        `a.filter((r) => r.s !== "a").withRowIndex("at").select("at", "id")`,
        "SELECT row_number() OVER (ORDER BY id) - 1, id FROM a WHERE s <> 'a' ORDER BY id",
      ],
      "row numbers of repeats": [
        `a.select((r) => ({ id: r.id, part: r.s.split(" ") })).explode("part").withRowIndex("at").groupBy("id").agg((g) => ({ at: g.min((r) => r.at) }))`,
        "SELECT id, sum(len(string_split(s, ' '))) OVER (ORDER BY id) - len(string_split(s, ' ')) FROM a",
      ],
      "a partitioned window": [
        `a.window({ partitionBy: "k", orderBy: "n" }, (w) => ({ before: w.lag((r) => r.id) })).select("id", "before")`,
        "SELECT id, lag(id) OVER (PARTITION BY k ORDER BY n, id) FROM a ORDER BY id",
      ],
      "a window whose order does not show": [
        `a.window({ partitionBy: "k" }, (w) => ({ at: w.rowNumber() })).groupBy("k").agg((g) => ({ sum: g.sum((r) => r.at * r.id) }))`,
        "SELECT k, sum(place * id) FROM (SELECT *, row_number() OVER (PARTITION BY k ORDER BY id) place FROM a) GROUP BY k",
      ],
      "a window over all rows": [
        `a.window({ orderBy: "s" }, (w) => ({ at: w.rowNumber() })).select("at")`,
        "SELECT row_number() OVER (ORDER BY s, id) FROM a ORDER BY id",
      ],
      "an as-of join": [
        `a.joinAsof(b.select((r) => ({ id: r.id, s: r.s, found: r.id })), { on: "id", by: "s" }).select("id", "found")`,
        "SELECT a.id, b.id FROM a ASOF LEFT JOIN b ON a.s = b.s AND a.id >= b.id ORDER BY a.id",
      ],
    },
  });
});

describe(`random plans of seed ${SEED} on a cluster`, () => {
  const schemas = {
    one: { k: "i32?", s: "string?", n: "i16?" },
    two: { k: "i32", s: "string", n: "u8" },
    three: { k: "i16?", s: "string", n: "f64?" },
  };
  const generator = new PlanGenerator(random, Object.keys(schemas));
  const plans = Array.from({ length: isThorough ? 40 : 6 }, (_, index) => [
    `plan ${index}`,
    generator.next(2 + below(4)),
  ]);
  itMatchesDuckDb({
    schemas,
    datasets: datasetsOf(schemas, 40),
    cases: Object.fromEntries(plans),
    sweep,
    variants: [],
  });
});
