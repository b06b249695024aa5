// One artifact and its data, for the tests of choices and of control.
import { join } from "node:path";
import { build, tableOf } from "../../frames/duckdb.js";
import { loadArtifact, scratchFolder } from "../../support/compile.js";
import { localCluster } from "./engine.js";

export const SOURCE = `import { desc, query, t, table } from "fuseq";
const columns = { id: t.i32, k: t.i32.nullable(), v: t.f64 };
const [a, b] = [table("a", columns), table("b", columns)];
const checked = a.withColumns((r) => {
  if (r.v < 0) throw new RangeError(\`row \${r.id}\`);
  return { v: r.v };
});
const sums = a.groupBy("k").agg((g) => ({ v: g.sum((r) => r.v) }));
export const all = query(() => a);
export const total = query(() => checked.agg((g) => ({ v: g.sum((r) => r.v) })));
export const groups = query(() => sums);
export const regrouped = query(() => sums.window({ partitionBy: ["v", "k"] }, (w) => ({ at: w.rowNumber() })));
export const inner = query(() => a.join(b, { on: "k" }).select("id", "id_right"));
export const left = query(() => a.join(b, { on: "k", how: "left" }).select("id", "id_right"));
export const chain = query(() => a.join(b, { on: "k" }).groupBy("k", "id").agg((g) => ({ rows: g.count() })));
export const twice = query(() => a.join(b, { on: "k" }).select("k").join(a, { on: "k", how: "semi" }));
export const sorted = query(() => a.sort(desc("v")));
export const top = query({ rows: t.int }, (p) => a.sort(desc("v")).limit(p.rows));
export const ranked = query(() => a.window({ partitionBy: "k" }, (w) => ({ at: w.rowNumber() })));
export const running = query(() => a.window({}, (w) => ({ at: w.rowNumber() })));
export const numbered = query(() => a.withRowIndex("at"));
export const first = query({ rows: t.int }, (p) => checked.limit(p.rows));
export const firstOfTwo = query(() => a.select("v").concat(b.agg((g) => ({ v: g.sum((r) => r.v) }))).limit(3));
export const shared = query(() => sums.concat(sums));
export const mapped = query({ rows: t.int }, (p) => a.select("id").mapBatches({ id: t.i32 }, "twice").limit(p.rows));
export const mappedAndNumbered = query(() => a.select("id").mapBatches({ id: t.i32 }, "same").withRowIndex("at"));
const shaded = table("shaded", { id: t.i32, k: t.i32.nullable(), s: t.string.nullable() });
export const sortsNulls = query(() => shaded.sort("s"));
export const ranksNulls = query(() => shaded.window({ partitionBy: "s" }, (w) => ({ kinds: w.countDistinct((r) => r.k) })));
export const picksNulls = query(() => shaded.distinct("id"));
`;

export const out = await build(SOURCE);
export const queries = await loadArtifact(out);

/** About 250 rows come in the smallest partition. */
export const TUNING = { partitionBytes: 2 ** 16, broadcastBytes: 2 ** 12, treeBytes: 2 ** 13 };

export function rowsOf(count, keyOf = (id) => id, valueOf = (id) => (id * 37) % 101) {
  return tableOf({ id: "i32", k: "i32?", v: "f64" }, count, (id) => ({ id, k: keyOf(id), v: valueOf(id) }));
}

export async function fileOf(table, name = "a.parquet", options = { rowGroupRows: 200 }) {
  const path = join(scratchFolder(), name);
  await queries.all.write(path, { a: table }, options);
  return path;
}

/** The options of a run on a new cluster, and that cluster. */
export async function onCluster(options = {}, settings = {}) {
  const cluster = await localCluster(out, settings);
  return [{ ...options, cluster: cluster.option, tuning: { ...TUNING, ...options.tuning } }, cluster];
}
