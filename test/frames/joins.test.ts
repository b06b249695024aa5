import { describe } from "vitest";
import { instructionSets, isThorough } from "../support/settings.js";
import { itMatchesDuckDb } from "./duckdb.js";
import { datasets, joinCase, keyedCase, KINDS, schemas } from "./join-data.js";

describe("with every instruction set", () => {
  const cases = (isThorough ? KINDS : ["inner", "full"]).map((how) => keyedCase(how, ["n"]));
  itMatchesDuckDb({ schemas, datasets, cases: Object.fromEntries(cases), sets: instructionSets });
});

describe("every kind of join on every kind of key", () => {
  const cases = KINDS.flatMap((how, row) =>
    [["maybe"], ["s"], ["f"], ["b", "s", "d", "u"]].flatMap((keys, column) =>
      (isThorough ? [false, true] : [(row + column) % 2 === 1]).map((where) =>
        keyedCase(how, keys, { where, matchNulls: keys.length > 1 && !where }),
      ),
    ),
  );
  itMatchesDuckDb({ schemas, datasets, cases: Object.fromEntries(cases) });
});

describe("other joins", () => {
  const NEAR = [
    "where: (l, r) => Math.abs(l.id - r.id * 3) < 2 && l.id % 5 > 0",
    "abs(l.id - r.id * 3) < 2 AND l.id % 5 > 0",
  ];
  const THROWS = `on: "n", where: (l, r) => { if (l.n !== r.n) throw new Error("keys differ"); return l.id < r.id; }`;
  const cases = {
    ...Object.fromEntries(["cross", "full", "anti"].map((how) => [`${how} without keys`, joinCase(how, ...NEAR)])),
    ...Object.fromEntries(
      ["inner", "left"].map((how) => [
        `${how} sees only equal keys`,
        joinCase(how, THROWS, "l.n = r.n AND l.id < r.id"),
      ]),
    ),
    ...Object.fromEntries([
      keyedCase("full", ["maybe"], { matchNulls: true, where: true }),
      keyedCase("anti", ["f"], { matchNulls: true }),
      keyedCase("inner", ["u"]),
    ]),
    "integers of two widths": joinCase("inner", 'leftOn: "small", rightOn: "maybe"', "l.small = r.maybe"),
    "an integer and a float": joinCase("left", 'leftOn: "n", rightOn: "f"', "l.n = r.f"),
    "two widths of float": joinCase("semi", 'leftOn: "f", rightOn: "small"', "l.f = r.small"),
    "a full join merges its keys": [
      `lhs.select("s", "small", "id").join(rhs.select("s", "small", "v"), { on: ["s", "small"], how: "full" })`,
      "SELECT s, small, l.id, r.v FROM lhs l FULL JOIN rhs r USING (s, small)",
    ],
    "a right join gives the right keys": [
      `lhs.select("maybe", "b", "d").join(rhs.select("maybe", "f", "u"), { on: "maybe", how: "right" })`,
      "SELECT r.maybe, l.b, l.d, r.f, r.u FROM lhs l RIGHT JOIN rhs r USING (maybe)",
    ],
    "every pair": [
      `lhs.select("id").join(rhs.limit(3).select("s"), { how: "cross" })`,
      "SELECT l.id, r.s FROM lhs l, rhs r WHERE r.id < 3",
    ],
    "a table with itself": [
      `lhs.join(lhs, { leftOn: "id", rightOn: "small", how: "left" }).select("id", "s", "id_right", "s_right")`,
      "SELECT l.id, l.s, r.id, r.s FROM lhs l LEFT JOIN lhs r ON l.id = r.small",
    ],
    "an aggregate in three places": [
      `rhs.groupBy("s").agg((g) => ({ rows: g.count() })).pipe((f) => f.join(f, { on: "s" }).withScalars(f.agg((g) => ({ most: g.max((r) => r.rows) }))))`,
      "WITH f AS (SELECT s, count(*) n FROM rhs GROUP BY s) SELECT s, n, n, (SELECT max(n) FROM f) FROM f WHERE s IS NOT NULL",
    ],
    "scalars keep the order of rows": [
      `lhs.withScalars(rhs.agg((g) => ({ top: g.max((r) => r.v), word: g.min((r) => r.note) }))).filter((r) => r.v !== r.top).select("id", "top", "word")`,
      "SELECT id, top, word FROM lhs, (SELECT max(v) top, min(note) word FROM rhs) WHERE v IS DISTINCT FROM top ORDER BY id",
    ],
  };
  itMatchesDuckDb({ schemas, datasets, cases });
});
