import { desc, query, t, table } from "fuseq";

const ids = { id1: t.string, id2: t.string, id3: t.string, id4: t.i32, id5: t.i32, id6: t.i32 };
const facts = table("facts", { ...ids, v1: t.i32, v2: t.i32, v3: t.f64 });

export const groupBy1 = query(() => facts.groupBy("id1").agg((g) => ({ v1: g.sum((r) => r.v1) })));

export const groupBy2 = query(() => facts.groupBy("id1", "id2").agg((g) => ({ v1: g.sum((r) => r.v1) })));

export const groupBy3 = query(() =>
  facts.groupBy("id3").agg((g) => ({ v1: g.sum((r) => r.v1), v3: g.mean((r) => r.v3) })),
);

export const groupBy4 = query(() =>
  facts.groupBy("id4").agg((g) => ({ v1: g.mean((r) => r.v1), v2: g.mean((r) => r.v2), v3: g.mean((r) => r.v3) })),
);

export const groupBy5 = query(() =>
  facts.groupBy("id6").agg((g) => ({ v1: g.sum((r) => r.v1), v2: g.sum((r) => r.v2), v3: g.sum((r) => r.v3) })),
);

export const groupBy6 = query(() =>
  facts.groupBy("id4", "id5").agg((g) => ({ median_v3: g.median((r) => r.v3), sd_v3: g.stddev((r) => r.v3) })),
);

export const groupBy7 = query(() =>
  facts.groupBy("id3").agg((g) => ({ range_v1_v2: g.max((r) => r.v1) - g.min((r) => r.v2) })),
);

export const groupBy8 = query(() => facts.groupBy("id6").topK(2, desc("v3")).select("id6", "v3"));

export const groupBy9 = query(() =>
  facts.groupBy("id2", "id4").agg((g) => {
    const correlation = g.correlation(
      (r) => r.v1,
      (r) => r.v2,
    );
    return { r2: correlation === null ? null : correlation ** 2 };
  }),
);

export const groupBy10 = query(() =>
  facts.groupBy("id1", "id2", "id3", "id4", "id5", "id6").agg((g) => ({ v3: g.sum((r) => r.v3), count: g.count() })),
);
