import { query, t } from "fuseq";
import { lineitem, part } from "./tables.js";

export const q14 = query({ from: t.date, until: t.date }, (p) =>
  lineitem
    .join(part, { leftOn: "l_partkey", rightOn: "p_partkey" })
    .filter((r) => r.l_shipdate >= p.from && r.l_shipdate < p.until)
    .withColumns((r) => ({ revenue: r.l_extendedprice * (1 - r.l_discount) }))
    .agg((g) => ({
      promo_revenue: (100 * g.sum((r) => (r.p_type.startsWith("PROMO") ? r.revenue : 0))) / g.sum((r) => r.revenue),
    })),
);
