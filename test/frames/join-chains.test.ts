// Joins that feed joins hand on columns and long strings without a copy, and each form of index has its own edges.
import * as arrow from "apache-arrow";
import { describe } from "vitest";
import { itMatchesDuckDb, randomOf, tableOf } from "./duckdb.js";

const schemas = {
  facts: { id: "i32", k: "i64", a: "i32", b: "i16", x: "f64?", note: "string?" },
  first: { k: "i64", label: "string" },
  second: { a: "i32", b: "i16", remark: "string?" },
};
const KEYS = 400;
const long = (text) => `${text}, és egy hosszú szöveg`;

/** `keyOf` spreads the keys. Facts from `strayFrom` on may have no partner, and each key of `first` has `copies`. */
function dataset(keyOf, { strayFrom = Infinity, copies = 1 } = {}) {
  const { below, pick } = randomOf(7);
  const pairOf = (n) => ({ a: [-(2 ** 31), -1, 0, 1, 2 ** 31 - 1][n % 5], b: Math.floor(n / 5) - 3 });
  return {
    facts: tableOf(schemas.facts, 1300, (id) => ({
      id,
      k: id >= strayFrom && id % 7 === 0 ? keyOf(below(KEYS + 4) - 2) + 1n : keyOf(below(KEYS)),
      ...pairOf(below(id >= strayFrom ? 40 : 35)),
      x: pick([null, id / 4]),
      note: pick([null, "", "short", long(id), long(long(id)), long(-id)]),
    })),
    first: tableOf(schemas.first, KEYS * copies, (n) => ({ k: keyOf(n % KEYS), label: n % 9 ? long(n) : `${n}` })),
    second: tableOf(schemas.second, 35, (n) => ({ ...pairOf(n), remark: n % 4 ? long(n) : null })),
  };
}

const spaced = (step) => (n) => BigInt(n - 200) * step;
const datasets = {
  "an array, and every row matches": dataset(spaced(1n)),
  "a sparse array, and late rows have no match": dataset(spaced(100n), { strayFrom: 1100 }),
  "a hash table, and late rows have no match": dataset(spaced(2n ** 55n), { strayFrom: 600 }),
  "a hash table with repeats": dataset(spaced(1_000_003n), { strayFrom: 0, copies: 2 }),
};
// So many keys are too far apart for a small array.
datasets["a ranked bitmap with repeats"] = {
  ...datasets["a hash table with repeats"],
  facts: tableOf(schemas.facts, 1300, (id) => ({ id, k: BigInt(id * 64 - 128), a: 0, b: 0, x: 1, note: long(id) })),
  first: tableOf(schemas.first, 1200, (n) => ({
    k: BigInt(Math.floor(n / 2) * 128 + (n % 5 ? 0 : 31)),
    label: `${n}`,
  })),
};

/** Notes as codes from both ends of a dictionary, whose last strings have no padding after them. */
function withCodedNotes({ facts, ...others }, size) {
  const entries = Array.from({ length: size }, (_, n) => (n % 3 ? `é${n}` : long(n)));
  const bytes = Buffer.from(entries.join(""));
  const valueOffsets = new Int32Array(size + 1);
  entries.forEach((entry, n) => (valueOffsets[n + 1] = valueOffsets[n] + Buffer.byteLength(entry)));
  const length = facts.numRows;
  const notes = arrow.makeData({
    type: new arrow.Dictionary(new arrow.Utf8(), new arrow.Int32()),
    length,
    data: Int32Array.from({ length }, (_, row) => (row % 2 ? row % 40 : size - 1 - (row % 40))),
    nullBitmap: new Uint8Array(Math.ceil(length / 8)).fill(0xfe),
    dictionary: arrow.makeVector(arrow.makeData({ type: new arrow.Utf8(), length: size, valueOffsets, data: bytes })),
  });
  return { facts: facts.assign(new arrow.Table({ note: arrow.makeVector(notes) })), ...others };
}
datasets["a small dictionary"] = withCodedNotes(datasets["a hash table with repeats"], 50);
datasets["a large dictionary"] = withCodedNotes(datasets["a hash table, and late rows have no match"], 66_000);

const grouped = (how, key) => [
  `facts.join(first, { on: "k", how: "${how}" }).groupBy("${key}").agg((g) => ({ ids: g.sum((r) => r.id) }))`,
  `SELECT ${key}, sum(id)::BIGINT FROM facts ${how} JOIN "first" USING (k) GROUP BY 1`,
];

const COLUMNS = ["id", "k", "x", "note", "label", "remark"];
const chain = (how, facts = "facts", sql = "facts") => [
  `${facts}.join(first, { on: "k", how: "${how}" }).join(second, { on: ["a", "b"], how: "${how}" })
    .join(facts.select("id"), { on: "id", how: "semi" }).select(${COLUMNS.map((name) => `"${name}"`)})`,
  `SELECT ${COLUMNS} FROM ${sql} ${how} JOIN "first" USING (k) ${how} JOIN "second" USING (a, b)`,
];

describe("chains of joins", () => {
  const cases = {
    inner: chain("inner"),
    "grouped by a string of the larger side": grouped("inner", "note"),
    "grouped by a string of the smaller side": grouped("left", "label"),
    "left, after a filter and a join": chain(
      "left",
      `facts.filter((r) => r.id % 500 !== 3).join(facts.select("id", "a").rename({ a: "c" }), { on: "id" })`,
      "(FROM facts WHERE id % 500 <> 3)",
    ),
  };
  const sweep = [
    { threads: 1 },
    { threads: 3, tuning: { morselRows: 37 } },
    { threads: 2, tuning: { morselRows: 1024 } },
  ];
  itMatchesDuckDb({ schemas, datasets, cases, sweep });
});
