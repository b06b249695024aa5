// With FUSEQ_SEED each result really has more than 2 GiB of strings. Otherwise the same queries run on short ones.
import { rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { afterEach, beforeAll, expect, it } from "vitest";
import { buildPlans, loadArtifact, planFiles, scratchFolder, writeSource } from "../support/compile.js";
import { instructionSets } from "../support/settings.js";
import { counting } from "./artifact.js";

const SOURCE = `
import { desc, query, t, table } from "fuseq";
const data = table("data", { x: t.i32 });
const one = table("one", { key: t.i32, text: t.string, xs: t.list(t.i32) });
const TEXT = { text: t.string };
const texts = (p: any) => data.select((r) => ({ x: r.x, text: (r.x < 0 ? "" : p.text) as string }));
export const collected = query(TEXT, texts);
export const sorted = query(TEXT, (p) => data.sort(desc("x")).select((r) => ({ x: r.x, text: p.text })));
export const sortedByText = query(TEXT, (p) => texts(p).sort("x", "text"));
export const grouped = query(TEXT, (p) => data.groupBy("x").agg((g) => ({ n: g.count() })).select((r) => ({ x: r.x, text: p.text })));
export const windowed = query(TEXT, (p) => data.window({ orderBy: "x" }, (w) => ({ n: w.rowNumber() })).select((r) => ({ x: r.n - 1, text: p.text })));
export const joined = query(TEXT, () => data.withColumns((r) => ({ key: r.x >> 20 })).join(one, { on: "key" }).select("x", "text"));
export const repeated = query(TEXT, () => one.explode("xs").select((r) => ({ x: r.xs, text: r.text })));
export const listed = query(TEXT, (p) => data.select((r) => ({ x: r.x, text: [p.text, String(r.x)] })));
export const read = query(() => table("file", { x: t.i32, text: t.string }));
`;

const isReal = !!process.env.FUSEQ_SEED;
const ROWS = 260;
const text = "a".repeat(isReal ? 2 ** 23 - 1 : 100) + "z";
const all = Array.from({ length: ROWS }, (_, x) => x);
const inputs = { data: counting(ROWS), one: [{ key: 0, text, xs: all }] };
const options = { params: { text }, threads: 2, memoryLimit: 2.6e9 };
/** For what holds its strings twice, which would pass that limit in one piece. */
const inPieces = { ...options, tuning: { morselRows: 8 } };

let queries;
beforeAll(async () => {
  const plans = await planFiles([writeSource(`// @ts-nocheck${SOURCE}`)]);
  queries = await loadArtifact(await buildPlans(plans, { instructionSets: instructionSets.slice(-1) }));
});

afterEach(async () => {
  if (!isReal) return;
  setFlagsFromString("--expose-gc");
  for (let i = 0; i < 3; i++) await sleep(50, runInNewContext("gc")());
});

async function expectWhole(batches) {
  const xs = [];
  let count = 0;
  for await (const batch of batches) {
    count++;
    xs.push(...Array.from(batch.getChild("x"), Number));
    for (const row of [0, batch.numRows - 1]) {
      const value = batch.getChild("text").get(row);
      expect((typeof value === "string" ? value : value.get(0)) === text).toBe(true);
    }
  }
  expect(xs.sort((a, b) => a - b)).toEqual(all);
  expect(count).toBeGreaterThan(isReal ? 1 : 0);
}

it.each(["collected", "sorted", "grouped", "windowed", "joined", "repeated"])("runs what is %s", async (name) =>
  expectWhole((await queries[name].run(inputs, options)).batches),
);

it("streams a join", () => expectWhole(queries.joined.stream(inputs, options)));

it.each(["sortedByText", "listed"])("streams what is %s", (name) =>
  expectWhole(queries[name].stream(inputs, inPieces)),
);

it("gives rows", async () => {
  const rows = await queries.collected.rows(inputs, inPieces);
  expect(rows.map((row) => row.text === text && row.x)).toEqual(all);
});

it.each(["csv", "parquet", "arrow"])("writes %s", async (format) => {
  const path = join(scratchFolder(), `out.${format}`);
  try {
    expect(await queries.collected.write(path, inputs, format === "parquet" ? options : inPieces)).toMatchObject({
      rows: ROWS,
    });
    if (format === "csv")
      expect(statSync(path).size).toBe(`x,text\r\n${all.join("")}`.length + ROWS * (text.length + 3));
    else await expectWhole(queries.read.stream({ file: path }, { threads: 1 }));
  } finally {
    rmSync(path, { force: true });
  }
});
