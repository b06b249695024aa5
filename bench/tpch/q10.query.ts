import { desc, query, t } from "fuseq";
import { customer, lineitem, nation, orders } from "./tables.js";

export const q10 = query({ from: t.date, until: t.date }, (p) =>
  customer
    .join(orders, { leftOn: "c_custkey", rightOn: "o_custkey" })
    .join(lineitem, { leftOn: "o_orderkey", rightOn: "l_orderkey" })
    .join(nation, { leftOn: "c_nationkey", rightOn: "n_nationkey" })
    .filter((r) => r.o_orderdate >= p.from && r.o_orderdate < p.until && r.l_returnflag === "R")
    .groupBy("c_custkey", "c_name", "c_acctbal", "c_phone", "n_name", "c_address", "c_comment")
    .agg((g) => ({ revenue: g.sum((r) => r.l_extendedprice * (1 - r.l_discount)) }))
    .select("c_custkey", "c_name", "revenue", "c_acctbal", "n_name", "c_address", "c_phone", "c_comment")
    .sort(desc("revenue"))
    .limit(20),
);
