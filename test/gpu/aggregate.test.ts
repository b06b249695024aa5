import { DuckDBInstance } from "@duckdb/node-api";
import * as arrow from "apache-arrow";
import { afterAll, afterEach, beforeAll, expect, it } from "vitest";
import { queryToArrow } from "../../bench/data/duckdb-arrow.js";
import { expectClose } from "../summaries/close.js";
import { compileSource } from "../support/compile.js";
import { instructionSets, isThorough } from "../support/settings.js";
import { CASES, dataOf, SOURCE } from "./aggregate-cases.js";
import { double, isRealGpu } from "./support.js";

const SEED = Number(process.env.FUSEQ_SEED ?? 1);
const ROWS = isThorough ? 9000 : 1100;

const SCHEDULES = [
  { threads: 1 },
  { threads: 3, tuning: { chunkRows: 190, streams: 3, firstCapacity: 1, morselRows: 64 } },
  ...(isThorough ? [1, 4] : []).map((streams) => ({
    threads: 1,
    tuning: { chunkRows: 1200 / streams, streams, firstCapacity: 5 },
  })),
];

let queries, connection, data;
beforeAll(async () => {
  queries = await compileSource(SOURCE, { instructionSets: instructionSets.slice(-1), cuda: true });
  connection = await (await DuckDBInstance.create(":memory:", { threads: "1" })).connect();
  await connection.run(dataOf(ROWS, SEED));
  data = await queryToArrow(connection, "FROM data");
});
afterAll(() => connection.closeSync());
afterEach(() => {
  expect(double.problems()).toEqual([]);
  double.reset();
});

/** In the order of their keys, with lists and structs as text. */
function arranged(rows, keys) {
  const flat = (value) => (typeof value === "object" && value !== null ? JSON.stringify(value) : value);
  const keyOf = (row) => JSON.stringify(keys.map((key) => (row[key] === null ? null : `${row[key]}`)));
  return rows
    .map((row) => [keyOf(row), Object.fromEntries(Object.entries(row).map(([name, value]) => [name, flat(value)]))])
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([, row]) => row);
}

async function floatsOf(name) {
  const { schema } = await queries[name].run({ data: [] });
  return schema.fields.filter(({ type }) => arrow.DataType.isFloat(type)).map((field) => field.name);
}

async function expectAsOnCpu(name, input, options) {
  const { keys } = CASES[name];
  const actual = arranged(await queries[name].rows({ data: input }, { device: "gpu", ...options }), keys);
  const wanted = arranged(await queries[name].rows({ data: input }), keys);
  expectClose(actual, wanted, JSON.stringify(options), await floatsOf(name));
  return actual;
}

const rowsOf = (columns) =>
  Object.values(columns)[0].map((_, id) => ({
    ...{ id, k: 0, x: 0, z: 0, big: 0n, flag: "A", s: "" },
    ...Object.fromEntries(Object.entries(columns).map(([name, values]) => [name, values[id]])),
  }));

it.each(Object.keys(CASES))("%s gives what the CPU and DuckDB do, however its tables grow", async (name) => {
  const { keys, sql } = CASES[name];
  const plain = (value) => (typeof value === "bigint" ? Number(value) : value === 0 ? 0 : value);
  const wanted = (await connection.runAndReadAll(sql)).getRowObjects();
  const inSql = (rows) =>
    rows.map((row) => Object.fromEntries(Object.keys(wanted[0]).map((key) => [key, plain(row[key])])));
  for (const [index, options] of SCHEDULES.entries()) {
    double.set({ seed: 10 * SEED + index });
    expectClose(
      inSql(await expectAsOnCpu(name, data, options)),
      arranged(inSql(wanted), keys),
      sql,
      await floatsOf(name),
    );
  }
  await expectAsOnCpu(name, [], {});
});

it.each(["wholeCollections", "manyGroups", "collections"])(
  "%s empties tables that outgrow the budget to the host",
  async (name) => {
    const memoryLimit = 300_000;
    const wide = data.toArray().map((row) => ({ ...row, s: row.s && `${row.s}${"-".repeat(150)}${row.id % 700}` }));
    let report;
    const gpu = { memoryLimit, onReport: (given) => (report = given) };
    await expectAsOnCpu(name, wide, { threads: 2, gpu, tuning: { streams: 2, morselRows: 200 } });
    expect(report.peakBytes).toBeLessThanOrEqual(memoryLimit);
    expect(report.pipelines[0].bytesDown).toBeGreaterThan(memoryLimit / 2);
  },
);

it("fails clearly if one key is larger than the budget", async () => {
  const options = { device: "gpu", gpu: { memoryLimit: 300_000 } };
  const running = queries.manyGroups.rows({ data: rowsOf({ s: ["x".repeat(170_000)] }) }, options);
  await expect(running).rejects.toThrow(/gpu\.memoryLimit/);
});

it("gives one row where no row passes", async () => {
  expect(await queries.noRows.rows({ data }, { device: "gpu" })).toEqual([{ n: 0, sum: 0, big: 0n }]);
});

it("takes 0 and -0 as one key, and all NaNs", async () => {
  const rows = await expectAsOnCpu("manyGroups", rowsOf({ z: [0, -0, NaN, 0, 1, -NaN] }), {});
  expect(rows.map(({ z, m0 }) => [z, m0])).toEqual([
    [0, 3],
    [1, 1],
    [NaN, 2],
  ]);
});

it("keeps a variance far from 0, sums past 32 bits, and skips NaN in a maximum", async () => {
  const input = rowsOf({ x: [1e9 + 1, 1e9 + 2, 1e9 + 3], k: [2e9, 2e9, null], z: [4, NaN, 7] });
  for (const chunkRows of [1, 2, 3]) {
    const [{ m5: most, m6: sum, m10: variance }] = await expectAsOnCpu("whole", input, { tuning: { chunkRows } });
    expect([most, sum, variance]).toEqual([7, 4e9, 1]);
  }
  expect(await expectAsOnCpu("whole", rowsOf({ z: [NaN] }), {})).toMatchObject([{ m5: NaN }]);
});

it("counts by the values of dictionaries, which differ between batches", async () => {
  const batchOf = (flags) =>
    data
      .slice(0, flags.length)
      .setChild("flag", arrow.vectorFromArray(flags, new arrow.Dictionary(new arrow.Utf8(), new arrow.Int8())));
  const long = "a value that is long";
  const batches = [
    ["a", long, "a", long, "a"],
    ["c", "a", long],
  ].flatMap((flags) => batchOf(flags).batches);
  const rows = await expectAsOnCpu("fewGroups", batches, { tuning: { chunkRows: 2 } });
  expect(Object.fromEntries(rows.map(({ flag, m0 }) => [flag, m0]))).toEqual({ a: 4, [long]: 3, c: 1 });
});

it("adds integers exactly, and fails as the CPU does if a sum or a step does", async () => {
  const run = (columns, device) => queries.failing.rows({ data: rowsOf(columns) }, { device });
  const most = 2n ** 63n - 1n;
  const big = Array.from({ length: 601 }, (_, id) => (id < 300 ? most : id < 600 ? -most : 7n));
  expect(await run({ big }, "gpu")).toEqual([{ flag: "A", big: 7n, steps: 601 }]);
  for (const [columns, message] of [
    [{ big: [most, 1n] }, /does not fit/],
    [{ x: big.map((_, id) => (id % 100 === 77 ? 1e6 : 0)) }, /row 77 is too large/],
  ]) {
    const [onGpu, onCpu] = await Promise.all(
      ["gpu", "cpu"].map((device) => run(columns, device).catch((error) => error)),
    );
    expect(onGpu.message).toMatch(message);
    expect([onGpu.code, onGpu.message]).toEqual([onCpu.code, onCpu.message]);
  }
});

it.skipIf(isRealGpu)("folds few groups with no atomic in global memory for each row", async () => {
  const atomicsFor = async (copies) => {
    double.reset({ multiprocessors: 1 });
    await queries.fewGroups.rows({ data: Array(copies).fill(data.batches).flat() }, { device: "gpu" });
    return double.counts().globalAtomics;
  };
  const few = await atomicsFor(1);
  expect(few).toBeGreaterThan(0);
  expect(await atomicsFor(5)).toBeLessThan(few + ROWS / 2);
});

it('leaves an aggregate that would bring every value back to the CPU under "auto"', async () => {
  const placesOf = async (name) => {
    let report;
    const gpu = { onReport: (given) => (report = given) };
    await expectAsOnCpu(name, data.slice(0, 50), { device: "auto", gpu, tuning: { leastGpuRows: 0 } });
    return report.pipelines.map(({ on, reason }) => reason ?? on);
  };
  expect(await placesOf("collections")).toEqual([expect.stringContaining("topK")]);
  expect(double.counts().cuInit).toBeUndefined();
  expect(await placesOf("wholeCollections")).toEqual(["gpu"]);
});

it("says why a fold that builds strings stays on the CPU", async () => {
  await expect(queries.joinsText.rows({ data }, { device: "gpu" })).rejects.toThrow(/a fold builds strings or arrays/);
});
