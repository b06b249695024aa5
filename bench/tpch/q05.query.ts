import { desc, query, t } from "fuseq";
import { customer, lineitem, nation, orders, region, supplier } from "./tables.js";

export const q5 = query({ region: t.string, from: t.date, until: t.date }, (p) =>
  customer
    .join(orders, { leftOn: "c_custkey", rightOn: "o_custkey" })
    .join(lineitem, { leftOn: "o_orderkey", rightOn: "l_orderkey" })
    .join(supplier, { leftOn: ["l_suppkey", "c_nationkey"], rightOn: ["s_suppkey", "s_nationkey"] })
    .join(nation, { leftOn: "s_nationkey", rightOn: "n_nationkey" })
    .join(region, { leftOn: "n_regionkey", rightOn: "r_regionkey" })
    .filter((r) => r.r_name === p.region && r.o_orderdate >= p.from && r.o_orderdate < p.until)
    .groupBy("n_name")
    .agg((g) => ({ revenue: g.sum((r) => r.l_extendedprice * (1 - r.l_discount)) }))
    .sort(desc("revenue")),
);
