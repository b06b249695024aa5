import { isDeepStrictEqual } from "node:util";
import { DuckDBInstance } from "@duckdb/node-api";
import { afterEach, beforeAll, beforeEach, expect, it } from "vitest";
import { PRELUDE, randomRows } from "../operators/data.js";
import { compileSource } from "../support/compile.js";
import { instructionSets, isThorough } from "../support/settings.js";
import { double } from "./support.js";

const SOME_COLUMNS = `.select("id", "bool", "stringN", "f32N", "u64N", "date", "i8N", "u16")`;
const SOURCE = `${PRELUDE}
const data = table("data", { id: t.i32, x: t.f64.nullable(), s: t.string.nullable() });
export const everyType = query(() => all${isThorough ? "" : SOME_COLUMNS}.sort("bool", desc("stringN"), asc("f32N", { nulls: "first" }), desc("u64N"), "date"));
export const numbers = query(() => data.select("id", "x").sort(desc("x")));
export const top = query({ n: t.i32 }, (p) => data.sort(asc("s", { nulls: "first" }), desc("x")).limit(p.n));
`;
const SQL = {
  numbers: () => "SELECT id FROM data ORDER BY x DESC NULLS LAST, id",
  top: (n) => `SELECT id FROM data ORDER BY s NULLS FIRST, x DESC NULLS LAST, id LIMIT ${n}`,
};

const COUNT = isThorough ? 20_000 : 4300;
const NUMBERS = [null, NaN, -0, 0, Infinity, -Infinity];
const scatter = (id) => (id * 7919) % 1201;
const textOf = (n) =>
  n % 301 === 0 ? null : `${n % 3 ? "" : "a start in common ".repeat(n % 7)}${"aé😀\uffff"[n % 2 ? 0 : 4]}${n % 97}`;
const data = Array.from({ length: COUNT }, (_, id) => ({
  id,
  x: id % 5 === 0 ? NUMBERS[id % 6] : scatter(id) / 4 - 100,
  s: textOf(scatter(id)),
}));

let queries, duck;
beforeAll(async () => {
  queries = await compileSource(SOURCE, { cuda: true, instructionSets: instructionSets.slice(-1) });
  duck = await (await DuckDBInstance.create(":memory:", { threads: "1" })).connect();
  await duck.run("CREATE TABLE data (id INTEGER, x DOUBLE, s VARCHAR)");
  const appender = await duck.createAppender("data");
  for (const { id, x, s } of data) {
    appender.appendInteger(id);
    void (x === null ? appender.appendNull() : appender.appendDouble(x));
    void (s === null ? appender.appendNull() : appender.appendVarchar(s));
    appender.endRow();
  }
  appender.closeSync();
});
beforeEach(() => double.reset());
afterEach(() => expect(double.problems()).toEqual([]));

/** Compares the GPU's rows with the CPU's, and gives them and the report. */
async function sorted(name, inputs, { gpu, ...options } = {}) {
  let report;
  const onReport = (given) => (report = given);
  const rows = await queries[name].rows(inputs, { device: "gpu", ...options, gpu: { ...gpu, onReport } });
  const wanted = await queries[name].rows(inputs, { params: options.params });
  // The matcher is slow on many rows, so it only describes a difference.
  if (!isDeepStrictEqual(rows, wanted)) expect(rows).toEqual(wanted);
  return { rows, report };
}

async function matchesDuckDb(name, options) {
  const { rows, report } = await sorted(name, { data }, options);
  const ids = (await duck.runAndReadAll(SQL[name](options.params?.n))).getRows();
  expect(rows.map(({ id }) => id).join()).toBe(ids.join());
  return report;
}

const CHUNKS = { threads: 3, tuning: { chunkRows: 700, morselRows: 333 } };
const SMALL = 256 << 10;

it.each([0, 1, 33, 1025])("sorts %d rows of many types by many keys", async (count) => {
  expect((await sorted("everyType", { all: randomRows(count, 3) }, CHUNKS)).rows).toHaveLength(count);
});

it("keeps the order of ties, with NaN and nulls in their places", async () => {
  await matchesDuckDb("numbers", { threads: 1 });
  await matchesDuckDb("numbers", CHUNKS);
});

it.each([0, 1, 10, 1100, 1e9])("gives the first %d rows by strings", async (n) => {
  await matchesDuckDb("top", { ...CHUNKS, params: { n } });
});

it("sorts more than the device has room for", async () => {
  const options = { threads: 2, tuning: { streams: 2 }, gpu: { memoryLimit: SMALL } };
  for (const [name, params] of [["numbers"], ["top", { n: 1e9 }], ["top", { n: 700 }]])
    expect((await matchesDuckDb(name, { ...options, params })).peakBytes).toBeLessThanOrEqual(SMALL);
});

it("moves strings of very different lengths out and in", async () => {
  const long = (id) => `${"x".repeat(9000)}${scatter(id)}`;
  const rows = data.slice(0, 1500).map((row) => (row.id % 61 === 0 ? { ...row, s: long(row.id) } : row));
  const options = { params: { n: 1e9 }, tuning: { streams: 2 }, gpu: { memoryLimit: SMALL } };
  expect((await sorted("top", { data: rows }, options)).rows).toHaveLength(rows.length);
});

it("keeps few rows under a limit, and drops the rest by a cutoff", async () => {
  const work = async (rows) => {
    double.reset({ log: true });
    const { report } = await sorted(
      "top",
      { data: rows },
      { params: { n: 5 }, tuning: { chunkRows: 256, streams: 1 } },
    );
    return {
      peak: report.peakBytes,
      sorts: double.log().filter(({ kernel }) => kernel.startsWith("SortTiles")).length,
    };
  };
  const rising = data.map((row) => ({ ...row, s: String(100_000 + row.id) }));
  const [few, all, falling] = [await work(rising.slice(0, 512)), await work(rising), await work(rising.toReversed())];
  expect(all.sorts).toBe(few.sorts);
  expect(falling.peak).toBeLessThan(2 * few.peak);
});
