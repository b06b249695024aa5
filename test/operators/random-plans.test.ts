import fc from "fast-check";
import { describe } from "vitest";
import { isThorough } from "../support/settings.js";
import { randomRows } from "./data.js";
import { itMatchesNode } from "./sweep.js";

// Each step keeps the row type { id, n, s, b }, so any may follow any other.
const START = `all.select((r) => ({ id: r.id, n: r.i16N, s: r.stringN, b: r.bool }))`;
const steps = fc.oneof(
  {
    weight: 5,
    arbitrary: fc.constantFrom(
      `filter((r) => r.b)`,
      `filter((r) => r.id % 50 === 7)`,
      `filter((r) => r.n !== null && r.n >= 0)`,
      `filter((r) => r.id > 100 && !r.s?.startsWith("a"))`,
      `filter((r) => r.s === null || r.s.includes("3") || r.id % 2 === 0)`,
      `filter((r) => r.s !== null && r.s.length > (r.n ?? 0))`,
      `withColumns((r) => ({ n: r.n === null ? null : (r.n * 3 + r.id) % 1000 }))`,
      `withColumns((r) => ({ b: (r.n ?? 1) > 2 !== r.b, s: r.b ? r.s : "another string" }))`,
      `withColumns((r) => ({ n: r.id > 5 ? 4 : null, b: r.id >= 0 }))`,
      `withColumns((r) => { let n = 0; for (let x = r.id; x >= 1; x /= 3) n++; return { n: r.b ? n : null }; })`,
      `withColumns((r) => { if (r.id < 0) throw new Error("negative"); return { id: r.id + 1 }; })`,
      `sort(desc("s"))`,
      `sort("n", desc("b"))`,
      `groupBy("s", "b").agg((g) => ({ id: g.count(), n: g.min((r) => r.n) })).sort("s", "b")`,
      `groupBy("id").agg((g) => ({ n: g.max((r) => r.n), s: g.min((r) => r.s), b: g.max((r) => r.b) })).sort("id")`,
    ),
  },
  { arbitrary: fc.constantFrom(1, 17, 600, 1500).map((count) => `limit(${count})`), weight: 1 },
);
const ends = fc.constantFrom(
  "",
  `.select("s")`,
  `.drop("s", "n")`,
  `.agg((g) => ({ n: g.count((r) => r.s), total: g.sum((r) => r.n) }))`,
);
const plans = fc
  .tuple(fc.array(steps, { minLength: 2, maxLength: 6, size: "max" }), ends)
  .map(([chain, end]) => [START, ...chain].join(".") + end);

describe("random plans", () => {
  const sample = fc.sample(plans, {
    seed: Number(process.env.FUSEQ_SEED ?? 1),
    numRuns: isThorough ? 30 : 16,
    unbiased: true,
  });
  itMatchesNode(Object.fromEntries(sample.map((text, index) => [`plan${index}`, text])), [randomRows(2000, 5)]);
});
