import { query, t } from "fuseq";
import { lineitem } from "./tables.js";

export const q1 = query({ shippedBy: t.date }, (p) =>
  lineitem
    .filter((l) => l.l_shipdate <= p.shippedBy)
    .groupBy("l_returnflag", "l_linestatus")
    .agg((g) => ({
      sum_qty: g.sum((l) => l.l_quantity),
      sum_base_price: g.sum((l) => l.l_extendedprice),
      sum_disc_price: g.sum((l) => l.l_extendedprice * (1 - l.l_discount)),
      sum_charge: g.sum((l) => l.l_extendedprice * (1 - l.l_discount) * (1 + l.l_tax)),
      avg_qty: g.mean((l) => l.l_quantity),
      avg_price: g.mean((l) => l.l_extendedprice),
      avg_disc: g.mean((l) => l.l_discount),
      count_order: g.count(),
    }))
    .sort("l_returnflag", "l_linestatus"),
);
