import { beforeAll, describe, expect, it } from "vitest";
import { fileOf } from "../operators/data.js";
import { compileSource } from "../support/compile.js";
import { instructionSets, settings } from "../support/settings.js";

const PRELUDE = `
import { desc, query, t, table } from "fuseq";
const floats = table("data", { x: t.f64 });
const ints = table("data", { x: t.int });
function positive(x: number): number {
  if (x <= 0) throw new RangeError(\`\${x} is not positive\`);
  return x;
}
export const previous = query(() =>
  table("data", { t: t.i32, x: t.i32 })
    .window({ orderBy: "t" }, (w) => ({ before: w.lag((r) => r.x) }))
    .filter((r) => r.before !== null && r.before > 5)
    .drop("before"),
);
const above = (least: number) => ({
  init: () => least,
  step: (s: number, r: { x: number }) => Math.max(s, r.x, least),
  merge: (a: number, b: number) => Math.max(a, b, least),
});
export const withParameter = query({ least: t.f64 }, (p) =>
  floats
    .window({ frame: { rows: [-1, 0] } }, (w) => ({ x: w.fold(above(p.least)), k: w.row.x > 4 }))
    .groupBy("k")
    .agg((g) => ({ x: g.fold(above(p.least + 1)) }))
    .sort("k"),
);
`;
const QUERIES = {
  variance: "floats.agg((g) => ({ x: g.variance((r) => r.x) }))",
  groupVariance: `floats.withColumns((r) => ({ k: r.x > 0 })).groupBy("k").agg((g) => ({ x: g.variance((r) => r.x) }))`,
  rollingVariance: "floats.window({ frame: { rows: [-2, 0] } }, (w) => ({ x: w.variance((r) => r.x) }))",
  rollingSum: "ints.window({ frame: { rows: [-1, 0] } }, (w) => ({ x: w.sum((r) => r.x) }))",
  median: "floats.agg((g) => ({ x: g.median((r) => r.x) }))",
  guarded: "floats.agg((g) => ({ x: g.mean((r) => positive(r.x), { where: (r) => r.x !== 0 }) }))",
  throwingStep: `floats.agg((g) => ({
    x: g.fold({ init: () => 0, step: (s, r) => s + positive(r.x), merge: (a, b) => a + b }, { where: (r) => r.x !== 0 }),
  }))`,
  unusedStep: `floats.agg((g) => ({
    x: g.count(),
    y: g.fold({ init: () => 0, step: (s, r) => s + positive(r.x), merge: (a, b) => a + b }),
  })).drop("y")`,
  throwingResult: "floats.window({}, (w) => ({ x: positive(w.diff((r) => r.x) ?? w.row.x) }))",
};

const [instructionSet] = instructionSets.slice(-1);
let artifact;
beforeAll(async () => {
  artifact = await compileSource(fileOf(QUERIES, PRELUDE), { instructionSets: [instructionSet] });
});

async function valuesOf(name, values, options) {
  return (await artifact[name].rows({ data: values.map((x) => ({ x })) }, options)).map(({ x }) => x);
}

describe.each(settings.filter(({ tuning }) => tuning.instructionSet === instructionSet))("with %j", (options) => {
  it.each(["123", "132", "213", "231", "312", "321"])("variance far from 0 is exact in the order %s", async (order) => {
    const values = [...order].map((digit) => 1e9 + Number(digit));
    expect(await valuesOf("variance", values, options)).toEqual([1]);
    expect(await valuesOf("groupVariance", values, options)).toEqual([1]);
  });

  it("a rolling variance keeps nothing of a value that has left", async () => {
    expect((await valuesOf("rollingVariance", [1e8, 0.1, 0, 0, 0, 0], options)).slice(-2)).toEqual([0, 0]);
    expect(await valuesOf("rollingVariance", [NaN, Infinity, 1, 2, 3], options)).toEqual([null, NaN, NaN, NaN, 1]);
  });

  it("a filter stays after a window", async () => {
    const data = [
      { t: 2, x: 1 },
      { t: 1, x: 9 },
    ];
    expect(await artifact.previous.rows({ data }, options)).toEqual([{ t: 2, x: 1 }]);
  });

  it.each([
    ["equal values have no variance, however large", "variance", [1e300, 1e300, 1e300], [0]],
    ["a median of far-apart values does not overflow", "median", [-1.5e308, 1.5e308], [0]],
    ["a median of infinities is one", "median", [Infinity, Infinity], [Infinity]],
    ["a row that fails a condition does not throw", "guarded", [1, 0, 3], [2]],
    ["a row that fails a condition takes no step", "throwingStep", [1, 0, 3], [4]],
  ])("%s", async (_, name, values, expected) => {
    expect(await valuesOf(name, values, options)).toEqual(expected);
  });

  it.each([
    ["guarded", [1, -2], /^-2 is not positive/],
    ["throwingStep", [1, -2], /^-2 is not positive \(RangeError thrown at test.query.ts:6:/],
    ["unusedStep", [1, -2], /^-2 is not positive/],
    ["throwingResult", [5, 2], /^-3 is not positive/],
    ["rollingSum", [1, 2 ** 53], /past 2\^53/],
  ])("%s fails on %s", async (name, values, message) => {
    await expect(valuesOf(name, values, options)).rejects.toThrow(message);
  });

  it("a fold reads parameters", async () => {
    expect(await valuesOf("withParameter", [1, 2, 9, 5], { ...options, params: { least: 3 } })).toEqual([4, 9]);
  });
});
