import { makeTable } from "apache-arrow";
import { buildPlans, planFiles, writeSource } from "../support/compile.js";

const SOURCE = `
import { query, t, table } from "fuseq";
const data = table("data", { x: t.i32 });
export const doubled = query(() => data.select((r) => ({ y: r.x * 2 })));
export const total = query({ factor: t.f64 }, (p) => data.agg((g) => ({ y: g.sum((r) => r.x * p.factor) })));
export const grouped = query(() => data.groupBy("x").agg((g) => ({ n: g.count() })));
export const sorted = query(() => data.sort("x"));
export const firstThree = query(() => data.limit(3));
export const repeated = query({ text: t.string }, (p) => data.select(() => ({ text: p.text })));
export const endless = query(() =>
  data.select((r) => {
    let y = r.x;
    while (y >= 0) y = (y * 3) % 7;
    return { y };
  }),
);
`;

export async function buildSample() {
  return buildPlans(await planFiles([writeSource(SOURCE)]));
}

/** A table whose `x` counts from 0. */
export function counting(rows) {
  return makeTable({ x: Int32Array.from({ length: rows }, (_, index) => index) });
}
