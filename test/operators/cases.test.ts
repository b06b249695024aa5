import { beforeAll, describe, expect, it } from "vitest";
import { compileSource } from "../support/compile.js";
import { settings } from "../support/settings.js";
import { fileOf } from "./data.js";

const PRELUDE = `
import { desc, query, t, table } from "fuseq";
const floats = table("data", { x: t.f64 });
const ints = table("data", { x: t.i32 });
const strings = table("data", { x: t.string });
function positive(x: number): number {
  if (x <= 0) throw new RangeError(\`\${x} is not positive\`);
  return x;
}
export const firstRows = query({ n: t.i32 }, (p) => ints.limit(p.n));
export const topRows = query({ n: t.i32 }, (p) => ints.sort(desc("x")).limit(p.n));
`;
const total = (type) => `table("data", { x: t.${type} }).agg((g) => ({ x: g.sum((r) => r.x) }))`;
const QUERIES = {
  groupSizes: `floats.groupBy("x").agg((g) => ({ n: g.count() })).sort("x").select((r) => ({ x: r.n }))`,
  sorted: `floats.sort("x")`,
  sortedByTwo: `floats.withColumns(() => ({ k: 1 })).sort("k", "x")`,
  greatest: `floats.agg((g) => ({ x: g.max((r) => r.x) }))`,
  least: `floats.agg((g) => ({ x: g.min((r) => r.x) }))`,
  greatestString: `strings.agg((g) => ({ x: g.max((r) => r.x) }))`,
  sortedStrings: `strings.sort("x")`,
  filterAfterLimit: `floats.sort("x").limit(2).filter((r) => r.x > 10)`,
  sumOfNothing: `floats.filter((r) => r.x > 9).agg((g) => ({ x: g.sum((r) => r.x) }))`,
  sumI32: total("i32"),
  sumInt: total("int"),
  sumI64: total("i64"),
  sumU64: total("u64"),
  throwsAfterFilter: `ints.filter((r) => r.x > 0).select((r) => ({ x: positive(r.x) }))`,
  throwsAfterLimit: `ints.limit(2).select((r) => ({ x: positive(r.x) }))`,
  throwsAfterTop: `ints.sort(desc("x")).limit(2).select((r) => ({ x: positive(r.x) }))`,
  throwsUnused: `ints.withColumns((r) => ({ y: positive(r.x) })).select("x")`,
  loopsAfterFilter: `ints.filter((r) => r.x > 0).filter((r) => { let x = r.x; while (x !== 1) x = Math.ceil(x / 2); return x === 1; })`,
};

let artifact;
beforeAll(async () => {
  artifact = await compileSource(fileOf(QUERIES, PRELUDE));
});

async function valuesOf(name, values, options) {
  return (await artifact[name].rows({ data: values.map((x) => ({ x })) }, options)).map(({ x }) => x);
}

const MOST = 2n ** 63n - 1n;

describe.each(settings)("with %j", (options) => {
  it.each([
    ["two zeros are one key", "groupSizes", [0, -0, 0, 1], [3, 1]],
    ["NaNs are one key", "groupSizes", [NaN, 1, -NaN], [1, 2]],
    ["NaN sorts last", "sorted", [2, NaN, -Infinity, 1], [-Infinity, 1, 2, NaN]],
    ["NaN sorts last in a second key", "sortedByTwo", [2, NaN, -Infinity, 1], [-Infinity, 1, 2, NaN]],
    ["the two zeros tie and keep their signs", "sorted", [0, -0, 0, -1], [-1, 0, -0, 0]],
    ["max skips NaN", "greatest", [4, NaN, 7], [7]],
    ["min of only NaN is NaN", "least", [NaN], [NaN]],
    ["max sees all of a string", "greatestString", ["warehouse-001", "warehouse-002"], ["warehouse-002"]],
    ["strings sort by code point", "sortedStrings", ["😀", "\uffff", "ü", "m"], ["m", "ü", "\uffff", "😀"]],
    ["a filter stays after a limit", "filterAfterLimit", [40, 10, 30, 20], [20]],
    ["a sum of no rows is one row", "sumOfNothing", [1, 2], [0]],
    ["a narrow sum does not wrap", "sumI32", [2e9, 2e9], [4e9]],
    ["a sum may pass 64 bits on its way", "sumI64", [MOST, MOST, MOST, -MOST, -MOST], [MOST]],
    ["a sum may pass 2^53 on its way", "sumInt", [2 ** 53, 1, -2], [2 ** 53 - 1]],
    ["a row that a filter dropped does not throw", "throwsAfterFilter", [1, -1, 2], [1, 2]],
    ["a row past a limit does not throw", "throwsAfterLimit", [1, 2, -1], [1, 2]],
    ["a row outside the top does not throw", "throwsAfterTop", [-1, 1, 2], [2, 1]],
    ["a row that a filter dropped does not loop", "loopsAfterFilter", [5, 0, -3, 9], [5, 9]],
  ])("%s", async (_, name, values, expected) => {
    expect(await valuesOf(name, values, options)).toEqual(expected);
  });

  it.each([
    ["sumInt", [2 ** 53, 1], /past 2\^53/],
    ["sumI64", [MOST, 1n], /64-bit/],
    ["sumU64", [2n ** 64n - 1n, 1n], /64-bit/],
    ["throwsUnused", [1, 0], /^0 is not positive \(RangeError thrown at test.query.ts:7:/],
  ])("%s fails on %s", async (name, values, message) => {
    await expect(valuesOf(name, values, options)).rejects.toThrow(message);
  });

  it("reports the first row that throws", async () => {
    const values = Array.from({ length: 3000 }, (_, index) => 700 - index + (index === 700 ? -5 : 0));
    await expect(valuesOf("throwsUnused", values, options)).rejects.toThrow(/^-5 is not positive/);
  });

  it("takes a limit from a parameter", async () => {
    expect(await valuesOf("firstRows", [4, 9, 6], { ...options, params: { n: 2 } })).toEqual([4, 9]);
    expect(await valuesOf("topRows", [4, 9, 6], { ...options, params: { n: 2 } })).toEqual([9, 6]);
    expect(await valuesOf("topRows", [4, 9, 6], { ...options, params: { n: 0 } })).toEqual([]);
    await expect(valuesOf("topRows", [4], { ...options, params: { n: -1 } })).rejects.toThrow(/Parameter "n".*-1/);
  });
});
