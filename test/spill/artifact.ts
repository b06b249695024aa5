import { buildPlans, loadArtifact, planFiles, writeSource } from "../support/compile.js";
import { INSTRUCTION_SETS } from "../../runtime/contract/manifest.js";

// `made` is behind a limit, so that it is computed once. Its second reader comes only after the first has ended.
export const SOURCE = `import { query, range, t, table } from "fuseq";
const data = table("data", { x: t.int, s: t.string });
const rows = (n: number) => range.integers(0, n).select((r) => ({
  x: r.value,
  s: r.value % 7 === 0 ? null : "row " + r.value,
  flag: r.value % 5 === 0 ? null : r.value % 3 === 0,
  pair: [r.value, r.value % 10],
}));
const made = (n: number) => rows(n).limit(1e12);
export const twice = query({ n: t.int }, (p) => { const m = made(p.n); return m.concat(m); });
export const summed = query({ n: t.int }, (p) => {
  const m = made(p.n);
  return m.concat(m).agg((g) => ({ x: g.sum((r) => r.x), s: g.sum((r) => r.s?.length ?? 0), pair: g.sum((r) => r.pair[1]!), flag: g.sum((r) => (r.flag ? 1 : 0)) }));
});
export const exploded = query({ n: t.int }, (p) => {
  const m = made(p.n);
  return m.select("x").concat(m.explode("pair").select((r) => ({ x: r.pair! }))).agg((g) => ({ x: g.sum((r) => r.x), rows: g.count() }));
});
export const mapped = query({ n: t.int }, (p) => {
  const m = made(p.n).select("x");
  return m.concat(m.mapBatches({ x: t.int }, "same")).agg((g) => ({ x: g.sum((r) => r.x) }));
});
export const padded = query({ width: t.int }, (p) => data.select((r) => ({ x: r.x, s: r.s.padEnd(p.width, "-") })));
export const widening = query({ width: t.int }, (p) => data.select((r) => ({ x: r.x, s: r.s.padEnd(r.x < 9000 ? 0 : p.width) })));
export const total = query(() => data.agg((g) => ({ x: g.sum((r) => r.x), s: g.sum((r) => r.s.length) })));
export const grouped = query({ n: t.int }, (p) =>
  range.integers(0, p.n).groupBy("value").agg((g) => ({ rows: g.count() })).agg((g) => ({ most: g.max((r) => r.rows) })));
export const paired = query({ n: t.int }, (p) =>
  range.integers(0, p.n).select((r) => ({ key: (r.value % (p.n / 2)) + 0.5 })).groupBy("key").agg((g) => ({ rows: g.count() }))
    .agg((g) => ({ groups: g.count(), least: g.min((r) => r.rows) })));
export const fanned = query({ n: t.int }, (p) =>
  range.integers(0, p.n).select((r) => ({ x: r.value % 2 })).join(data, { on: "x" }));
export const byText = query(() => data.sort("s").select("x"));
`;

let built;

/** The folder and the queries of the artifact that the tests of limits share. */
export function limitsArtifact() {
  return (built ??= (async () => {
    const plans = await planFiles([writeSource(SOURCE)]);
    const out = await buildPlans(plans, { instructionSets: INSTRUCTION_SETS.slice(0, 1) });
    return { out, queries: await loadArtifact(out) };
  })());
}

/** What `summed` gives. */
export function sumsOf(n) {
  const sums = { x: 0, s: 0, pair: 0, flag: 0 };
  for (let x = 0; x < n; x++) {
    sums.x += 2 * x;
    sums.s += x % 7 === 0 ? 0 : 2 * `row ${x}`.length;
    sums.pair += 2 * (x % 10);
    sums.flag += x % 5 !== 0 && x % 3 === 0 ? 2 : 0;
  }
  return sums;
}
