import { buildPlans, planFiles, writeSource } from "../support/compile.js";
import { instructionSets } from "../support/settings.js";

const SOURCE = `
import { query, t, table } from "fuseq";
const data = table("data", { id: t.i32, k: t.f64, s: t.string });
export const made = query(() =>
  table("data", { id: t.i32 }).select((r) => ({ id: r.id, k: r.id % 100, s: "a longer name " + r.id })),
);
export const total = query({ bad: t.i32 }, (p) =>
  data
    .filter((r) => {
      if (r.id === p.bad) throw new Error("bad row");
      return r.s.length > r.k - 100;
    })
    .agg((g) => ({ sum: g.sum((r) => r.id) })),
);
export const shouted = query(() => data.select((r) => ({ id: r.id, k: r.k, s: r.s.toUpperCase() })));
export const grouped = query(() => data.groupBy("s").agg((g) => ({ id: g.max((r) => r.id) })));
export const sorted = query(() => data.sort("k"));
export const joined = query(() => data.join(table("other", { id: t.i32, s: t.string }), { on: ["id", "s"] }));
export const endless = query(() =>
  data.select((r) => {
    let id = r.id;
    while (id >= 0) id = (id * 3) % 7;
    return { id };
  }),
);
`;

export async function buildSoak() {
  return buildPlans(await planFiles([writeSource(SOURCE)]), { instructionSets: instructionSets.slice(-1) });
}
