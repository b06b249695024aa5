import { afterEach, beforeAll, beforeEach, describe, expect, it } from "vitest";
import { compile, itMatchesDuckDb, preludeOf, tableOf } from "../frames/duckdb.js";
import { datasets, joinCase, keyedCase, KINDS, schemas } from "../frames/join-data.js";
import { fileOf } from "../operators/data.js";
import { isThorough } from "../support/settings.js";
import { double, isRealGpu } from "./support.js";

beforeEach(() => double.reset());
afterEach(() => expect(double.problems()).toEqual([]));

describe("joins on the GPU equal DuckDB's", () => {
  const sweep = [
    { device: "gpu", threads: 2, tuning: { morselRows: 100, chunkRows: 300, streams: 3 } },
    ...(isThorough ? [{ device: "gpu" }, { device: "gpu", threads: 1, tuning: { chunkRows: 37, streams: 1 } }] : []),
  ];
  const QUICK = ["sparse keys, larger left", "dense keys, larger right", "unique right keys", "empty left"];
  const NEAR = ["where: (l, r) => Math.abs(l.id - r.id * 3) < 2", "abs(l.id - r.id * 3) < 2"];
  const quick = [
    keyedCase("full", ["s", "f"], { matchNulls: true, where: true }),
    keyedCase("anti", ["maybe"], { where: true }),
    keyedCase("flag", ["s"]),
  ];
  const thorough = [
    ["semi on integers of two widths", joinCase("semi", 'leftOn: "small", rightOn: "maybe"', "l.small = r.maybe")],
    ...KINDS.flatMap((how) =>
      [["maybe"], ["s"], ["f"], ["b", "s", "d", "u"]].flatMap((keys) =>
        [false, true].map((where) => keyedCase(how, keys, { where, matchNulls: keys.length > 1 && !where })),
      ),
    ),
    ...["cross", "full", "anti", "flag"].map((how) => [`${how} without keys`, joinCase(how, ...NEAR)]),
  ];
  itMatchesDuckDb({
    schemas,
    datasets: isThorough ? datasets : Object.fromEntries(QUICK.map((name) => [name, datasets[name]])),
    cases: Object.fromEntries(isThorough ? [...quick, ...thorough] : quick),
    variants: [],
    sweep,
  });
});

describe("joins on the GPU", () => {
  const schema = { x: "i32", k: "i32" };
  const noted = { ...schema, note: "string" };
  const QUERIES = {
    scalars: `a.withScalars(b.agg((g) => ({ most: g.max((r) => r.x) }))).filter((r) => r.x % 7 !== r.most).select("x", "most")`,
    filtered: `a.join(b.filter((r) => r.x < 3000), { on: "k" }).select("x", "x_right")`,
    noted: `table("a", { x: t.i32, k: t.i32, note: t.string }).join(b, { on: "k", where: (l, r) => l.note.length + r.x > 0 }).select("x", "x_right")`,
    throwing: `a.join(b, { on: "k", how: "left", where: (l, r) => {
      if (r.x === 77) throw new RangeError(\`no \${l.x} with \${r.x}\`);
      return \`\${l.x}:\${r.x}\`.length < 5;
    } }).select("x", "x_right")`,
  };
  const side = (rows, keyOf) => tableOf(schema, rows, (x) => ({ x, k: keyOf(x) }));
  const sorted = (rows) => rows.map((row) => JSON.stringify(row)).sort();
  let queries;
  beforeAll(async () => {
    queries = await compile(fileOf(QUERIES, preludeOf({ a: schema, b: schema })), { cuda: true });
  });

  async function expectSameAsCpu(query, inputs, { gpu, ...options } = {}) {
    let report;
    const onReport = (given) => (report = given);
    const rows = await query.rows(inputs, { device: "gpu", ...options, gpu: { ...gpu, onReport } });
    expect(sorted(rows)).toEqual(sorted(await query.rows(inputs)));
    return { rows, report };
  }

  it("runs a condition that builds strings, and gives its error as the CPU does", async () => {
    const { rows } = await expectSameAsCpu(queries.throwing, { a: side(120, (x) => x % 9), b: side(20, (x) => x % 5) });
    expect(rows.length).toBeGreaterThan(120);
    const inputs = { a: side(50, (x) => x), b: side(100, (x) => x - 70) };
    const [cpu, gpu] = await Promise.all(
      ["cpu", "gpu"].map((device) => queries.throwing.rows(inputs, { device }).catch((error) => error)),
    );
    expect(cpu.message).toContain("no 7 with 77");
    expect([gpu.name, gpu.message, gpu.position]).toEqual([cpu.name, cpu.message, cpu.position]);
  });

  it.each([0, 4])("gives every row the one row of an aggregate of %d, in order", async (count) => {
    const inputs = { a: side(700, () => 0), b: side(count, () => 0) };
    const { rows } = await expectSameAsCpu(queries.scalars, inputs, { threads: 2, tuning: { chunkRows: 300 } });
    const most = count > 0 ? count - 1 : null;
    expect(rows).toEqual(Array.from({ length: 700 }, (_, x) => ({ x, most })).filter(({ x }) => x % 7 !== most));
  });

  it.each([
    ["gpu", 2500],
    ["auto", 12_000],
  ])("under %s, joins a smaller side of %d rows that the device has no room for", async (device, count) => {
    const a = tableOf(noted, count, (x) => ({ x: -(x % 90), k: x >> 1, note: "n".repeat(x % 131) }));
    const options = { device, threads: 2, gpu: { memoryLimit: 150_000 }, tuning: { streams: 2, leastGpuRows: 0 } };
    const { rows, report } = await expectSameAsCpu(queries.noted, { a, b: side(count + 1, (x) => 9 * x) }, options);
    expect(rows.length).toBeGreaterThan(count / 10);
    expect(report.pipelines.at(-1).on).toBe("gpu");
    expect(report.pipelines.at(-1).bytesUp).toBeGreaterThan(150_000);
    expect(report.peakBytes).toBeLessThanOrEqual(150_000);
  });

  it("uploads only the rows that the other side's keys let through", async () => {
    const inputs = { a: side(20_000, (x) => x), b: side(10, (x) => x * 1000) };
    const { rows, report } = await expectSameAsCpu(queries.filtered, inputs);
    expect(rows).toHaveLength(10);
    expect(report.pipelines.reduce((sum, { bytesUp }) => sum + bytesUp, 0)).toBeLessThan(20_000);
  });

  it.skipIf(isRealGpu)("builds on one hot key in linear time", async () => {
    const a = tableOf(noted, 2100, (x) => ({ x, k: 2, note: "" }));
    const work = [];
    for (const rows of [500, 2000]) {
      double.reset();
      expect(await queries.noted.rows({ a, b: side(rows, () => 1) }, { device: "gpu" })).toEqual([]);
      work.push(double.counts().instructions);
    }
    expect((work[1] - work[0]) / 1500).toBeLessThan(400);
  });

  it("streams the pairs of one hot key in bounded pieces", async () => {
    // The long strings cut the larger side into many chunks.
    const a = tableOf(noted, 3000, (x) => ({ x, k: 1, note: "n".repeat(100) }));
    const inputs = { a, b: side(2000, () => 1) };
    const seen = new Set();
    const options = { device: "gpu", gpu: { memoryLimit: 1 << 20 }, tuning: { streams: 2 } };
    for await (const batch of queries.noted.stream(inputs, options)) {
      for (const { x, x_right } of batch) seen.add(x * 2000 + x_right);
      if (seen.size > 4000) break;
    }
    // Of six million pairs, only a few have been made.
    expect(seen.size).toBeGreaterThan(4000);
    expect(double.counts().downloadBytes ?? 0).toBeLessThan(500_000);
  });
});
