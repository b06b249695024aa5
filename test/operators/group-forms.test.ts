import { Dictionary, Int32, makeTable, makeVector, Table, Utf8, vectorFromArray } from "apache-arrow";
import { beforeAll, describe, expect, it } from "vitest";
import { compileSource } from "../support/compile.js";
import { instructionSets } from "../support/settings.js";
import { fileOf } from "./data.js";

const ROWS = 120_000;
const scramble = (row) => Math.imul(row, 0x9e3779b1) >>> 1;

// Each leads group-by through other forms: an array, a hash table, partitions, and from one to another.
const KEYS = {
  few: (row) => row % 3,
  denseAroundZero: (row) => (scramble(row) % 20_000) - 10_000,
  ascending: (row) => row >> 2,
  clusters: (row) => (scramble(row) % 5) * 2 ** 40 + (row % 700),
  denseThenSparse: (row) => (row < ROWS / 2 ? row % 5000 : scramble(row % 9000) * 4096),
  fewThenDense: (row) => (row < ROWS - 3000 ? 2 ** 45 * (row % 2) : row),
  sparseAndDistinct: (row) => scramble(row) * 4096,
  distinctThenRepeating: (row) => scramble(row % 9000) * 4096,
};
const summary = (type) =>
  `table("data", { key: t.${type}, row: t.i32 }).groupBy("key").agg((g) => ({ n: g.count(), total: g.sum((r) => r.row), least: g.min((r) => r.row) }))`;

let artifact;
beforeAll(async () => {
  const source = fileOf(
    { byNumber: summary("int"), byString: summary("string.nullable()") },
    `import { query, t, table } from "fuseq";`,
  );
  artifact = await compileSource(source, { instructionSets: instructionSets.slice(-1) });
});

async function expectGroups(query, data, keys) {
  const groups = new Map();
  keys.forEach((key, row) => {
    const { n = 0, total = 0, least = row } = groups.get(key) ?? {};
    groups.set(key, { key, n: n + 1, total: total + row, least });
  });
  const lines = (rows) =>
    rows
      .map((row) => Object.values(row).join())
      .sort()
      .join("\n");
  const expected = lines([...groups.values()]);
  for (const [threads, morselRows] of [
    [1, undefined],
    [2, 1000],
    [5, 300],
  ]) {
    expect(
      lines(await query.rows({ data }, { threads, tuning: { morselRows } })) === expected,
      `${threads} threads`,
    ).toBe(true);
  }
}

const rowNumbers = Int32Array.from({ length: ROWS }, (_, row) => row);

describe.each(Object.entries(KEYS))("keys that are %s", (_, keyOf) => {
  const keys = Array.from(rowNumbers, keyOf);

  it("group as numbers, of known and of unknown count", async () => {
    const data = makeTable({ key: BigInt64Array.from(keys, BigInt), row: rowNumbers });
    await expectGroups(artifact.byNumber, data, keys);
    await expectGroups(artifact.byNumber, data.batches, keys);
  });

  it("group as codes of two dictionaries", async () => {
    const texts = keys.map((key, row) => (row % 1000 === 0 ? null : `key number ${key}`));
    const type = new Dictionary(new Utf8(), new Int32());
    const half = (start) =>
      new Table({
        key: vectorFromArray(texts.slice(start, start + ROWS / 2), type),
        row: makeVector(rowNumbers.slice(start, start + ROWS / 2)),
      });
    await expectGroups(artifact.byString, [half(0), half(ROWS / 2)], texts);
  });
});
