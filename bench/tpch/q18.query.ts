import { desc, query, t } from "fuseq";
import { customer, lineitem, orders } from "./tables.js";

export const q18 = query({ quantity: t.f64 }, (p) => {
  const large = lineitem
    .groupBy("l_orderkey")
    .agg((g) => ({ quantity: g.sum((l) => l.l_quantity) }))
    .filter((r) => r.quantity > p.quantity);
  return customer
    .join(orders, { leftOn: "c_custkey", rightOn: "o_custkey" })
    .join(lineitem, { leftOn: "o_orderkey", rightOn: "l_orderkey" })
    .join(large, { leftOn: "o_orderkey", rightOn: "l_orderkey", how: "semi" })
    .groupBy("c_name", "c_custkey", "o_orderkey", "o_orderdate", "o_totalprice")
    .agg((g) => ({ sum_quantity: g.sum((r) => r.l_quantity) }))
    .sort(desc("o_totalprice"), "o_orderdate")
    .limit(100);
});
