import { day, query, t, year } from "fuseq";
import { customer, lineitem, nation, orders, supplier } from "./tables.js";

const supplierNation = nation.select((n) => ({ s_nationkey: n.n_nationkey, supp_nation: n.n_name }));
const customerNation = nation.select((n) => ({ c_nationkey: n.n_nationkey, cust_nation: n.n_name }));

export const q7 = query({ nation1: t.string, nation2: t.string }, (p) =>
  supplier
    .join(lineitem, { leftOn: "s_suppkey", rightOn: "l_suppkey" })
    .join(orders, { leftOn: "l_orderkey", rightOn: "o_orderkey" })
    .join(customer, { leftOn: "o_custkey", rightOn: "c_custkey" })
    .join(supplierNation, { on: "s_nationkey" })
    .join(customerNation, { on: "c_nationkey" })
    .filter(
      (r) =>
        ((r.supp_nation === p.nation1 && r.cust_nation === p.nation2) ||
          (r.supp_nation === p.nation2 && r.cust_nation === p.nation1)) &&
        r.l_shipdate >= day("1995-01-01") &&
        r.l_shipdate <= day("1996-12-31"),
    )
    .withColumns((r) => ({ l_year: year(r.l_shipdate), volume: r.l_extendedprice * (1 - r.l_discount) }))
    .groupBy("supp_nation", "cust_nation", "l_year")
    .agg((g) => ({ revenue: g.sum((r) => r.volume) }))
    .sort("supp_nation", "cust_nation", "l_year"),
);
