import { query, t } from "fuseq";
import { lineitem, supplier } from "./tables.js";

export const q15 = query({ from: t.date, until: t.date }, (p) => {
  const revenue = lineitem
    .filter((l) => l.l_shipdate >= p.from && l.l_shipdate < p.until)
    .groupBy("l_suppkey")
    .agg((g) => ({ total_revenue: g.sum((l) => l.l_extendedprice * (1 - l.l_discount)) }));
  return supplier
    .join(revenue, { leftOn: "s_suppkey", rightOn: "l_suppkey" })
    .withScalars(revenue.agg((g) => ({ max_revenue: g.max((r) => r.total_revenue) })))
    .filter((r) => r.total_revenue === r.max_revenue)
    .select("s_suppkey", "s_name", "s_address", "s_phone", "total_revenue")
    .sort("s_suppkey");
});
