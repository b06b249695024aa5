import fc from "fast-check";
import { beforeAll, expect, test } from "vitest";
import { compileSource } from "../support/compile.js";
import { ulpsBetween } from "./oracle.js";

const UNARY = "exp expm1 log log1p log2 log10 cbrt sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh".split(
  " ",
);
const NAMES = [...UNARY, "pow", "atan2"];
const COUNT = 200_000;

// Library errors peak on rare inputs, mostly of a size near 1, so this takes many with full mantissas.
const fractions = fc.sample(fc.noBias(fc.integer({ min: 0, max: 2 ** 53 - 1 })), { seed: 3, numRuns: COUNT });
const SCALES = [1, -1, 2, 4, 0.25, 30, -700, 1e-3, 1e9, 1e200, 1e-200];
const HARD_FOR_GLIBC = [-442.0785182436156, 0.546360949180531, -0.9238525254311885];
const xs = [...fractions.map((fraction, at) => (fraction / 2 ** 53) * SCALES[at % SCALES.length]!), ...HARD_FOR_GLIBC];
const rows = xs.map((x, at) => ({ x, y: xs[(at * 7 + (at >> 4)) % COUNT] }));

let result;
beforeAll(async () => {
  const { all } = await compileSource(`
    import { query, t, table } from "fuseq";
    export const all = query(() => table("rows", { x: t.f64, y: t.f64 }).select((r) => ({
      ${NAMES.map((name) => `${name}: Math.${name}(${UNARY.includes(name) ? "r.x" : "r.x, r.y"})`).join(",\n")}
    })));`);
  result = await all.run({ rows });
});

test.each(NAMES)("Math.%s is within 2 ulp of Node", (name) => {
  const actual = result.getChild(name).toArray();
  let worst = { ulps: 0 };
  rows.forEach(({ x, y }, at) => {
    const expected = Math[name](x, y);
    const ulps = Object.is(expected, actual[at]) ? 0 : ulpsBetween(expected, actual[at]);
    if (ulps > worst.ulps) worst = { ulps, x, y };
  });
  expect(worst.ulps, JSON.stringify(worst)).toBeLessThanOrEqual(2);
});
