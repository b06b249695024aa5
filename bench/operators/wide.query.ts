// A table of 200 columns through 20 steps, for the time that it takes to typecheck.
import { desc, query, t, table } from "fuseq";

type Digit = 0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9;

const names = Array.from({ length: 200 }, (_, index) => `c${String(index).padStart(3, "0")}`);
const columns = Object.fromEntries(names.map((name) => [name, t.f64]));

const wide = table("wide", columns as Record<`c${0 | 1}${Digit}${Digit}`, typeof t.f64>);
const labels = table("labels", { c000: t.f64, label: t.string, weight: t.f64 });

export const manySteps = query({ floor: t.f64 }, (p) =>
  wide
    .withColumns((r) => ({ total: r.c001 + r.c002 + r.c003 }))
    .filter((r) => r.total > p.floor)
    .rename({ c004: "price", c005: "quantity" })
    .withColumns((r) => ({ revenue: r.price * r.quantity }))
    .drop("c006", "c007")
    .join(labels, { on: "c000" })
    .withColumns((r) => ({ weighted: r.revenue * r.weight, isTest: r.label.startsWith("test") }))
    .filter((r) => !r.isTest)
    .drop("isTest")
    .rename({ label: "segment" })
    .join(labels, { leftOn: "c008", rightOn: "c000", how: "left", suffix: "_other" })
    .withColumns((r) => ({ segment: r.label ?? r.segment }))
    .withColumns((r) => ({ c009: Math.max(r.c009, r.c100) }))
    .drop("label", "c010")
    .rename({ c199: "last" })
    .withColumns((r) => ({ ratio: r.weighted / r.last }))
    .filter((r) => r.ratio < r.c150)
    .withColumns((r) => ({ band: r.ratio > 1 ? "high" : "low" }))
    .sort(desc("ratio"), "band")
    .limit(100),
);
