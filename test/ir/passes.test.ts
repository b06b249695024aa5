import { beforeAll, describe, expect, it } from "vitest";
import { generateProgram } from "../../codegen-cpu/program.js";
import { TARGETS } from "../../codegen-cpu/targets.js";
import { printKernels } from "../../ir/kernel/print.js";
import { foldConstants } from "../../ir/passes/fold-constants.js";
import { lowerQuery } from "../../ir/passes/index.js";
import { pruneColumns } from "../../ir/passes/prune-columns.js";
import { topK } from "../../ir/passes/top-k.js";
import { printProgram } from "../../ir/pipeline/print.js";
import { printPlan } from "../../ir/plan/print.js";
import { fileOf } from "../operators/data.js";
import { planFiles, writeSource } from "../support/compile.js";

const PRELUDE = `import { query, t, table } from "fuseq";
const data = table("data", { a: t.f64, b: t.i32, c: t.string, d: t.f64.nullable() });
`;
const QUERIES = {
  unused: `data.withColumns((r) => ({ e: r.a + 1, f: r.b * 2 })).filter((r) => r.b > 0).sort("e").select("c")`,
  constant: `data.withColumns(() => ({ k: 2 * 3 })).filter((r) => r.k > 5).select((r) => ({ y: r.a * (r.k + 1) }))`,
  top: `data.select("a").sort("a").select((r) => ({ y: -r.a })).limit(3)`,
  filteredTop: `data.select("a").sort("a").filter((r) => r.a > 0).limit(3)`,
  costly: `data.filter((r) => Math.exp(r.a) > 2).select((r) => ({ y: Math.exp(r.a) + 1 }))`,
  measures: `data.groupBy("b").agg((g) => ({ s: g.sum((r) => r.a * 2), m: g.mean((r) => r.a * 2), n: g.count() }))`,
  reduction: `data.filter((r) => r.b < 9).agg((g) => ({ s: g.sum((r) => (r.a > 1 ? r.a * 2 : 0)) }))`,
};

let plans;
beforeAll(async () => {
  plans = Object.fromEntries(
    (await planFiles([writeSource(fileOf(QUERIES, PRELUDE))])).map((query) => [query.name, query]),
  );
});

describe("plan passes", () => {
  it("prune-columns", () => {
    expect(printPlan(pruneColumns.run(plans.unused))).toMatchInlineSnapshot(`
      "scan data [a: t.f64, b: t.i32, c: t.string]
      project [b, c]
        e: t.f64 = fadd(a, 1)
      filter
        lt(0n, b)
      project [c, e]
      sort [e]
      project [c]
      result [c]"
    `);
  });

  it("fold-constants", () => {
    expect(printPlan(pruneColumns.run(foldConstants.run(plans.constant)))).toMatchInlineSnapshot(`
      "scan data [a: t.f64]
      project [a]
      project []
        y: t.f64 = fmul(a, 7)
      result [y]"
    `);
  });

  it("top-k passes a projection but no filter", () => {
    expect(printPlan(topK.run(plans.top))).toMatch(/^sort \[a\] limit 3$/m);
    expect(printPlan(topK.run(plans.filteredTop))).toBe(printPlan(plans.filteredTop));
  });
});

describe("pipelines", () => {
  it("compute a costly expression once for all steps", () => {
    expect(printProgram(lowerQuery(plans.costly, true))).toMatchInlineSnapshot(`
      "pipeline 0 from table data [a]
        compute
          exp(a)
        filter
          lt(2, exp(a))
        collect
          y: t.f64 = fadd(exp(a), 1)"
    `);
  });

  it("share the folds of several aggregates", () => {
    expect(printProgram(lowerQuery(plans.measures, true))).toMatchInlineSnapshot(`
      "pipeline 0 from table data [a, b]
        aggregate
          key = sub(b, -2147483648n)
          addFloat <- fmul(a, 2)
          addInt <- 1n
        output
          b: t.i32 = add(bitAnd(shr(key, 0n), 4294967295n), -2147483648n)
          "sum(value)": t.f64 = addFloat
          "mean(value)": t.f64 = fdiv(addFloat, toFloat(addInt))
          count: t.int = addInt"
    `);
  });
});

describe("kernels", () => {
  const consumeOf = (query, target) =>
    printKernels(generateProgram(lowerQuery(query, true), target).kernels)
      .split("\n\n")
      .find((text) => text.includes("function Consume0"));

  it.each(Object.values(TARGETS))("fuse a filter, a branch and a sum into one loop of $lanes lanes", (target) => {
    const text = consumeOf(plans.reduction, target);
    expect(text.match(/loop \d+/g)).toHaveLength(2);
    expect(text).toContain(`f64x${target.lanes} = mul`);
    expect(text).toContain(`i1x${target.lanes} = lt`);
    expect(text).not.toMatch(/f64 = mul/);
  });

  it("call a costly function once", () => {
    expect(consumeOf(plans.costly, TARGETS["x86-64-v3"]).match(/call exp/g)).toHaveLength(1);
  });
});
