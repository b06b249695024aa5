import { query, t } from "fuseq";
import { lineitem } from "./tables.js";

export const q6 = query({ from: t.date, until: t.date, minDiscount: t.f64, maxDiscount: t.f64, quantity: t.f64 }, (p) =>
  lineitem
    .filter(
      (l) =>
        l.l_shipdate >= p.from &&
        l.l_shipdate < p.until &&
        l.l_discount >= p.minDiscount &&
        l.l_discount <= p.maxDiscount &&
        l.l_quantity < p.quantity,
    )
    .agg((g) => ({ revenue: g.sum((l) => l.l_extendedprice * l.l_discount) })),
);
