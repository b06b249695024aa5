import { describe } from "vitest";
import { itMatchesDuckDb, randomOf, tableOf } from "./duckdb.js";

const schemas = {
  main: { id: "i32", k: "i8?", s: "string?", f: "f64" },
  other: { s: "string", k: "u32", id: "i32", big: "i64" },
};

function dataset(mainCount, otherCount) {
  const { below, pick } = randomOf(mainCount);
  const word = () => pick(["", "a", `word ${below(40)}`, `a longer string with the number ${below(400)}`]);
  const main = (id) => ({
    id,
    k: pick([null, -1, 0, below(100)]),
    s: pick([null, word(), word()]),
    f: pick([NaN, 0, -0, 1.5]),
  });
  const other = (id) => ({ s: word(), k: pick([0, 2 ** 32 - 1]), id, big: 2n ** 62n + BigInt(id) });
  return { main: tableOf(schemas.main, mainCount, main), other: tableOf(schemas.other, otherCount, other) };
}

const datasets = {
  large: dataset(1300, 40),
  small: dataset(4, 600),
  empty: dataset(0, 2),
  "both empty": dataset(0, 0),
};

// Gaps in the rows tell positions from ids.
const SOME = "main.filter((r) => r.id % 3 !== 1)";
const some = (select, where = "true", order = "i") =>
  `SELECT ${select} FROM (SELECT *, row_number() OVER (ORDER BY id) - 1 i, count(*) OVER () n FROM main WHERE id % 3 <> 1) WHERE ${where} ORDER BY ${order}`;
const ALL = "id, k, s, f";

describe("positions", () => {
  const cases = {
    "slice(2, 700)": [`${SOME}.slice(2, 700)`, some(ALL, "i >= 2 AND i < 700")],
    "slice(600)": [`${SOME}.slice(600)`, some(ALL, "i >= 600")],
    "slice(1, -2)": [`${SOME}.slice(1, -2)`, some(ALL, "i >= 1 AND i < n - 2")],
    "slice(-600, 500)": [`${SOME}.slice(-600, 500)`, some(ALL, "i >= n - 600 AND i < 500")],
    "slice(-5)": [`${SOME}.slice(-5)`, some(ALL, "i >= n - 5")],
    tail: [`${SOME}.tail(600)`, some(ALL, "i >= n - 600")],
    reverse: [`${SOME}.reverse()`, some(ALL, "true", "i DESC")],
    "a filter stays after the row index": [
      `${SOME}.withRowIndex().filter((r) => r.k === 0)`,
      some(`${ALL}, i`, "k = 0"),
    ],
    "the row index after a flag": [
      `${SOME}.withMatchFlag("m", other, { on: "s" }).withRowIndex("at").select("m", "at")`,
      some("coalesce(s IN (SELECT s FROM other), false), i"),
    ],
    "the row index after a join has no gaps": [
      `main.join(other, { on: "s", how: "left" }).withRowIndex().select("index")`,
      "SELECT row_number() OVER () - 1 i FROM main LEFT JOIN other USING (s) ORDER BY i",
    ],
    topK: [
      `main.topK(9, desc("k"), asc("s"))`,
      "FROM (FROM main ORDER BY k DESC, s, id LIMIT 9) ORDER BY k DESC, s, id",
    ],
    "topK of groups": [
      `main.groupBy("k", "f").topK(2, desc("s", { nulls: "first" }))`,
      "FROM main QUALIFY row_number() OVER (PARTITION BY k, f ORDER BY s DESC NULLS FIRST, id) <= 2",
    ],
  };
  itMatchesDuckDb({ schemas, datasets, cases });
});

describe("equal keys", () => {
  const cases = {
    "distinct rows": [`main.drop("id").distinct()`, "SELECT DISTINCT k, s, f FROM main"],
    "distinct keeps the first": [`main.distinct("k", "f")`, "FROM main QUALIFY id = min(id) OVER (PARTITION BY k, f)"],
    "distinct keeps the last": [
      `main.distinct("s", { keep: "last" })`,
      "FROM main QUALIFY id = max(id) OVER (PARTITION BY s)",
    ],
    "distinct keeps none": [
      `main.distinct("s", { keep: "none" })`,
      "FROM main QUALIFY count(*) OVER (PARTITION BY s) = 1",
    ],
    "distinct follows a sort": [
      `main.sort(desc("s")).distinct("k").filter((r) => r.f === 0)`,
      "FROM main QUALIFY row_number() OVER (PARTITION BY k ORDER BY s DESC, id) = 1 AND f = 0",
    ],
    valueCounts: [`main.valueCounts("k", "f")`, "SELECT k, f, count(*) n FROM main GROUP BY ALL ORDER BY n DESC, k, f"],
    flags: [
      `main.withDuplicateFlag("twice", "s", "k").drop("id").withUniqueFlag("once")`,
      "SELECT k, s, f, count(*) OVER (PARTITION BY s, k) > 1, count(*) OVER (PARTITION BY s, k, f) = 1 FROM main ORDER BY id",
    ],
    dropNulls: [`main.dropNulls()`, "FROM main WHERE k IS NOT NULL AND s IS NOT NULL ORDER BY id"],
    "dropNulls of one column": [`main.dropNulls("k")`, "FROM main WHERE k IS NOT NULL ORDER BY id"],
  };
  itMatchesDuckDb({ schemas, datasets, cases });
});

describe("concat", () => {
  const STACK = "(SELECT *, 0 part FROM main UNION ALL BY NAME SELECT *, 1 part FROM other)";
  const cases = {
    "by name, with wider types": [
      `main.drop("f").concat(other.drop("big"))`,
      `SELECT id, k, s FROM ${STACK} ORDER BY part, id`,
    ],
    diagonal: [`main.concat(other, { how: "diagonal" })`, `SELECT id, k, s, f, big FROM ${STACK} ORDER BY part, id`],
    "one frame three times, then a slice": [
      `main.concat(main.reverse(), main).withRowIndex().slice(3, 2700)`,
      `SELECT id, k, s, f, row_number() OVER (ORDER BY part, id * (1 - part % 2 * 2)) - 1 i FROM main, range(3) parts(part)
       QUALIFY i >= 3 AND i < 2700 ORDER BY i`,
    ],
    horizontal: [
      `${SOME}.select("s").concat(other.select("big"), main.select("k"), { how: "horizontal" })`,
      `SELECT a.s, b.big, c.k FROM (${some("i id, s")}) a FULL JOIN other b USING (id) FULL JOIN main c USING (id) ORDER BY id`,
    ],
  };
  itMatchesDuckDb({ schemas, datasets, cases });
});
