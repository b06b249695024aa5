import { day, query, t, year } from "fuseq";
import { customer, lineitem, nation, orders, part, region, supplier } from "./tables.js";

const supplierNation = nation.select((n) => ({ s_nationkey: n.n_nationkey, nation: n.n_name }));

export const q8 = query({ nation: t.string, region: t.string, type: t.string }, (p) =>
  part
    .join(lineitem, { leftOn: "p_partkey", rightOn: "l_partkey" })
    .join(supplier, { leftOn: "l_suppkey", rightOn: "s_suppkey" })
    .join(orders, { leftOn: "l_orderkey", rightOn: "o_orderkey" })
    .join(customer, { leftOn: "o_custkey", rightOn: "c_custkey" })
    .join(nation, { leftOn: "c_nationkey", rightOn: "n_nationkey" })
    .join(region, { leftOn: "n_regionkey", rightOn: "r_regionkey" })
    .join(supplierNation, { on: "s_nationkey" })
    .filter(
      (r) =>
        r.r_name === p.region &&
        r.o_orderdate >= day("1995-01-01") &&
        r.o_orderdate <= day("1996-12-31") &&
        r.p_type === p.type,
    )
    .withColumns((r) => ({ o_year: year(r.o_orderdate), volume: r.l_extendedprice * (1 - r.l_discount) }))
    .groupBy("o_year")
    .agg((g) => ({ mkt_share: g.sum((r) => (r.nation === p.nation ? r.volume : 0)) / g.sum((r) => r.volume) }))
    .sort("o_year"),
);
