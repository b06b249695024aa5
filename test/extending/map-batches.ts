import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { makeTable, tableFromArrays } from "apache-arrow";
import { beforeAll, describe, expect, test } from "vitest";
import { counting } from "../execution/artifact.js";
import { buildPlans, loadArtifact, planFiles, scratchFolder, writeSource } from "../support/compile.js";

const SOURCE = `
import { desc, query, t, table } from "fuseq";
const data = table("data", { x: t.i32 });
const X = { x: t.i32 };
const mapped = data.mapBatches(X, "f");
export const plain = query(() => mapped);
export const first = query(() => mapped.limit(3));
export const sorted = query(() => mapped.sort("x"));
export const between = query(() => data
  .filter((r) => r.x % 2 === 0).sort(desc("x")).withColumns((r) => ({ unused: [r.x], again: r.x }))
  .mapBatches({ x: t.i32, s: t.string.nullable(), list: t.list(t.f64) }, "f")
  .filter((r) => r.x > 2)
  .mapBatches({ n: t.int }, "g")
  .agg((g) => ({ sum: g.sum((r) => r.n) })));
export const shared = query(() => mapped
  .join(mapped.mapBatches(X, "g"), { on: "x" })
  .join(data.filter((r) => r.x < 50), { on: "x" })
  .concat(mapped.filter((r) => r.x === 1000)));
export const repeats = query(() => data.join(data.groupBy("x").agg(() => ({})).mapBatches(X, "f"), { on: "x" }));
`;

const ONE_SET = { instructionSets: ["x86-64-v2"] };
const SMALL = { threads: 2, tuning: { morselRows: 10 } };
const same = (batch) => batch;
const valuesOf = (batch) => [...batch.getChild("x")];
const xs = (rows) => rows.map(({ x }) => x);
const upTo = (length) => Array.from({ length }, (_, index) => index);
let q, variants;

beforeAll(async () => {
  const plans = await planFiles([writeSource(SOURCE)]);
  q = await loadArtifact(await buildPlans(plans, ONE_SET));
  const some = plans.filter(({ name }) => name === "between" || name === "shared");
  variants = [q];
  if (process.env.FUSEQ_SEED) variants.push(await loadArtifact(await buildPlans(some, { optimize: false })));
});

/** An input that never ends, and tells how far it was read. */
function endless() {
  const state = { batches: 0, isClosed: false };
  function* data() {
    try {
      for (; ; state.batches++) yield counting(1 << 16);
    } finally {
      state.isClosed = true;
    }
  }
  return { state, data: data() };
}

test.each([
  ["a batch", same, (x) => [x]],
  ["a table", (batch) => tableFromArrays({ x: Int16Array.from(valuesOf(batch), (x) => -x - 1) }), (x) => [-x - 1]],
  ["Arrow's rows", (batch) => batch.toArray(), (x) => [x]],
  ["more rows", (batch) => valuesOf(batch).flatMap((x) => [{ x }, { x: 7 }]), (x) => [x, 7]],
  ["no rows", () => [], () => []],
  [
    "a promise",
    (batch) => new Promise((resolve) => setImmediate(resolve, [batch.slice(0, 1), batch.slice(1)])),
    (x) => [x],
  ],
])("a function may give %s, and order is kept", async (_, f, expected) => {
  for (const options of [{}, SMALL]) {
    const rows = await q.plain.rows({ data: counting(500) }, { ...options, functions: { f } });
    expect(xs(rows)).toEqual(upTo(500).flatMap(expected));
  }
});

test("a function may use its buffer again", async () => {
  const buffer = new Int32Array(10);
  const f = (batch) => (buffer.set(valuesOf(batch)), makeTable({ x: buffer }));
  expect(valuesOf(await q.plain.run({ data: counting(100) }, { ...SMALL, functions: { f } }))).toEqual(upTo(100));
});

test("no filter, sort or column is moved or dropped across a step", async () => {
  for (const { between } of variants) {
    const [seen, later] = [[], []];
    const f = (batch) => {
      seen.push(...batch.toArray().map(({ x, unused, again }) => [x, ...unused, again]));
      return valuesOf(batch).map((x) => ({ x: x + 1, s: x === 4 ? null : `é${x}`, list: [x, 0.5] }));
    };
    const g = async (batch) => {
      later.push(...batch.toArray().map(({ x, s, list }) => [x, s, ...list]));
      return valuesOf(batch).map((n) => ({ n }));
    };
    expect(await between.rows({ data: counting(6) }, { functions: { f, g } })).toEqual([{ sum: 8 }]);
    expect(seen).toEqual([4, 2, 0].map((x) => [x, x, x]));
    expect(later).toEqual([
      [5, null, 4, 0.5],
      [3, "é2", 2, 0.5],
    ]);
  }
});

test("a shared step under joins sees each row once, from an input that can be read only once", async () => {
  for (const { shared } of variants) {
    const seen = [];
    const f = (batch) => (seen.push(...valuesOf(batch)), batch);
    const g = (batch) => valuesOf(batch).map((x) => ({ x: 3 * x }));
    const rows = await shared.rows({ data: [counting(1001)].values() }, { ...SMALL, functions: { f, g } });
    expect(xs(rows).sort((a, b) => a - b)).toEqual([...upTo(50).filter((x) => x % 3 === 0), 1000]);
    expect(seen).toEqual(upTo(1001));
  }
});

test("keys that were unique need not be after a step", async () => {
  const rows = await q.repeats.rows({ data: counting(2) }, { functions: { f: (batch) => [batch, batch] } });
  expect(xs(rows).sort()).toEqual([0, 0, 1, 1]);
});

describe("control", () => {
  test("a limit ends the calls and the input", async () => {
    const { state, data } = endless();
    let calls = 0;
    expect(xs(await q.first.rows({ data }, { functions: { f: (batch) => (calls++, batch) } }))).toEqual([0, 1, 2]);
    expect([calls, state.isClosed]).toEqual([1, true]);
  });

  test("a stream calls only as its batches are taken", async () => {
    const { state, data } = endless();
    let [calls, taken] = [0, 0];
    for await (const batch of q.plain.stream({ data }, { threads: 1, functions: { f: (each) => (calls++, each) } })) {
      await new Promise(setImmediate);
      expect([calls, batch.numRows]).toEqual([++taken, 1 << 16]);
      if (taken === 3) break;
    }
    expect(state.batches).toBeLessThan(40);
    expect(state.isClosed).toBe(true);
  });

  test("an abort does not wait for the function", async () => {
    const controller = new AbortController();
    const f = () => new Promise(() => setImmediate(() => controller.abort("enough")));
    await expect(q.plain.rows({ data: counting(5) }, { signal: controller.signal, functions: { f } })).rejects.toBe(
      "enough",
    );
  });

  test("one memory limit holds for the whole query", async () => {
    const options = { threads: 1, memoryLimit: 8 << 20, spillLimit: 0, functions: { f: same } };
    await expect(q.sorted.run({ data: endless().data }, options)).rejects.toMatchObject({ code: "FUSEQ_MEMORY" });
  });

  test("write and progress count the inputs' rows and the result's", async () => {
    const [path, reports] = [join(scratchFolder(), "out.csv"), []];
    const options = { functions: { f: (batch) => [batch, batch] }, onProgress: (report) => reports.push(report) };
    await q.plain.write(path, { data: counting(2) }, options);
    expect(readFileSync(path, "utf8")).toBe("x\r\n0\r\n1\r\n0\r\n1\r\n");
    expect(reports.at(-1)).toMatchObject({ rowsRead: 2, rowsGiven: 4, fraction: 1 });
  });
});

describe("errors", () => {
  const run = (f) => q.plain.rows({ data: counting(2) }, { functions: { f } });

  test.each([
    [[{ x: 1 }, { x: "2" }], { column: "x", row: 1 }, /^The result of step "f", column "x", row 1: \w/],
    [[{ x: 2 ** 31 }], { column: "x", row: 0 }, /2147483648/],
    [[{}], { column: "x", row: 0 }, /nullable/],
    [makeTable({ y: new Int32Array(1) }), { column: "x" }, /no such column/],
    [makeTable({ x: new Float64Array(1) }), { column: "x" }, /i32/],
    [undefined, {}, /^The result of step "f": expected a RecordBatch, a Table or an array of rows, but got undefined/],
    ["data.csv", {}, /expected a RecordBatch/],
    [["data.csv"], { row: 0 }, /expected a row object/],
  ])("result %# does not fit", async (result, where, message) => {
    const expected = { code: "FUSEQ_STEP", step: "f", ...where, message: expect.stringMatching(message) };
    await expect(run(() => result)).rejects.toMatchObject(expected);
  });

  test("so does one that native code finds wrong", async () => {
    const f = () => [{ x: 3, list: [] }];
    const g = () => makeTable({ n: BigInt64Array.of(1n, 2n ** 60n) });
    const failure = q.between.rows({ data: counting(2) }, { functions: { f, g } });
    await expect(failure).rejects.toMatchObject({ code: "FUSEQ_STEP", step: "g", column: "n", row: 1 });
  });

  test("what a function throws is passed on, and no file is left", async () => {
    const [thrown, path] = [new Error("mine"), join(scratchFolder(), "out.csv")];
    await expect(run(() => Promise.reject(thrown))).rejects.toBe(thrown);
    const f = () => {
      throw thrown;
    };
    await expect(q.plain.write(path, { data: counting(2) }, { functions: { f } })).rejects.toBe(thrown);
    expect(existsSync(path)).toBe(false);
  });

  test("a missing function is found before any input is read", async () => {
    const { state, data } = endless();
    await expect(q.between.rows({ data }, { functions: { f: same } })).rejects.toThrow(
      'The step "g" needs its function.',
    );
    await expect(q.plain.rows({ data })).rejects.toMatchObject({ code: "FUSEQ_OPTION" });
    await expect(run(1)).rejects.toThrow("needs its function, but got");
    expect(state).toEqual({ batches: 0, isClosed: false });
  });
});
