import { makeTable } from "apache-arrow";
import { beforeAll, expect, it } from "vitest";
import { fileOf } from "../operators/data.js";
import { compileSource } from "../support/compile.js";
import { instructionSets } from "../support/settings.js";

const PRELUDE = `
import { query, t, table } from "fuseq";
const keys = (name: string) => table(name, { k: t.i32 });
const wanted = keys("wanted").filter((r) => r.k > 0);
const counts = keys("a").groupBy("k").agg((g) => ({ n: g.count() }));
function halvings(k: number): number {
  let steps = 0;
  for (let x = k; x !== 1; x = Math.ceil(x / 2)) steps++;
  return steps;
}
`;
const QUERIES = {
  loopsAfterAnti: `keys("a").join(keys("bad"), { on: "k", how: "anti" }).filter((r) => halvings(r.k) < 5).join(wanted, { on: "k" })`,
  sumsThenJoins: `table("a", { k: t.i32, v: t.i64 }).groupBy("k").agg((g) => ({ v: g.sum((r) => r.v) })).join(wanted, { on: "k" })`,
  sharedUnderEmptyLimit: `counts.limit(0).concat(counts)`,
  ownFirstRows: `keys("a").join(keys("a").limit(2), { on: "k", how: "semi" }).agg((g) => ({ n: g.count() }))`,
  nullsAgainstZeros: `keys("a").join(table("b", { k: t.i32.nullable() }), { on: "k", matchNulls: true })`,
};

let artifact;
beforeAll(async () => {
  artifact = await compileSource(fileOf(QUERIES, PRELUDE), { instructionSets: instructionSets.slice(-1) });
});

const rowsOf = (...keys) => keys.map((k) => ({ k }));

it("a row that lost its match to a filter does not reach a loop", async () => {
  const inputs = { a: rowsOf(0, 1), bad: rowsOf(0, 5, 6, 7), wanted: rowsOf(1, 2, 3) };
  expect(await artifact.loopsAfterAnti.rows(inputs, { signal: AbortSignal.timeout(20_000) })).toEqual([{ k: 1 }]);
});

it("a group that a filter thinned does not overflow", async () => {
  const [k, v] = [new Int32Array(4000).fill(1), new BigInt64Array(4000)];
  for (const row of [0, 3000, 3001]) [k[row], v[row]] = [9, row === 0 ? -6n * 10n ** 18n : 6n * 10n ** 18n];
  expect(await artifact.sumsThenJoins.rows({ a: makeTable({ k, v }), wanted: rowsOf(1) }, { threads: 1 })).toEqual([
    { k: 1, v: 0n },
  ]);
});

it("a shared plan still runs when one of its readers wants nothing", async () => {
  expect(await artifact.sharedUnderEmptyLimit.rows({ a: rowsOf(4, 4) })).toEqual([{ k: 4, n: 2 }]);
});

it("a scan that has ended leaves a one-shot input to the other", async () => {
  async function* batches() {
    for (let turn = 0; turn < 600; turn++) yield makeTable({ k: Int32Array.of(1, 2, 3) });
  }
  expect(await artifact.ownFirstRows.rows({ a: batches() })).toEqual([{ n: 1200 }]);
});

it("nulls that match each other do not match zeros", async () => {
  const b = Array.from({ length: 50_000 }, () => ({ k: null }));
  expect(await artifact.nullsAgainstZeros.rows({ a: makeTable({ k: new Int32Array(50_000) }), b })).toEqual([]);
});
