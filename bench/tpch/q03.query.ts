import { desc, query, t } from "fuseq";
import { customer, lineitem, orders } from "./tables.js";

export const q3 = query({ segment: t.string, date: t.date }, (p) =>
  customer
    .join(orders, { leftOn: "c_custkey", rightOn: "o_custkey" })
    .join(lineitem, { leftOn: "o_orderkey", rightOn: "l_orderkey" })
    .filter((r) => r.c_mktsegment === p.segment && r.o_orderdate < p.date && r.l_shipdate > p.date)
    .groupBy("l_orderkey", "o_orderdate", "o_shippriority")
    .agg((g) => ({ revenue: g.sum((r) => r.l_extendedprice * (1 - r.l_discount)) }))
    .select("l_orderkey", "revenue", "o_orderdate", "o_shippriority")
    .sort(desc("revenue"), "o_orderdate")
    .limit(10),
);
