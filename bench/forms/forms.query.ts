import { type Frame, query, t, table } from "fuseq";

type Visits = Frame<{ visitor: bigint | null; page: string | null; seconds: number | null }>;

const whole = table("visits", { visitor: t.i64, page: t.string, seconds: t.f64 });
const gappy = table("visits", { visitor: t.i64.nullable(), page: t.string.nullable(), seconds: t.f64.nullable() });
const users = table("users", { visitor: t.i64, region: t.string });

const search = (visits: Visits): Frame<{ visits: number }> =>
  visits
    .filter((v) => (v.seconds ?? 0) > 300 && (v.page?.includes("/12") ?? false))
    .agg((g) => ({ visits: g.count() }));

const totalsBy = (visits: Visits, key: "visitor" | "page"): Frame<{ visits: number; longest: number | null }> =>
  visits.groupBy(key).agg((g) => ({ visits: g.count(), longest: g.max((v) => v.seconds) }));

const byRegion = (visits: Visits): Frame<{ region: string; seconds: number }> =>
  visits
    .join(users, { on: "visitor" })
    .groupBy("region")
    .agg((g) => ({ seconds: g.sum((v) => v.seconds) }));

export const filter = query(() => search(whole));
export const groupByKey = query(() => totalsBy(whole, "visitor"));
export const groupByString = query(() => totalsBy(whole, "page"));
export const join = query(() => byRegion(whole));

export const filterNulls = query(() => search(gappy));
export const groupByKeyNulls = query(() => totalsBy(gappy, "visitor"));
export const groupByStringNulls = query(() => totalsBy(gappy, "page"));
export const joinNulls = query(() => byRegion(gappy));
