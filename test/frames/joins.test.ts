import { describe } from "vitest";
import { instructionSets, isThorough } from "../support/settings.js";
import { itMatchesDuckDb, randomOf, tableOf } from "./duckdb.js";

const KEYS = { n: "i32", maybe: "i64?", s: "string?", f: "f64?", b: "bool?", d: "date", u: "u64" };
const schemas = {
  lhs: { id: "i32", ...KEYS, small: "u8", v: "i16?", note: "string" },
  rhs: { id: "i32", ...KEYS, small: "f32", v: "i16?", note: "string?" },
};
const FLOATS = [NaN, -0, 0, Infinity, -Infinity];
const SHORT_STRINGS = ["", "a", "a\0", "é", "1234567", "12345678"];

/** `keyOf` gives each row a small number, or null, from which its keys of all types are made. */
function sideOf(name, count, keyOf, spacing = 1) {
  const { below, pick } = randomOf(count + name.charCodeAt(0));
  return tableOf(schemas[name], count, (id) => {
    const key = keyOf(below, id);
    const nullable = (value) => (key === null || below(12) === 0 ? null : value);
    const k = key ?? 0;
    return {
      id,
      n: key === null ? id * (name === "lhs" ? 1 : -1) : (k - 20) * spacing,
      maybe: nullable(BigInt((k - 20) * spacing) * BigInt(spacing)),
      s: nullable(SHORT_STRINGS[k] ?? (k % 2 ? `k${k}` : `a long key with a common start ${k}`)),
      f: nullable(FLOATS[k] ?? k / 4),
      b: nullable(k % 2 === 0),
      d: k * (spacing > 1 ? 97 : 1),
      u: 2n ** 63n - 20n + BigInt(k * spacing),
      small: k % 256,
      v: pick([null, 0, 1, 2, 3, 4]),
      note: pick(["x", "a note that is longer than a word", name === "rhs" ? null : "y"]),
    };
  });
}

function dataset(leftCount, rightCount, leftKey, rightKey = leftKey, spacing = 1) {
  return { lhs: sideOf("lhs", leftCount, leftKey, spacing), rhs: sideOf("rhs", rightCount, rightKey, spacing) };
}

const upTo = (count) => (below) => below(count);
const serial = (_, id) => id;
const datasets = {
  "dense keys, larger left": dataset(700, 90, upTo(120), upTo(100)),
  "dense keys, larger right": dataset(90, 700, upTo(100), upTo(400)),
  "sparse keys, larger left": dataset(700, 90, upTo(120), upTo(100), 1_000_003),
  "sparse keys, larger right": dataset(90, 700, upTo(100), upTo(400), 1_000_003),
  "unique right keys": dataset(600, 100, upTo(130), serial),
  "unique sparse left keys": dataset(100, 600, serial, upTo(130), 1_000_003),
  "one hot key": dataset(3, 1200, serial, (below) => (below(10) ? 1 : below(50))),
  "null keys only": dataset(20, 30, () => null),
  "empty left": dataset(0, 20, upTo(5)),
  "empty right": dataset(20, 0, upTo(5)),
  "both empty": dataset(0, 0, upTo(5)),
};

const KINDS = ["inner", "left", "right", "full", "semi", "anti", "flag"];
const WHERE = ["where: (l, r) => l.v !== null && r.v !== null && l.v <= r.v", "l.v <= r.v"];

/** A join with the given options, and the same in SQL with the condition `on`. */
function joinCase(how, options, on) {
  const exists = `EXISTS (FROM rhs r WHERE ${on})`;
  if (how === "flag") {
    const frame = `lhs.withMatchFlag("found", rhs, { ${options} }).select("id", "note", "found")`;
    return [frame, `SELECT id, note, ${exists} FROM lhs l ORDER BY id`];
  }
  const join = `lhs.join(rhs, { how: "${how}", ${options} })`;
  if (how === "semi" || how === "anti") {
    return [
      `${join}.select("id", "note")`,
      `SELECT id, note FROM lhs l WHERE ${how === "anti" ? "NOT" : ""} ${exists}`,
    ];
  }
  const sql = `SELECT l.id, l.note, r.id, r.note FROM lhs l ${how === "cross" ? "" : how} JOIN rhs r ON ${on}`;
  return [`${join}.select("id", "note", "id_right", "note_right")`, sql];
}

function keyedCase(how, keys, { matchNulls = false, where = false } = {}) {
  const options = [`on: ${JSON.stringify(keys)}`, `matchNulls: ${matchNulls}`, ...(where ? [WHERE[0]] : [])];
  const on = keys.map((key) => `l.${key} ${matchNulls ? "IS NOT DISTINCT FROM" : "="} r.${key}`);
  const title = `${how} on ${keys}${matchNulls ? " with nulls" : ""}${where ? " and a condition" : ""}`;
  return [title, joinCase(how, options.join(", "), [...on, ...(where ? [WHERE[1]] : [])].join(" AND "))];
}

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
